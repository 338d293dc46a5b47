#include "support/testing.h"

#include "base/numbers.h"
#include "dsp/crossover.h"

enum { RATE = 8000, FRAMES = 2 * RATE };

static float in[FRAMES], low[FRAMES], high[FRAMES];

static void run(qs_crossover *crossover, int first, int end, int block)
{
    for (int at = first; at < end; at += block)
        qs_crossover_run(crossover, in + at, low + at, high + at, QS_MIN(block, end - at));
}

static qs_crossover start(double hz)
{
    qs_crossover crossover = {hz};
    qs_crossover_reset(&crossover, RATE);
    return crossover;
}

static double complex spectrum(const float *response, double hz)
{
    double complex sum = 0;
    for (int i = 0; i < FRAMES; i++)
        sum += response[i] * cexp(-I * QS_TWO_PI * hz * i / RATE);
    return sum;
}

TEST(the_bands_add_up_both_in_phase_and_in_power_and_die_away)
{
    qs_crossover crossover = start(100);
    for (int i = 0; i < FRAMES; i++)
        in[i] = i == 0;
    long calls = heap_and_lock_calls();
    run(&crossover, 0, FRAMES, 64);
    assert_int_equal(heap_and_lock_calls(), calls);
    qs_cascade lowpass = {0}, highpass = {0};
    qs_cascade_add_butterworth(&lowpass, QS_LOWPASS, QS_CROSSOVER_ORDER, 100, RATE);
    qs_cascade_add_butterworth(&highpass, QS_HIGHPASS, QS_CROSSOVER_ORDER, 100, RATE);
    for (int hz = 20; hz < 400; hz += 10) {
        double complex a = spectrum(low, hz), b = spectrum(high, hz);
        assert_near(cabs(a - qs_cascade_response(&lowpass, hz, RATE)), 0, 1e-5);
        assert_near(cabs(b - qs_cascade_response(&highpass, hz, RATE)), 0, 1e-5);
        assert_near(cabs(a + b), 1, 1e-5);
        assert_near(hypot(cabs(a), cabs(b)), 1, 1e-5);
        assert_near(cabs(a), 1 / hypot(1, pow(hz / 100.0, QS_CROSSOVER_ORDER)), 2e-3);
    }
    assert_true(low[FRAMES - 1] == 0 && high[FRAMES - 1] == 0);
}

static double play_changes(int block)
{
    static const double steps_hz[] = {100, 300, 40, 0, 170, 500, 60, 60};
    qs_crossover crossover = start(0);
    for (int i = 0; i < FRAMES; i++)
        in[i] = (float)sin(QS_TWO_PI * 80 * i / RATE);
    double signature = 0;
    for (int step = 0; step < 8; step++) {
        crossover.frequency_hz = steps_hz[step];
        run(&crossover, step * FRAMES / 8, (step + 1) * FRAMES / 8, block);
    }
    for (int i = RATE / 10; i < FRAMES; i++) {
        assert_near(low[i] - 2 * low[i - 1] + low[i - 2], 0, 0.008);
        assert_near(high[i] - 2 * high[i - 1] + high[i - 2], 0, 0.008);
        signature += i * (low[i] + 2.0 * high[i]);
    }
    assert_true(crossover.present.frequency_hz == 60);
    return signature;
}

TEST(changes_are_smooth_and_the_same_at_any_block_size)
{
    assert_true(play_changes(1) == play_changes(QS_MAX_FRAMES));
}

RUN_TESTS(cmocka_unit_test(the_bands_add_up_both_in_phase_and_in_power_and_die_away),
          cmocka_unit_test(changes_are_smooth_and_the_same_at_any_block_size))
