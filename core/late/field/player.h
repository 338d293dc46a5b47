/* The late field of any number of sources in one room.
 *
 *     qs_late_player *player = qs_late_player_new(outlets, rate_hz, error);
 *     qs_late_room *room = qs_late_room_new(&slopes, sources, rate_hz, simd, error);    worker
 *     qs_late_feed_fit(&feed, &echogram, 0, rate_hz);                                   worker
 *     qs_late_room_free(qs_late_player_adopt(player, room));
 *     qs_late_player_feed(player, 0, &feed);
 *     qs_late_player_process(player, inputs, outputs, frames);
 *
 * No delay ever moves: a change is a glide of gains, or applies at once while nothing sounds. Only
 * the _new and _free functions touch the heap. A player belongs to one thread at a time.
 */
#ifndef QS_LATE_FIELD_PLAYER_H
#define QS_LATE_FIELD_PLAYER_H

#include "base/simd.h"
#include "dsp/layout.h"
#include "late/field/feed.h"
#include "scene/acoustics.h"

enum { QS_LATE_MAX_SOURCES = 64 };

/* The delay networks of one set of slopes; a few megabytes. */
typedef struct qs_late_room qs_late_room;

qs_late_room *qs_late_room_new(const qs_slopes *slopes, int sources, double rate_hz,
                               qs_simd_level simd, qs_error *error);
/* Accepts NULL. */
void qs_late_room_free(qs_late_room *room);

typedef struct qs_late_player qs_late_player;

/* Silent until it has a room and a feed. It starts with the default layout for its outlets, and an
 * omnidirectional listener who faces +x. Freeing it frees its rooms. */
qs_late_player *qs_late_player_new(int outlets, double rate_hz, qs_error *error);
void qs_late_player_free(qs_late_player *player);

/* New sound goes to `room`, whose sources are silent until they are fed, while the one before
 * rings out. If both are of one size, the one before takes on the new decays instead and keeps its
 * sound. A player's rooms all have the same number of sources. Returns a room that the player has
 * done with, which may be this one, or NULL. */
qs_late_room *qs_late_player_adopt(qs_late_player *player, qs_late_room *room);

/* False, and nothing changes, if the feed was fitted to other slopes than the newest room's: that
 * is the sign that a new room is needed. */
bool qs_late_player_feed(qs_late_player *player, int source, const qs_late_feed *feed);

/* Copies the layout. Channels beyond the outlets are dropped, and outlets left over are silent. */
void qs_late_player_set_layout(qs_late_player *player, const qs_layout *layout);

/* Only stores them: process follows at most every 10 ms. */
void qs_late_player_aim(qs_late_player *player, const qs_frame *listener, double directivity);

/* Closes the inputs and holds what sounds. */
void qs_late_player_freeze(qs_late_player *player, bool frozen);

void qs_late_player_clear(qs_late_player *player);

/* Reads an input for each of the room's sources, and overwrites every outlet. */
void qs_late_player_process(qs_late_player *player, const float *const *inputs,
                            float *const *outputs, int frames);

#endif
