#include "render/low_band.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "dsp/crossfader.h"
#include "dsp/ramp.h"

#include <string.h>

#define FADE_S 0.05

/* The channels' gains follow through two lags of this time. */
#define AIM_LAG_S 0.01

/* One gain. It moves in a straight line over each chunk. */
typedef struct {
    float target, middle, start, end;
} aim;

struct qs_low_band {
    int sources, channels;
    double rate_hz;
    /* Any may be NULL. `next` takes over at the start of a chunk, once `past` has faded. */
    qs_low_bank *next, *present, *past, *retired;
    bool next_waits, frozen, input_sounds;
    qs_ramp past_gain, input_gain;
    int frame; /* within the chunk */
    float aim_share;
    aim aims[QS_MAX_CHANNELS][QS_FIELD_PARTS];
    float faded_inputs[][QS_CHUNK];
};

qs_low_band *qs_low_band_new(int sources, int channels, double rate_hz, qs_error *error)
{
    qs_low_band *band = qs_alloc(1, sizeof *band + sources * sizeof band->faded_inputs[0], error);
    if (!band)
        return NULL;
    band->sources = sources;
    band->channels = channels;
    band->rate_hz = rate_hz;
    band->aim_share = (float)-expm1(-QS_CHUNK / (AIM_LAG_S * rate_hz));
    qs_ramp_to(&band->input_gain, 1, 0);
    return band;
}

static void drop(qs_low_bank **bank)
{
    qs_low_bank_free(*bank);
    *bank = NULL;
}

void qs_low_band_free(qs_low_band *band)
{
    if (!band)
        return;
    drop(&band->next);
    drop(&band->present);
    drop(&band->past);
    drop(&band->retired);
    qs_free(band);
}

static bool nothing_sounds(const qs_low_band *band)
{
    return !qs_ramp_moving(&band->past_gain) &&
           (band->present ? qs_low_bank_is_quiet(band->present) : !band->input_sounds);
}

static void take_over(qs_low_band *band, int fade_frames)
{
    band->retired = band->past;
    band->past = band->present;
    band->present = band->next;
    band->next = NULL;
    band->next_waits = false;
    if (band->present && band->past)
        qs_low_bank_inherit(band->present, band->past);
    qs_ramp_to(&band->past_gain, 1, 0);
    qs_ramp_to(&band->past_gain, 0, fade_frames);
}

void qs_low_band_play(qs_low_band *band, qs_low_bank *bank, const qs_mode_coupling *coupling)
{
    drop(&band->next);
    drop(&band->retired);
    band->next = bank;
    band->next_waits = true;
    if (bank) {
        qs_low_bank_couple(bank, coupling);
        qs_low_bank_freeze(bank, band->frozen);
    }
    if (nothing_sounds(band))
        take_over(band, 0);
    if (!qs_ramp_moving(&band->past_gain))
        drop(&band->past);
}

void qs_low_band_couple(qs_low_band *band, const qs_mode_coupling *coupling)
{
    qs_low_bank *latest = band->next_waits ? band->next : band->present;
    if (latest)
        qs_low_bank_couple(latest, coupling);
}

void qs_low_band_aim(qs_low_band *band, const float *gains, int channels)
{
    bool at_once = nothing_sounds(band);
    for (int channel = 0; channel < band->channels; channel++) {
        for (int part = 0; part < QS_FIELD_PARTS; part++) {
            float gain = channel < channels ? gains[channel * QS_FIELD_PARTS + part] : 0;
            band->aims[channel][part].target = gain;
            if (at_once)
                band->aims[channel][part] = (aim){gain, gain, gain, gain};
        }
    }
}

void qs_low_band_freeze(qs_low_band *band, bool frozen)
{
    qs_low_bank *banks[] = {band->next, band->present, band->past};
    band->frozen = frozen;
    for (size_t i = 0; i < QS_COUNT(banks); i++)
        if (banks[i])
            qs_low_bank_freeze(banks[i], frozen);
    qs_ramp_to(
        &band->input_gain, !frozen,
        nothing_sounds(band) && !band->input_sounds ? 0 : (int)(QS_RAMP_MS * band->rate_hz / 1000));
}

void qs_low_band_clear(qs_low_band *band)
{
    if (band->present)
        qs_low_bank_clear(band->present);
    if (band->next_waits)
        take_over(band, 0);
    qs_ramp_to(&band->past_gain, 0, 0);
    qs_ramp_to(&band->input_gain, !band->frozen, 0);
    band->input_sounds = false;
}

static void begin_chunk(qs_low_band *band)
{
    if (band->next_waits && !qs_ramp_moving(&band->past_gain))
        take_over(band, (int)(FADE_S * band->rate_hz));
    for (int channel = 0; channel < band->channels; channel++) {
        for (aim *a = band->aims[channel]; a < band->aims[channel] + QS_FIELD_PARTS; a++) {
            a->start = a->end;
            a->middle += band->aim_share * (a->target - a->middle);
            a->end += band->aim_share * (a->middle - a->end);
        }
    }
}

static void run_bank(const qs_low_band *band, qs_low_bank *bank, const float *const *inputs, int at,
                     int frames, qs_field_chunk field)
{
    if (bank)
        qs_low_bank_run(bank, inputs, at, band->frame, frames, field);
    else
        memset(field, 0, sizeof(qs_field_chunk));
}

static void run_banks(qs_low_band *band, const float *const *inputs, int at, int frames,
                      qs_field_chunk field)
{
    run_bank(band, band->present, inputs, at, frames, field);
    if (!qs_ramp_moving(&band->past_gain))
        return;
    qs_field_chunk past;
    float gains[QS_CHUNK];
    run_bank(band, band->past, inputs, at, frames, past);
    qs_ramp_fill(&band->past_gain, gains, frames);
    for (int i = 0, frame = band->frame; i < frames; i++, frame++) {
        float share = qs_smoothstep(gains[i]);
        for (int part = 0; part < QS_FIELD_PARTS; part++)
            field[part][frame] += share * (past[part][frame] - field[part][frame]);
    }
}

static void find_field(qs_low_band *band, const float *const *inputs, int at, int frames,
                       qs_field_chunk field)
{
    if (!qs_ramp_moving(&band->input_gain)) {
        run_banks(band, band->frozen ? NULL : inputs, at, frames, field);
        return;
    }
    const float *faded[QS_LOW_MAX_SOURCES];
    float gains[QS_CHUNK];
    qs_ramp_fill(&band->input_gain, gains, frames);
    for (int source = 0; source < band->sources; source++) {
        faded[source] = band->faded_inputs[source];
        for (int i = 0; i < frames; i++)
            band->faded_inputs[source][i] = gains[i] * inputs[source][at + i];
    }
    run_banks(band, faded, 0, frames, field);
}

static void pick_up(const aim *aims, qs_field_chunk field, int first, int frames,
                    float *restrict output)
{
    memset(output, 0, sizeof *output * frames);
    for (int part = 0; part < QS_FIELD_PARTS; part++) {
        float start = aims[part].start, slope = (aims[part].end - start) / QS_CHUNK;
        if (start != 0 || slope != 0)
            for (int i = 0; i < frames; i++)
                output[i] += (start + slope * (float)(first + i)) * field[part][first + i];
    }
}

void qs_low_band_process(qs_low_band *band, const float *const *inputs, float *const *outputs,
                         int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    for (int at = 0, count; at < frames; at += count) {
        qs_field_chunk field;
        count = QS_MIN(frames - at, QS_CHUNK - band->frame);
        if (band->frame == 0)
            begin_chunk(band);
        find_field(band, inputs, at, count, field);
        for (int channel = 0; channel < band->channels; channel++)
            pick_up(band->aims[channel], field, band->frame, count, outputs[channel] + at);
        band->frame = (band->frame + count) % QS_CHUNK;
    }
    band->input_sounds = false;
    for (int source = 0; frames > 0 && source < band->sources; source++)
        band->input_sounds |= inputs[source][frames - 1] != 0;
    qs_restore_float_mode(saved);
}
