#include "poisson/voice.h"

#include "base/numbers.h"
#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES, VECTORS = QS_POISSON_CHUNK / LANES, MIDDLE = VECTORS / 2 };

typedef struct {
    double cos, sin;
} phasor;

static phasor phasor_at(double angle)
{
    return (phasor){cos(angle), sin(angle)};
}

QS_INLINE phasor turned(phasor a, phasor b)
{
    return (phasor){a.cos * b.cos - a.sin * b.sin, a.sin * b.cos + a.cos * b.sin};
}

static void start_sinusoid(qs_voice *voice, int which, double amplitude, double phase, double step)
{
    phasor frame_turn = phasor_at(step);
    phasor turn = {1, 0};
    for (int lane = 0; lane < LANES; lane++) {
        voice->lane_cos[which][lane] = (float)(amplitude * turn.cos);
        voice->lane_sin[which][lane] = (float)(amplitude * turn.sin);
        turn = turned(turn, frame_turn);
    }
    voice->vector_cos[which] = (float)turn.cos;
    voice->vector_sin[which] = (float)turn.sin;
    for (int frames = LANES; frames < QS_POISSON_CHUNK; frames *= 2)
        turn = turned(turn, turn);
    voice->chunk_cos[which] = turn.cos;
    voice->chunk_sin[which] = turn.sin;
    phasor middle = phasor_at(phase);
    voice->phasor_cos[which] = middle.cos;
    voice->phasor_sin[which] = middle.sin;
}

static void start(qs_voice *voice, const qs_voice_shape *shape)
{
    double age = MIDDLE * LANES - shape->onset_frames;
    double window_step = QS_TWO_PI / shape->length_frames;
    start_sinusoid(voice, QS_CARRIER, shape->amplitude / 2, shape->phase + shape->step * age,
                   shape->step);
    start_sinusoid(voice, QS_WINDOW, 1, QS_PI / 2 + window_step * age, window_step);
    voice->first_frame = (int32_t)ceil(QS_MAX(shape->onset_frames, 0));
    voice->end_frame = (int64_t)ceil(shape->onset_frames + shape->length_frames);
}

/* Two neighbouring vectors of a sinusoid, which determine the one beyond. */
typedef struct {
    qs_vf behind, here;
} walk;

/* sin(x + d) = 2 cos(d) sin(x) - sin(x - d) */
QS_INLINE walk walk_on(walk from, float twice_cos)
{
    return (walk){from.here, twice_cos * from.here - from.behind};
}

/* The middle vector of a chunk, and the one before it. */
QS_INLINE walk middle_of(const qs_voice *voice, int which)
{
    qs_vf lane_cos = qs_vf_load(voice->lane_cos[which]);
    qs_vf lane_sin = qs_vf_load(voice->lane_sin[which]);
    float middle_cos = (float)voice->phasor_cos[which];
    float middle_sin = (float)voice->phasor_sin[which];
    qs_vf sine = middle_sin * lane_cos + middle_cos * lane_sin;
    qs_vf cosine = middle_cos * lane_cos - middle_sin * lane_sin;
    return (walk){sine * voice->vector_cos[which] - cosine * voice->vector_sin[which], sine};
}

QS_INLINE void add_half(walk carrier, walk window, const qs_voice *voice, qs_vf *sum, int direction)
{
    float carrier_cos = 2 * voice->vector_cos[QS_CARRIER];
    float window_cos = 2 * voice->vector_cos[QS_WINDOW];
#pragma GCC unroll 8
    for (int i = 0; i < MIDDLE; i++) {
        sum[direction * i] += carrier.here * (1 - window.here);
        carrier = walk_on(carrier, carrier_cos);
        window = walk_on(window, window_cos);
    }
}

/* Adds a whole chunk, as if the grain had no ends. */
QS_INLINE void add_wave(const qs_voice *voice, qs_vf sum[VECTORS])
{
    walk carrier = middle_of(voice, QS_CARRIER);
    walk window = middle_of(voice, QS_WINDOW);
    add_half(carrier, window, voice, sum + MIDDLE, 1);
    add_half((walk){carrier.here, carrier.behind}, (walk){window.here, window.behind}, voice,
             sum + MIDDLE - 1, -1);
}

QS_INLINE bool fills_chunk(const qs_voice *voice)
{
    return voice->first_frame == 0 && voice->end_frame > QS_POISSON_CHUNK;
}

QS_INLINE void write_wave(const qs_voice *voice, qs_vf wave[VECTORS])
{
    /* Adding to -0 changes no number, so the compiler leaves the addition out. */
    for (int i = 0; i < VECTORS; i++)
        wave[i] = -(qs_vf){0};
    add_wave(voice, wave);
    if (fills_chunk(voice))
        return;
    float first = (float)voice->first_frame;
    float end = (float)voice->end_frame;
    for (int i = 0; i < VECTORS; i++) {
        qs_vf frame = qs_vf_index() + (float)(i * LANES);
        wave[i] = qs_vf_select((frame >= first) & (frame < end), wave[i], (qs_vf){0});
    }
}

QS_INLINE void advance(qs_voice *voice)
{
    typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));
    pair *phasor_cos = (pair *)voice->phasor_cos;
    pair *phasor_sin = (pair *)voice->phasor_sin;
    pair chunk_cos = *(pair *)voice->chunk_cos;
    pair chunk_sin = *(pair *)voice->chunk_sin;
    pair next_cos = *phasor_cos * chunk_cos - *phasor_sin * chunk_sin;
    *phasor_sin = *phasor_sin * chunk_cos + *phasor_cos * chunk_sin;
    *phasor_cos = next_cos;
    voice->end_frame -= QS_POISSON_CHUNK;
}

/* The first or last chunk of a grain. Kept out of line, to leave the registers to the rest. */
__attribute__((noinline)) static void add_edge(qs_voice *voice, float *sum)
{
    qs_vf wave[VECTORS];
    write_wave(voice, wave);
    for (int i = 0; i < VECTORS; i++)
        qs_vf_store(sum + i * LANES, qs_vf_load(sum + i * LANES) + wave[i]);
    advance(voice);
    voice->first_frame = 0;
}

static int add(qs_voice *voices, int count, qs_chunk sum, int *ended)
{
    int ended_count = 0;
    qs_vf total[VECTORS] = {0};
    for (int i = 0; i < count; i++) {
        qs_voice *voice = &voices[i];
        if (__builtin_expect(fills_chunk(voice), 1)) {
            add_wave(voice, total);
            advance(voice);
            continue;
        }
        add_edge(voice, sum);
        if (voice->end_frame <= 0)
            ended[ended_count++] = i;
    }
    for (int i = 0; i < VECTORS; i++)
        qs_vf_store(sum + i * LANES, qs_vf_load(sum + i * LANES) + total[i]);
    return ended_count;
}

static void send(qs_voice *voice, const float *factor, const qs_send *sends, int send_count,
                 qs_chunk *channels)
{
    qs_vf wave[VECTORS];
    write_wave(voice, wave);
    advance(voice);
    voice->first_frame = 0;
    if (factor)
        for (int i = 0; i < VECTORS; i++)
            wave[i] *= qs_vf_load(factor + i * LANES);
    for (int s = 0; s < send_count; s++) {
        float *sum = channels[sends[s].channel];
        float gain = sends[s].gain;
        for (int i = 0; i < VECTORS; i++)
            qs_vf_store(sum + i * LANES, qs_vf_load(sum + i * LANES) + gain * wave[i]);
    }
}

static float peak(const float *samples, int chunks)
{
    qs_vf peaks = {0};
    for (int i = 0; i < chunks * VECTORS; i++)
        peaks = qs_vf_max(qs_vf_abs(qs_vf_load(samples + i * LANES)), peaks);
    float highest = 0;
    for (int lane = 0; lane < LANES; lane++)
        highest = QS_MAX(highest, peaks[lane]);
    return highest;
}

const qs_voice_kernels QS_SIMD(qs_voice_kernels) = {start, add, send, peak};
