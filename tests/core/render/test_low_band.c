/* The low band's resonators against a plain recursion in double precision. */
#include "support/testing.h"

#include "base/memory.h"
#include "base/random.h"
#include "render/low_band.h"

#include <complex.h>
#include <string.h>

enum { RATE = 48000, MODES = 21, SOURCES = 3, FRAMES = 12000 };

typedef struct {
    qs_resonance modes[MODES];
    qs_mode_coupling *coupling;
    qs_low_band *band;
    qs_simd_level level;
    float inputs[SOURCES][FRAMES], outputs[QS_FIELD_PARTS][FRAMES];
} rig;

static void play(rig *r)
{
    qs_low_bank *bank = qs_low_bank_new(r->modes, MODES, SOURCES, RATE, r->level, NULL);
    assert_non_null(bank);
    qs_low_band_play(r->band, bank, r->coupling);
}

/* Each channel is a part of the field. Source 0 plays noise, 1 a late burst, 2 two clicks. */
static rig *rig_new(double top_hz, double t60_ms, qs_simd_level level)
{
    static const float each_part[] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    int weights = MODES * qs_coupling_source_row(SOURCES);
    rig *r = qs_alloc(1, sizeof *r, NULL);
    assert_non_null(r);
    r->level = level;
    r->coupling = qs_alloc(1, sizeof *r->coupling + sizeof(float) * weights, NULL);
    r->band = qs_low_band_new(SOURCES, QS_FIELD_PARTS, RATE, NULL);
    assert_true(r->coupling && r->band);
    r->coupling->mode_count = MODES;
    r->coupling->source_count = SOURCES;
    qs_random random = qs_random_start(1, 0);
    for (int i = 0; i < weights; i++)
        r->coupling->weights[i] = (float)(30 * qs_random_gaussian(&random));
    for (int mode = 0; mode < MODES; mode++)
        r->modes[mode] = (qs_resonance){top_hz * (mode + 1) / MODES, t60_ms};
    for (int i = 0; i < FRAMES; i++) {
        r->inputs[0][i] = (float)qs_random_gaussian(&random);
        r->inputs[1][i] = i > 1001 && i < 2000 ? (float)qs_random_gaussian(&random) : 0;
    }
    r->inputs[2][37] = r->inputs[2][9001] = 20;
    qs_low_band_aim(r->band, each_part, QS_FIELD_PARTS);
    play(r);
    return r;
}

static void rig_free(rig *r)
{
    qs_low_band_free(r->band);
    qs_free(r->coupling);
    qs_free(r);
}

static void run(rig *r, int from, int to, int block)
{
    long calls = heap_and_lock_calls();
    for (int at = from; at < to; at += block) {
        const float *inputs[] = {r->inputs[0] + at, r->inputs[1] + at, r->inputs[2] + at};
        float *outputs[] = {r->outputs[0] + at, r->outputs[1] + at, r->outputs[2] + at,
                            r->outputs[3] + at};
        qs_low_band_process(r->band, inputs, outputs, QS_MIN(block, to - at));
    }
    assert_int_equal(heap_and_lock_calls(), calls);
}

static double error_db(const rig *r)
{
    double complex poles[MODES], states[MODES] = {0};
    double error = 0, energy = 0;
    const float *weights = r->coupling->weights;
    for (int mode = 0; mode < MODES; mode++)
        poles[mode] = pow(10, -3000 / (r->modes[mode].t60_ms * RATE)) *
                      cexp(I * QS_TWO_PI * r->modes[mode].frequency_hz / RATE);
    for (int i = 0; i < FRAMES; i++) {
        double field[QS_FIELD_PARTS] = {0};
        for (int mode = 0; mode < MODES; mode++) {
            states[mode] *= poles[mode];
            for (int source = 0; source < SOURCES; source++) {
                int at = MODES * qs_coupling_source_row(source) + mode;
                states[mode] +=
                    (weights[at] + I * weights[at + MODES]) * r->inputs[source][i] / RATE;
            }
            for (int part = 0; part < QS_FIELD_PARTS; part++)
                field[part] += weights[part * MODES + mode] *
                               (part ? creal(states[mode]) : cimag(states[mode]));
        }
        for (int part = 0; part < QS_FIELD_PARTS; part++) {
            error += pow(r->outputs[part][i] - field[part], 2);
            energy += pow(field[part], 2);
        }
    }
    return 10 * log10(error / energy);
}

static double energy(const rig *r)
{
    double sum = 0;
    for (int i = 0; i < FRAMES; i++)
        sum += pow(r->outputs[0][i], 2);
    return sum;
}

TEST(every_hop_gives_the_plain_recursion)
{
    static const double tops_hz[] = {20, 280, 560, 1100, 2200, 12000};
    for (int level = QS_SIMD_BASELINE; level <= (int)qs_simd_best(); level++) {
        for (size_t i = 0; i < QS_COUNT(tops_hz); i++) {
            rig *r = rig_new(tops_hz[i], 300, level);
            run(r, 0, FRAMES, 64);
            print_message("up to %g Hz: %.0f dB\n", tops_hz[i], error_db(r));
            assert_between(error_db(r), -200, -100);
            rig_free(r);
        }
    }
}

TEST(the_same_modes_again_ring_on_unbroken)
{
    rig *r = rig_new(200, 2000, qs_simd_best());
    for (int at = 0; at < FRAMES; at += 1000) {
        run(r, at, at + 1000, 50);
        play(r);
    }
    assert_between(error_db(r), -200, -100);
    rig_free(r);
}

TEST(blocks_do_not_matter_while_things_change)
{
    static const int blocks[] = {64, 1, 37, 256};
    rig *rigs[QS_COUNT(blocks)];
    for (size_t i = 0; i < QS_COUNT(blocks); i++) {
        rig *r = rigs[i] = rig_new(500, 300, qs_simd_best());
        run(r, 0, 900, blocks[i]);
        r->coupling->weights[3] = r->coupling->weights[6 * MODES + 2] = 5;
        qs_low_band_couple(r->band, r->coupling);
        qs_low_band_aim(r->band, (float[]){1, 1, 0, 1}, 1);
        run(r, 900, 3333, blocks[i]);
        r->modes[4].frequency_hz++;
        play(r);
        run(r, 3333, 7001, blocks[i]);
        qs_low_band_freeze(r->band, true);
        run(r, 7001, FRAMES, blocks[i]);
        assert_memory_equal(r->outputs, rigs[0]->outputs, sizeof r->outputs);
    }
    for (size_t i = 0; i < QS_COUNT(blocks); i++)
        rig_free(rigs[i]);
}

/* The modes are harmonics of 4 Hz, so a lossless sound repeats with the buffer. */
TEST(frozen_modes_keep_their_level_and_hear_nothing)
{
    rig *r = rig_new(4 * MODES, 500, qs_simd_best());
    run(r, 0, FRAMES, 64);
    qs_low_band_freeze(r->band, true);
    double held = 0;
    for (int round = 0; round < 100; round++) {
        run(r, 0, FRAMES, 256);
        held = round == 1 ? energy(r) : held;
    }
    assert_true(held > 0);
    assert_near(energy(r), held, 1e-4 * held);
    memset(r->inputs, 0, sizeof r->inputs);
    qs_low_band_freeze(r->band, false);
    run(r, 0, FRAMES, 256);
    run(r, 0, FRAMES, 256);
    double later = energy(r);
    run(r, 0, FRAMES, 256);
    assert_near(10 * log10(energy(r) / later), -30, 0.1);
    run(r, 0, FRAMES, 256);
    run(r, 0, FRAMES, 256);
    assert_true(energy(r) == 0);
    rig_free(r);
}

TEST(clear_overflow_and_no_bank_leave_silence)
{
    rig *r = rig_new(200, 2000, qs_simd_best());
    for (int i = 100; i < 200; i++)
        r->inputs[1][i] = 3e38F;
    run(r, 0, FRAMES, 64);
    assert_true(isfinite(energy(r)));
    qs_low_band_clear(r->band);
    memset(r->inputs, 0, sizeof r->inputs);
    run(r, 0, FRAMES, 64);
    assert_true(energy(r) == 0);
    r->inputs[0][0] = 1;
    run(r, 0, FRAMES, 64);
    qs_low_band_play(r->band, NULL, NULL);
    run(r, 0, FRAMES, 64);
    assert_true(energy(r) > 0);
    run(r, 0, FRAMES, 64);
    assert_true(energy(r) == 0);
    rig_free(r);
}

RUN_TESTS(cmocka_unit_test(every_hop_gives_the_plain_recursion),
          cmocka_unit_test(the_same_modes_again_ring_on_unbroken),
          cmocka_unit_test(blocks_do_not_matter_while_things_change),
          cmocka_unit_test(frozen_modes_keep_their_level_and_hear_nothing),
          cmocka_unit_test(clear_overflow_and_no_bank_leave_silence))
