/* What a qs_hrtf holds. For core/binaural and its tests.
 *
 * A response is kept as three factors: a colour that all directions share, a short shape that
 * starts at the same tap in every direction, and a delay. Shapes and delays can be interpolated,
 * where whole responses would comb.
 */
#ifndef QS_BINAURAL_TABLES_H
#define QS_BINAURAL_TABLES_H

#include "binaural/fir.h"
#include "binaural/grid.h"
#include "binaural/hrtf.h"
#include "dsp/layout.h"

enum {
    QS_BUS_CHANNELS = (QS_LAYOUT_MAX_ORDER + 1) * (QS_LAYOUT_MAX_ORDER + 1),
    /* The sinc that delays a shape by part of a frame. It lengthens the shape by as much. */
    QS_SHIFT_TAPS = 12
};

/* All in frames. They depend on the rate alone. */
typedef struct {
    int taps;       /* of a direct sound's filter, and the most of the decoder's */
    int decoder[3]; /* taps: long, middle and short */
    int lead;       /* of a shape, before its onset */
    int colour;     /* taps */
    int longest_delay;
} qs_hrtf_sizes;

qs_hrtf_sizes qs_hrtf_sizes_at(double rate_hz);

struct qs_hrtf {
    atomic_int references;
    double rate_hz;
    qs_hrtf_sizes sizes;
    float *colour;
    float *shapes; /* by node and ear; the last QS_SHIFT_TAPS of each are 0 */
    float delays[QS_SPHERE_NODES][2];
    /* Whether each ear is the other's mirror image, which halves the decoder's work. */
    bool symmetric;
    /* By order: for each channel, filters for half the sum and half the difference of the ears. */
    float *decoders[QS_LAYOUT_MAX_ORDER + 1];
};

static inline float *qs_hrtf_shape(const qs_hrtf *hrtf, int node, int ear)
{
    return hrtf->shapes + (size_t)(2 * node + ear) * (size_t)hrtf->sizes.taps;
}

static inline float *qs_hrtf_decoder(const qs_hrtf *hrtf, int order, int channel, int side)
{
    return hrtf->decoders[order] + (size_t)(2 * channel + side) * (size_t)hrtf->sizes.taps;
}

/* 1 for a channel whose sign changes when left and right are swapped, else 0. */
static inline int qs_bus_side(int channel)
{
    int degree = (channel >= 1) + (channel >= 4) + (channel >= 9);
    return channel < degree * (degree + 1);
}

/* From second order on a channel carries no bass, and its filters can be shorter. So can the one
 * that holds only what is unlike in the two ears. */
static inline int qs_hrtf_decoder_taps(const qs_hrtf *hrtf, int channel, int side)
{
    return hrtf->sizes.decoder[(channel >= 4) + (side != qs_bus_side(channel))];
}

/* The two steps of qs_hrtf_new: colour, shapes and delays, and from them the decoders. */
bool qs_hrtf_factor(qs_hrtf *hrtf, const qs_hrirs *hrirs, const qs_neighbours *nodes, qs_task *task,
                    qs_error *error);
bool qs_hrtf_design_decoders(qs_hrtf *hrtf, qs_task *task, qs_error *error);

#endif
