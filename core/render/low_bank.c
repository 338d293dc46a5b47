#include "render/low_bank.h"

#include "base/memory.h"
#include "render/low_poles.h"
#include "render/silence.h"

#include <string.h>

/* A glide is two lags of this time, and is cut short when 2e-6 of its way is left. */
#define LAG_S 0.06
#define GLIDE_S (16 * LAG_S)

/* After so much silence a source is left out, and takes up its place at once when it sounds. */
#define SLEEP_S 0.05

#define QUIET_T60S (100.0 / 60)

enum { TARGET, MIDDLE, VALUE, STAGES };

/* Numbers that glide together. */
typedef struct {
    float *stages[STAGES];
    size_t count;
    int hops_left;
} glide;

typedef struct {
    glide weights, onset;
    int64_t silent_frames;
    bool awake;
    float input[QS_CHUNK];
} bank_source;

struct qs_low_bank {
    const qs_low_kernels *kernels;
    int count, groups, hop, glide_hops, source_count;
    double rate_hz, ring_frames;
    float glide_share;
    qs_resonance *modes;
    qs_low_poles *poles;
    qs_mode_doubles *states; /* at the start of the hop */
    qs_mode_floats *amplitudes;
    float *glide_memory;
    glide ears;
    double frames_to_quiet;
    bool frozen;
    int drive_count;
    qs_low_drive drives[QS_LOW_MAX_SOURCES];
    float sums[QS_LOW_SUMS], binomials[QS_CHUNK][QS_LOW_TERMS];
    bank_source sources[];
};

static float *lay_out(glide *g, float *memory, size_t count)
{
    g->count = count;
    for (int stage = 0; stage < STAGES; stage++, memory += count)
        g->stages[stage] = memory;
    return memory;
}

static bool allocate(qs_low_bank *bank, const qs_resonance *modes, qs_error *error)
{
    size_t row = (size_t)bank->groups * QS_MAX_LANES;
    size_t floats = QS_FIELD_PARTS * row + bank->source_count * (2 * row + QS_LOW_SUMS);
    bank->modes = qs_duplicate(modes, bank->count, sizeof *modes, error);
    bank->poles = qs_alloc(bank->groups, sizeof *bank->poles, error);
    bank->states = qs_alloc(bank->groups, sizeof *bank->states, error);
    bank->amplitudes = qs_alloc(bank->groups, sizeof *bank->amplitudes, error);
    bank->glide_memory = qs_alloc(floats, STAGES * sizeof(float), error);
    if (!bank->modes || !bank->poles || !bank->states || !bank->amplitudes || !bank->glide_memory)
        return false;
    float *memory = lay_out(&bank->ears, bank->glide_memory, QS_FIELD_PARTS * row);
    for (int i = 0; i < bank->source_count; i++) {
        memory = lay_out(&bank->sources[i].weights, memory, 2 * row);
        memory = lay_out(&bank->sources[i].onset, memory, QS_LOW_SUMS);
    }
    return true;
}

qs_low_bank *qs_low_bank_new(const qs_resonance *modes, int count, int sources, double rate_hz,
                             qs_simd_level level, qs_error *error)
{
    qs_low_bank *bank = qs_alloc(1, sizeof *bank + sources * sizeof(bank_source), error);
    if (!bank)
        return NULL;
    bank->kernels = QS_SIMD_PICK(&qs_low_kernels, level);
    bank->count = count;
    bank->groups = (count + QS_MAX_LANES - 1) / QS_MAX_LANES;
    bank->source_count = sources;
    bank->rate_hz = rate_hz;
    bank->hop = qs_low_hop_frames(modes, count, rate_hz);
    bank->glide_hops = (int)ceil(GLIDE_S * rate_hz / bank->hop);
    bank->glide_share = (float)-expm1(-bank->hop / (LAG_S * rate_hz));
    if (!allocate(bank, modes, error)) {
        qs_low_bank_free(bank);
        return NULL;
    }
    qs_low_poles_fill(bank->poles, modes, count, bank->hop, rate_hz);
    qs_low_binomials_fill(bank->binomials, bank->hop);
    for (int mode = 0; mode < count; mode++)
        bank->ring_frames =
            fmax(bank->ring_frames, QUIET_T60S * modes[mode].t60_ms * rate_hz / 1000);
    return bank;
}

void qs_low_bank_free(qs_low_bank *bank)
{
    if (!bank)
        return;
    qs_free(bank->modes);
    qs_free(bank->poles);
    qs_free(bank->states);
    qs_free(bank->amplitudes);
    qs_free(bank->glide_memory);
    qs_free(bank);
}

static void arrive(glide *g)
{
    for (int stage = MIDDLE; stage < STAGES; stage++)
        memcpy(g->stages[stage], g->stages[TARGET], sizeof(float) * g->count);
    g->hops_left = 0;
}

static void move_on(const qs_low_bank *bank, glide *g)
{
    if (g->hops_left == 1) {
        arrive(g);
    } else if (g->hops_left > 1) {
        g->hops_left--;
        bank->kernels->glide(g->stages[TARGET], g->stages[MIDDLE], g->stages[VALUE], g->count,
                             bank->glide_share);
    }
}

/* Deals `rows` rows of weights out to the groups, and tells whether any has changed. */
static bool set_target(const qs_low_bank *bank, glide *g, const float *weights, int rows,
                       float factor)
{
    bool changed = false;
    for (int row = 0; row < rows; row++) {
        for (int first = 0; first < bank->count; first += QS_MAX_LANES) {
            float *lanes = g->stages[TARGET] + (size_t)(first * rows + row * QS_MAX_LANES);
            for (int lane = 0; lane < QS_MIN(QS_MAX_LANES, bank->count - first); lane++) {
                float weight = factor * *weights++;
                changed |= lanes[lane] != weight;
                lanes[lane] = weight;
            }
        }
    }
    if (changed)
        g->hops_left = bank->glide_hops;
    return changed;
}

static void listen(const qs_low_bank *bank, int stage, const void *amplitudes, float *sums)
{
    bank->kernels->listen(bank->poles, (const qs_low_ear *)bank->ears.stages[stage], amplitudes,
                          bank->groups, sums);
}

static void find_onset(const qs_low_bank *bank, bank_source *source, int stage)
{
    listen(bank, stage, source->weights.stages[stage], source->onset.stages[stage]);
    source->onset.hops_left = QS_MAX(source->weights.hops_left, bank->ears.hops_left);
}

void qs_low_bank_couple(qs_low_bank *bank, const qs_mode_coupling *coupling)
{
    if (coupling->mode_count != bank->count || coupling->source_count != bank->source_count)
        return;
    bool listener_moved = set_target(bank, &bank->ears, coupling->weights, QS_FIELD_PARTS, 1);
    if (qs_low_bank_is_quiet(bank))
        arrive(&bank->ears);
    for (int i = 0; i < bank->source_count; i++) {
        bank_source *source = &bank->sources[i];
        const float *weights = coupling->weights + (size_t)bank->count * qs_coupling_source_row(i);
        bool moved = set_target(bank, &source->weights, weights, 2, (float)(1 / bank->rate_hz));
        if (source->awake && (moved || listener_moved))
            find_onset(bank, source, TARGET);
    }
}

/* A shorter mode would have gathered less of the same input, so it inherits less. */
void qs_low_bank_inherit(qs_low_bank *bank, const qs_low_bank *from)
{
    if (qs_low_bank_is_quiet(from))
        return;
    for (int mode = 0; mode < QS_MIN(bank->count, from->count); mode++) {
        qs_resonance own = bank->modes[mode], old = from->modes[mode];
        if (own.frequency_hz != old.frequency_hz)
            continue;
        double share = from->frozen ? 1 : sqrt(fmin(own.t60_ms / old.t60_ms, 1));
        int group = mode / QS_MAX_LANES, lane = mode % QS_MAX_LANES;
        bank->states[group].re[lane] = share * from->states[group].re[lane];
        bank->states[group].im[lane] = share * from->states[group].im[lane];
        bank->amplitudes[group].re[lane] = (float)bank->states[group].re[lane];
        bank->amplitudes[group].im[lane] = (float)bank->states[group].im[lane];
        bank->frames_to_quiet = bank->ring_frames;
    }
    listen(bank, VALUE, bank->amplitudes, bank->sums);
}

void qs_low_bank_freeze(qs_low_bank *bank, bool frozen)
{
    bank->frozen = frozen;
}

bool qs_low_bank_is_quiet(const qs_low_bank *bank)
{
    return bank->drive_count == 0 && bank->frames_to_quiet <= 0;
}

void qs_low_bank_clear(qs_low_bank *bank)
{
    memset(bank->states, 0, sizeof *bank->states * bank->groups);
    memset(bank->amplitudes, 0, sizeof *bank->amplitudes * bank->groups);
    memset(bank->sums, 0, sizeof bank->sums);
    for (int i = 0; i < bank->source_count; i++)
        bank->sources[i].awake = false;
    bank->drive_count = 0;
    bank->frames_to_quiet = 0;
    arrive(&bank->ears);
}

/* In the sources' order, so that rounding does not depend on which of them was noticed first. */
static void list_drives(qs_low_bank *bank)
{
    bank->drive_count = 0;
    for (const bank_source *s = bank->sources; s < bank->sources + bank->source_count; s++)
        if (s->awake)
            bank->drives[bank->drive_count++] = (qs_low_drive){
                (const qs_mode_floats *)s->weights.stages[VALUE], s->onset.stages[VALUE], s->input};
}

static void wake(qs_low_bank *bank, bank_source *source)
{
    source->awake = true;
    memset(source->input, 0, sizeof source->input);
    arrive(&source->weights);
    for (int stage = 0; stage < STAGES; stage++)
        find_onset(bank, source, stage);
    list_drives(bank);
}

static bool is_silent(const float *samples, int frames)
{
    int sounding = 0;
    for (int i = 0; i < frames; i++)
        sounding |= samples[i] != 0;
    return !sounding;
}

static void take_input(qs_low_bank *bank, bank_source *source, const float *input, int from,
                       int frames)
{
    if (!source->awake && input && !is_silent(input, frames))
        wake(bank, source);
    if (source->awake && input)
        memcpy(source->input + from, input, sizeof *input * frames);
    else if (source->awake)
        memset(source->input + from, 0, sizeof *input * frames);
}

static void finish_hop(qs_low_bank *bank)
{
    qs_low_hop hop = {bank->poles,
                      bank->groups,
                      bank->hop,
                      bank->frozen,
                      (const float(*)[QS_LOW_TERMS])bank->binomials,
                      bank->drives,
                      bank->drive_count};
    bank->kernels->step(&hop, bank->states, bank->amplitudes);
    if (bank->drive_count)
        bank->frames_to_quiet = bank->ring_frames;
    else if (!bank->frozen)
        bank->frames_to_quiet -= bank->hop;
    for (bank_source *s = bank->sources; s < bank->sources + bank->source_count; s++) {
        if (!s->awake)
            continue;
        s->silent_frames = qs_count_silence(s->silent_frames, s->input, bank->hop);
        s->awake = (double)s->silent_frames < SLEEP_S * bank->rate_hz;
        move_on(bank, &s->weights);
        move_on(bank, &s->onset);
    }
    list_drives(bank);
    move_on(bank, &bank->ears);
    listen(bank, VALUE, bank->amplitudes, bank->sums);
    if (qs_low_bank_is_quiet(bank))
        qs_low_bank_clear(bank);
}

static bool has_overflowed(const qs_low_bank *bank)
{
    return !isfinite(bank->sums[0] + bank->sums[1] + bank->sums[2] + bank->sums[3]);
}

void qs_low_bank_run(qs_low_bank *bank, const float *const *inputs, int at, int first, int frames,
                     qs_field_chunk field)
{
    for (int done = 0, count; done < frames; done += count) {
        int frame = first + done, from = frame % bank->hop;
        count = QS_MIN(frames - done, bank->hop - from);
        for (int i = 0; i < bank->source_count; i++)
            take_input(bank, &bank->sources[i], inputs ? inputs[i] + at + done : NULL, from, count);
        if (!qs_low_bank_is_quiet(bank))
            bank->kernels->sound(bank->sums, bank->drives, bank->drive_count, from, from + count,
                                 frame - from, field);
        if (has_overflowed(bank))
            qs_low_bank_clear(bank);
        if (qs_low_bank_is_quiet(bank))
            for (int part = 0; part < QS_FIELD_PARTS; part++)
                memset(field[part] + frame, 0, sizeof(float) * count);
        else if (from + count == bank->hop)
            finish_hop(bank);
    }
}
