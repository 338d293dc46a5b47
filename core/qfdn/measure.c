#include "qfdn/measure.h"

#include "qfdn/settings.h"

/* Up to here, drawing shot by shot is quicker than a binomial draw for each basis state. */
enum { FEW_SHOTS = 16 };

void qs_qfdn_collapse(double *probabilities, int count, int qubit, qs_random *random)
{
    double chance[2] = {0, 0};
    for (int i = 0; i < count; i++)
        chance[i >> qubit & 1] += probabilities[i];
    double total = chance[0] + chance[1];
    int outcome = qs_random_uniform(random) * total >= chance[0];
    if (!(chance[outcome] > 0))
        return;
    double scale[2] = {0, 0};
    scale[outcome] = total / chance[outcome];
    for (int i = 0; i < count; i++)
        probabilities[i] *= scale[i >> qubit & 1];
}

/* `from_here[i]` is the probability of state i or any later one. */
static void count_singly(const double *from_here, int count, unsigned shots, unsigned *hits,
                         qs_random *random)
{
    for (unsigned shot = 0; shot < shots; shot++) {
        double point = qs_random_uniform(random) * from_here[0];
        int state = 0;
        for (int i = 1; i < count; i++)
            state += point < from_here[i];
        hits[state]++;
    }
}

static void count_by_binomials(const double *from_here, int count, unsigned shots, unsigned *hits,
                               qs_random *random)
{
    for (int i = 0; i < count && shots > 0; i++) {
        unsigned later = from_here[i + 1] > 0
                             ? qs_random_binomial(random, from_here[i + 1] / from_here[i], shots)
                             : 0;
        hits[i] = shots - later;
        shots = later;
    }
}

void qs_qfdn_sample(double *probabilities, int count, int shots, qs_random *random)
{
    double from_here[QS_QFDN_MAX_LINES + 1];
    unsigned hits[QS_QFDN_MAX_LINES] = {0};
    from_here[count] = 0;
    for (int i = count - 1; i >= 0; i--)
        from_here[i] = from_here[i + 1] + probabilities[i];
    if (shots <= FEW_SHOTS)
        count_singly(from_here, count, (unsigned)shots, hits, random);
    else
        count_by_binomials(from_here, count, (unsigned)shots, hits, random);
    double per_hit = from_here[0] / shots;
    for (int i = 0; i < count; i++)
        probabilities[i] = hits[i] * per_hit;
}
