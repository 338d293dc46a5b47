/* What player.c, which steers a player, shares with player_audio.c, which runs it. */
#ifndef QS_ROOM_PLAYER_STATE_H
#define QS_ROOM_PLAYER_STATE_H

#include "modal/pickup.h"
#include "render/low_band.h"
#include "room/ceiling.h"
#include "room/player.h"
#include "room/taps/taps.h"

typedef struct {
    _Alignas(QS_ALIGNMENT) float signals[QS_SENDS][QS_CHUNK];
    float solo[QS_CHUNK];
    qs_sends sends;
    qs_taps taps;
    qs_source_facts facts;
} qs_room_source;

struct qs_room_player {
    /* By channel of the bus, which is the outlets or else what the ears are fed. */
    _Alignas(QS_ALIGNMENT) float path_sums[QS_MAX_CHANNELS][QS_CHUNK];
    float tail_sums[QS_MAX_CHANNELS][QS_CHUNK], mode_sums[QS_MAX_CHANNELS][QS_CHUNK];

    int source_count, outlets;
    double rate_hz, crossover_hz;
    int period_frame;
    bool has_sounded; /* since it was made or cleared */
    qs_room_mix mix;

    qs_layout bus, wanted_bus;
    qs_binaural *ears, *wanted_ears; /* NULL for speakers */
    bool bus_is_wanted;
    qs_ramp presence; /* dips while speakers and headphones change places */
    qs_pickup pickup;

    qs_pose listener_pose;
    qs_quaternion head;
    bool has_turned, has_new_pattern;
    qs_trajectory listener;
    qs_tap_hearing hearing;
    qs_tap_mix tap_mix;

    qs_late_player *tail;
    qs_low_band *modes;
    qs_ramp dry;
    qs_ramp dry_gains[QS_MAX_CHANNELS];
    qs_ceiling ceiling;
    qs_room_source sources[];
};

/* Takes up the layout and facing that were asked for. True if the paths must be panned anew. */
bool qs_room_player_face(qs_room_player *player);

#endif
