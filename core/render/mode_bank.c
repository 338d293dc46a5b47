/* A block's output is the ringing of the states at its start, known in advance, plus the block's
 * own input convolved with the first 64 samples of the impulse response. */
#include "render/mode_bank.h"

#include "base/memory.h"
#include "render/silence.h"

#include <string.h>

/* A bank stops 180 dB below its last input. */
static const double ring_out_t60s = 3;

struct qs_mode_bank {
    qs_mode_table *table;
    qs_mode_ring_kernel *ring;
    qs_mode_onset_kernel *onset;
    qs_mode_doubles *states;
    qs_mode_lanes *work;
    qs_mode_block *responses, *ringing;
    float padded_input[QS_MAX_LANES + QS_MODE_BLOCK];
    int frame;             /* within the block */
    int64_t silent_frames; /* of input before the block; QS_ALWAYS_SILENT once rung out */
    bool excited;          /* within the block */
};

static void ring(qs_mode_bank *bank, bool advance, const float *input, qs_mode_block *ringing)
{
    qs_mode_pass pass = {bank->states, advance, input, bank->table->channels, bank->work, ringing};
    bank->ring(bank->table, &pass);
}

static qs_mode_bank *allocate(qs_mode_table *table, qs_error *error)
{
    qs_mode_bank *bank = qs_alloc(1, sizeof *bank, error);
    if (!bank)
        return NULL;
    size_t channels = (size_t)table->channels;
    bank->table = table;
    table->references++;
    bank->silent_frames = QS_ALWAYS_SILENT;
    bank->states = qs_mode_table_take_states(table, error);
    bank->work = qs_alloc(channels, sizeof *bank->work, error);
    bank->responses = qs_alloc(channels, sizeof *bank->responses, error);
    bank->ringing = qs_alloc(channels, sizeof *bank->ringing, error);
    if (bank->states && bank->work && bank->responses && bank->ringing)
        return bank;
    qs_mode_bank_free(bank);
    return NULL;
}

qs_mode_bank *qs_mode_bank_new(qs_mode_table *table, qs_simd_level level, qs_error *error)
{
    qs_mode_bank *bank = allocate(table, error);
    if (!bank)
        return NULL;
    bank->ring = QS_SIMD_PICK(qs_mode_ring, level);
    bank->onset = QS_SIMD_PICK(qs_mode_onset, level);
    for (size_t group = 0; group < table->group_count; group++)
        for (int lane = 0; lane < QS_MAX_LANES; lane++)
            bank->states[group].re[lane] = 1;
    ring(bank, false, NULL, bank->responses);
    qs_mode_bank_clear(bank);
    return bank;
}

qs_mode_bank *qs_mode_bank_twin(const qs_mode_bank *bank, qs_error *error)
{
    qs_mode_bank *twin = allocate(bank->table, error);
    if (!twin)
        return NULL;
    twin->ring = bank->ring;
    twin->onset = bank->onset;
    memcpy(twin->responses, bank->responses, sizeof(qs_mode_block) * (size_t)bank->table->channels);
    return twin;
}

void qs_mode_bank_free(qs_mode_bank *bank)
{
    if (!bank)
        return;
    qs_mode_table_release(bank->table);
    qs_free(bank->states);
    qs_free(bank->work);
    qs_free(bank->responses);
    qs_free(bank->ringing);
    qs_free(bank);
}

const qs_mode_table *qs_mode_bank_table(const qs_mode_bank *bank)
{
    return bank->table;
}

/* A shorter mode would have gathered less of the same input, so it inherits less. */
static void inherit_mode(qs_mode_bank *bank, qs_mode_entry mode, const qs_mode_bank *from,
                         qs_mode_entry old)
{
    double share = mode.t60_ms < old.t60_ms ? sqrtf(mode.t60_ms / old.t60_ms) : 1;
    qs_mode_doubles *state = &bank->states[mode.slot / QS_MAX_LANES];
    const qs_mode_doubles *old_state = &from->states[old.slot / QS_MAX_LANES];
    state->re[mode.slot % QS_MAX_LANES] = share * old_state->re[old.slot % QS_MAX_LANES];
    state->im[mode.slot % QS_MAX_LANES] = share * old_state->im[old.slot % QS_MAX_LANES];
}

void qs_mode_bank_inherit(qs_mode_bank *bank, const qs_mode_bank *from)
{
    if (qs_mode_bank_is_silent(from))
        return;
    const qs_mode_entry *modes = bank->table->entries;
    const qs_mode_entry *old_modes = from->table->entries;
    for (size_t mode = 0, old = 0; mode < bank->table->count && old < from->table->count;) {
        double hz = modes[mode].frequency_hz;
        double difference_hz = hz - old_modes[old].frequency_hz;
        if (fabs(difference_hz) <= 1e-5 * hz + 1e-3) /* six digits, as Pd saves them */
            inherit_mode(bank, modes[mode++], from, old_modes[old++]);
        else if (difference_hz > 0)
            old++;
        else
            mode++;
    }
    memcpy(bank->padded_input, from->padded_input, sizeof bank->padded_input);
    bank->frame = from->frame;
    bank->silent_frames = from->silent_frames;
    bank->excited = from->excited;
    ring(bank, false, NULL, bank->ringing);
}

void qs_mode_bank_strike(qs_mode_bank *bank, double strength)
{
    bank->padded_input[QS_MAX_LANES + bank->frame] += (float)(strength / bank->table->rate_ratio);
    bank->excited |= strength != 0;
}

bool qs_mode_bank_is_silent(const qs_mode_bank *bank)
{
    return !bank->excited && bank->silent_frames >= QS_ALWAYS_SILENT;
}

void qs_mode_bank_clear(qs_mode_bank *bank)
{
    memset(bank->states, 0, sizeof *bank->states * bank->table->group_count);
    memset(bank->ringing, 0, sizeof *bank->ringing * (size_t)bank->table->channels);
    memset(bank->padded_input, 0, sizeof bank->padded_input);
    bank->silent_frames = QS_ALWAYS_SILENT;
    bank->excited = false;
}

static void finish_block(qs_mode_bank *bank)
{
    const qs_mode_table *table = bank->table;
    const float *input = bank->padded_input + QS_MAX_LANES;
    bank->frame = 0;
    if (qs_mode_bank_is_silent(bank))
        return;
    bank->silent_frames = qs_count_silence(bank->silent_frames, input, QS_MODE_BLOCK);
    ring(bank, true, bank->excited ? input : NULL, bank->ringing);
    memset(bank->padded_input, 0, sizeof bank->padded_input);
    bank->excited = false;
    double silent_ms = (double)bank->silent_frames * 1000 / table->rate_hz;
    bool overflowed = false;
    for (int channel = 0; channel < table->channels; channel++)
        overflowed |= !isfinite(bank->ringing[channel][0]);
    if (overflowed || silent_ms > ring_out_t60s * table->longest_t60_ms)
        qs_mode_bank_clear(bank);
}

void qs_mode_bank_run(qs_mode_bank *bank, const float *input, qs_mode_block *outputs, int frames)
{
    float *block_input = bank->padded_input + QS_MAX_LANES;
    for (int at = 0, count = 0; at < frames; at += count) {
        int first = bank->frame;
        count = QS_MIN(frames - at, QS_MODE_BLOCK - first);
        if (input && qs_count_silence(0, input + at, count) < count) {
            for (int i = 0; i < count; i++)
                block_input[first + i] += input[at + i];
            bank->excited = true;
        }
        for (int channel = 0; channel < bank->table->channels; channel++) {
            qs_mode_block block;
            const float *result = bank->excited ? block : bank->ringing[channel];
            if (bank->excited)
                bank->onset(bank->ringing[channel], bank->responses[channel], block_input, block);
            memcpy(outputs[channel] + at, result + first, sizeof *result * (size_t)count);
        }
        bank->frame += count;
        if (bank->frame == QS_MODE_BLOCK)
            finish_block(bank);
    }
}
