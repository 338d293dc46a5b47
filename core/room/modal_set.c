#include "room/modal_set.h"

#include "modal/pickup.h"

#include <complex.h>

/* Any rate will do, since a renderer scales the set to its own. */
static const double set_rate_hz = 48000;

static qs_mode_output output_of(const qs_mode_coupling *coupling, int mode, const float *gains)
{
    const float *weights = coupling->weights + mode;
    size_t row = (size_t)coupling->mode_count, source = (size_t)qs_coupling_source_row(0) * row;
    double complex heard = -I * (double)gains[0] * weights[0];
    for (size_t part = 1; part < QS_FIELD_PARTS; part++)
        heard += (double)gains[part] * weights[part * row];
    heard *= weights[source] + I * (double)weights[source + row];
    return (qs_mode_output){cabs(heard) / set_rate_hz, carg(heard)};
}

bool qs_room_modal_set(const qs_low_modes *modes, const qs_mode_coupling *coupling,
                       const qs_pose *listener, const qs_layout *layout, qs_mode_set *set,
                       qs_error *error)
{
    set->channels = layout->channel_count;
    set->rate_hz = set_rate_hz;
    qs_pickup pickup;
    qs_frame head = qs_pose_frame(listener);
    float gains[QS_MAX_CHANNELS][QS_FIELD_PARTS];
    qs_pickup_init(&pickup, layout, listener->directivity);
    qs_pickup_gains(&pickup, &head, (float *)gains);
    for (int mode = 0; coupling && mode < coupling->mode_count; mode++) {
        qs_mode_output outputs[QS_MAX_CHANNELS];
        for (int channel = 0; channel < set->channels; channel++)
            outputs[channel] = output_of(coupling, mode, gains[channel]);
        const qs_resonance *resonance = &modes->resonances[mode];
        if (!qs_mode_set_add(set, resonance->frequency_hz, resonance->t60_ms, outputs, error))
            return false;
    }
    qs_mode_set_sort(set);
    return true;
}
