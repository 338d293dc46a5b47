/* The fast combs against plain ones, and their use of pages. */
#include "base/memory.h"
#include "base/numbers.h"
#include "qreverb/rig.h"
#include "qreverb/state.h"

#include <string.h>

enum { RATE = 16000, FRAMES = 3 * RATE };

static float input[FRAMES], output[QS_SIDES][FRAMES];
static double expected[FRAMES];

static void assert_matches_plain(qs_qreverb_settings settings, qs_simd_level level, int block)
{
    qs_random random = qs_random_start(3, 0);
    fill_noise(input, RATE, 0.1, &random);
    settings.raw = true;
    qs_qreverb *reverb = qs_qreverb_new(RATE, level, NULL);
    rig_configure(reverb, &settings);
    rig_play(reverb, input, output[QS_LEFT], output[QS_RIGHT], FRAMES, block);
    for (qs_side side = 0; side < QS_SIDES; side++) {
        for (int i = 0; i < FRAMES; i++)
            expected[i] = input[i];
        plain_reverb(reverb, side, expected, FRAMES);
        double error = 0;
        for (int i = 0; i < FRAMES; i++)
            error += pow(output[side][i] - expected[i], 2);
        assert_between(10 * log10(error / energy(output[side], FRAMES)), -400, -110);
    }
    qs_qreverb_free(reverb);
}

TEST(every_instruction_set_matches_the_plain_version)
{
    qs_qreverb_settings medium = preset_settings(MEDIUM), taps = medium, brief = medium;
    taps.topology = QS_TOPOLOGY_TAPS;
    brief.left.mean_ms = brief.left.offset_ms = 0;
    brief.left.spread_ms = brief.left.jitter_ms = 4;
    brief.left.amplitude = 0.05;
    for (qs_simd_level level = 0; level <= qs_simd_best(); level++) {
        assert_matches_plain(medium, level, 64);
        assert_matches_plain(taps, level, 256);
        assert_matches_plain(brief, level, 37);
    }
}

static qs_page pages[16];

static qs_pages all_pages(void)
{
    qs_pages spare = {0};
    for (size_t i = 0; i < QS_COUNT(pages); i++) {
        for (int frame = 0; frame < QS_PAGE_FRAMES; frame++)
            pages[i].samples[frame] = NAN;
        qs_pages_prepend(&spare, (qs_pages){&pages[i], &pages[i]});
    }
    return spare;
}

static size_t count_pages(qs_pages run)
{
    size_t count = 0;
    for (qs_page *page = run.front; page; page = page == run.back ? NULL : qs_page_after(page))
        count++;
    return count;
}

/* Runs one comb over `input`, closing it after `open_chunks`, and holds it to every forecast. */
static void run_comb(double delay, int open_chunks, int chunks)
{
    static qs_forecast room;
    qs_pages spare = all_pages();
    qs_comb comb = qs_comb_design(delay, 0.5, true, 0);
    qs_comb_start(&comb, &spare);
    size_t promised = QS_COUNT(pages);
    for (int chunk = 0; chunk < chunks; chunk++) {
        if (chunk == open_chunks)
            qs_comb_close(&comb, 0);
        size_t forecast = qs_forecast_peak(&room, &comb, 1);
        promised = QS_MIN(promised, forecast);
        assert_true(QS_COUNT(pages) - count_pages(spare) <= promised);
        float *signal = output[0] + chunk * QS_CHUNK;
        memcpy(signal, input + chunk * QS_CHUNK, sizeof(float[QS_CHUNK]));
        qs_comb_pass pass = {{0, QS_CHUNK}, NULL, signal, NULL, &spare, &comb, 1};
        QS_SIMD_PICK(qs_combs_run, qs_simd_best())(&comb, 1, &pass);
    }
    assert_true(open_chunks >= chunks || count_pages(spare) == QS_COUNT(pages));
}

TEST(a_fractional_comb_gives_praats_figures)
{
    static const float praat[13] = {1, 0, 0, 0,         0,        0.375F,   0.125F,
                                    0, 0, 0, 0.140625F, 0.09375F, 0.015625F};
    memset(input, 0, sizeof input);
    input[0] = 1;
    run_comb(5.25, 1, 1);
    for (int i = 0; i < 13; i++)
        assert_near(output[0][i], praat[i], 0);
}

TEST(a_closed_comb_plays_out_what_it_holds_and_returns_its_pages)
{
    static const int delays[] = {1, 62, 63, 64, 127, 128, 1983, 1984, 2047, 2048, 2112, 4095, 5000};
    enum { CHUNKS = 260 };
    qs_random random = qs_random_start(5, 0);
    fill_noise(input, CHUNKS * QS_CHUNK, 0.1, &random);
    for (size_t d = 0; d < QS_COUNT(delays); d++) {
        for (int open = 0; open < 170; open += 1 + open / 40) {
            run_comb(delays[d] + 0.25, open, CHUNKS);
            double worst = 0;
            for (int n = 0; n < CHUNKS * QS_CHUNK; n++) {
                expected[n] = input[n];
                for (int from = n - delays[d] - 1, tap = 0; tap < 2; tap++, from++)
                    if (from >= 0 && from < open * QS_CHUNK)
                        expected[n] += (tap ? 0.375 : 0.125) * expected[from];
                double error = fabs(output[0][n] - expected[n]);
                worst = error <= worst ? worst : error + worst;
            }
            assert_near(worst, 0, 1e-6);
        }
    }
}

/* With no more memory than it started with, changes must wait rather than overdraw it. */
TEST(a_storm_of_changes_never_loses_or_overdraws_a_page)
{
    qs_qreverb_settings settings = preset_settings(MEDIUM);
    qs_qreverb *reverb = rig_new(&settings, RATE, 1);
    qs_random random = qs_random_start(7, 0);
    fill_noise(input, FRAMES, 0.1, &random);
    int waits = 0;
    for (int step = 0; step < 2500; step++) {
        settings.left.spread_ms = 900 * qs_random_uniform(&random);
        settings.left.states = 1 + (int)(qs_random_bits(&random) % 60);
        assert_true(qs_qreverb_configure(reverb, &settings, NULL));
        if (step % 3 == 0)
            qs_qreverb_redraw(reverb);
        int frames = 1 + (int)(qs_random_bits(&random) % (step % 50 ? 900 : 9000));
        rig_play(reverb, input, output[QS_LEFT], output[QS_RIGHT], frames, 256);
        assert_between(energy(output[QS_LEFT], frames) / frames, 0, 1);
        waits += reverb->change != QS_CHANGE_NONE && !reverb->fading;
    }
    assert_between(waits, 100, 2400);
    qs_qreverb_clear(reverb);
    for (qs_side side = 0; side < QS_SIDES; side++)
        assert_int_equal(count_pages(reverb->channels[side].cascade.spare),
                         reverb->channels[side].cascade.pages);
    qs_qreverb_free(reverb);
}

RUN_TESTS(cmocka_unit_test(every_instruction_set_matches_the_plain_version),
          cmocka_unit_test(a_fractional_comb_gives_praats_figures),
          cmocka_unit_test(a_closed_comb_plays_out_what_it_holds_and_returns_its_pages),
          cmocka_unit_test(a_storm_of_changes_never_loses_or_overdraws_a_page))
