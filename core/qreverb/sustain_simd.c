#include "qreverb/sustain.h"

#include "dsp/crossfader.h"
#include "qreverb/chunk.h"

enum { LINES = QS_SUSTAIN_LINES, LANES = QS_FLOAT_LANES };

/* Signs with which the lines are heard, and take in reflections. They are at right angles, and
 * equally far from every row of the matrix. */
static const unsigned heard_signs = 0x7888, capture_signs = 0xD222;

/* The mean power of a chunk below which the lines count as empty. */
#define QUIET 1e-16F

typedef float chunk[QS_CHUNK];

/* The matrix's factor of a quarter is applied here. */
static void read_line(qs_sustain_line *line, float *values)
{
    const float *delayed = qs_delay_line_read(&line->line, line->delay);
    qs_prefetch_chunk(delayed + QS_CHUNK);
    float pole = (float)qs_ramp_advance(&line->pole, QS_CHUNK);
    float before = (float)qs_ramp_value(&line->gain) / 4;
    float step = ((float)qs_ramp_advance(&line->gain, QS_CHUNK) / 4 - before) / QS_CHUNK;
    if (pole > 0) {
        line->last = qs_lowpass_chunk(delayed, values, pole, line->last);
        delayed = values;
    } else {
        line->last = delayed[QS_CHUNK - 1];
    }
    qs_vf gains = before + step * qs_vf_index();
    for (int i = 0; i < QS_CHUNK; i += LANES, gains += step * LANES)
        qs_vf_store(values + i, gains * qs_vf_load(delayed + i));
}

/* Half of the fast Hadamard transform: four rows that lie `stride` apart. */
QS_INLINE void mix_four(chunk *rows, int stride)
{
    for (int i = 0; i < QS_CHUNK; i += LANES) {
        qs_vf a = qs_vf_load(rows[0] + i), b = qs_vf_load(rows[stride] + i);
        qs_vf c = qs_vf_load(rows[2 * stride] + i), d = qs_vf_load(rows[3 * stride] + i);
        qs_vf_store(rows[0] + i, (a + b) + (c + d));
        qs_vf_store(rows[stride] + i, (a - b) + (c - d));
        qs_vf_store(rows[2 * stride] + i, (a + b) - (c + d));
        qs_vf_store(rows[3 * stride] + i, (a - b) - (c - d));
    }
}

QS_INLINE void enter(const qs_sustain *sustain, const qs_sustain_entries *entries,
                     const float *shares, chunk *rows)
{
    for (int line = 0; entries->is_open && line < LINES; line++) {
        const float *bright = qs_delay_line_read(&sustain->entrance, entries->delays[line]);
        const float *dark = bright + qs_delay_line_stride(&sustain->entrance);
        qs_prefetch_chunk(bright + QS_CHUNK);
        qs_prefetch_chunk(dark + QS_CHUNK);
        float bright_gain = entries->bright_gains[line], dark_gain = entries->dark_gains[line];
        for (int i = 0; i < QS_CHUNK; i += LANES) {
            qs_vf sum = bright_gain * qs_vf_load(bright + i) + dark_gain * qs_vf_load(dark + i);
            sum = shares ? sum * qs_vf_load(shares + i) : sum;
            qs_vf_store(rows[line] + i, qs_vf_load(rows[line] + i) + sum);
        }
    }
}

/* Through the square of a parabola, whose mean square is 128/315. The lines play what they hold
 * once in their mean length, and this gain makes that as loud as the reflections were. */
static void capture(qs_sustain *sustain, chunk *rows)
{
    double mean_frames = sustain->mean_ms * sustain->rate_hz / 1000;
    float gain = (float)sqrt(315.0 / 128 * mean_frames * sustain->capture.step / LINES);
    chunk window;
    qs_ramp_fill(&sustain->capture, window, QS_CHUNK);
    for (int i = 0; i < QS_CHUNK; i++)
        window[i] *= 16 * window[i] * (1 - window[i]) * (1 - window[i]);
    for (int line = 0; line < LINES; line++)
        for (int i = 0; i < QS_CHUNK; i++)
            rows[line][i] +=
                (capture_signs >> line & 1 ? -gain : gain) * window[i] * sustain->reflections[i];
}

static void take_input(qs_sustain *sustain)
{
    if (qs_ramp_value(&sustain->opening) < 1) {
        chunk gains;
        qs_ramp_fill(&sustain->opening, gains, QS_CHUNK);
        for (int i = 0; i < QS_CHUNK; i++)
            sustain->input[i] *= qs_smoothstep(QS_MAX(gains[i], 0));
    }
    chunk dark;
    sustain->dark[0] = qs_lowpass_chunk(sustain->input, dark, sustain->dark_pole, sustain->dark[0]);
    sustain->dark[1] = qs_lowpass_chunk(dark, dark, sustain->dark_pole, sustain->dark[1]);
    qs_delay_line_put(&sustain->entrance, 1, dark, sizeof *dark, QS_CHUNK);
    qs_delay_line_write(&sustain->entrance, sustain->input, QS_CHUNK);
}

static void rest_if_empty(qs_sustain *sustain)
{
    float energy = 0;
    for (int i = 0; i < QS_CHUNK; i++)
        energy += sustain->output[i] * sustain->output[i];
    sustain->quiet_frames = energy < QUIET * QS_CHUNK ? sustain->quiet_frames + QS_CHUNK : 0;
    if (sustain->quiet_frames > sustain->rate_hz)
        qs_sustain_clear(sustain);
}

void QS_SIMD(qs_sustain_run)(qs_sustain *sustain, const qs_crossfade *fade)
{
    _Alignas(32) chunk rows[LINES];
    take_input(sustain);
    for (int line = 0; line < LINES; line++)
        read_line(&sustain->lines[line], rows[line]);
    for (int first = 0; first < LINES; first += 4)
        mix_four(rows + first, 1);
    for (int first = 0; first < 4; first++)
        mix_four(rows + first, 4);
    if (fade) {
        enter(sustain, &sustain->old_entries, fade->out, rows);
        enter(sustain, &sustain->entries, fade->in, rows);
    } else {
        enter(sustain, &sustain->entries, NULL, rows);
    }
    if (qs_ramp_moving(&sustain->capture))
        capture(sustain, rows);
    for (int line = 0; line < LINES; line++)
        qs_delay_line_write(&sustain->lines[line].line, rows[line], QS_CHUNK);
    for (int i = 0; i < QS_CHUNK; i += LANES) {
        qs_vf sum = qs_vf_load(rows[0] + i);
        for (int line = 1; line < LINES; line++)
            sum += (heard_signs >> line & 1 ? -1.0F : 1.0F) * qs_vf_load(rows[line] + i);
        qs_vf_store(sustain->output + i, sum);
    }
    qs_ramp_fill(&sustain->held, sustain->direct, QS_CHUNK);
    for (int i = 0; i < QS_CHUNK; i++)
        sustain->direct[i] = 1 - sustain->direct[i] * sustain->direct[i];
    if (sustain->entries.is_open || sustain->is_frozen)
        sustain->quiet_frames = 0;
    else
        rest_if_empty(sustain);
}
