#include "room/mix.h"

const qs_param qs_room_mix_params[] = {
    {"gain", QS_REAL(qs_room_mix, gain), .max = 100, .initial = 1,
     .help = "factor on the room's whole sound"},
    {"direct", QS_REAL(qs_room_mix, direct), .max = 100, .initial = 1,
     .help = "factor on the direct sound; 0 for use on a send"},
    {"paths", QS_REAL(qs_room_mix, paths), .max = 100, .initial = 1,
     .help = "factor on the direct sound and reflections"},
    {"tail", QS_REAL(qs_room_mix, tail), .max = 100, .initial = 1, .help = "factor on the tail"},
    {"modes", QS_REAL(qs_room_mix, modes), .max = 100, .initial = 1, .help = "factor on the modes"},
    {"dry", QS_REAL(qs_room_mix, dry), .max = 100, .help = "gain of the input, undelayed"},
    {"match", QS_SWITCH(qs_room_mix, match),
     .help = "makes every room about as loud as the input, and never passes full scale"},
    {"freeze", QS_SWITCH(qs_room_mix, freeze), .help = "closes the input and holds the tail"},
    {0}};

void qs_room_mix_gains(const qs_room_mix *mix, const qs_source_facts *facts,
                       qs_send_gains gains[QS_SENDS])
{
    double gain = mix->gain * (mix->match ? facts->matching_gain : 1);
    double open = mix->freeze ? 0 : gain; /* tail and modes close their own inputs */
    double paths = open * mix->paths, tail = gain * mix->tail, bass = !facts->has_modes;
    /* The modes hold a direct sound of their own, which is made up or taken out here. */
    double low_direct = facts->has_modes
                            ? open * mix->modes * (mix->direct + facts->direct_lack - 1)
                            : paths * mix->direct;
    gains[QS_SEND_DIRECT] = (qs_send_gains){low_direct, paths * mix->direct};
    gains[QS_SEND_REFLECTED] = (qs_send_gains){bass * paths, paths};
    gains[QS_SEND_TAIL] = (qs_send_gains){bass * tail, tail};
    gains[QS_SEND_MODES] = (qs_send_gains){gain * mix->modes};
}
