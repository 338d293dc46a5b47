#include "dsp/layout.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "support/testing.h"

#include <gsl/gsl_sf_legendre.h>
#include <stdlib.h>
#include <string.h>

static qs_layout layout;
static qs_error error;

static void gains_at(double azimuth, double elevation, float *gains)
{
    double direction[3];
    qs_direction_from_angles(azimuth, elevation, direction);
    qs_layout_gains(&layout, direction, gains);
}

/* A spiral from pole to pole that covers the sphere evenly in small steps. */
enum { SPIRAL_STEPS = 40000 };

static double spiral_elevation(int step)
{
    return asin((2.0 * step + 1) / SPIRAL_STEPS - 1) * 180 / QS_PI;
}

static void gains_on_spiral(int step, float *gains)
{
    gains_at(60 * spiral_elevation(step), spiral_elevation(step), gains);
}

static void check_diffuse_weights(void)
{
    double power[QS_LAYOUT_MAX_CHANNELS] = {0};
    for (int step = 0; step < SPIRAL_STEPS; step++) {
        float gains[QS_LAYOUT_MAX_CHANNELS];
        gains_at(360 * sqrt(2) * step, spiral_elevation(step), gains);
        for (int channel = 0; channel < layout.channel_count; channel++)
            power[channel] += gains[channel] * gains[channel] / SPIRAL_STEPS;
    }
    for (int channel = 0; channel < layout.channel_count; channel++)
        assert_near(qs_layout_diffuse_weight(&layout, channel), sqrt(power[channel]), 0.01);
}

static void check_panning(double largest_step)
{
    float gains[QS_LAYOUT_MAX_CHANNELS];
    float before[QS_LAYOUT_MAX_CHANNELS];
    for (int channel = 0; channel < layout.channel_count; channel++) {
        double direction[3];
        assert_true(qs_layout_direction(&layout, channel, direction));
        qs_layout_gains(&layout, direction, gains);
        assert_near(gains[channel], 1, 1e-6);
    }
    gains_on_spiral(100, before);
    for (int step = 100; step < SPIRAL_STEPS - 100; step++) {
        double power = 0;
        gains_on_spiral(step, gains);
        for (int channel = 0; channel < layout.channel_count; channel++) {
            assert_between(gains[channel], 0, 1);
            assert_near(gains[channel], before[channel], largest_step);
            power += gains[channel] * gains[channel];
        }
        assert_near(power, 1, 1e-6);
        memcpy(before, gains, sizeof gains);
    }
    check_diffuse_weights();
}

TEST(stereo_has_constant_power_and_left_first)
{
    float gains[2];
    qs_layout_stereo(&layout);
    check_panning(0.02);
    gains_at(90, 0, gains);
    assert_true(gains[0] == 1 && gains[1] == 0);
}

TEST(rings_pan_between_neighbours_by_the_tangent_law)
{
    const int counts[] = {1, 2, 3, 4, 5, 64, 8};
    for (size_t i = 0; i < QS_COUNT(counts); i++) {
        assert_true(qs_layout_ring(&layout, counts[i], &error));
        check_panning(counts[i] == 64 ? 0.2 : 0.05);
    }
    float gains[8];
    gains_at(55, 0, gains);
    assert_near((gains[1] - gains[2]) / (gains[1] + gains[2]),
                tan(qs_radians(12.5)) / tan(qs_radians(22.5)), 1e-6);
    assert_true(gains[0] == 0 && gains[3] == 0);
    gains_at(0, 90, gains);
    for (int channel = 0; channel < 8; channel++)
        assert_near(gains[channel], sqrt(1.0 / 8), 1e-6);
}

TEST(usual_rigs_pan_smoothly_and_symmetrically)
{
    /* Speakers 0 and 1 mirror each other in each. */
    static const struct {
        int count;
        double angles[24];
    } rigs[] = {
        {2, {30, 0, -30, 0}},
        {2, {90, 0, -90, 0}},
        {3, {30, 0, -30, 0, 0, 0}},
        {3, {90, 0, -90, 0, 0, 90}},
        {5, {30, 0, -30, 0, 0, 0, 110, 0, -110, 0}},
        {4, {45, 40, -45, 40, 135, 40, -135, 40}},
        {4, {20, 0, -20, 0, 20, 20, -20, 20}},
        {8, {45, 35, -45, 35, 135, 35, -135, 35, 45, -35, -45, -35, 135, -35, -135, -35}},
        {9, {30, 0, -30, 0, 0, 0, 110, 0, -110, 0, 45, 45, -45, 45, 135, 45, -135, 45}},
    };
    for (size_t i = 0; i < QS_COUNT(rigs); i++) {
        assert_true(qs_layout_speakers(&layout, rigs[i].angles, rigs[i].count, &error));
        check_panning(0.06);
        for (int step = 0; step < 100; step++) {
            float left[QS_LAYOUT_MAX_CHANNELS];
            float right[QS_LAYOUT_MAX_CHANNELS];
            gains_at(37 * step, 1.7 * step - 85, left);
            gains_at(-37 * step, 1.7 * step - 85, right);
            assert_near(left[0], right[1], 1e-5);
        }
    }
}

TEST(any_arrangement_works)
{
    for (int count = 1; count <= QS_LAYOUT_MAX_CHANNELS; count += 7) {
        double angles[QS_LAYOUT_MAX_CHANNELS][2];
        double reach = count % 2 ? 1 : 0.4;
        for (int i = 0; i < count; i++) {
            angles[i][0] = reach * remainder(137.5 * i + count, 360);
            angles[i][1] = reach * 80 * sin(1.1 * i + count);
        }
        assert_true(qs_layout_speakers(&layout, angles[0], count, &error));
        check_panning(1);
    }
}

TEST(ambisonics_is_acn_with_schmidt_scaling)
{
    assert_true(qs_layout_ambisonic(&layout, 3, &error));
    assert_int_equal(layout.channel_count, 16);
    for (int step = 0; step < 50; step++) {
        double azimuth = qs_radians(47 * step);
        double legendre[32];
        float gains[16];
        gains_at(47 * step, 3.5 * step - 88, gains);
        gsl_sf_legendre_array_e(GSL_SF_LEGENDRE_SCHMIDT, 3, sin(qs_radians(3.5 * step - 88)), 1,
                                legendre);
        for (int l = 0; l <= 3; l++)
            for (int m = -l; m <= l; m++)
                assert_near(gains[l * l + l + m],
                            legendre[gsl_sf_legendre_array_index(l, abs(m))] *
                                (m < 0 ? sin(-m * azimuth) : cos(m * azimuth)),
                            1e-6);
    }
    check_diffuse_weights();
}

TEST(bases_are_dot_products)
{
    const double cardioids[] = {0, 0.5, 0, 0.5, 0, -0.5, 0, 0.5};
    float gains[2];
    assert_true(qs_layout_bases(&layout, 4, cardioids, 2, &error));
    gains_at(30, 0, gains);
    assert_near(gains[0], 0.75, 1e-6);
    assert_near(gains[1], 0.25, 1e-6);
    check_diffuse_weights();
}

TEST(a_refused_layout_changes_nothing)
{
    float gains[2];
    qs_layout_stereo(&layout);
    assert_false(qs_layout_ring(&layout, 65, &error));
    assert_false(qs_layout_ambisonic(&layout, 4, &error));
    assert_false(qs_layout_bases(&layout, 1, (double[]){NAN}, 1, &error));
    assert_false(qs_layout_speakers(&layout, (double[]){0, 91}, 1, &error));
    assert_false(qs_layout_speakers(&layout, (double[]){0, 0, 360, 0}, 2, &error));
    assert_contains(error.text, "speakers 0 and 1");
    qs_layout_gains(&layout, (double[]){NAN, 0, 0}, gains);
    assert_near(gains[1], sqrt(0.5), 1e-6);
}

RUN_TESTS(cmocka_unit_test(stereo_has_constant_power_and_left_first),
          cmocka_unit_test(rings_pan_between_neighbours_by_the_tangent_law),
          cmocka_unit_test(usual_rigs_pan_smoothly_and_symmetrically),
          cmocka_unit_test(any_arrangement_works),
          cmocka_unit_test(ambisonics_is_acn_with_schmidt_scaling),
          cmocka_unit_test(bases_are_dot_products),
          cmocka_unit_test(a_refused_layout_changes_nothing))
