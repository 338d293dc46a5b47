/* Random streams: GSL's combined Tausworthe generator (L'Ecuyer, 1996), held by value.
 *
 * A stream needs no allocation and may be copied, so it is safe in audio code. One seed gives any
 * number of independent streams; giving each purpose its own keeps one kind of draw from shifting
 * another.
 *
 *     qs_random onsets = qs_random_start(seed, layer);
 *     double gap_s = qs_random_exponential(&onsets, 1 / rate_hz);
 */
#ifndef QS_BASE_RANDOM_H
#define QS_BASE_RANDOM_H

#include <stdint.h>

/* The largest seed; every whole number up to it is exact in a Pd float. */
enum { QS_MAX_SEED = 16777215 };

/* The row of an object's parameter table for its seed, an int. */
#define QS_SEED_PARAM(type, field)                                                                 \
    {                                                                                              \
        "seed", QS_WHOLE(type, field),                                                             \
            .max = QS_MAX_SEED,                                                                    \
            .help = "restarts the random stream; differs for each instance unless given"           \
    }

typedef struct {
    unsigned long state[3];
} qs_random;

qs_random qs_random_start(uint32_t seed, uint64_t stream);

uint32_t qs_random_bits(qs_random *random);

/* In [0, 1). */
double qs_random_uniform(qs_random *random);

/* Mean 0, deviation 1. */
double qs_random_gaussian(qs_random *random);

double qs_random_exponential(qs_random *random, double mean);

/* How many of `trials` succeed. */
unsigned qs_random_binomial(qs_random *random, double probability, unsigned trials);

#endif
