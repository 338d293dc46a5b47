#include "qreverb/rig.h"

#include "base/memory.h"
#include "base/numbers.h"

qs_qreverb_settings preset_settings(int preset)
{
    qs_qreverb_settings settings = qs_qreverb_defaults();
    qs_qreverb_apply_preset(&settings, preset);
    return settings;
}

void rig_configure(qs_qreverb *reverb, const qs_qreverb_settings *settings)
{
    assert_true(qs_qreverb_configure(reverb, settings, NULL));
    assert_true(qs_qreverb_reserve(reverb, NULL, NULL));
}

qs_qreverb *rig_new(const qs_qreverb_settings *settings, double rate_hz, uint32_t seed)
{
    qs_qreverb *reverb = qs_qreverb_new(rate_hz, qs_simd_best(), NULL);
    assert_non_null(reverb);
    qs_qreverb_select(reverb, seed, 0);
    rig_configure(reverb, settings);
    return reverb;
}

void rig_play(qs_qreverb *reverb, const float *input, float *left, float *right, int frames,
              int block)
{
    for (int at = 0; at < frames; at += block)
        qs_qreverb_process(reverb, (const float *[]){input + at, input + at},
                           (float *[]){left + at, right + at}, QS_MIN(block, frames - at));
}

typedef struct {
    qs_side side;
    double rate_hz, *samples;
    const double *source;
    int frames;
} plain_job;

static void plain_reflection(void *context, qs_side side, int state, const qs_reflection *tap)
{
    (void)state;
    plain_job *job = context;
    double delay = tap->delay_ms * job->rate_hz / 1000;
    int whole = (int)(delay + 1e-9);
    double fraction = delay - whole;
    for (int n = whole; side == job->side && n < job->frames; n++) {
        double earlier = n > whole ? job->source[n - whole - 1] : 0;
        job->samples[n] +=
            tap->gain * ((1 - fraction) * job->source[n - whole] + fraction * earlier);
    }
}

void plain_reverb(const qs_qreverb *reverb, qs_side side, double *samples, int frames)
{
    double *input = qs_duplicate(samples, (size_t)frames, sizeof *samples, NULL);
    bool feedback = qs_qreverb_settings_of(reverb)->topology == QS_TOPOLOGY_CASCADE;
    plain_job job = {side, qs_qreverb_rate(reverb), samples, feedback ? samples : input, frames};
    qs_qreverb_visit(reverb, plain_reflection, &job);
    qs_free(input);
}

void fill_noise(float *samples, int frames, double rms, qs_random *random)
{
    for (int i = 0; i < frames; i++)
        samples[i] = (float)(rms * sqrt(12) * (qs_random_uniform(random) - 0.5));
}

double energy(const float *samples, int frames)
{
    double sum = 0;
    for (int i = 0; i < frames; i++)
        sum += (double)samples[i] * samples[i];
    return sum;
}
