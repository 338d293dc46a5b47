#include "room/ceiling.h"

#include "base/numbers.h"

/* The hold outlasts the period of any note, so a steady one is turned down and not distorted. */
static const double hold_s = 0.1, release_s = 0.5;

/* Peaks within this share of the ceiling renew the hold. */
static const double near_share = 0.97;

void qs_ceiling_init(qs_ceiling *ceiling, double rate_hz)
{
    *ceiling = (qs_ceiling){1, 1 / (release_s * rate_hz), (int)(hold_s * rate_hz)};
}

static double next_gain(qs_ceiling *ceiling, double peak)
{
    double level = peak * ceiling->gain;
    if (level > near_share * QS_ROOM_CEILING)
        ceiling->hold_left = ceiling->hold_frames;
    if (level > QS_ROOM_CEILING)
        ceiling->gain = QS_ROOM_CEILING / peak;
    else if (ceiling->hold_left > 0)
        ceiling->hold_left--;
    else
        ceiling->gain = fmin(ceiling->gain + (1.01 - ceiling->gain) * ceiling->release, 1);
    return ceiling->gain;
}

void qs_ceiling_process(qs_ceiling *ceiling, bool engaged, float *const *channels,
                        int channel_count, int frames)
{
    if (!engaged && ceiling->gain == 1)
        return;
    float peaks[QS_CHUNK] = {0}, gains[QS_CHUNK];
    for (int channel = 0; engaged && channel < channel_count; channel++)
        for (int frame = 0; frame < frames; frame++)
            peaks[frame] = QS_MAX(fabsf(channels[channel][frame]), peaks[frame]);
    int is_near = ceiling->gain < 1;
    for (int frame = 0; frame < frames; frame++)
        is_near |= peaks[frame] > (float)QS_ROOM_CEILING;
    if (!is_near)
        return;
    for (int frame = 0; frame < frames; frame++)
        gains[frame] = (float)next_gain(ceiling, peaks[frame]);
    for (int channel = 0; channel < channel_count; channel++)
        for (int frame = 0; frame < frames; frame++)
            channels[channel][frame] *= gains[frame];
}
