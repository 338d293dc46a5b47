#include "qreverb/kernels.h"

#include "base/numbers.h"
#include "qreverb/chunk.h"

enum { LANES = QS_FLOAT_LANES, VECTORS = QS_CHUNK / LANES };

/* Far enough ahead to hide main memory's latency, near enough to stay in the first cache. */
enum { COMBS_AHEAD = 24 };

static const float silence[2 * QS_CHUNK];

/* The comb's equation, for a vector or for one sample. */
#define REFLECT(signal, comb, far, near)                                                           \
    ((signal) + (comb).far_gain * (far) + (comb).near_gain * (near))

typedef struct {
    float far_gain, near_gain;
} weights;

/* Two hundred streams are more than any hardware prefetcher follows. */
QS_INLINE void prefetch_comb(const qs_comb *comb)
{
    if (!comb->head)
        return;
    qs_prefetch_chunk(comb->head + (comb->reads ? comb->skip : 0));
    if (!comb->plain_chunks && comb->reads)
        qs_prefetch_chunk((const float *)qs_comb_next_page(comb)); /* its link and first chunk */
}

/* Past the last comb come the first ones, for the next chunk. */
QS_INLINE const qs_comb *comb_ahead_of(const qs_comb *comb, const qs_comb_pass *pass)
{
    int index = (int)(comb - pass->all) + COMBS_AHEAD;
    if (index >= pass->all_count)
        index -= pass->all_count;
    return index < pass->all_count ? pass->all + index : comb;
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

/* At the end of a page the delayed samples lie in two places. */
QS_INLINE const float *join_pages(const qs_comb *comb, float joined[2 * QS_CHUNK])
{
    const float *head = comb->head, *next = qs_comb_next_page(comb)->samples;
    for (int i = 0; i < QS_CHUNK; i += LANES) {
        qs_vf_store(joined + i, qs_vf_load(head + i));
        qs_vf_store(joined + QS_CHUNK + i, qs_vf_load(next + i));
    }
    return joined + comb->skip;
}

QS_INLINE const float *delayed_samples(const qs_comb *comb, float joined[2 * QS_CHUNK])
{
    if (comb->age < comb->ring_chunks)
        return silence;
    if (comb->plain_chunks || qs_comb_chunks_left(comb))
        return comb->head + comb->skip;
    return join_pages(comb, joined);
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

QS_INLINE void damp(qs_comb *comb, float *chunk)
{
    for (int i = 0; i < comb->lowpasses; i++)
        comb->last[i] = qs_lowpass_chunk(chunk, chunk, comb->pole, comb->last[i]);
}

QS_INLINE void step_plainly(qs_comb *comb)
{
    if (comb->plain_chunks) {
        comb->plain_chunks--;
        comb->head += QS_CHUNK;
    } else {
        qs_comb_turn_steadily(comb);
    }
}

/* A whole chunk of a comb that is filling or draining, or of a steady tap. */
QS_INLINE void run_plain(qs_comb *comb, const qs_comb_pass *pass)
{
    float joined[2 * QS_CHUNK], *signal = pass->signal, *head = comb->head;
    if (!head) {
        comb->plain_chunks--;
        return;
    }
    if (comb->reads) {
        const float *delayed = comb->plain_chunks ? head + comb->skip : join_pages(comb, joined);
        weights w = {comb->far_gain, comb->near_gain};
        for (int i = 0; i < QS_CHUNK; i += LANES)
            qs_vf_store(signal + i, REFLECT(qs_vf_load(signal + i), w, qs_vf_load(delayed + i),
                                            qs_vf_load(delayed + i + 1)));
    }
    const float *source = comb->feedback ? signal : pass->input;
    for (int i = 0; comb->writes && i < QS_CHUNK; i += LANES)
        qs_vf_store(head + i, qs_vf_load(source + i));
    if (comb->writes)
        damp(comb, head);
    step_plainly(comb);
}

QS_INLINE bool is_steady_feedback(const qs_comb *comb)
{
    return qs_comb_is_steady(comb) && comb->feedback;
}

/* Nearly all the time goes here: whole chunks of steady combs, with the signal held in registers.
 * Returns the first comb of another kind. */
QS_INLINE qs_comb *run_steady(qs_comb *comb, const qs_comb *end, const qs_comb_pass *pass,
                              bool damped)
{
    const qs_comb *first = pass->all, *last = first + pass->all_count - 1;
    const qs_comb *later = comb_ahead_of(comb, pass);
    float joined[2 * QS_CHUNK];
    qs_vf signal[VECTORS];
    for (int v = 0; v < VECTORS; v++)
        signal[v] = qs_vf_load(pass->signal + v * LANES);
    do {
        prefetch_comb(later);
        later = later == last ? first : later + 1;
        float *head = comb->head;
        const float *delayed = comb->plain_chunks ? head + comb->skip : join_pages(comb, joined);
        weights w = {comb->far_gain, comb->near_gain};
        step_plainly(comb);
        for (int v = 0; v < VECTORS; v++) {
            const float *at = delayed + v * LANES;
            signal[v] = REFLECT(signal[v], w, qs_vf_load(at), qs_vf_load(at + 1));
        }
        for (int v = 0; v < VECTORS; v++)
            qs_vf_store(head + v * LANES, signal[v]);
        if (damped)
            damp(comb, head);
    } while (++comb < end && is_steady_feedback(comb) && (damped || !comb->lowpasses));
    for (int v = 0; v < VECTORS; v++)
        qs_vf_store(pass->signal + v * LANES, signal[v]);
    return comb;
}

/* Apart, because the lowpass needs the registers that hold the signal. */
__attribute__((noinline)) static qs_comb *run_bright(qs_comb *comb, const qs_comb *end,
                                                     const qs_comb_pass *pass)
{
    return run_steady(comb, end, pass, false);
}

__attribute__((noinline)) static qs_comb *run_damped(qs_comb *comb, const qs_comb *end,
                                                     const qs_comb_pass *pass)
{
    return run_steady(comb, end, pass, true);
}

void QS_SIMD(qs_combs_run)(qs_comb *combs, int count, const qs_comb_pass *pass)
{
    bool starts_chunk = pass->span.from == 0, ends_chunk = pass->span.to == QS_CHUNK;
    bool whole = starts_chunk && ends_chunk;
    for (qs_comb *comb = combs, *end = combs + count; comb < end; comb++) {
        if (whole && is_steady_feedback(comb) &&
            (comb = (comb->lowpasses ? run_damped : run_bright)(comb, end, pass)) == end)
            break;
        if (starts_chunk)
            prefetch_comb(comb_ahead_of(comb, pass));
        if (whole && (comb->plain_chunks || qs_comb_is_steady(comb))) {
            run_plain(comb, pass);
            continue;
        }
        if (comb->head)
            (qs_comb_is_short(comb) ? run_short : run_long)(comb, pass);
        if (ends_chunk && comb->head)
            damp(comb, comb->head);
        if (ends_chunk)
            qs_comb_advance(comb, pass->spare);
    }
}
