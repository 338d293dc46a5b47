#include "poisson/lookahead.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "poisson/limiter.h"

#include <string.h>

struct qs_lookahead {
    const qs_voice_kernels *kernels;
    int channels;
    qs_limiter limiter;
    bool limited;
    qs_chunk *ring;
    int oldest, count; /* chunks */
    int played;        /* frames of the oldest */
};

qs_lookahead *qs_lookahead_new(int channels, qs_simd_level level, qs_error *error)
{
    qs_lookahead *lookahead = qs_alloc(1, sizeof *lookahead, error);
    qs_chunk *ring = qs_alloc((QS_LIMITER_MAX_LEAD + 1) * (channels + 1), sizeof *ring, error);
    if (!lookahead || !ring) {
        qs_free(lookahead);
        qs_free(ring);
        return NULL;
    }
    *lookahead = (qs_lookahead){qs_voice_kernels_for(level), channels, .ring = ring};
    return lookahead;
}

void qs_lookahead_free(qs_lookahead *lookahead)
{
    if (lookahead)
        qs_free(lookahead->ring);
    qs_free(lookahead);
}

void qs_lookahead_reset(qs_lookahead *lookahead, double rate_hz)
{
    qs_limiter_reset(&lookahead->limiter, rate_hz / QS_POISSON_CHUNK);
    lookahead->oldest = lookahead->count = lookahead->played = 0;
}

static int capacity(const qs_lookahead *lookahead)
{
    return lookahead->limiter.lead + 1;
}

static qs_chunk *buses_at(const qs_lookahead *lookahead, int ahead)
{
    int slot = (lookahead->oldest + ahead) % capacity(lookahead);
    return lookahead->ring + slot * (lookahead->channels + 1);
}

qs_chunk *qs_lookahead_vacancy(qs_lookahead *lookahead)
{
    if (lookahead->count == capacity(lookahead))
        return NULL;
    qs_chunk *buses = buses_at(lookahead, lookahead->count);
    memset(buses, 0, sizeof *buses * (lookahead->channels + 1));
    return buses;
}

float qs_lookahead_peak(const qs_lookahead *lookahead, qs_chunk *buses)
{
    return lookahead->kernels->peak((const float *)buses, lookahead->channels);
}

void qs_lookahead_commit(qs_lookahead *lookahead, bool limited)
{
    qs_chunk *buses = buses_at(lookahead, lookahead->count++);
    qs_limiter_hear(&lookahead->limiter, limited ? qs_lookahead_peak(lookahead, buses) : 0);
    lookahead->limited = limited;
}

static void apply_gain_line(qs_chunk *buses, int channels, double from, double to)
{
    float start = (float)from;
    float step = (float)((to - from) / QS_POISSON_CHUNK);
    for (int channel = 0; channel < channels; channel++)
        for (int i = 0; i < QS_POISSON_CHUNK; i++)
            buses[channel][i] *= start + step * (float)i;
}

int qs_lookahead_play(qs_lookahead *lookahead, float *const *outputs, int first, int most_frames)
{
    qs_chunk *buses = buses_at(lookahead, 0);
    if (lookahead->played == 0) {
        double from = lookahead->limiter.gain;
        qs_limiter_next(&lookahead->limiter, lookahead->limited);
        if (from < 1 || lookahead->limiter.gain < 1)
            apply_gain_line(buses, lookahead->channels, from, lookahead->limiter.gain);
    }
    int frames = QS_MIN(most_frames, QS_POISSON_CHUNK - lookahead->played);
    for (int channel = 0; channel < lookahead->channels; channel++)
        memcpy(outputs[channel] + first, buses[channel] + lookahead->played,
               sizeof(float) * frames);
    lookahead->played += frames;
    if (lookahead->played == QS_POISSON_CHUNK) {
        lookahead->played = 0;
        lookahead->oldest = (lookahead->oldest + 1) % capacity(lookahead);
        lookahead->count--;
    }
    return frames;
}

int qs_lookahead_frames(const qs_lookahead *lookahead)
{
    return lookahead->count * QS_POISSON_CHUNK - lookahead->played;
}

int qs_lookahead_vacant_frames(const qs_lookahead *lookahead)
{
    return (capacity(lookahead) - lookahead->count) * QS_POISSON_CHUNK;
}

void qs_lookahead_fade_out(qs_lookahead *lookahead)
{
    int first = lookahead->played > 0;
    double chunks = lookahead->count - first;
    for (int ahead = first; ahead < lookahead->count; ahead++) {
        int left = lookahead->count - ahead;
        apply_gain_line(buses_at(lookahead, ahead), lookahead->channels, left / chunks,
                        (left - 1) / chunks);
    }
}
