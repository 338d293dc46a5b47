#include "qfdn/level.h"

#include "base/numbers.h"
#include "base/vector.h"

/* The envelope falls towards minus this, and so arrives at 0. */
static const double envelope_floor = 1e-6;

/* Far below any float, so that it changes no quotient but that of silence. */
static const double least_envelope = 1e-60;

/* What outruns the output gain is clipped at this many times the input's recent peak. */
static const double clip_ratio = 4;

QS_INLINE qs_vd clip(qs_vd values, qs_vd limit)
{
    return qs_vd_min(qs_vd_max(values, -limit), limit);
}

/* Lanes past the last frame are cleared. */
QS_INLINE qs_vd within(qs_vd values, int frame, int frames)
{
    return qs_vd_select(qs_vd_index() < (double)(frames - frame), values, qs_vd_splat(0));
}

QS_INLINE double largest_lane(qs_vd values)
{
    double largest = values[0];
    for (int lane = 1; lane < QS_DOUBLE_LANES; lane++)
        largest = QS_MAX(largest, values[lane]);
    return largest;
}

void QS_SIMD(qs_qfdn_follow)(qs_qfdn_level *level, const float *input, double release,
                             qs_qfdn_feed *feed)
{
    int frames = feed->frames;
    for (int i = 0; i < frames; i += QS_DOUBLE_LANES) {
        qs_vd x = clip(qs_vd_load_floats(input + i), qs_vd_splat(1));
        qs_vd_store(feed->relative + i, x);
        qs_vd_store(feed->envelope + i, qs_vd_abs(x));
    }
    double fall = envelope_floor * (1 - release);
    double envelope = level->envelope;
    for (int i = 0; i < frames; i++) {
        envelope = envelope * release - fall;
        envelope = QS_MAX(envelope, feed->envelope[i]);
        feed->envelope[i] = envelope;
    }
    level->envelope = envelope;
    qs_vd peak = qs_vd_splat(level->input_peak);
    for (int i = 0; i < frames; i += QS_DOUBLE_LANES) {
        qs_vd envelopes = qs_vd_load(feed->envelope + i);
        qs_vd inverse = 1 / (envelopes + least_envelope);
        qs_vd_store(feed->inverse + i, inverse);
        qs_vd_store(feed->relative + i, qs_vd_load(feed->relative + i) * inverse);
        peak = qs_vd_max(peak, within(envelopes, i, frames));
    }
    level->input_peak = largest_lane(peak);
}

/* A one-pole highpass on both readings. */
static void remove_offset(qs_qfdn_level *level, qs_qfdn_pass *pass, int frames)
{
    double pole = level->offset_pole;
    double left = level->offset[0];
    double right = level->offset[1];
    for (int i = 0; i < frames; i++) {
        left = left * pole + pass->left[i];
        right = right * pole + pass->right[i];
        pass->left[i] -= (1 - pole) * left;
        pass->right[i] -= (1 - pole) * right;
    }
    level->offset[0] = left;
    level->offset[1] = right;
}

void QS_SIMD(qs_qfdn_finish)(qs_qfdn_level *level, const qs_qfdn_feed *feed, qs_qfdn_pass *pass,
                             int phase, float *left, float *right)
{
    int frames = feed->frames;
    remove_offset(level, pass, frames);
    qs_vd earlier_peak = qs_vd_splat(level->earlier_peak);
    double gain = level->gain;
    double gain_step = level->gain_step;
    qs_vd peak = qs_vd_splat(level->output_peak);
    for (int i = 0; i < frames; i += QS_DOUBLE_LANES) {
        qs_vd gains = gain + gain_step * (qs_vd_index() + (double)(phase + i));
        qs_vd l = qs_vd_load(pass->left + i);
        qs_vd r = qs_vd_load(pass->right + i);
        peak = qs_vd_max(peak, within(qs_vd_max(qs_vd_abs(l), qs_vd_abs(r)), i, frames));
        qs_vd limit = clip_ratio * qs_vd_max(qs_vd_load(feed->envelope + i), earlier_peak);
        qs_vd_store_floats(left + i, clip(l * gains, limit));
        qs_vd_store_floats(right + i, clip(r * gains, limit));
    }
    level->output_peak = largest_lane(peak);
}
