/* Reverberation times from a decay curve: Schroeder, "New method of measuring reverberation time"
 * (1965), fitted as in ISO 3382. Positions and times are in bins, which may be single samples.
 *
 *     qs_decay_integrate(energy, count, 0);
 *     double t30_s = qs_decay_time(energy, count, 5, 35) * bin_s;
 */
#ifndef QS_DSP_DECAY_H
#define QS_DSP_DECAY_H

/* The backward integral, in place: each bin becomes the energy from its start on, with `beyond`
 * after the last. */
void qs_decay_integrate(double *energy, int count, double beyond);

/* The first bin at which the integral has fallen by `db`, or `count`. */
int qs_decay_falls_by(const double *remaining, int count, double db);

/* The time for 60 dB of a least-squares line through the levels of the bins from `first` to before
 * `end`. NaN for fewer than two bins; infinite if the line does not fall. */
double qs_decay_fit(const double *remaining, int first, int end);

/* The same between two levels below the start: 0 and 10 dB give EDT, 5 and 35 give T30. NaN if the
 * integral does not fall that far. */
double qs_decay_time(const double *remaining, int count, double from_db, double to_db);

#endif
