/* The levels of a live room's parts. */
#ifndef QS_ROOM_MIX_H
#define QS_ROOM_MIX_H

#include "base/param.h"
#include "room/sends.h"

typedef struct {
    double gain, direct, paths, tail, modes, dry;
    bool match, freeze;
} qs_room_mix;

extern const qs_param qs_room_mix_params[];

/* What the room makes of one source. */
typedef struct {
    double matching_gain;
    bool has_modes;     /* or paths and tail take its bass */
    double direct_lack; /* see dsp/mode_coupling.h */
} qs_source_facts;

void qs_room_mix_gains(const qs_room_mix *mix, const qs_source_facts *facts,
                       qs_send_gains gains[QS_SENDS]);

#endif
