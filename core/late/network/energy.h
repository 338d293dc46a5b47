/* The energy of a network's impulse response in each band, on the scale where a unit impulse has 1
 * in every band: the mean of |H|^2 over the band. */
#ifndef QS_LATE_NETWORK_ENERGY_H
#define QS_LATE_NETWORK_ENERGY_H

#include "late/network/network.h"

/* The energy about one frequency in all channels together, if the signals in the
 * lines are taken as uncorrelated. */
double qs_energy_expected(const qs_network *network, double hz);

/* For each of the settings' bands, the bare network's energy in all channels, over the energy that
 * the layout carries in a diffuse field of level 1. A band that holds too few modes for the
 * expectation to be close is measured. Up to about two milliseconds. */
bool qs_energy_per_band(const qs_network *network, const qs_network_settings *settings,
                        qs_curve *energy, qs_error *error);

#endif
