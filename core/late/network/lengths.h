/* The lengths of a network's lines. */
#ifndef QS_LATE_NETWORK_LENGTHS_H
#define QS_LATE_NETWORK_LENGTHS_H

#include "late/network/settings.h"

enum { QS_LINE_SIZES = 11 };

/* Which of a few sets of lines, each 1 / sqrt(2) as long as the one before, the default or a room
 * has; 0 also for lines that were given. */
int qs_line_size(const qs_network_settings *settings);

/* Different primes over an octave and a half, unevenly spaced so that sums of lengths differ. */
void qs_spread_lengths(double mean_samples, int lines, double *lengths);

/* Writes one length per line, in whole samples at `rate_hz` and at least 1. */
void qs_line_lengths(const qs_network_settings *settings, double rate_hz, int *delays);

#endif
