/* A network's matrix and vectors: those that were given, and good ones for the rest. */
#ifndef QS_LATE_NETWORK_WEIGHTS_H
#define QS_LATE_NETWORK_WEIGHTS_H

#include "late/network/network.h"

void qs_weights_mix(qs_network *network, const qs_network_settings *settings);

/* The output vectors that are made here are orthogonal to each other as far as there are lines for
 * it, and as long as the layout's diffuse weights. Without diffusion they are also orthogonal to
 * the input vector, which silences the direct term. */
void qs_weights_vectors(qs_network *network, const qs_network_settings *settings, bool diffuse);

#endif
