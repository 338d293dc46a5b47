#include "modal/response.h"

#include "modal/probe.h"

enum { PATTERN_DIRECTIONS = 400 };

/* The gain towards a unit direction d of the room is omni + dot(dipole, d). */
typedef struct {
    double omni;
    qs_vec3 dipole;
} pattern;

static pattern source_pattern(const qs_pose *pose)
{
    return (pattern){1 - pose->directivity,
                     qs_vec3_scale(qs_pose_frame(pose).front, pose->directivity)};
}

/* Evenly spread: a Fibonacci spiral over the upper half, and its opposite. */
static qs_vec3 spread_direction(int index)
{
    int turn = index / 2;
    double z = (2 * turn + 1.0) / PATTERN_DIRECTIONS, angle = turn * QS_PI * (3 - sqrt(5));
    double radius = sqrt(1 - z * z);
    return qs_vec3_scale((qs_vec3){radius * cos(angle), radius * sin(angle), z},
                         index % 2 ? -1 : 1);
}

/* The first-order part of each channel's pattern, the receiver's directivity included. A speaker's
 * is then raised to pick up as much of a diffuse field as its whole pattern would. */
static void receiver_patterns(const qs_pose *pose, const qs_layout *layout, pattern *patterns)
{
    qs_frame frame = qs_pose_frame(pose);
    double powers[QS_LAYOUT_MAX_CHANNELS] = {0};
    for (int i = 0; i < PATTERN_DIRECTIONS; i++) {
        qs_vec3 direction = spread_direction(i), local = qs_frame_local(&frame, direction);
        float gains[QS_LAYOUT_MAX_CHANNELS];
        qs_layout_gains(layout, (double[]){local.x, local.y, local.z}, gains);
        for (int channel = 0; channel < layout->channel_count; channel++) {
            double gain = gains[channel] * qs_directivity_gain(pose->directivity, local.x);
            pattern *own = &patterns[channel];
            own->omni += gain / PATTERN_DIRECTIONS;
            own->dipole = qs_vec3_step(own->dipole, direction, 3 * gain / PATTERN_DIRECTIONS);
            powers[channel] += gain * gain / PATTERN_DIRECTIONS;
        }
    }
    if (layout->kind == QS_LAYOUT_AMBISONIC || layout->kind == QS_LAYOUT_BASES)
        return;
    for (int channel = 0; channel < layout->channel_count; channel++) {
        pattern *own = &patterns[channel];
        double power = own->omni * own->omni + qs_vec3_dot(own->dipole, own->dipole) / 3;
        double factor = power > 0 ? fmin(sqrt(powers[channel] / power), 4) : 0;
        *own = (pattern){factor * own->omni, qs_vec3_scale(own->dipole, factor)};
    }
}

/* For a wave from direction d the gradient is i k d times the pressure, so a pattern picks up
 * omni * phi + dot(dipole, gradient) / (i k). */
static qs_mode_output pick_up(pattern gains, qs_probe_reading reading, double wavenumber)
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
    pattern radiation = source_pattern(&acoustics->source), patterns[QS_LAYOUT_MAX_CHANNELS] = {0};
    receiver_patterns(&acoustics->receiver, layout, patterns);
    set->channels = layout->channel_count;
    for (const qs_room_mode *mode = solution->modes; mode < solution->modes + count; mode++) {
        qs_resonance resonance = qs_walls_resonance(walls, mode);
        qs_mode_output drive =
            pick_up(radiation, qs_probe_read(&source, grid, mode->vector), mode->wavenumber);
        qs_probe_reading heard = qs_probe_read(&receiver, grid, mode->vector);
        qs_mode_output outputs[QS_LAYOUT_MAX_CHANNELS];
        for (int channel = 0; channel < layout->channel_count; channel++)
            outputs[channel] =
                modal_term(drive, pick_up(patterns[channel], heard, mode->wavenumber),
                           acoustics->speed_m_per_s, resonance.frequency_hz, set->rate_hz);
        if (!qs_mode_set_add(set, resonance.frequency_hz, resonance.t60_ms, outputs, error))
            return false;
    }
    qs_mode_set_sort(set);
    return true;
}
