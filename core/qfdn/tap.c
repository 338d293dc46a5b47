#include "qfdn/tap.h"

void qs_qfdn_tap_place(qs_qfdn_tap *tap, double samples)
{
    tap->samples = samples;
    tap->length = (qs_ramp){.target = samples};
    tap->delay = (int)round(samples);
    for (int side = 0; side < 2; side++)
        tap->pickups[side].delay = (int)ceil(tap->pickups[side].share * tap->delay);
    tap->is_filtered = tap->is_allpass = false;
    tap->least_outer = tap->added_outer = tap->newer = tap->older = 0;
    tap->same = 1;
}

/* Oldest first. Without damping they are those of Lagrange's interpolation. */
static void filter_weights(const qs_qfdn_tap *tap, double extra_samples, double weights[3])
{
    double fraction = extra_samples / tap->spacing;
    double outer = QS_MAX(tap->least_outer, tap->added_outer + fraction * fraction / 2);
    weights[0] = outer + fraction / 2;
    weights[1] = 1 - 2 * outer;
    weights[2] = outer - fraction / 2;
}

void qs_qfdn_tap_filter(qs_qfdn_tap *tap, double least_outer, double added_outer)
{
    if (tap->delay <= 2 * tap->spacing)
        return;
    double weights[3];
    tap->is_filtered = true;
    tap->least_outer = least_outer;
    tap->added_outer = added_outer;
    filter_weights(tap, tap->samples - tap->delay, weights);
    tap->older = weights[0];
    tap->same = weights[1];
    tap->newer = weights[2];
}

int qs_qfdn_tap_most_frames(const qs_qfdn_tap *tap)
{
    if (!qs_qfdn_tap_glides(tap)) {
        int nearest = QS_MIN(tap->pickups[0].delay, tap->pickups[1].delay);
        return QS_MIN(nearest, tap->delay - (tap->is_filtered ? tap->spacing : tap->is_allpass));
    }
    double shortest = fmin(qs_ramp_value(&tap->length), tap->length.target);
    int most =
        (int)(shortest * fmin(tap->pickups[0].share, tap->pickups[1].share)) - tap->spacing - 2;
    return qs_ramp_moving(&tap->length) ? QS_MIN(most, tap->length.frames_left) : most;
}

static double filtered(const qs_qfdn_tap *tap, const qs_delay_line *line, int age, double extra)
{
    double weights[3];
    const double *older = qs_delay_line_read_doubles(line, age + tap->spacing);
    filter_weights(tap, extra, weights);
    return weights[0] * older[0] + weights[1] * older[tap->spacing] +
           weights[2] * older[2 * tap->spacing];
}

/* The filter of a tap at rest there. Half-way between two samples it passes from the one's to the
 * other's, which would otherwise be a step in the treble. */
static double read_between(const qs_qfdn_tap *tap, const qs_delay_line *line, double delay,
                           int frame)
{
    int whole = (int)delay;
    double extra = delay - whole;
    double further = qs_clamp(0.5 + 5 * (extra - 0.5), 0, 1);
    return (further < 1 ? (1 - further) * filtered(tap, line, whole - frame, extra) : 0) +
           (further > 0 ? further * filtered(tap, line, whole + 1 - frame, extra - 1) : 0);
}

/* Thiran's first-order allpass, which delays by a half to one and a half samples. */
static void read_allpass(qs_qfdn_tap *tap, const qs_delay_line *line, double *values, int frames)
{
    double extra = tap->samples - tap->delay;
    double coefficient = -extra / (2 + extra);
    const double *older = qs_delay_line_read_doubles(line, tap->delay);
    for (int i = 0; i < frames; i++)
        values[i] = tap->last = older[i] + coefficient * (older[i + 1] - tap->last);
}

void qs_qfdn_tap_read(qs_qfdn_tap *tap, const qs_delay_line *line, double *values, int frames)
{
    if (!qs_qfdn_tap_glides(tap)) {
        read_allpass(tap, line, values, frames);
        return;
    }
    qs_ramp length = tap->length;
    for (int i = 0; i < frames; i++) {
        double delay = qs_ramp_advance(&length, 1);
        tap->last = read_between(tap, line, delay, i);
        values[i] = tap->last * exp(tap->log_loss * delay);
    }
}

void qs_qfdn_tap_hear(const qs_qfdn_tap *tap, const qs_delay_line *line, int side, double weight,
                      double *sums, int frames)
{
    static const qs_qfdn_tap undamped = {.spacing = 1};
    const qs_qfdn_pickup *pickup = &tap->pickups[side];
    qs_ramp length = tap->length;
    for (int i = 0; i < frames; i++) {
        double moved = pickup->share * (qs_ramp_advance(&length, 1) - tap->samples);
        sums[i] += weight * read_between(&undamped, line, pickup->delay + moved, i);
    }
}
