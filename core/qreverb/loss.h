/* What `decay` and `damping` take from sound on its way. Every delay loses in proportion to its
 * length, so the whole response is multiplied by one exponential: Jot and Chaigne, "Digital delay
 * networks for designing artificial reverberators" (1991). */
#ifndef QS_QREVERB_LOSS_H
#define QS_QREVERB_LOSS_H

/* In nepers per ms. Zero is no loss. */
typedef struct {
    double overall, treble; /* the treble loses both */
} qs_loss;

/* The treble's T30 is `t30_ms` at a damping of 0, half of it at 0.5 and a quarter at 1. */
qs_loss qs_loss_for(double t30_ms, double damping);

double qs_loss_gain(qs_loss loss, double delay_ms);

enum { QS_MAX_LOWPASSES = 3 };

/* How many one-pole lowpasses in series go with a delay, and the pole of one that does all it can.
 */
int qs_loss_lowpasses(qs_loss loss, double delay_ms);
double qs_loss_pole(qs_loss loss, double delay_ms, double rate_hz);

/* That lowpass's gain in the octave at 1 kHz. */
double qs_pole_gain(double pole, double rate_hz);

#endif
