#include "late/network/settings.h"

#include "base/memory.h"
#include "base/random.h"

#include <string.h>

static const double max_weight = 1000; /* in a matrix or a vector */

static bool all_within(const double *values, int count, double low, double high, const char *unit,
                       qs_error *error)
{
    for (int i = 0; i < count; i++)
        if (!(values[i] >= low && values[i] <= high))
            return qs_fail(error, "%g is out of range; %.8g to %.8g%s is allowed", values[i], low,
                           high, unit);
    return true;
}

static bool all_whole(const double *values, int count, qs_error *error)
{
    for (int i = 0; i < count; i++)
        if (values[i] != floor(values[i]))
            return qs_fail(error, "%g is not a whole number", values[i]);
    return true;
}

static bool count_within(int count, int most, qs_error *error)
{
    return (count >= 1 && count <= most) ||
           qs_fail(error, "got %d numbers; 1 to %d are allowed", count, most);
}

static void resize(qs_network_settings *settings, qs_lines_kind kind, int lines)
{
    settings->lines_kind = kind;
    if (lines == settings->lines)
        return;
    settings->lines = lines;
    settings->has_input = false;
    memset(settings->has_output, 0, sizeof settings->has_output);
    if (settings->mix_kind == QS_MIX_ROWS)
        settings->mix_kind = QS_MIX_HADAMARD;
}

/* There are as many decorrelated outputs as lines. */
static int lines_for(const qs_layout *layout)
{
    int lines = 16;
    while (lines < layout->channel_count)
        lines *= 2;
    return lines;
}

void qs_network_settings_init(qs_network_settings *settings, int channels)
{
    memset(settings, 0, sizeof *settings);
    qs_layout_default(&settings->layout, channels);
    qs_network_set_default_lines(settings);
    settings->bands = (qs_curve){7, {125, 250, 500, 1000, 2000, 4000, 8000}};
    settings->loss = (qs_curve){.count = 1, .values = {2000}};
}

void qs_network_set_default_lines(qs_network_settings *settings)
{
    resize(settings, QS_LINES_DEFAULT, lines_for(&settings->layout));
}

static void set_lengths(qs_network_settings *settings, qs_lines_kind kind, const double *values,
                        int count)
{
    resize(settings, kind, count);
    memcpy(settings->lengths, values, count * sizeof *values);
}

bool qs_network_set_delays_ms(qs_network_settings *settings, const double *values, int count,
                              qs_error *error)
{
    if (!count_within(count, QS_MAX_LINES, error) ||
        !all_within(values, count, 0.001, QS_MAX_DELAY_MS, " ms", error))
        return false;
    set_lengths(settings, QS_LINES_MS, values, count);
    return true;
}

bool qs_network_set_samples(qs_network_settings *settings, const double *values, int count,
                            qs_error *error)
{
    /* Six digits survive being saved in a patch. */
    if (!count_within(count, QS_MAX_LINES, error) ||
        !all_within(values, count, 1, 1e6, " samples", error) || !all_whole(values, count, error))
        return false;
    set_lengths(settings, QS_LINES_SAMPLES, values, count);
    return true;
}

bool qs_network_set_room(qs_network_settings *settings, const double *values, int count,
                         qs_error *error)
{
    if (count != 3)
        return qs_fail(error, "got %d numbers; it takes volume, area and mean free path", count);
    if (!all_within(values, count, 0, 1e30, "", error))
        return false;
    resize(settings, QS_LINES_ROOM, lines_for(&settings->layout));
    memcpy(settings->room, values, sizeof settings->room);
    return true;
}

bool qs_network_set_rate(qs_network_settings *settings, const double *values, int count,
                         qs_error *error)
{
    if (count != 1)
        return qs_fail(error, "got %d numbers; it takes one rate in Hz, or auto", count);
    if (!all_within(values, count, 1, 1e7, " Hz", error))
        return false;
    settings->rate_hz = values[0];
    return true;
}

const char *const qs_mix_names[] = {"hadamard", "householder", "random", NULL};

qs_mix_kind qs_network_mix_kind(const qs_network_settings *settings)
{
    bool lacking = settings->mix_kind == QS_MIX_HADAMARD && !qs_is_power_of_two(settings->lines);
    return lacking ? QS_MIX_HOUSEHOLDER : settings->mix_kind;
}

bool qs_network_set_mix(qs_network_settings *settings, qs_mix_kind kind, double seed,
                        qs_error *error)
{
    if (kind == QS_MIX_HADAMARD && !qs_is_power_of_two(settings->lines))
        return qs_fail(error, "hadamard needs 1, 2, 4, 8, 16, 32 or 64 lines, and there are %d",
                       settings->lines);
    if (!all_within(&seed, 1, 0, QS_MAX_SEED, "", error) || !all_whole(&seed, 1, error))
        return false;
    settings->mix_kind = kind;
    settings->mix_seed = (uint32_t)seed;
    return true;
}

static bool set_weights(double *weights, int needed, int lines, const double *values, int count,
                        qs_error *error)
{
    if (count != needed)
        return qs_fail(error, "got %d numbers; %d lines need %d", count, lines, needed);
    if (!all_within(values, count, -max_weight, max_weight, "", error))
        return false;
    memcpy(weights, values, count * sizeof *values);
    return true;
}

bool qs_network_set_rows(qs_network_settings *settings, const double *values, int count,
                         qs_error *error)
{
    int lines = settings->lines;
    if (!set_weights(settings->rows, lines * lines, lines, values, count, error))
        return false;
    settings->mix_kind = QS_MIX_ROWS;
    return true;
}

bool qs_network_set_input(qs_network_settings *settings, const double *values, int count,
                          qs_error *error)
{
    if (!set_weights(settings->input, settings->lines, settings->lines, values, count, error))
        return false;
    settings->has_input = true;
    return true;
}

bool qs_network_set_output(qs_network_settings *settings, const double *values, int count,
                           qs_error *error)
{
    int last = QS_MAX_CHANNELS - 1;
    if (count < 1)
        return qs_fail(error, "it takes a channel and a number per line");
    if (!all_within(values, 1, 0, last, "", NULL) || !all_whole(values, 1, NULL))
        return qs_fail(error, "there is no channel %g; 0 to %d are allowed", values[0], last);
    int channel = (int)values[0];
    int lines = settings->lines;
    if (!set_weights(settings->outputs[channel], lines, lines, values + 1, count - 1, error))
        return false;
    settings->has_output[channel] = true;
    return true;
}

static void move_to_bands(qs_curve *curve, const qs_curve *bands)
{
    if (curve->count <= 1)
        return;
    qs_curve moved = *bands;
    for (int band = 0; band < bands->count; band++)
        moved.values[band] = qs_curve_at(curve, bands->hz[band]);
    *curve = moved;
}

bool qs_network_set_bands(qs_network_settings *settings, const double *values, int count,
                          qs_error *error)
{
    if (!count_within(count, QS_MAX_BANDS, error) ||
        !all_within(values, count, 0.001, 1e7, " Hz", error))
        return false;
    qs_curve bands = {.count = count};
    for (int band = 0; band < count; band++) {
        if (band && values[band] <= values[band - 1])
            return qs_fail(error, "%g Hz follows %g Hz; the bands must rise", values[band],
                           values[band - 1]);
        bands.hz[band] = values[band];
    }
    if (count == settings->bands.count &&
        !memcmp(values, settings->bands.hz, count * sizeof *values))
        return true;
    settings->bands = bands;
    move_to_bands(&settings->loss, &bands);
    move_to_bands(&settings->energy, &bands);
    return true;
}

static bool set_per_band(qs_curve *curve, const qs_curve *bands, const double *values, int count,
                         qs_error *error)
{
    if (count != 1 && count != bands->count)
        return qs_fail(error, "got %d values; give one, or one for each of the %d bands", count,
                       bands->count);
    *curve = *bands;
    curve->count = count;
    memcpy(curve->values, values, count * sizeof *values);
    return true;
}

bool qs_network_set_t60(qs_network_settings *settings, const double *values, int count,
                        qs_error *error)
{
    if (!all_within(values, count, 0, 1e7, " ms", error) ||
        !set_per_band(&settings->loss, &settings->bands, values, count, error))
        return false;
    settings->loss_kind = QS_LOSS_T60;
    return true;
}

bool qs_network_set_gains(qs_network_settings *settings, const double *values, int count,
                          qs_error *error)
{
    if (!all_within(values, count, 0, max_weight, "", error) ||
        !set_per_band(&settings->loss, &settings->bands, values, count, error))
        return false;
    settings->loss_kind = QS_LOSS_GAINS;
    return true;
}

bool qs_network_set_late(qs_network_settings *settings, const double *values, int count,
                         qs_error *error)
{
    if (count < 2)
        return qs_fail(error, "it takes an onset in ms and the energy per band, or off");
    if (!all_within(values, 1, 0, QS_MAX_ONSET_MS, " ms", error) ||
        !all_within(values + 1, count - 1, 0, 1e12, "", error) ||
        !set_per_band(&settings->energy, &settings->bands, values + 1, count - 1, error))
        return false;
    settings->has_late = true;
    settings->onset_ms = values[0];
    return true;
}

int qs_network_channels(const qs_network_settings *settings)
{
    int channels = QS_MAX_CHANNELS;
    while (channels > settings->layout.channel_count && !settings->has_output[channels - 1])
        channels--;
    return channels;
}

void qs_network_follow_layout(qs_network_settings *settings)
{
    memset(settings->has_output, 0, sizeof settings->has_output);
    if (settings->lines_kind == QS_LINES_DEFAULT || settings->lines_kind == QS_LINES_ROOM)
        resize(settings, settings->lines_kind, lines_for(&settings->layout));
}
