/* Networks for the tests, and their impulse responses by the plainest means. */
#ifndef QS_TESTS_NETWORKS_H
#define QS_TESTS_NETWORKS_H

#include "base/memory.h"
#include "late/network/network.h"
#include "support/testing.h"

#define NUMBERS(...) (const double[]){__VA_ARGS__}, (int)QS_COUNT(((const double[]){__VA_ARGS__}))

/* Applies a setter to `settings`, as in SET(t60, 2000, 1000). */
#define SET(what, ...) assert_true(qs_network_set_##what(&settings, NUMBERS(__VA_ARGS__), NULL))

extern qs_network_settings settings;
extern qs_network network;

/* Resets `settings`. */
void start(int channels);

/* Builds `network` from `settings`, and asserts that it is stable. */
void build(double rate_hz);

/* One channel of the response of `network` at its largest gains and without its placement, sample
 * by sample in double precision. Free it with qs_free. */
double *simulate(int channel, int length);

#endif
