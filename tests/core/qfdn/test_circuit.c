#include "support/testing.h"

#include "qfdn/chance.h"
#include "qfdn/circuit.h"
#include "qfdn/measure.h"

#include <math.h>
#include <string.h>

static qs_qfdn_working working;

static void compare_kernel(const qs_qfdn_circuit *circuit, qs_qfdn_kernel *kernel,
                           qs_random *random)
{
    enum { FRAMES = 11 };
    static double lines[QS_QFDN_MAX_LINE_CELLS][QS_QFDN_CHUNK];
    double cells[FRAMES][QS_QFDN_MAX_LINE_CELLS];
    double input[QS_QFDN_CHUNK] = {0};
    double raw[QS_QFDN_CHUNK];
    /* Clipped cells give chances of just 0 or 1/2, where rounding would decide a binomial draw. */
    double beyond = circuit->shots > 0 ? 0 : 0.1;
    for (int i = 0; i < FRAMES; i++) {
        input[i] = 2 * qs_random_uniform(random) - 1;
        for (int cell = 0; cell < circuit->cell_count; cell++)
            lines[cell][i] = cells[i][cell] = (1 + 2 * beyond) * qs_random_uniform(random) - beyond;
    }
    qs_random same_draws = *random;
    kernel(circuit, lines, input, raw, FRAMES, &same_draws);
    for (int i = 0; i < FRAMES; i++) {
        /* Roots of rounding errors reach 1e-8. */
        assert_near(raw[i], qs_qfdn_step(circuit, cells[i], input[i], random, &working), 1e-7);
        for (int cell = 0; cell < circuit->cell_count; cell++)
            assert_near(lines[cell][i], cells[i][cell], 1e-7);
    }
}

TEST(the_kernels_equal_the_plain_equations)
{
    qs_random random = qs_random_start(1, 0);
    for (int trial = 0; trial < 1400; trial++) {
        qs_qfdn_settings settings = any_settings((qs_qfdn_structure)(trial % 7), &random);
        if (qs_qfdn_has_register(settings.structure))
            continue;
        qs_qfdn_circuit circuit;
        qs_qfdn_circuit_build(&circuit, &settings);
        compare_kernel(&circuit, QS_SIMD_PICK(qs_qfdn_step_chunk, QS_SIMD_BASELINE), &random);
        compare_kernel(&circuit, QS_SIMD_PICK(qs_qfdn_step_chunk, qs_simd_best()), &random);
    }
}

static void assert_unitary(const qs_qfdn_settings *settings)
{
    qs_qfdn_gate gate;
    qs_qfdn_gate_build(&gate, settings);
    for (int a = 0; a < gate.size; a++)
        for (int b = 0; b < gate.size; b++) {
            double complex product = 0;
            for (int k = 0; k < gate.size; k++)
                product +=
                    (gate.re[k][a] - I * gate.im[k][a]) * (gate.re[k][b] + I * gate.im[k][b]);
            assert_near(cabs(product - (a == b)), 0, 1e-12);
        }
}

TEST(every_gate_is_unitary_even_from_two_decimals)
{
    qs_random random = qs_random_start(2, 0);
    for (int trial = 0; trial < 140; trial++) {
        qs_qfdn_settings settings = any_settings((qs_qfdn_structure)(trial % 7), &random);
        settings.seed = trial;
        assert_unitary(&settings);
    }
    qs_qfdn_settings comb = any_settings(QS_QFDN_COMB, &random);
    assert_true(qs_qfdn_set_matrix(&comb, (double[]){0.71, 0.71, 0.7, -0.71}, 4, NULL));
    assert_unitary(&comb);
}

TEST(a_collapse_follows_the_born_rule)
{
    qs_random random = qs_random_start(3, 0);
    int ones = 0;
    for (int trial = 0; trial < 20000; trial++) {
        double p[] = {0.1, 0.2, 0.3, 0.4};
        qs_qfdn_collapse(p, 4, 1, &random);
        bool one = p[0] == 0;
        ones += one;
        assert_near(p[1], one ? 0 : 2.0 / 3, 1e-15);
        assert_near(p[2], one ? 3.0 / 7 : 0, 1e-15);
    }
    assert_near(ones / 20000.0, 0.7, 0.013);
}

static void assert_binomial_moments(int shots, qs_random *random)
{
    enum { TRIALS = 20000 };
    const double exact[] = {0.1, 0, 0.65, 0.25};
    double mean[4] = {0};
    double variance[4] = {0};
    for (int trial = 0; trial < TRIALS; trial++) {
        double p[4];
        memcpy(p, exact, sizeof p);
        qs_qfdn_sample(p, 4, shots, random);
        assert_near(p[0] + p[1] + p[2] + p[3], 1, 1e-12);
        for (int i = 0; i < 4; i++) {
            mean[i] += p[i] / TRIALS;
            variance[i] += pow(p[i] - exact[i], 2) / TRIALS;
        }
    }
    for (int i = 0; i < 4; i++) {
        double expected = exact[i] * (1 - exact[i]) / shots;
        assert_near(mean[i], exact[i], 4 * sqrt(expected / TRIALS));
        assert_near(variance[i], expected, 0.08 * expected);
    }
}

TEST(shots_have_the_multinomial_mean_and_variance)
{
    qs_random random = qs_random_start(4, 0);
    const int shots[] = {1, 8, 17, 1000000};
    for (int i = 0; i < 4; i++)
        assert_binomial_moments(shots[i], &random);
}

RUN_TESTS(cmocka_unit_test(the_kernels_equal_the_plain_equations),
          cmocka_unit_test(every_gate_is_unitary_even_from_two_decimals),
          cmocka_unit_test(a_collapse_follows_the_born_rule),
          cmocka_unit_test(shots_have_the_multinomial_mean_and_variance))
