/* The causal response that belongs to a few magnitudes, by the gain-phase relation of H. W. Bode,
 * Network Analysis and Feedback Amplifier Design (1945). The logarithm of the magnitude is taken to
 * run straight from node to node, and level beyond them. */
#ifndef QS_RENDER_MINIMUM_PHASE_H
#define QS_RENDER_MINIMUM_PHASE_H

#include <complex.h>

enum { QS_MAX_PHASE_NODES = 56 };

typedef struct {
    int count;
    double phase_per_level[QS_MAX_PHASE_NODES][QS_MAX_PHASE_NODES];
} qs_phase_rule;

/* For nodes at these rising logarithms of frequency. */
void qs_phase_rule_init(qs_phase_rule *rule, const double *log_frequencies, int count);

/* Adds `sign` times the response through `sizes`, none negative, to each node's. */
void qs_add_minimum_phase(const qs_phase_rule *rule, const double *sizes, double sign,
                          double complex *responses);

#endif
