#include "modal/response.h"

#include "modal/pickup.h"
#include "modal/probe.h"

/* For a wave from direction d the gradient is i k d times the pressure, so a pattern picks up
 * omni * phi + dot(dipole, gradient) / (i k). */
static qs_mode_output pick_up(qs_pattern gains, qs_probe_reading reading, double wavenumber)
{
    double real = gains.omni * reading.pressure;
    double imaginary = -qs_vec3_dot(gains.dipole, reading.gradient) / wavenumber;
    return (qs_mode_output){hypot(real, imaginary), atan2(imaginary, real)};
}

/* 4 pi c^2 phi(source) phi(receiver) sin(w t) / w, per sample. */
static qs_mode_output modal_term(qs_mode_output source, qs_mode_output receiver, double speed,
                                 double frequency_hz, double rate_hz)
{
    return (qs_mode_output){4 * QS_PI * speed * speed * source.amplitude * receiver.amplitude /
                                (QS_TWO_PI * frequency_hz * rate_hz),
                            remainder(source.phase + receiver.phase - QS_PI / 2, QS_TWO_PI)};
}

bool qs_modal_response(const qs_modal_solution *solution, int count, const qs_walls *walls,
                       const qs_layout *layout, qs_mode_set *set, qs_error *error)
{
    const qs_acoustics *acoustics = walls->acoustics;
    const qs_grid *grid = &solution->grid;
    qs_probe source, receiver;
    qs_probe_place(&source, grid, acoustics->source.position);
    qs_probe_place(&receiver, grid, acoustics->receiver.position);
    qs_pattern radiation = qs_source_pattern(&acoustics->source);
    qs_frame head = qs_pose_frame(&acoustics->receiver);
    qs_pickup pickup;
    qs_pickup_init(&pickup, layout, acoustics->receiver.directivity);
    set->channels = layout->channel_count;
    for (const qs_room_mode *mode = solution->modes; mode < solution->modes + count; mode++) {
        qs_resonance resonance = qs_walls_resonance(walls, mode);
        qs_mode_output drive =
            pick_up(radiation, qs_probe_read(&source, grid, mode->vector), mode->wavenumber);
        qs_probe_reading heard = qs_probe_read(&receiver, grid, mode->vector);
        heard.gradient = qs_frame_local(&head, heard.gradient);
        qs_mode_output outputs[QS_LAYOUT_MAX_CHANNELS];
        for (int channel = 0; channel < layout->channel_count; channel++)
            outputs[channel] =
                modal_term(drive, pick_up(pickup.patterns[channel], heard, mode->wavenumber),
                           acoustics->speed_m_per_s, resonance.frequency_hz, set->rate_hz);
        if (!qs_mode_set_add(set, resonance.frequency_hz, resonance.t60_ms, outputs, error))
            return false;
    }
    qs_mode_set_sort(set);
    return true;
}
