/* A network at one frequency: its exact response, and its dominant eigenpair. */
#ifndef QS_LATE_NETWORK_RESPONSE_H
#define QS_LATE_NETWORK_RESPONSE_H

#include "late/network/network.h"

typedef struct {
    double hz, gain, t60_ms, phase;
} qs_response;

/* Working memory for the questions below, which then allocate nothing. */
typedef struct qs_analysis qs_analysis;

/* The network must outlive the analysis; it may change between questions. */
qs_analysis *qs_analysis_new(const qs_network *network, qs_error *error);
void qs_analysis_free(qs_analysis *analysis);

/* Writes one response per channel: the gain and phase of c^T (I - G)^-1 B with the placement, and
 * the decay of the dominant eigenpair. */
bool qs_analysis_response(qs_analysis *analysis, double hz, qs_response *channels, qs_error *error);

/* For the eigenvalue of G of the largest modulus, and among equals the one nearest phase 0: its
 * phase and decay, and channel 0's gain |c^T v| for the unit eigenvector. */
bool qs_analysis_eigen(qs_analysis *analysis, double hz, qs_response *eigen, qs_error *error);

/* Whether a response, or with `eigen` an eigenpair, takes about a millisecond or less. */
bool qs_analysis_is_quick(const qs_network *network, bool eigen);

#endif
