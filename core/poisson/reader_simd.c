/* Interpolation is by a cubic of the family in Blu, Thevenaz and Unser, "MOMS: maximal-order
 * interpolation of minimal support" (2001): the B-spline plus a share of its second derivative. */
#include "poisson/reader.h"

#include "base/numbers.h"
#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES, VECTORS = QS_POISSON_CHUNK / LANES };

/* Puts a zero of the response on the strongest image of a level: all are then 60 dB down. */
static const float correction = 1.0F / 30;

/* The spline comes out divided by this, which saves two multiplications. */
#define SPLINE_GAIN 2.44948974F /* the square root of 6 */

/* `offset` is the position between the middle taps, as a signed fraction of 32 bits. */
QS_INLINE qs_vf spline(const qs_vf taps[4], qs_vi offset)
{
    qs_vf x = __builtin_convertvector(offset, qs_vf);
    qs_vf t = 0.5F / SPLINE_GAIN + x * (0x1p-32F / SPLINE_GAIN), u = 1 / SPLINE_GAIN - t;
    qs_vf slope = taps[2] - taps[1];
    qs_vf bend_before = slope - (taps[1] - taps[0]), bend_after = taps[3] - taps[2] - slope;
    return u * (taps[1] + bend_before * (u * u + correction)) +
           t * (taps[2] + bend_after * (t * t + correction));
}

static void locate(qs_source_reader *reader)
{
    double density = 1 / qs_mipmap_spacing(reader->level), length = (double)reader->length;
    double back = QS_MIN(reader->speed, 0) * (QS_POISSON_CHUNK - 1);
    double lowest = qs_source_wrap(reader->position + back, length) * density;
    int64_t index = (int64_t)lowest / QS_TILE_SPAN;
    double start = (double)(index * QS_TILE_SPAN);
    reader->key = qs_tile_key(reader->source, reader->level, index);
    reader->at = (int64_t)((lowest - start) * 0x1p32);
    reader->end = (int64_t)(QS_MIN(length * density - start, QS_TILE_SPAN) * 0x1p32);
    reader->step = (int64_t)(reader->speed * density * 0x1p32);
}

/* The chunk's positions, counted from a sample at or before the lowest, have this many bits of
 * fraction. */
enum { BITS = 23 };

typedef struct {
    const float *samples;
    qs_vu positions;
    uint32_t stride; /* from one vector of them to the next */
    uint32_t indices[QS_POISSON_CHUNK];
} reading;

QS_INLINE void begin_reading(qs_source_reader *reader, const qs_source_set *set, reading *chunk)
{
    if (reader->at < 0 || reader->at >= reader->end)
        locate(reader);
    const qs_tile *tile = reader->tile;
    if (!tile || tile->key != reader->key || set->now >= tile->trusted_until)
        reader->tile = tile =
            qs_mipmap_tile(set->mipmap, &set->feeds[reader->source].view, reader->key, set->now);
    chunk->samples = tile->samples + (reader->at >> 32);

    int32_t step = (int32_t)((reader->step + (1 << (31 - BITS))) >> (32 - BITS));
    uint32_t first =
        ((uint32_t)reader->at >> (32 - BITS)) - QS_MIN(step, 0) * (QS_POISSON_CHUNK - 1);
    qs_vu positions =
        first + (uint32_t)step * (qs_vu) __builtin_convertvector(qs_vf_index(), qs_vi);
    chunk->stride = (uint32_t)step * LANES;
    chunk->positions = positions - (1U << (BITS - 1));
    for (int i = 0; i < VECTORS; i++, positions += chunk->stride) {
        qs_vu whole = positions >> BITS;
        memcpy(chunk->indices + i * LANES, &whole, sizeof whole);
    }
    /* Loading each index is cheaper than the compiler's way, which takes it out of its vector. */
    __asm__("" : "+m"(chunk->indices));

    reader->at += reader->step * QS_POISSON_CHUNK;
    reader->coming = tile->samples + ((reader->at >> 32) & (QS_TILE_SPAN - 1));
}

QS_INLINE qs_vf read_vector(reading *chunk, int vector)
{
    const float *rows[LANES];
    for (int lane = 0; lane < LANES; lane++)
        rows[lane] = chunk->samples + chunk->indices[vector * LANES + lane];
    qs_vf taps[4];
    qs_vf_gather_fours(rows, taps);
    qs_vi offset = (qs_vi)(chunk->positions << (32 - BITS));
    chunk->positions += chunk->stride;
    return spline(taps, offset);
}

/* Past the mipmap's top speed, the source itself is read. */
static void read_directly(const qs_source_reader *reader, const qs_grain_source *view,
                          qs_chunk samples)
{
    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        double position =
            qs_source_wrap(reader->position + reader->speed * i, (double)view->length);
        int64_t index = (int64_t)position;
        float before = qs_source_sample(view, index);
        float after = qs_source_sample(view, index + 1 < view->length ? index + 1 : 0);
        samples[i] = before + (after - before) * (float)(position - (double)index);
    }
}

QS_INLINE qs_vf clamp_phase(qs_vf phase)
{
    return qs_vf_min(qs_vf_max(phase, qs_vf_splat(0)), qs_vf_splat(1));
}

/* sin(pi phase), within 1e-6: Taylor's series of cos(pi x) / (1 - 4 x^2), with x = phase - 1/2. */
QS_INLINE qs_vf half_sine(qs_vf phase)
{
    const double p = QS_PI * QS_PI, a = 4 - p / 2, b = 4 * a + p * p / 24;
    const double c = 4 * b - p * p * p / 720, d = 4 * c + p * p * p * p / 40320;
    qs_vf x = phase - 0.5F, square = x * x;
    qs_vf series = (((float)d * square + (float)c) * square + (float)b) * square + (float)a;
    return (1 - 4 * square) * (series * square + 1);
}

QS_INLINE qs_vf smoothstep(qs_vf x)
{
    x = clamp_phase(x);
    return x * x * (3 - 2 * x);
}

/* Both the phase and what is left of it come from doubles, so that either end is precise. */
QS_INLINE qs_vf envelope_at(const qs_envelope *envelope, qs_vf frames)
{
    qs_envelope_shape shape = envelope->shape;
    qs_vf phase = ((float)envelope->age_frames + frames) * envelope->step;
    qs_vf left =
        ((float)(envelope->length_frames - envelope->age_frames) - frames) * envelope->step;
    if (shape == QS_ENVELOPE_HANN) {
        qs_vf sine = half_sine(clamp_phase(phase));
        return sine * sine;
    }
    if (shape == QS_ENVELOPE_FLAT)
        return smoothstep(envelope->edge_slope * qs_vf_min(phase, left));
    qs_vf fall = clamp_phase(shape == QS_ENVELOPE_SWELL ? phase : left);
    fall *= fall;
    return smoothstep(envelope->edge_slope * (shape == QS_ENVELOPE_SWELL ? left : phase)) * fall *
           fall;
}

/* Inside a grain of this length, a parabola follows a chunk of Hann's window to within -100 dB. */
enum { SHORTEST_SMOOTH_FRAMES = 48 * QS_POISSON_CHUNK };

QS_INLINE bool is_smooth(const qs_envelope *envelope)
{
    return envelope->shape == QS_ENVELOPE_HANN &&
           envelope->length_frames >= SHORTEST_SMOOTH_FRAMES && envelope->age_frames >= 0 &&
           envelope->age_frames + QS_POISSON_CHUNK <= envelope->length_frames;
}

/* In frames from the middle of the chunk. */
typedef struct {
    float value, slope, bend;
} parabola;

QS_INLINE parabola fit_parabola(const qs_envelope *envelope, float gain)
{
    const float middle = QS_POISSON_CHUNK / 2.0F, node = 28; /* near Chebyshev's */
    qs_vf frames = middle + node * (qs_vf_index() - 1);
    qs_vf sine = half_sine(((float)envelope->age_frames + frames) * envelope->step);
    qs_vf known = sine * sine * (envelope->amplitude * gain);
    return (parabola){known[1], (known[2] - known[0]) * (0.5F / node),
                      (known[2] - 2 * known[1] + known[0]) * (0.5F / (node * node))};
}

QS_INLINE qs_vf parabola_at(parabola curve, int vector)
{
    qs_vf x = qs_vf_index() + ((float)(vector * LANES) - QS_POISSON_CHUNK / 2.0F);
    return (curve.bend * x + curve.slope) * x + curve.value;
}

static void shape(qs_envelope *envelope, qs_chunk levels)
{
    const qs_envelope now = *envelope;
    if (is_smooth(&now)) {
        parabola curve = fit_parabola(&now, 1);
        for (int i = 0; i < VECTORS; i++)
            qs_vf_store(levels + i * LANES, parabola_at(curve, i));
    } else {
        for (int i = 0; i < VECTORS; i++)
            qs_vf_store(levels + i * LANES,
                        now.amplitude * envelope_at(&now, qs_vf_index() + (float)(i * LANES)));
    }
    envelope->age_frames += QS_POISSON_CHUNK;
}

/* The usual case in one pass: a long Hann grain, sent to one bus. */
QS_INLINE void play_plainly(qs_source_reader *reader, qs_envelope *envelope,
                            const qs_source_set *set, float gain, float *restrict sum)
{
    reading chunk;
    begin_reading(reader, set, &chunk);
    parabola curve = fit_parabola(envelope, gain * SPLINE_GAIN);
    envelope->age_frames += QS_POISSON_CHUNK;
    qs_vf wave = {0};
#pragma GCC unroll 16
    for (int i = 0; i < VECTORS; i++) {
        wave = read_vector(&chunk, i);
        qs_vf_store(sum + i * LANES, qs_vf_load(sum + i * LANES) + wave * parabola_at(curve, i));
    }
    reader->last = wave[LANES - 1] * SPLINE_GAIN;
}

QS_INLINE void read_chunk(qs_source_reader *reader, const qs_source_set *set, qs_chunk samples)
{
    const qs_source_feed *feed = &set->feeds[reader->source];
    if (reader->length == 0) {
        for (int i = 0; i < QS_POISSON_CHUNK; i++)
            samples[i] = reader->last *= set->decay;
        return;
    }
    if (reader->level < 0) {
        read_directly(reader, &feed->view, samples);
    } else {
        reading chunk;
        begin_reading(reader, set, &chunk);
#pragma GCC unroll 16
        for (int i = 0; i < VECTORS; i++)
            qs_vf_store(samples + i * LANES, read_vector(&chunk, i) * SPLINE_GAIN);
    }
    for (int i = 0; feed->gains && i < VECTORS; i++)
        qs_vf_store(samples + i * LANES,
                    qs_vf_load(samples + i * LANES) * qs_vf_load(feed->gains + i * LANES));
    reader->last = samples[QS_POISSON_CHUNK - 1];
}

/* Kept out of line, to leave the registers to the usual case. */
__attribute__((noinline)) static void play_any(qs_source_reader *reader, qs_envelope *envelope,
                                               const qs_source_set *set, const qs_send *sends,
                                               int send_count, qs_chunk *buses)
{
    qs_chunk samples, levels;
    read_chunk(reader, set, samples);
    shape(envelope, levels);
    for (int i = 0; i < QS_POISSON_CHUNK; i++)
        samples[i] *= levels[i];
    for (const qs_send *send = sends; send < sends + send_count; send++) {
        float *sum = buses[send->channel], gain = send->gain;
        for (int i = 0; i < QS_POISSON_CHUNK; i++)
            sum[i] += gain * samples[i];
    }
}

static void play(qs_source_reader *reader, qs_envelope *envelope, const qs_source_set *set,
                 const qs_send *sends, int send_count, qs_chunk *buses)
{
    const qs_source_feed *feed = &set->feeds[reader->source];
    if (feed->view.length != reader->length)
        reader->length = 0;
    if (reader->length > 0 && reader->level >= 0 && !feed->gains && send_count == 1 &&
        is_smooth(envelope))
        play_plainly(reader, envelope, set, sends->gain, buses[sends->channel]);
    else
        play_any(reader, envelope, set, sends, send_count, buses);
    if (reader->length > 0)
        reader->position = qs_source_wrap(reader->position + reader->speed * QS_POISSON_CHUNK,
                                          (double)reader->length);
}

const qs_reader_kernels QS_SIMD(qs_reader_kernels) = {play, shape};
