#include "late/network/resolvent.h"
#include "late/network/table.h"

#include "networks.h"

#include <lapacke.h>

static qs_response respond(double hz, bool eigen)
{
    qs_response channels[QS_MAX_CHANNELS];
    qs_analysis *analysis = qs_analysis_new(&network, NULL);
    assert_true(analysis &&
                (eigen ? qs_analysis_eigen : qs_analysis_response)(analysis, hz, channels, NULL));
    qs_analysis_free(analysis);
    return channels[0];
}

TEST(the_response_is_the_transform_of_the_impulse_response)
{
    enum { LENGTH = 20000 };
    start(1);
    SET(samples, 149, 163, 173, 181, 191);
    SET(t60, 100);
    for (settings.diffuse = QS_DIFFUSE_OFF; settings.diffuse <= QS_DIFFUSE_ON; settings.diffuse++) {
        build(48000);
        double *h = simulate(0, LENGTH);
        assert_near(h[0], 0, 1e-15);
        for (int k = 0; k <= 8; k++) {
            double hz = 375.0 * k * k;
            double complex sum = 0;
            for (int n = 0; n < LENGTH; n++)
                sum += h[n] * cexp(-I * QS_TWO_PI * hz * n / 48000);
            qs_response r = respond(hz, false);
            assert_between(cabs(r.gain * cexp(I * r.phase) - sum), 0, 1e-9);
        }
        qs_free(h);
    }
}

TEST(every_kernel_inverts_as_lapack_does)
{
    const double complex z = 0.99 * cexp(0.7 * I);
    start(1);
    SET(samples, 3, 50, 7, 11, 130, 17, 19);
    assert_true(qs_network_set_mix(&settings, QS_MIX_RANDOM, 3, NULL));
    build(48000);
    qs_resolvent *loop = qs_resolvent_new(&network, NULL);
    assert_non_null(loop);
    double complex inverse[49];
    lapack_int pivots[7];
    for (int row = 0; row < 7; row++)
        for (int column = 0; column < 7; column++)
            inverse[7 * row + column] = (row == column) - loop->gains[row] *
                                                              cpow(z, -network.delays[row]) *
                                                              network.mix[row][column];
    assert_int_equal(LAPACKE_zgetrf(LAPACK_ROW_MAJOR, 7, 7, inverse, 7, pivots), 0);
    assert_int_equal(LAPACKE_zgetri(LAPACK_ROW_MAJOR, 7, inverse, 7, pivots), 0);
    for (qs_simd_level level = 0; level <= qs_simd_best(); level++) {
        loop->invert = QS_SIMD_PICK(qs_resolvent_invert, level);
        qs_resolvent_at(loop, z);
        for (int k = 0; k < 49; k++)
            assert_between(cabs(loop->resolvent[k] - inverse[k]), 0, 1e-12);
    }
    qs_free(loop);
}

/* A matrix that is typed in takes the way through the eigenpair. */
TEST(the_dominant_eigenpair_returns_the_requested_decay)
{
    start(1);
    SET(samples, 149, 263, 373, 581);
    SET(t60, 2000);
    SET(rows, .5, .5, .5, .5, .5, -.5, .5, -.5, .5, .5, -.5, -.5, .5, -.5, -.5, .5);
    build(48000);
    for (int hz = 0; hz < 24000; hz += 997)
        assert_near(respond(hz, true).t60_ms, 2000, 2);
}

TEST(of_equal_eigenvalues_the_one_nearest_phase_zero_is_dominant)
{
    start(1);
    SET(samples, 10, 10);
    SET(gains, 0.9);
    SET(rows, 0, 1, 1, 0);
    SET(output, 0, 1, 1);
    build(1000);
    /* The eigenvalues are +-0.9 z^-10, with the vectors (1, +-1) / sqrt(2). */
    qs_response near = respond(10, true);
    assert_near(near.phase, -0.2 * QS_PI, 1e-12);
    assert_near(near.gain, sqrt(2), 1e-12);
    assert_near(near.t60_ms, 10 * log(1000) / -log(0.9), 1e-9);
    qs_response far = respond(40, true);
    assert_near(far.phase, 0.2 * QS_PI, 1e-12);
    assert_near(far.gain, 0, 1e-12);
}

TEST(a_lookup_goes_the_short_way_round)
{
    qs_response points[] = {{100, 1, 500, 3}, {200, 3, 700, -3}, {300, 0, 0, 0}};
    qs_response_table table = {3, points};
    qs_response r = qs_response_table_lookup(&table, 175);
    assert_near(r.gain, 2.5, 1e-12);
    assert_near(r.t60_ms, 650, 1e-12);
    assert_near(r.phase, -3 - (QS_TWO_PI - 6) / 4, 1e-12);
    assert_near(qs_response_table_lookup(&table, 0).gain, 1, 0);
    assert_near(qs_response_table_lookup(&table, 1e6).gain, 0, 0);
}

TEST(default_vectors_are_orthonormal_and_have_no_direct_term)
{
    start(6);
    SET(samples, 3, 5, 7, 11, 13, 17, 19);
    build(48000);
    for (int a = 0; a < 6; a++)
        for (int b = 0; b <= 6; b++) {
            double dot = 0;
            for (int i = 0; i < 7; i++)
                dot += network.outputs[a][i] * (b < 6 ? network.outputs[b][i] : network.input[i]);
            assert_near(dot, a == b ? 1.0 / 6 : 0, a == b ? 0.01 : 1e-12);
        }
}

TEST(what_is_not_finite_never_reaches_lapack)
{
    start(1);
    SET(samples, 3, 5, 7, 11);
    build(48000);
    qs_response eigen;
    qs_error error;
    qs_analysis *analysis = qs_analysis_new(&network, NULL);
    assert_false(qs_analysis_eigen(analysis, INFINITY, &eigen, &error));
    assert_contains(error.text, "no finite response");
    qs_analysis_free(analysis);
}

RUN_TESTS(cmocka_unit_test(what_is_not_finite_never_reaches_lapack),
          cmocka_unit_test(the_response_is_the_transform_of_the_impulse_response),
          cmocka_unit_test(every_kernel_inverts_as_lapack_does),
          cmocka_unit_test(the_dominant_eigenpair_returns_the_requested_decay),
          cmocka_unit_test(of_equal_eigenvalues_the_one_nearest_phase_zero_is_dominant),
          cmocka_unit_test(a_lookup_goes_the_short_way_round),
          cmocka_unit_test(default_vectors_are_orthonormal_and_have_no_direct_term))
