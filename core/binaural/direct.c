#include "binaural/direct.h"

#include "base/memory.h"
#include "binaural/spectrum.h"

bool qs_ear_tools_init(qs_ear_tools *tools, int taps, qs_error *error)
{
    tools->add = QS_SIMD_PICK(qs_fir_add, qs_simd_best());
    tools->weigh = QS_SIMD_PICK(qs_weigh_rows, qs_simd_best());
    for (int phase = 0; phase < QS_SHIFT_PHASES; phase++)
        for (int tap = 0; tap < QS_SHIFT_TAPS; tap++)
            tools->shifts[phase][tap] = (float)qs_windowed_sinc(tap + 1 - QS_SHIFT_TAPS / 2.0 -
                                                                    (double)phase / QS_SHIFT_PHASES,
                                                                QS_SHIFT_TAPS / 2.0);
    tools->scratch = qs_alloc((size_t)taps + QS_FIR_GROUP, sizeof(float), error);
    return tools->scratch != NULL;
}

void qs_ear_tools_free(qs_ear_tools *tools)
{
    qs_free(tools->scratch);
}

bool qs_direct_sound_init(qs_direct_sound *sound, const qs_hrtf_sizes *sizes, qs_error *error)
{
    size_t pair = 2 * (size_t)sizes->taps;
    sound->direction[0] = sound->target[0] = 1;
    sound->memory = qs_alloc(pair * 2 * QS_CROSSFADER_SLOTS, sizeof(float), error);
    for (size_t i = 0; sound->memory && i < 2 * (size_t)QS_CROSSFADER_SLOTS; i++)
        sound->filters[i / 2][i % 2].taps = sound->memory + i * pair;
    return sound->memory &&
           qs_delay_line_reserve(&sound->line, sizes->taps + sizes->longest_delay + QS_CHUNK, NULL,
                                 error);
}

void qs_direct_sound_free(qs_direct_sound *sound)
{
    qs_delay_line_free(&sound->line);
    qs_free(sound->memory);
}

void qs_direct_sound_forget(qs_direct_sound *sound, int slot)
{
    for (int i = 0; i < 2; i++)
        memset(sound->filters[slot][i].direction, 0, sizeof(double[3]));
}

void qs_direct_sound_move(qs_direct_sound *sound, qs_quaternion head)
{
    double unit[3];
    for (int axis = 0; axis < 3; axis++) {
        double rest = sound->direction[axis] - sound->target[axis];
        sound->direction[axis] =
            sound->target[axis] + (sound->chunks_left > 1 ? rest - rest / sound->chunks_left : 0);
    }
    sound->chunks_left -= sound->chunks_left > 0;
    memcpy(sound->heard[0], sound->heard[1], sizeof sound->heard[0]);
    qs_unit_or_front(sound->direction, unit);
    qs_quaternion_hear(head, unit, sound->heard[1]);
}

void qs_direct_sound_feed(qs_direct_sound *sound, const float *input, int frames)
{
    static const float silence[QS_CHUNK];
    int sounds = 0;
    for (int n = 0; input && n < frames; n++)
        sounds |= input[n] != 0;
    if (sounds)
        sound->sounding_frames = sound->line.size + frames;
    if (sound->sounding_frames <= 0)
        return;
    sound->sounding_frames -= frames;
    qs_delay_line_write(&sound->line, input ? input : silence, frames);
}

static bool same_direction(const double a[3], const double b[3])
{
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

static void design(qs_ear_filters *filters, const qs_ear_tools *tools, const qs_hrtf *hrtf,
                   const double direction[3])
{
    int taps = hrtf->sizes.taps;
    float *shape = tools->scratch + QS_FIR_GROUP; /* after zeros */
    qs_neighbours round = qs_sphere_neighbours(direction);
    for (int ear = 0; ear < 2; ear++) {
        const float *rows[QS_SHIFT_TAPS];
        float delay = 0;
        for (int k = 0; k < 4; k++) {
            rows[k] = qs_hrtf_shape(hrtf, round.indices[k], ear);
            delay += round.weights[k] * hrtf->delays[round.indices[k]][ear];
        }
        tools->weigh(rows, round.weights, 4, shape, taps);
        for (int tap = 0; tap < QS_SHIFT_TAPS; tap++)
            rows[tap] = shape - tap;
        int steps = (int)(delay * QS_SHIFT_PHASES + 0.5F);
        filters->delays[ear] = steps / QS_SHIFT_PHASES;
        tools->weigh(rows, tools->shifts[steps % QS_SHIFT_PHASES], QS_SHIFT_TAPS,
                     filters->taps + ear * taps, taps);
    }
    memcpy(filters->direction, direction, sizeof filters->direction);
}

void qs_direct_sound_add(qs_direct_sound *sound, const qs_ear_tools *tools, const qs_hrtf *hrtf,
                         int slot, int phase, float ears[2][QS_CHUNK], int frames)
{
    if (sound->sounding_frames <= 0)
        return;
    int taps = hrtf->sizes.taps;
    int ends = same_direction(sound->heard[0], sound->heard[1]) ? 1 : 2;
    qs_ear_filters *filters = sound->filters[slot];
    if (same_direction(filters[1].direction, sound->heard[0])) {
        qs_ear_filters spare = filters[0];
        filters[0] = filters[1];
        filters[1] = spare;
    }
    for (int end = 0; end < ends; end++)
        if (!same_direction(filters[end].direction, sound->heard[end]))
            design(&filters[end], tools, hrtf, sound->heard[end]);
    for (int ear = 0; ear < 2; ear++) {
        if (ends == 1) {
            tools->add(&sound->line, 0, filters->delays[ear], filters->taps + ear * taps, taps,
                       ears[ear], frames);
            continue;
        }
        float outputs[2][QS_CHUNK] = {0};
        for (int end = 0; end < 2; end++)
            tools->add(&sound->line, 0, filters[end].delays[ear], filters[end].taps + ear * taps,
                       taps, outputs[end], frames);
        for (int n = 0; n < frames; n++)
            ears[ear][n] += outputs[0][n] + (float)(phase + n) * (1.0F / QS_CHUNK) *
                                                (outputs[1][n] - outputs[0][n]);
    }
}
