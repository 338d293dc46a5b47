/* Plays any number of sources in one room to one listener: paths, tail and modes together.
 *
 * Positions and the listener's facing are heard as they are given. Views bring what takes a worker
 * to find, and may come late or unevenly. There is no latency, and the output does not depend on
 * how the frames are divided between calls. Only _new, _free and _adopt touch the heap. */
#ifndef QS_ROOM_PLAYER_H
#define QS_ROOM_PLAYER_H

#include "base/supply.h"
#include "binaural/binaural.h"
#include "dsp/wet_stage.h"
#include "room/mix.h"
#include "room/view.h"

/* The ambisonic order in which reflections and tail reach the binaural renderer. */
enum { QS_ROOM_BINAURAL_ORDER = 3 };

typedef struct qs_room_player qs_room_player;

/* Silent until it has a view. It starts with the default mix, and the outlets' default layout. */
qs_room_player *qs_room_player_new(int sources, int outlets, double rate_hz, qs_error *error);
void qs_room_player_free(qs_room_player *player);
void qs_room_player_clear(qs_room_player *player);

void qs_room_player_set_mix(qs_room_player *player, const qs_room_mix *mix);

/* Copies a layout that fits the outlets. A binaural one needs `ears`, for as many direct sounds as
 * there are sources, which must last as long as the player. */
void qs_room_player_set_layout(qs_room_player *player, const qs_layout *layout, qs_binaural *ears);

/* Moves the sources and the listener, and turns the listener. */
void qs_room_player_move(qs_room_player *player, const qs_poses *poses);

/* Turns the head from the listener's facing, for speakers. `ears` are turned by their owner. */
void qs_room_player_turn(qs_room_player *player, qs_quaternion head);

/* For a view of the positions that the player was last given. */
unsigned qs_room_player_jumps(const qs_room_player *player, int source);

/* Takes what it needs from a view at its rate, and leaves there what it has done with. On failure
 * the sound goes on as it was. See base/supply.h. */
void qs_room_player_ask(const qs_room_player *player, const qs_room_view *view, qs_supply *supply);
bool qs_room_player_adopt(qs_room_player *player, qs_room_view *view, qs_supply *supply,
                          qs_error *error);

/* Overwrites every outlet. `wet`, which may be NULL, acts on all but the dry signal. */
void qs_room_player_process(qs_room_player *player, qs_wet_stage *wet, const float *const *inputs,
                            float *const *outputs, int frames);

#endif
