#include "stage.h"

#include "base/memory.h"
#include "dsp/biquad.h"
#include "scene/readers/read.h"
#include "support/testing.h"

#include <stdio.h>
#include <string.h>

stage *stage_new(const qs_geometry *geometry)
{
    assert_non_null(geometry);
    stage *s = qs_alloc(1, sizeof *s, NULL);
    assert_non_null(s);
    qs_scene_settings_init(&s->settings);
    s->geometry = geometry;
    s->rays = qs_rays_new(geometry, NULL);
    s->early = qs_early_new_in(s->rays, NULL);
    return s;
}

stage *stage_open(const char *room)
{
    char path[100];
    qs_model_report report;
    snprintf(path, sizeof path, "help-patches/rooms/%s.obj", room);
    return stage_new(qs_geometry_load(path, (qs_model_options){1}, NULL, &report, NULL));
}

void stage_free(stage *s)
{
    qs_path_set_free(&s->paths);
    qs_early_free(s->early);
    qs_survey_model_release(s->model);
    qs_rays_free(s->rays);
    qs_geometry_release(s->geometry);
    qs_free(s);
}

void stage_set(stage *s, const char *material, qs_quantity quantity, double value)
{
    assert_true(qs_scene_settings_set_values(&s->settings, material, quantity, &value, 1, NULL));
}

void stage_listen(stage *s, qs_vec3 source, qs_vec3 receiver)
{
    s->settings.source.position = source;
    s->settings.receiver.position = receiver;
    qs_scene_settings_resolve(&s->settings, s->geometry, &s->acoustics);
    if (!qs_survey_model_fits(s->model, s->geometry, &s->acoustics, true)) {
        qs_survey_model_release(s->model);
        s->model = qs_survey_model_new(s->rays, &s->acoustics, true, NULL, NULL);
    }
    assert_non_null(s->model);
    qs_early_settings settings = {0};
    qs_early_report report;
    qs_params_reset(qs_early_live_params, &settings);
    settings.diffraction = 0;
    settings.scatter = settings.room_frame = true;
    assert_true(qs_early_trace(s->early, s->geometry, &s->acoustics, &settings, &s->paths, &report,
                               NULL, NULL));
    qs_survey_scatter(s->model, &s->acoustics, source, receiver, &s->paths);
    qs_survey_route route = {s->acoustics.source, s->acoustics.receiver, 3, &s->paths};
    qs_survey_listen(s->model, s->rays, &s->acoustics, &route, &s->echogram, &s->survey);
}

qs_late_player *stage_player(const stage *s, int outlets, qs_simd_level simd)
{
    qs_late_player *player = qs_late_player_new(outlets, RATE, NULL);
    assert_non_null(player);
    assert_null(
        qs_late_player_adopt(player, qs_late_room_new(&s->echogram.slopes, 1, RATE, simd, NULL)));
    qs_late_feed feed;
    qs_late_feed_fit(&feed, &s->echogram, 0, RATE);
    assert_true(qs_late_player_feed(player, 0, &feed));
    return player;
}

void stage_play(stage *s)
{
    qs_late_player *player = stage_player(s, CHANNELS, qs_simd_best());
    qs_layout layout;
    qs_layout_ambisonic(&layout, 1, NULL);
    qs_late_player_set_layout(player, &layout);
    qs_frame facing = qs_pose_frame(&s->acoustics.receiver);
    qs_late_player_aim(player, &facing, s->acoustics.receiver.directivity);
    s->length_ms = (int)fmin(300 + 1.2 * s->echogram.slopes.t60_ms[0][3], LONGEST_MS);
    float input[PER_MS] = {1};
    for (int at = 0; at < s->length_ms * PER_MS; at += PER_MS) {
        float *outputs[] = {s->tail[0] + at, s->tail[1] + at, s->tail[2] + at, s->tail[3] + at};
        qs_late_player_process(player, (const float *[]){input}, outputs, PER_MS);
        input[0] = 0;
    }
    qs_late_player_free(player);
}

static qs_cascade band_pass(double low_hz, double high_hz)
{
    qs_cascade band = {0};
    int order = high_hz > 1.5 * low_hz ? 8 : 16;
    qs_cascade_add_butterworth(&band, QS_HIGHPASS, order, low_hz, RATE);
    qs_cascade_add_butterworth(&band, QS_LOWPASS, order, high_hz, RATE);
    return band;
}

static void filtered_energy(const qs_cascade *band, const float *signal, int length_ms,
                            double *energy)
{
    qs_cascade_state state = {0};
    for (int ms = 0; ms < length_ms; ms++) {
        float filtered[PER_MS];
        qs_cascade_run(band, &state, signal + (ptrdiff_t)ms * PER_MS, filtered, PER_MS);
        for (int n = 0; n < PER_MS; n++)
            energy[ms] += (double)filtered[n] * filtered[n];
    }
}

/* Of an impulse. */
static double passed_energy(const qs_cascade *band)
{
    static const float impulse[100 * PER_MS] = {1};
    double passed[100] = {0}, sum = 0;
    filtered_energy(band, impulse, 100, passed);
    for (int ms = 0; ms < 100; ms++)
        sum += passed[ms];
    return sum;
}

void stage_directions(const stage *s, double hz, int from_ms, double *flow, double *shares)
{
    static const int channel_of_axis[3] = {3, 1, 2};
    qs_cascade band = band_pass(hz / M_SQRT2, hz * M_SQRT2);
    qs_cascade_state states[CHANNELS] = {0};
    double with_pressure[CHANNELS] = {0}, energies[CHANNELS] = {0};
    for (int at = from_ms * PER_MS; at < s->length_ms * PER_MS; at += PER_MS) {
        float filtered[CHANNELS][PER_MS];
        for (int c = 0; c < CHANNELS; c++) {
            qs_cascade_run(&band, &states[c], s->tail[c] + at, filtered[c], PER_MS);
            for (int n = 0; n < PER_MS; n++) {
                with_pressure[c] += (double)filtered[0][n] * filtered[c][n];
                energies[c] += (double)filtered[c][n] * filtered[c][n];
            }
        }
    }
    double passed = passed_energy(&band);
    for (const qs_path *path = s->paths.paths; path < s->paths.paths + s->paths.count; path++) {
        double energy = passed * pow(qs_path_gains(&s->paths, path)[AT_1_KHZ], 2);
        for (int axis = 0; axis < 3 && path->delay_ms >= from_ms; axis++) {
            with_pressure[channel_of_axis[axis]] += energy * path->direction[axis];
            energies[channel_of_axis[axis]] += energy * pow(path->direction[axis], 2);
            energies[0] += energy / 3;
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        flow[axis] = with_pressure[channel_of_axis[axis]] / energies[0];
        shares[axis] = energies[channel_of_axis[axis]] / energies[0];
    }
}

void stage_band(const stage *s, int channel, double low_hz, double high_hz, double *energy)
{
    qs_cascade band = band_pass(low_hz, high_hz);
    double passed = passed_energy(&band);
    memset(energy, 0, LONGEST_MS * sizeof *energy);
    filtered_energy(&band, s->tail[channel], s->length_ms, energy);
    for (int ms = 0; ms < s->length_ms; ms++)
        energy[ms] /= passed;
}

double stage_curve_error_db(const stage *s, int band, double depth_db)
{
    static double heard[LONGEST_MS], right[LONGEST_MS];
    double hz = s->acoustics.band_hz[band];
    double half_width = hz > 3000 ? exp2(1 / 6.0) : M_SQRT2;
    stage_band(s, 0, hz / half_width, hz * half_width, heard);
    memcpy(right, s->reference.reflected, sizeof right);
    for (const qs_path *path = s->paths.paths; path < s->paths.paths + s->paths.count; path++) {
        double energy = pow(qs_path_gains(&s->paths, path)[band], 2);
        heard[(int)path->delay_ms] += energy;
        right[(int)path->delay_ms] += path->order == 0 ? energy : 0;
    }
    for (int ms = LONGEST_MS - 2; ms >= 0; ms--) {
        heard[ms] += heard[ms + 1];
        right[ms] += right[ms + 1];
    }
    /* The sphere blurs the moment of each reflection. */
    double worst_db = 10 * log10(heard[0] / right[0]);
    for (int ms = 1; ms < LONGEST_MS - 1 && right[ms] > right[0] * pow(10, -depth_db / 10); ms++) {
        double db = 10 * log10(heard[ms] / qs_clamp(heard[ms], right[ms + 1], right[ms - 1]));
        worst_db = fabs(db) > fabs(worst_db) ? db : worst_db;
    }
    return worst_db;
}
