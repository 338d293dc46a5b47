#include "dsp/decay.h"
#include "support/testing.h"

#include <math.h>

enum { BINS = 4000 };

TEST(an_exponential_has_its_time_in_every_range_that_it_reaches)
{
    static double energy[BINS];
    for (int i = 0; i < BINS; i++)
        energy[i] = pow(10, -6.0 * i / 5000);
    qs_decay_integrate(energy, BINS, pow(10, -6.0 * BINS / 5000) / (1 - pow(10, -6.0 / 5000)));
    assert_near(qs_decay_time(energy, BINS, 0, 10), 5000, 1e-6);
    assert_near(qs_decay_time(energy, BINS, 5, 35), 5000, 1e-6);
    assert_true(isnan(qs_decay_time(energy, BINS, 5, 50)));
    assert_true(isnan(qs_decay_time((double[]){0, 0, 0}, 3, 5, 35)));
    assert_true(isinf(qs_decay_fit((double[]){2, 2, 2}, 0, 3)));
}

RUN_TESTS(cmocka_unit_test(an_exponential_has_its_time_in_every_range_that_it_reaches))
