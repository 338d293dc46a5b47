#include "support/testing.h"

#include "base/numbers.h"
#include "dsp/biquad.h"

static const double rate_hz = 48000;

TEST(butterworth_follows_its_closed_form)
{
    for (int order = 1; order <= 9; order++) {
        qs_cascade low = {0}, high = {0}, all = {0};
        qs_cascade_add_butterworth(&low, QS_LOWPASS, order, 900, rate_hz);
        qs_cascade_add_butterworth(&high, QS_HIGHPASS, order, 900, rate_hz);
        qs_cascade_add_butterworth(&all, QS_ALLPASS, order, 900, rate_hz);
        for (int octave = 0; octave < 10; octave++) {
            double hz = 30 << octave;
            double x = pow(tan(QS_PI * hz / rate_hz) / tan(QS_PI * 900 / rate_hz), order);
            assert_near(cabs(qs_cascade_response(&low, hz, rate_hz)), 1 / hypot(1, x), 1e-10);
            assert_near(cabs(qs_cascade_response(&high, hz, rate_hz)), x / hypot(1, x), 1e-10);
            assert_near(cabs(qs_cascade_response(&all, hz, rate_hz)), 1, 1e-10);
        }
    }
}

TEST(linkwitz_riley_bands_add_up_to_the_allpass)
{
    for (int order = 4; order <= 12; order += 4) {
        qs_cascade filters[3] = {0};
        for (qs_filter_kind kind = QS_LOWPASS; kind <= QS_ALLPASS; kind++)
            qs_cascade_add_linkwitz_riley(&filters[kind], kind, order, 200, rate_hz);
        assert_near(cabs(qs_cascade_response(&filters[QS_LOWPASS], 200, rate_hz)), 0.5, 1e-9);
        for (int hz = 20; hz < 2000; hz += 45) {
            double complex sum = qs_cascade_response(&filters[QS_LOWPASS], hz, rate_hz) +
                                 qs_cascade_response(&filters[QS_HIGHPASS], hz, rate_hz);
            assert_near(cabs(sum - qs_cascade_response(&filters[QS_ALLPASS], hz, rate_hz)), 0,
                        1e-9);
        }
    }
}

TEST(the_impulse_response_has_the_stated_spectrum)
{
    qs_cascade band = {0};
    qs_cascade_state memory = {0};
    qs_cascade_add_butterworth(&band, QS_HIGHPASS, 3, 500, rate_hz);
    qs_cascade_add_butterworth(&band, QS_LOWPASS, 4, 3000, rate_hz);
    float samples[4096] = {1};
    qs_cascade_run(&band, &memory, samples, samples, 7);
    qs_cascade_run(&band, &memory, samples + 7, samples + 7, 4096 - 7);
    for (int hz = 100; hz < 8000; hz += 700) {
        double complex sum = 0;
        for (int i = 0; i < 4096; i++)
            sum += samples[i] * cexp(-I * QS_TWO_PI * hz * i / rate_hz);
        assert_near(cabs(sum - qs_cascade_response(&band, hz, rate_hz)), 0, 1e-6);
    }
}

TEST(edges_out_of_range_stay_stable)
{
    const double edges_hz[] = {-5, 0, 24000, 1e9, NAN};
    for (int i = 0; i < 5; i++) {
        qs_biquad section = qs_biquad_design(QS_LOWPASS, edges_hz[i], 0.7, rate_hz);
        assert_true(fabs(section.a2) < 1 && fabs(section.a1) < 1 + section.a2);
    }
}

RUN_TESTS(cmocka_unit_test(butterworth_follows_its_closed_form),
          cmocka_unit_test(linkwitz_riley_bands_add_up_to_the_allpass),
          cmocka_unit_test(the_impulse_response_has_the_stated_spectrum),
          cmocka_unit_test(edges_out_of_range_stay_stable))
