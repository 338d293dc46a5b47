/* One running network of a fixed shape: its structure, its number of cells, and raw or audio.
 * Any other setting may change; the network then crossfades between two tunings of the same lines,
 * and keeps its tail. */
#ifndef QS_QFDN_NETWORK_H
#define QS_QFDN_NETWORK_H

#include "base/supply.h"
#include "qfdn/state.h"

typedef struct qs_qfdn_network qs_qfdn_network;

/* `working` is borrowed for the network's life, and may be shared within one thread.
 * Here and below, `supply` may be NULL. */
qs_qfdn_network *qs_qfdn_network_new(const qs_qfdn_settings *settings, double rate_hz,
                                     qs_qfdn_working *working, qs_supply *supply, qs_error *error);
void qs_qfdn_network_free(qs_qfdn_network *network);

bool qs_qfdn_network_fits(const qs_qfdn_network *network, const qs_qfdn_settings *settings);

/* The settings must fit. They take effect when any running crossfade is over, unless newer ones
 * come first; in an empty network, with the next frame. On failure the old ones stay. The lengths
 * of a string or a note start to glide at once. */
bool qs_qfdn_network_retune(qs_qfdn_network *network, const qs_qfdn_settings *settings,
                            qs_supply *supply, qs_error *error);

/* Asks for the lines that the settings would add to the network, or to a new one if it is NULL. */
void qs_qfdn_network_ask(const qs_qfdn_network *network, const qs_qfdn_settings *settings,
                         double rate_hz, qs_supply *supply);

/* Starts the stream of measurements again, with the next tuning. */
void qs_qfdn_network_reseed(qs_qfdn_network *network);

bool qs_qfdn_network_is_raw(const qs_qfdn_network *network);

/* Whether the lines hold nothing but rest. A raw network is empty only until its first frame. */
bool qs_qfdn_network_is_empty(const qs_qfdn_network *network);

/* Each buffer has QS_MAX_LANES to spare, and the input's are finite. `side` is half of left
 * minus right, or NULL. Allocates nothing. */
void qs_qfdn_network_process(qs_qfdn_network *network, const float *input, const float *side,
                             float *left, float *right, int frames);

void qs_qfdn_network_state(qs_qfdn_network *network, qs_qfdn_viewpoint viewpoint,
                           qs_qfdn_state *state);

#endif
