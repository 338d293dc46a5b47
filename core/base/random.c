#include "base/random.h"

#include "base/numbers.h"

#include <gsl/gsl_randist.h>
#include <gsl/gsl_rng.h>

/* gsl_rng is a public pair of a type and its state, so no gsl_rng_alloc is needed. A test checks
 * that the state fits. */
static gsl_rng generator(qs_random *random)
{
    return (gsl_rng){gsl_rng_taus2, random->state};
}

/* The SplitMix64 finaliser: neighbouring inputs give unrelated outputs. */
static uint64_t scramble(uint64_t value)
{
    value += 0x9e3779b97f4a7c15U;
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9U;
    value = (value ^ (value >> 27)) * 0x94d049bb133111ebU;
    return value ^ (value >> 31);
}

qs_random qs_random_start(uint32_t seed, uint64_t stream)
{
    qs_random random = {{0}};
    gsl_rng rng = generator(&random);
    gsl_rng_set(&rng, (uint32_t)scramble(scramble(seed) ^ stream));
    return random;
}

uint32_t qs_random_bits(qs_random *random)
{
    gsl_rng rng = generator(random);
    return (uint32_t)gsl_rng_get(&rng);
}

double qs_random_uniform(qs_random *random)
{
    gsl_rng rng = generator(random);
    return gsl_rng_uniform(&rng);
}

double qs_random_gaussian(qs_random *random)
{
    gsl_rng rng = generator(random);
    return gsl_ran_gaussian_ziggurat(&rng, 1);
}

double qs_random_exponential(qs_random *random, double mean)
{
    gsl_rng rng = generator(random);
    return gsl_ran_exponential(&rng, mean);
}

unsigned qs_random_binomial(qs_random *random, double probability, unsigned trials)
{
    gsl_rng rng = generator(random);
    return gsl_ran_binomial(&rng, qs_clamp(probability, 0, 1), trials);
}
