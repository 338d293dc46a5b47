#include "qreverb/kernels.h"

#include "base/numbers.h"
#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES, VECTORS = QS_CHUNK / LANES, CACHE_LINE_FLOATS = 16 };

static const float silence[2 * QS_CHUNK];

/* The comb's equation, for a vector or for one sample. */
#define REFLECT(signal, comb, far, near)                                                           \
    ((signal) + (comb).far_gain * (far) + (comb).near_gain * (near))

typedef struct {
    float far_gain, near_gain;
} weights;

QS_INLINE void prefetch_chunk(const float *chunk)
{
    for (int i = 0; i < QS_CHUNK; i += CACHE_LINE_FLOATS)
        __builtin_prefetch(chunk + i, 0, 2);
}

/* The gains of the comb's input; NULL stands for ones. */
static const float *input_gains(const qs_comb *comb, const qs_crossfade *fade)
{
    if (!qs_comb_is_open(comb))
        return comb->age < comb->closing_age ? fade->out : silence;
    return comb->fading_in ? fade->in : NULL;
}

/* Sample by sample, in a ring of two chunks. */
static void run_short(const qs_comb *comb, const qs_comb_pass *pass)
{
    enum { WRAP = 2 * QS_CHUNK - 1 };
    float *ring = comb->page->samples, *signal = pass->signal;
    const float *source = comb->feedback ? signal : pass->input;
    const float *gains = input_gains(comb, pass->fade);
    int start = (int)(comb->head - ring) + comb->skip;
    for (int i = pass->span.from; i < pass->span.to; i++) {
        signal[i] =
            REFLECT(signal[i], *comb, ring[(start + i) & WRAP], ring[(start + i + 1) & WRAP]);
        comb->head[i] = gains ? gains[i] * source[i] : source[i];
    }
}

/* Where the delayed samples lie. At the end of a page they are gathered in `joined`. */
static const float *delayed_samples(const qs_comb *comb, float joined[2 * QS_CHUNK])
{
    if (comb->age < comb->ring_chunks)
        return silence;
    if (comb->plain_chunks || qs_comb_chunks_left(comb))
        return comb->head + comb->skip;
    const float *next = qs_comb_next_page(comb)->samples;
    prefetch_chunk(next + QS_CHUNK);
    for (int i = 0; i < QS_CHUNK; i += LANES) {
        qs_vf_store(joined + i, qs_vf_load(comb->head + i));
        qs_vf_store(joined + QS_CHUNK + i, qs_vf_load(next + i));
    }
    return joined + comb->skip;
}

/* Any comb of a chunk or more, over any span. */
static void run_long(const qs_comb *comb, const qs_comb_pass *pass)
{
    float joined[2 * QS_CHUNK], *signal = pass->signal, *head = comb->head;
    const float *delayed = delayed_samples(comb, joined);
    const float *source = comb->feedback ? signal : pass->input;
    const float *gains = input_gains(comb, pass->fade);
    weights w = {comb->far_gain, comb->near_gain};
    int i = pass->span.from, end = pass->span.to;
    for (; i + LANES <= end; i += LANES) {
        qs_vf far = qs_vf_load(delayed + i), near = qs_vf_load(delayed + i + 1);
        qs_vf_store(signal + i, REFLECT(qs_vf_load(signal + i), w, far, near));
        qs_vf stored = qs_vf_load(source + i);
        qs_vf_store(head + i, gains ? qs_vf_load(gains + i) * stored : stored);
    }
    for (; i < end; i++) {
        signal[i] = REFLECT(signal[i], w, delayed[i], delayed[i + 1]);
        head[i] = gains ? gains[i] * source[i] : source[i];
    }
}

/* Nearly all the time goes here: whole plain chunks, with the signal held in registers. Returns the
 * first comb that is not plain. */
static qs_comb *run_plain(qs_comb *comb, const qs_comb *end, const qs_comb_pass *pass)
{
    qs_vf signal[VECTORS];
    const float *input = pass->input;
    for (int v = 0; v < VECTORS; v++)
        signal[v] = qs_vf_load(pass->signal + v * LANES);
    for (; comb < end && comb->plain_chunks; comb++) {
        float *head = comb->head;
        const float *delayed = head + comb->skip;
        weights w = {comb->far_gain, comb->near_gain};
        bool feedback = comb->feedback;
        comb->head = head + QS_CHUNK;
        /* What the next call reads first. */
        prefetch_chunk(--comb->plain_chunks ? head + 2 * QS_CHUNK
                                            : qs_comb_next_page(comb)->samples);
        for (int v = 0; v < VECTORS; v++)
            signal[v] = REFLECT(signal[v], w, qs_vf_load(delayed + v * LANES),
                                qs_vf_load(delayed + v * LANES + 1));
        if (feedback)
            for (int v = 0; v < VECTORS; v++)
                qs_vf_store(head + v * LANES, signal[v]);
        else
            for (int v = 0; v < VECTORS; v++)
                qs_vf_store(head + v * LANES, qs_vf_load(input + v * LANES));
    }
    for (int v = 0; v < VECTORS; v++)
        qs_vf_store(pass->signal + v * LANES, signal[v]);
    return comb;
}

void QS_SIMD(qs_combs_run)(qs_comb *combs, int count, const qs_comb_pass *pass)
{
    bool ends_chunk = pass->span.to == QS_CHUNK, whole = ends_chunk && pass->span.from == 0;
    for (qs_comb *comb = combs, *end = combs + count; comb < end; comb++) {
        if (whole && comb->plain_chunks && (comb = run_plain(comb, end, pass)) == end)
            break;
        if (comb->head)
            (qs_comb_is_short(comb) ? run_short : run_long)(comb, pass);
        if (ends_chunk)
            qs_comb_advance(comb, pass->spare);
    }
}

void QS_SIMD(qs_blocker_run)(qs_blocker *blocker, float leak, float weight, const float *except,
                             float *signal, qs_span span)
{
    enum { STRIDE = QS_BLOCKER_STRIDE };
    float *seen = blocker->seen + STRIDE, *offset = blocker->offset + STRIDE;
    except = except ? except : silence;
    for (int i = span.from; i < span.to; i++)
        seen[i] = weight * (signal[i] - except[i]);
    float share = leak / STRIDE, keep = 1 - leak;
#define PAIR(load, at) (load(at) + load((at)-1))
#define MOVING_SUM(load, at)                                                                       \
    ((PAIR(load, at) + PAIR(load, (at)-2)) + (PAIR(load, (at)-4) + PAIR(load, (at)-6)))
    int i = span.from;
    for (; i + LANES <= span.to; i += LANES) {
        qs_vf next =
            keep * qs_vf_load(offset + i - STRIDE) + share * MOVING_SUM(qs_vf_load, seen + i);
        qs_vf_store(offset + i, next);
        qs_vf_store(signal + i, qs_vf_load(signal + i) - next);
    }
    for (; i < span.to; i++) {
        offset[i] = keep * offset[i - STRIDE] + share * MOVING_SUM(*, seen + i);
        signal[i] -= offset[i];
    }
    if (span.to == QS_CHUNK) {
        memcpy(blocker->seen, blocker->seen + QS_CHUNK, sizeof(float[STRIDE]));
        memcpy(blocker->offset, blocker->offset + QS_CHUNK, sizeof(float[STRIDE]));
    }
}
