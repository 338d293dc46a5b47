#include "poisson/ears.h"

#include "base/numbers.h"

#include <string.h>

enum { LEFT, RIGHT, ORDER = 8 };

/* The lowest edge has rung down by 200 dB after this. */
static const double tail_s = 0.25;

/* The ear that has no edge here gets the allpass of the same phase. Without it the filters would
 * set the ears milliseconds apart, and drown the delay that places the sound. */
static void add_edge(qs_ears *ears, int ear, qs_filter_kind kind, double edge_hz, double rate_hz)
{
    if (edge_hz > 0.48 * rate_hz)
        return;
    qs_cascade_add_linkwitz_riley(&ears->filters[ear], kind, ORDER, edge_hz, rate_hz);
    qs_cascade_add_linkwitz_riley(&ears->filters[!ear], QS_ALLPASS, ORDER, edge_hz, rate_hz);
}

/* Whole frames, and Thiran's first-order allpass for the 0.5 to 1.5 that remain. */
static void delay_right(qs_ears *ears, double frames)
{
    frames = qs_clamp(frames, 0.5, QS_EARS_HISTORY - 1);
    ears->right_delay_frames = (int)(frames - 0.5);
    double rest = frames - ears->right_delay_frames;
    double a = (1 - rest) / (1 + rest);
    qs_cascade_add(&ears->filters[RIGHT], (qs_biquad){.b0 = a, .b1 = 1, .a1 = a});
}

static void scale(qs_cascade *filter, double gain)
{
    if (filter->count == 0)
        qs_cascade_add(filter, (qs_biquad){.b0 = 1});
    filter->sections[0].b0 *= gain;
    filter->sections[0].b1 *= gain;
    filter->sections[0].b2 *= gain;
}

void qs_ears_design(qs_ears *ears, qs_poisson_spatial spatial, double rate_hz)
{
    memset(ears, 0, sizeof *ears);
    ears->tail_chunks = (int)ceil(tail_s * rate_hz / QS_POISSON_CHUNK);
    add_edge(ears, RIGHT, QS_HIGHPASS, 200, rate_hz);
    if (spatial == QS_POISSON_WIDE) {
        add_edge(ears, LEFT, QS_LOWPASS, 4000, rate_hz);
        add_edge(ears, RIGHT, QS_LOWPASS, 8000, rate_hz);
        scale(&ears->filters[LEFT], 0.8);
        scale(&ears->filters[RIGHT], 0.8);
    } else {
        add_edge(ears, LEFT, QS_HIGHPASS, 50, rate_hz);
        add_edge(ears, LEFT, QS_LOWPASS, 3000, rate_hz);
        add_edge(ears, RIGHT, QS_LOWPASS, 6000, rate_hz);
        delay_right(ears, 0.00068 * rate_hz);
    }
}

void qs_ears_clear(qs_ears *ears)
{
    memset(&ears->state, 0, sizeof ears->state);
}

bool qs_ears_run(qs_ears *ears, const float *in, qs_chunk out[2])
{
    static const qs_chunk silence = {0};
    if (!in && ears->state.chunks_left == 0)
        return false;
    ears->state.chunks_left = in ? ears->tail_chunks : ears->state.chunks_left - 1;
    in = in ? in : silence;
    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        unsigned now = ears->state.written++;
        ears->state.history[now % QS_EARS_HISTORY] = in[i];
        out[RIGHT][i] = ears->state.history[(now - ears->right_delay_frames) % QS_EARS_HISTORY];
    }
    qs_cascade_run(&ears->filters[LEFT], &ears->state.filters[LEFT], in, out[LEFT],
                   QS_POISSON_CHUNK);
    qs_cascade_run(&ears->filters[RIGHT], &ears->state.filters[RIGHT], out[RIGHT], out[RIGHT],
                   QS_POISSON_CHUNK);
    return true;
}
