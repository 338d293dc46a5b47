#include "poisson/ears.h"

#include "base/numbers.h"

#include <string.h>

enum { LEFT, RIGHT, ORDER = 8, GROUP = 4 };
_Static_assert(QS_MAX_SECTIONS % GROUP == 0, "the last group of sections must fit");

/* The lowest edge has rung down by 200 dB after this. */
static const double tail_s = 0.25;

/* The ear that has no edge here gets the allpass of the same phase. Without it the filters would
 * set the ears milliseconds apart, and drown the delay that places the sound. */
static void add_edge(qs_cascade filters[2], int ear, qs_filter_kind kind, double edge_hz,
                     double rate_hz)
{
    if (edge_hz > 0.48 * rate_hz)
        return;
    qs_cascade_add_linkwitz_riley(&filters[ear], kind, ORDER, edge_hz, rate_hz);
    qs_cascade_add_linkwitz_riley(&filters[!ear], QS_ALLPASS, ORDER, edge_hz, rate_hz);
}

/* Thiran's first-order allpass makes the last 0.5 to 1.5 frames; returns the whole ones before. */
static int add_delay(qs_cascade *filter, double frames)
{
    frames = qs_clamp(frames, 0.5, QS_EARS_HISTORY - 1);
    int whole = (int)(frames - 0.5);
    double a = (1 - (frames - whole)) / (1 + (frames - whole));
    qs_cascade_add(filter, (qs_biquad){.b0 = a, .b1 = 1, .a1 = a});
    return whole;
}

static void pair_sections(qs_ears *ears, const qs_cascade filters[2])
{
    const qs_biquad wire = {.b0 = 1};
    ears->section_count = QS_MAX(filters[LEFT].count, filters[RIGHT].count);
    for (int i = 0; i < QS_MAX_SECTIONS; i++) {
        qs_biquad l = i < filters[LEFT].count ? filters[LEFT].sections[i] : wire;
        qs_biquad r = i < filters[RIGHT].count ? filters[RIGHT].sections[i] : wire;
        ears->sections[i] =
            (qs_ear_section){{l.b0, r.b0}, {l.b1, r.b1}, {l.b2, r.b2}, {l.a1, r.a1}, {l.a2, r.a2}};
    }
}

void qs_ears_design(qs_ears *ears, qs_poisson_spatial spatial, double rate_hz)
{
    qs_cascade filters[2] = {0};
    memset(ears, 0, sizeof *ears);
    ears->tail_chunks = (int)ceil(tail_s * rate_hz / QS_POISSON_CHUNK);
    add_edge(filters, RIGHT, QS_HIGHPASS, 200, rate_hz);
    if (spatial == QS_POISSON_WIDE) {
        add_edge(filters, LEFT, QS_LOWPASS, 4000, rate_hz);
        add_edge(filters, RIGHT, QS_LOWPASS, 8000, rate_hz);
        ears->gain = 0.8;
    } else {
        add_edge(filters, LEFT, QS_HIGHPASS, 50, rate_hz);
        add_edge(filters, LEFT, QS_LOWPASS, 3000, rate_hz);
        add_edge(filters, RIGHT, QS_LOWPASS, 6000, rate_hz);
        ears->right_delay_frames = add_delay(&filters[RIGHT], 0.00068 * rate_hz);
        ears->gain = 1;
    }
    pair_sections(ears, filters);
}

void qs_ears_clear(qs_ears *ears)
{
    memset(&ears->state, 0, sizeof ears->state);
}

/* qs_biquad_step for both ears. */
static inline qs_ear_pair step(const qs_ear_section *section, qs_ear_pair state[2], qs_ear_pair in)
{
    qs_ear_pair out = section->b0 * in + state[0];
    state[0] = section->b1 * in + state[1] - section->a1 * out;
    state[1] = section->b2 * in - section->a2 * out;
    return out;
}

/* Runs a few sections at a time: their states then stay in registers, and their steps overlap. */
static void filter(qs_ears *ears, qs_ear_pair samples[QS_POISSON_CHUNK])
{
    for (int first = 0; first < ears->section_count; first += GROUP) {
        qs_ear_pair state[GROUP][2];
        memcpy(state, ears->state.sections[first], sizeof state);
        for (int i = 0; i < QS_POISSON_CHUNK; i++) {
            qs_ear_pair value = samples[i];
            for (int k = 0; k < GROUP; k++)
                value = step(&ears->sections[first + k], state[k], value);
            samples[i] = value;
        }
        memcpy(ears->state.sections[first], state, sizeof state);
    }
}

bool qs_ears_run(qs_ears *ears, const float *in, qs_chunk out[2])
{
    static const qs_chunk silence = {0};
    if (!in && ears->state.chunks_left == 0)
        return false;
    ears->state.chunks_left = in ? ears->tail_chunks : ears->state.chunks_left - 1;
    in = in ? in : silence;
    qs_ear_pair samples[QS_POISSON_CHUNK];
    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        unsigned now = ears->state.written++;
        ears->state.history[now % QS_EARS_HISTORY] = in[i];
        float late = ears->state.history[(now - ears->right_delay_frames) % QS_EARS_HISTORY];
        samples[i] = ears->gain * (qs_ear_pair){in[i], late};
    }
    filter(ears, samples);
    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        out[LEFT][i] = (float)samples[i][LEFT];
        out[RIGHT][i] = (float)samples[i][RIGHT];
    }
    return true;
}
