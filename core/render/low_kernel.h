/* The arithmetic of render/low_bank.h.
 *
 * The modes are slow beside the sample rate, so their states move only once a hop of up to 64
 * frames. Within a hop the powers of a pole p are a polynomial, in Newton's forward form:
 *
 *     p^n = the sum over k of d_k C(n, k)
 *
 * A source's input then counts only by eight moments, and the field is eight running sums, started
 * from the states and fed by each source through its own onset, so there is no latency.
 */
#ifndef QS_RENDER_LOW_KERNEL_H
#define QS_RENDER_LOW_KERNEL_H

#include "render/low_bank.h"
#include "render/mode_table.h"

enum { QS_LOW_TERMS = 8, QS_LOW_SUMS = QS_LOW_TERMS * QS_FIELD_PARTS };

/* QS_MAX_LANES modes; unused lanes are zero. */
typedef struct {
    qs_mode_floats terms[QS_LOW_TERMS]; /* d_k */
    qs_mode_doubles pole, steps[2];     /* p; p^hop with its loss, and without */
} qs_low_poles;

/* What a listener picks up of those modes, for each part of the field. */
typedef struct {
    float parts[QS_FIELD_PARTS][QS_MAX_LANES];
} qs_low_ear;

/* A source that sounds. */
typedef struct {
    const qs_mode_floats *weights;
    const float *onset; /* QS_LOW_SUMS */
    const float *input; /* of this hop */
} qs_low_drive;

/* The states' passage over one hop. */
typedef struct {
    const qs_low_poles *poles;
    int groups, hop;
    bool frozen;
    const float (*binomials)[QS_LOW_TERMS]; /* C(hop - 1 - n, k) */
    const qs_low_drive *drives;
    int drive_count;
} qs_low_hop;

typedef struct {
    /* Writes the sums of the field that these amplitudes give: its k-th differences, part by part,
     * for each k. */
    void (*listen)(const qs_low_poles *poles, const qs_low_ear *ears,
                   const qs_mode_floats *amplitudes, int groups, float *sums);
    /* Runs the sums over frames `from` to `to - 1` of a hop, which starts at `start` of the field.
     */
    void (*sound)(float *sums, const qs_low_drive *drives, int drive_count, int from, int to,
                  int start, qs_field_chunk field);
    /* Moves the states on, and writes them in single precision too. */
    void (*step)(const qs_low_hop *hop, qs_mode_doubles *states, qs_mode_floats *amplitudes);
    /* Moves `middle` by a share of its way to `target`, and `value` towards that. The count is a
     * multiple of QS_MAX_LANES. */
    void (*glide)(const float *target, float *middle, float *value, size_t count, float share);
} qs_low_kernels;

QS_SIMD_DECLARE(const qs_low_kernels, qs_low_kernels);

#endif
