/* The impulse response of a live room's first source, from a player of its own. */
#ifndef QS_ROOM_RESPONSE_H
#define QS_ROOM_RESPONSE_H

#include "measure/iso3382.h"
#include "measure/wav.h"
#include "room/player.h"

/* What a player is told, besides its view. `freeze` and the ceiling have no part in a response. */
typedef struct {
    qs_room_mix mix;
    qs_wet_settings wet;
    qs_layout layout;
    qs_quaternion head;
    qs_hrtf *hrtf; /* for a binaural layout */
    bool equalize;
} qs_room_listening;

typedef struct {
    qs_recording recording; /* the layout's channels, until they have fallen by 90 dB */
    bool is_cut_off;        /* at a minute, or sooner if it would pass 512 MB */
    double gain;            /* on the source, from `gain` and `match` */
} qs_room_response;

/* Both take a request that has the paths of source 0, and a zeroed response, whose recording must
 * be freed also after a failure. */
bool qs_room_respond(const qs_view_request *request, const qs_room_listening *listening,
                     qs_room_response *response, qs_task *task, qs_error *error);

/* In the room's bands, with ISO 3382-1's microphones in place of the layout. */
bool qs_room_measure(const qs_view_request *request, const qs_room_listening *listening,
                     qs_room_response *response, qs_figures *figures, qs_task *task,
                     qs_error *error);

#endif
