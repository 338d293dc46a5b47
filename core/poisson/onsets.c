#include "poisson/onsets.h"

#include "base/numbers.h"
#include "poisson/grain.h"

void qs_onsets_restart(qs_onsets *onsets, qs_random random)
{
    for (int i = 0; i < QS_POISSON_MAX_LAYERS; i++) {
        onsets->chances[i][0] = qs_random_uniform(&random);
        onsets->chances[i][1] = qs_random_uniform(&random);
    }
    onsets->gaps = random;
    onsets->wait = qs_random_exponential(&onsets->gaps, 1);
}

void qs_onsets_set_rates(qs_onsets *onsets, const qs_poisson_settings *settings)
{
    double sum = 0;
    onsets->layers = settings->layers;
    for (int i = 0; i < onsets->layers; i++) {
        sum += qs_poisson_layer_rate(settings, i + 1, onsets->chances[i]);
        onsets->summed_rates[i] = sum;
    }
}

double qs_onsets_layer_rate(const qs_onsets *onsets, int layer)
{
    return onsets->summed_rates[layer - 1] - (layer > 1 ? onsets->summed_rates[layer - 2] : 0);
}

static double asked_rate(const qs_onsets *onsets)
{
    return onsets->summed_rates[onsets->layers - 1];
}

double qs_onsets_total_rate(const qs_onsets *onsets)
{
    return QS_MIN(asked_rate(onsets), QS_POISSON_MAX_PER_S);
}

int64_t qs_onsets_skip(qs_onsets *onsets, double span_s)
{
    onsets->skipped += (asked_rate(onsets) - qs_onsets_total_rate(onsets)) * span_s;
    int64_t whole = (int64_t)onsets->skipped;
    onsets->skipped -= (double)whole;
    return whole;
}

bool qs_onsets_next(qs_onsets *onsets, double *time_s, double end_s)
{
    double rate = qs_onsets_total_rate(onsets);
    double expected = end_s > *time_s ? rate * (end_s - *time_s) : 0;
    if (onsets->wait >= expected) {
        onsets->wait -= expected;
        *time_s = end_s;
        return false;
    }
    *time_s += onsets->wait / rate;
    onsets->wait = qs_random_exponential(&onsets->gaps, 1);
    return true;
}

int qs_onsets_layer(const qs_onsets *onsets, double chance)
{
    double point = chance * asked_rate(onsets);
    int first = 0;
    int last = onsets->layers - 1;
    while (first < last) {
        int middle = (first + last) / 2;
        if (point < onsets->summed_rates[middle])
            last = middle;
        else
            first = middle + 1;
    }
    return first + 1;
}
