#include "qfdn/trim.h"

#include "base/numbers.h"

/* A reverb is nearly linear, so its calibration is nearly right, and should stay so. */
static const double most_db = 12;
static const double most_db_of_reverb = 3;

/* Differences across these times rise as the shelf of a loudness meter does, about 2 kHz. */
static const double lags_s[2] = {2.0 / 48000, 5.0 / 48000};

void qs_qfdn_trim_init(qs_qfdn_trim *trim, double rate_hz)
{
    *trim = (qs_qfdn_trim){.gains = {1, 1}, .tick_s = QS_QFDN_TICK / rate_hz};
    for (int i = 0; i < 2; i++)
        trim->lags[i] = (int)qs_clamp(round(lags_s[i] * rate_hz), 1, 0.5 * QS_QFDN_TICK);
}

void qs_qfdn_trim_suit(qs_qfdn_trim *trim, const qs_qfdn_settings *settings, double rate_hz)
{
    double longest_s = 0;
    for (int line = 0; line < qs_qfdn_line_count(settings); line++)
        longest_s = fmax(longest_s, qs_qfdn_line_samples(settings, line, rate_hz) / rate_hz);
    double fall_ms = settings->decay_ms != QS_QFDN_OFF ? settings->decay_ms : settings->ring_ms;
    double energy_decay_s = qs_clamp(fall_ms / 1000 / (2 * QS_LN_1000), 0.05, 0.5);
    trim->arrival = 1 - exp(-trim->tick_s / (longest_s + energy_decay_s));
    trim->most_gain = qs_db_to_gain(qs_qfdn_is_reverb(settings) ? most_db_of_reverb : most_db);
    trim->least_gain = 1 / trim->most_gain;
}
