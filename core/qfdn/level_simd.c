#include "qfdn/level.h"

#include "base/numbers.h"
#include "base/vector.h"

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

/* Leaves the input in `relative`, and in `envelope` what each frame needs `held` to be.
 * Returns the largest such need. */
static double measure_input(qs_qfdn_level *level, const float *input, const float *side,
                            qs_qfdn_feed *feed)
{
    int frames = feed->frames;
    const double *rises = level->rises + level->phase;
    qs_vd peak = qs_vd_splat(level->input_peak);
    qs_vd most = qs_vd_splat(0);
    for (int i = 0; i < frames; i += QS_DOUBLE_LANES) {
        qs_vd x = qs_vd_load_floats(input + i);
        qs_vd size = within(qs_vd_abs(x), i, frames);
        if (feed->has_side) {
            qs_vd difference = qs_vd_load_floats(side + i);
            size += within(qs_vd_abs(difference), i, frames);
            qs_vd_store(feed->side + i, difference);
            qs_vd_store_floats(level->trim.side + level->phase + i, difference);
        }
        qs_vd need = size * qs_vd_load(rises + i);
        qs_vd_store(feed->relative + i, x);
        qs_vd_store_floats(level->trim.input + level->phase + i, x);
        qs_vd_store(feed->envelope + i, need);
        peak = qs_vd_max(peak, size);
        most = qs_vd_max(most, need);
    }
    level->input_peak = largest_lane(peak);
    return largest_lane(most);
}

void QS_SIMD(qs_qfdn_follow)(qs_qfdn_level *level, const float *input, const float *side,
                             qs_qfdn_feed *feed)
{
    int frames = feed->frames;
    const double *falls = level->falls + level->phase;
    const double *rises = level->rises + level->phase;
    double held = level->held;
    bool is_rising = measure_input(level, input, side, feed) > held;

    qs_vd helds = qs_vd_splat(held);
    qs_vd over_helds = 1 / (helds + least_envelope);
    for (int i = 0; i < frames; i += QS_DOUBLE_LANES) {
        if (is_rising) {
            qs_vd needs = qs_vd_running_max(qs_vd_load(feed->envelope + i));
            helds = qs_vd_max(needs, qs_vd_splat(held));
            held = QS_MAX(held, needs[QS_DOUBLE_LANES - 1]);
            over_helds = 1 / (helds + least_envelope);
        }
        qs_vd inverse = over_helds * qs_vd_load(rises + i);
        qs_vd_store(feed->envelope + i, helds * qs_vd_load(falls + i));
        qs_vd_store(feed->inverse + i, inverse);
        qs_vd_store(feed->relative + i, qs_vd_load(feed->relative + i) * inverse);
        if (feed->has_side)
            qs_vd_store(feed->side + i, qs_vd_load(feed->side + i) * inverse);
    }
    level->held = held;
}

/* Leaves a reading in the trim's buffer, without its offset. */
QS_INLINE void remove_offset(qs_qfdn_level *level, int side, const double *reading, int frames)
{
    float *sound = level->trim.outputs[side];
    qs_frame_span span = {level->phase, level->phase + frames};
    for (int i = 0; i < frames; i += QS_DOUBLE_LANES)
        qs_vd_store_floats(sound + span.from + i, qs_vd_load(reading + i));
    QS_SIMD(qs_blocker_run)(&level->blockers[side], level->offset_leak, 1, NULL, sound, span);
}

QS_INLINE void finish_side(qs_qfdn_level *level, int side, const qs_qfdn_feed *feed, float *output)
{
    int frames = feed->frames;
    qs_vd earlier_peak = qs_vd_splat(level->is_fixed ? HUGE_VAL : level->earlier_peak);
    int phase = level->phase;
    double gain = level->gains[side];
    double gain_step = level->gain_steps[side];
    qs_vd peak = qs_vd_splat(level->output_peaks[side]);
    for (int i = 0; i < frames; i += QS_DOUBLE_LANES) {
        qs_vd gains = gain + gain_step * (qs_vd_index() + (double)(phase + i));
        qs_vd sound = qs_vd_load_floats(level->trim.outputs[side] + phase + i);
        peak = qs_vd_max(peak, within(qs_vd_abs(sound), i, frames));
        qs_vd limit = clip_ratio * qs_vd_max(qs_vd_load(feed->envelope + i), earlier_peak);
        qs_vd_store_floats(output + i, clip(sound * gains, limit));
    }
    level->output_peaks[side] = largest_lane(peak);
}

void QS_SIMD(qs_qfdn_finish)(qs_qfdn_level *level, const qs_qfdn_feed *feed,
                             const qs_qfdn_pass *pass, float *left, float *right)
{
    remove_offset(level, 0, pass->left, feed->frames);
    remove_offset(level, 1, pass->right, feed->frames);
    finish_side(level, 0, feed, left);
    finish_side(level, 1, feed, right);
}
