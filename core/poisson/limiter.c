#include "poisson/limiter.h"

#include "base/numbers.h"

static const double lead_s = 0.01;
static const double hold_s = 0.25;
static const double release_s = 2;
static const double quick_release_s = 0.02;

/* Leaves room for rounding to float. */
static const double ceiling = QS_POISSON_CEILING * (1 - 1e-6);

void qs_limiter_reset(qs_limiter *limiter, double chunks_per_s)
{
    *limiter = (qs_limiter){
        .lead = (int)qs_clamp(ceil(lead_s * chunks_per_s), 1, QS_LIMITER_MAX_LEAD),
        .hold_chunks = (int)(hold_s * chunks_per_s),
        .release = -expm1(-1 / (release_s * chunks_per_s)),
        .quick_release = -expm1(-1 / (quick_release_s * chunks_per_s)),
        .gain = 1,
    };
}

void qs_limiter_hear(qs_limiter *limiter, double peak)
{
    double allowed = peak > ceiling ? ceiling / peak : 1;
    /* The first chunk of all has none before it to glide in. */
    if (limiter->heard == 0)
        limiter->gain = QS_MIN(limiter->gain, allowed);
    limiter->allowed[limiter->heard++] = allowed;
}

void qs_limiter_next(qs_limiter *limiter, bool engaged)
{
    double gain = limiter->gain;
    double release = limiter->hold_left > 0 ? 0 : limiter->release;
    double next = gain + (1 - gain) * (engaged ? release : limiter->quick_release);
    if (next > 1 - 1e-5)
        next = 1;
    for (int ahead = 0; ahead < limiter->heard; ahead++)
        if (limiter->allowed[ahead] < next)
            next = fmin(next, gain + (limiter->allowed[ahead] - gain) / QS_MAX(ahead, 1));

    limiter->hold_left = next < gain ? limiter->hold_chunks : QS_MAX(limiter->hold_left - 1, 0);
    limiter->gain = next;
    limiter->heard--;
    for (int ahead = 0; ahead < limiter->heard; ahead++)
        limiter->allowed[ahead] = limiter->allowed[ahead + 1];
}
