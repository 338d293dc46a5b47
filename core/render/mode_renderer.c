#include "render/mode_renderer.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "dsp/ramp.h"
#include "render/mode_bank.h"
#include "render/silence.h"

#include <string.h>

const qs_param qs_mode_params[] = {{"fade", QS_REAL(qs_mode_settings, fade_ms), .unit = "ms",
                                    .min = 1, .max = 10000, .initial = 50,
                                    .help = "time in which a new set takes over"},
                                   {0}};

enum { MAX_FADES = 8 };

/* A takeover. The newest bank's gain is 1 less the gains of all fades. A strike must not fade in
 * with it, so a twin of that bank, which starts silent, plays the strike at the summed gain of the
 * banks that never heard it. */
typedef struct {
    qs_mode_bank *old, *twin; /* `old` is NULL before the first set */
    qs_ramp gain;             /* of `old` */
    int64_t frames_old_led;
    bool began_in_silence; /* then input is like a strike, and the older banks do not hear it */
} fade;

struct qs_mode_renderer {
    int channels;
    double rate_hz;
    qs_simd_level level;
    qs_mode_settings settings;
    qs_mode_bank *bank;
    fade fades[MAX_FADES]; /* oldest first */
    int fade_count;
    int64_t silent_frames, frames_since_set;
    qs_ramp spread[QS_MAX_CHANNELS];
    qs_partials partials;
    bool has_run;
    double strength_struck; /* in all, before the first run */
    qs_mode_block one_channel_sum;
    qs_mode_block blocks[];
};

static int to_frames(const qs_mode_renderer *renderer, double ms)
{
    return (int)ceil(ms * renderer->rate_hz / 1000);
}

qs_mode_renderer *qs_mode_renderer_new(int channels, double rate_hz, qs_simd_level level,
                                       qs_error *error)
{
    qs_mode_renderer *renderer =
        qs_alloc(1, sizeof *renderer + (size_t)channels * sizeof(qs_mode_block), error);
    if (!renderer)
        return NULL;
    renderer->channels = channels;
    renderer->rate_hz = rate_hz;
    renderer->level = level;
    renderer->silent_frames = QS_ALWAYS_SILENT;
    qs_params_reset(qs_mode_params, &renderer->settings);
    qs_ramp_to(&renderer->spread[0], 1, 0);
    return renderer;
}

/* The index of the fade whose twin hears the input, or -1. */
static int listening_fade(const qs_mode_renderer *renderer)
{
    int index = renderer->fade_count - 1;
    while (index >= 0 && !renderer->fades[index].began_in_silence)
        index--;
    return index;
}

/* Frees the fades that have no more effect, and the oldest beyond `room`. */
static void drop_fades(qs_mode_renderer *renderer, int room)
{
    int listening = listening_fade(renderer);
    int kept = 0;
    for (int i = 0; i < renderer->fade_count; i++) {
        fade *f = &renderer->fades[i];
        bool twin_matters = kept > 0 && (i == listening || !qs_mode_bank_is_silent(f->twin));
        if (renderer->fade_count - i <= room && (qs_ramp_moving(&f->gain) || twin_matters)) {
            renderer->fades[kept++] = *f;
        } else {
            qs_mode_bank_free(f->old);
            qs_mode_bank_free(f->twin);
        }
    }
    renderer->fade_count = kept;
}

void qs_mode_renderer_free(qs_mode_renderer *renderer)
{
    if (!renderer)
        return;
    drop_fades(renderer, 0);
    qs_mode_bank_free(renderer->bank);
    qs_partials_free(&renderer->partials);
    qs_free(renderer);
}

void qs_mode_renderer_configure(qs_mode_renderer *renderer, const qs_mode_settings *settings)
{
    renderer->settings = *settings;
}

static bool input_is_silent(const qs_mode_renderer *renderer)
{
    return renderer->silent_frames >= QS_MODE_BLOCK;
}

static bool nothing_sounds(const qs_mode_renderer *renderer)
{
    for (int i = 0; i < renderer->fade_count; i++)
        if (qs_ramp_moving(&renderer->fades[i].gain))
            return false;
    return input_is_silent(renderer) && (!renderer->bank || qs_mode_bank_is_silent(renderer->bank));
}

void qs_mode_renderer_spread(qs_mode_renderer *renderer, const qs_layout *layout)
{
    int frames = nothing_sounds(renderer) ? 0 : to_frames(renderer, QS_RAMP_MS);
    int used = layout->kind == QS_LAYOUT_AMBISONIC ? 1 : layout->channel_count;
    for (int channel = 0; channel < renderer->channels; channel++)
        qs_ramp_to(&renderer->spread[channel],
                   channel < used ? qs_layout_diffuse_weight(layout, channel) : 0, frames);
}

/* A bank that has only just come fades as quickly, so that few sound at once. */
static void begin_fade(qs_mode_renderer *renderer, qs_mode_bank *twin)
{
    drop_fades(renderer, MAX_FADES - 1);
    int frames = to_frames(renderer, renderer->settings.fade_ms);
    if (renderer->bank && renderer->fade_count && 2 * renderer->frames_since_set < frames)
        frames = 2 * (int)renderer->frames_since_set;
    double gain = 1;
    for (int i = 0; i < renderer->fade_count; i++)
        gain -= qs_ramp_value(&renderer->fades[i].gain);
    fade *f = &renderer->fades[renderer->fade_count++];
    *f = (fade){renderer->bank,
                twin,
                {.target = gain},
                renderer->frames_since_set,
                input_is_silent(renderer)};
    qs_ramp_to(&f->gain, 0, frames);
}

/* A set that was replaced before it sounded leaves no trace. */
static void undo_unheard_set(qs_mode_renderer *renderer)
{
    if (renderer->frames_since_set > 0 || renderer->fade_count == 0)
        return;
    const fade *last = &renderer->fades[--renderer->fade_count];
    qs_mode_bank_free(renderer->bank);
    qs_mode_bank_free(last->twin);
    renderer->bank = last->old;
    renderer->frames_since_set = last->frames_old_led;
}

bool qs_mode_renderer_play(qs_mode_renderer *renderer, qs_mode_table *table, qs_error *error)
{
    bool at_once = nothing_sounds(renderer);
    qs_float_mode saved = qs_flush_denormals();
    qs_mode_bank *bank = qs_mode_bank_new(table, renderer->level, error);
    qs_mode_bank *twin = bank && !at_once ? qs_mode_bank_twin(bank, error) : NULL;
    if (twin && renderer->bank)
        qs_mode_bank_inherit(bank, renderer->bank);
    qs_restore_float_mode(saved);
    if (!bank || (!at_once && !twin)) {
        qs_mode_bank_free(bank);
        return false;
    }
    if (at_once) {
        drop_fades(renderer, 0);
        qs_mode_bank_free(renderer->bank);
    } else {
        undo_unheard_set(renderer);
        begin_fade(renderer, twin);
    }
    renderer->bank = bank;
    renderer->frames_since_set = 0;
    return true;
}

void qs_mode_renderer_strike(qs_mode_renderer *renderer, double strength)
{
    if (!renderer->bank)
        return;
    renderer->strength_struck += renderer->has_run ? 0 : strength;
    qs_mode_bank_strike(renderer->bank, strength);
    if (renderer->fade_count)
        qs_mode_bank_strike(renderer->fades[renderer->fade_count - 1].twin, strength);
}

bool qs_mode_renderer_add_partial(qs_mode_renderer *renderer, const qs_partial *partial,
                                  qs_error *error)
{
    return partial->channel < 0 || partial->channel >= renderer->channels ||
           qs_partials_add(&renderer->partials, partial, renderer->rate_hz, error);
}

void qs_mode_renderer_take_unheard(qs_mode_renderer *renderer, qs_mode_renderer *from)
{
    if (from->has_run)
        return;
    qs_mode_renderer_strike(renderer, from->strength_struck);
    qs_partials_free(&renderer->partials);
    renderer->partials = from->partials;
    from->partials = (qs_partials){0};
    qs_partials_change_rate(&renderer->partials, renderer->rate_hz);
}

void qs_mode_renderer_clear(qs_mode_renderer *renderer)
{
    renderer->strength_struck = 0;
    drop_fades(renderer, 0);
    if (renderer->bank)
        qs_mode_bank_clear(renderer->bank);
    qs_partials_free(&renderer->partials);
}

static void add_scaled(float *restrict sum, const float *signal, const float *gains, int frames)
{
    for (int i = 0; i < frames; i++)
        sum[i] += gains[i] * signal[i];
}

static void add_bank(qs_mode_renderer *renderer, qs_mode_bank *bank, const float *input,
                     const float *gains, float *const *outputs, int at, int frames)
{
    if (!bank)
        return;
    const qs_mode_table *table = qs_mode_bank_table(bank);
    qs_mode_bank_run(bank, input, renderer->blocks, frames);
    for (int channel = 0; channel < table->channels; channel++)
        add_scaled(table->one_channel_set ? renderer->one_channel_sum : outputs[channel] + at,
                   renderer->blocks[channel], gains, frames);
}

/* Adds to the outputs from frame `at` on. */
static void process_block(qs_mode_renderer *renderer, const float *input, float *const *outputs,
                          int at, int frames)
{
    qs_mode_block gains;
    qs_mode_block older_gains = {0};
    int listening = listening_fade(renderer);
    bool fading = false;
    memset(renderer->one_channel_sum, 0, sizeof renderer->one_channel_sum);
    for (int i = 0; i < renderer->fade_count; i++) {
        fade *f = &renderer->fades[i];
        if (qs_ramp_moving(&f->gain)) {
            fading = true;
            qs_ramp_fill(&f->gain, gains, frames);
            add_bank(renderer, f->old, i > listening ? input : NULL, gains, outputs, at, frames);
            for (int frame = 0; frame < frames; frame++)
                older_gains[frame] += gains[frame];
        }
        if (fading)
            add_bank(renderer, f->twin, i == listening ? input : NULL, older_gains, outputs, at,
                     frames);
    }
    for (int frame = 0; frame < frames; frame++)
        gains[frame] = 1 - older_gains[frame];
    add_bank(renderer, renderer->bank, input, gains, outputs, at, frames);
    for (int channel = 0; channel < renderer->channels; channel++) {
        qs_ramp_fill(&renderer->spread[channel], gains, frames);
        add_scaled(outputs[channel] + at, renderer->one_channel_sum, gains, frames);
    }
}

void qs_mode_renderer_process(qs_mode_renderer *renderer, const float *input, float *const *outputs,
                              int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    for (int channel = 0; channel < renderer->channels; channel++)
        memset(outputs[channel], 0, sizeof(float) * (size_t)frames);
    for (int at = 0; at < frames; at += QS_MODE_BLOCK)
        process_block(renderer, input + at, outputs, at, QS_MIN(frames - at, QS_MODE_BLOCK));
    renderer->has_run = true;
    qs_partials_run(&renderer->partials, outputs, frames);
    renderer->silent_frames = qs_count_silence(renderer->silent_frames, input, frames);
    renderer->frames_since_set = QS_MIN(renderer->frames_since_set + frames, QS_ALWAYS_SILENT);
    qs_restore_float_mode(saved);
}
