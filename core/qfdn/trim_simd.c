#include "qfdn/trim.h"

#include "base/numbers.h"
#include "base/vector.h"

enum { HALF_TICK = QS_QFDN_TICK / 2 };

static const double memory_s = 3; /* of sounding input */
static const double silent_memory_s = 30;
static const double glide_s = 0.25;
static const double offset_s = 0.1;

/* The input sounds while its RMS is within 30 dB of its recent peak. */
static const double sounding_power = 1e-3;

/* 2.3 dB: about half the shelf of ITU-R BS.1770, so that a hiss which answers a voice errs as
 * little by that measure of loudness as by plain RMS. */
static const float treble_power = 1.7F;

/* The share of a span of time that one tick takes. */
QS_INLINE double share(const qs_qfdn_trim *trim, double span_s)
{
    return QS_MIN(trim->tick_s * (1 / span_s), 1);
}

/* Treble is judged by differences, from the tick's first half. Each holds twice the power of white
 * noise, and none of the bass. Two lags cover each other's blind spots. */
QS_INLINE double loudness_energy(const float *samples, float offset, const int lags[2])
{
    qs_vf whole = qs_vf_splat(0);
    qs_vf treble = qs_vf_splat(0);
    for (int i = 0; i < HALF_TICK; i += QS_FLOAT_LANES) {
        qs_vf early = qs_vf_load(samples + i) - offset;
        qs_vf late = qs_vf_load(samples + HALF_TICK + i) - offset;
        qs_vf quick = qs_vf_load(samples + i) - qs_vf_load(samples + lags[0] + i);
        qs_vf slow = qs_vf_load(samples + i) - qs_vf_load(samples + lags[1] + i);
        whole += early * early + late * late;
        treble += quick * quick + slow * slow;
    }
    return qs_vf_fold(whole + (treble_power - 1) / 2 * treble);
}

/* Without the input's offset, which never reaches the outlets. */
QS_INLINE double input_energy(qs_qfdn_trim *trim)
{
    qs_vf sums = qs_vf_splat(0);
    for (int i = 0; i < QS_QFDN_TICK; i += QS_FLOAT_LANES)
        sums += qs_vf_load(trim->input + i);
    double energy = loudness_energy(trim->input, (float)trim->input_offset, trim->lags);
    double mean = qs_vf_fold(sums) / QS_QFDN_TICK;
    trim->input_offset += (mean - trim->input_offset) * share(trim, offset_s);
    return trim->has_side ? energy + loudness_energy(trim->side, 0, trim->lags) : energy;
}

/* What is still in flight is taken to come back as the present gain expects. */
QS_INLINE void glide(qs_qfdn_trim *trim, int side)
{
    double gain = trim->gains[side];
    double power = gain * gain;
    double wanted =
        gain * sqrt((trim->due + trim->in_flight) / (trim->heard[side] * power + trim->in_flight));
    wanted = qs_clamp(wanted, trim->least_gain, trim->most_gain);
    trim->gains[side] += (wanted - gain) * share(trim, glide_s);
}

void QS_SIMD(qs_qfdn_trim_tick)(qs_qfdn_trim *trim, double input_peak)
{
    double energy = input_energy(trim);
    bool sounds = energy > QS_QFDN_TICK * (sounding_power * input_peak * input_peak + 1e-12);
    double kept = 1 - (sounds ? share(trim, memory_s) : share(trim, silent_memory_s));
    double arrived = trim->in_flight * trim->arrival;
    trim->in_flight += energy - arrived;
    trim->due = trim->due * kept + arrived;
    for (int side = 0; side < 2; side++) {
        trim->heard[side] =
            trim->heard[side] * kept + loudness_energy(trim->outputs[side], 0, trim->lags);
        if (sounds)
            glide(trim, side);
    }
}
