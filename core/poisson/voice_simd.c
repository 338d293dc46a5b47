#include "poisson/voice.h"

#include "base/numbers.h"
#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES, VECTORS = QS_POISSON_CHUNK / LANES, MIDDLE = VECTORS / 2 };

typedef struct {
    double cos, sin;
} phasor;

/* The carrier's and the window's, side by side. */
typedef double double_pair __attribute__((vector_size(16), aligned(8), may_alias));
typedef float float_pair __attribute__((vector_size(8), aligned(4), may_alias));

/* A voice's phasors for one chunk. */
typedef struct {
    float cos[QS_SINUSOIDS], sin[QS_SINUSOIDS];
} middles;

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
QS_INLINE walk walk_on(walk from, qs_vf twice_cos)
{
    return (walk){from.here, twice_cos * from.here - from.behind};
}

/* The middle vector of a chunk, and the one before it. */
QS_INLINE walk middle_of(const qs_voice *voice, const middles *at, int which)
{
    qs_vf lane_cos = qs_vf_load(voice->lane_cos[which]);
    qs_vf lane_sin = qs_vf_load(voice->lane_sin[which]);
    float middle_cos = at->cos[which];
    float middle_sin = at->sin[which];
    qs_vf sine = middle_sin * lane_cos + middle_cos * lane_sin;
    qs_vf cosine = middle_cos * lane_cos - middle_sin * lane_sin;
    return (walk){sine * voice->vector_cos[which] - cosine * voice->vector_sin[which], sine};
}

QS_INLINE void add_half(walk carrier, walk window, const qs_voice *voice, qs_vf *sum, int direction)
{
    qs_vf carrier_cos = 2 * qs_vf_splat(voice->vector_cos[QS_CARRIER]);
    qs_vf window_cos = 2 * qs_vf_splat(voice->vector_cos[QS_WINDOW]);
#pragma GCC unroll 8
    for (int i = 0; i < MIDDLE; i++) {
        sum[direction * i] += carrier.here * (1 - window.here);
        carrier = walk_on(carrier, carrier_cos);
        window = walk_on(window, window_cos);
    }
}

/* Adds a whole chunk, as if the grain had no ends. */
QS_INLINE void add_wave(const qs_voice *voice, const middles *at, qs_vf sum[VECTORS])
{
    walk carrier = middle_of(voice, at, QS_CARRIER);
    walk window = middle_of(voice, at, QS_WINDOW);
    add_half(carrier, window, voice, sum + MIDDLE, 1);
    add_half((walk){carrier.here, carrier.behind}, (walk){window.here, window.behind}, voice,
             sum + MIDDLE - 1, -1);
}

QS_INLINE bool fills_chunk(const qs_voice *voice)
{
    return voice->first_frame == 0 && voice->end_frame > QS_POISSON_CHUNK;
}

/* Takes the phasors for the coming chunk, and turns them on to the next. */
QS_INLINE void take_middles(qs_voice *voice, middles *at)
{
    double_pair now_cos = *(double_pair *)voice->phasor_cos;
    double_pair now_sin = *(double_pair *)voice->phasor_sin;
    double_pair turn_cos = *(double_pair *)voice->chunk_cos;
    double_pair turn_sin = *(double_pair *)voice->chunk_sin;
    *(float_pair *)at->cos = __builtin_convertvector(now_cos, float_pair);
    *(float_pair *)at->sin = __builtin_convertvector(now_sin, float_pair);
    *(double_pair *)voice->phasor_cos = now_cos * turn_cos - now_sin * turn_sin;
    *(double_pair *)voice->phasor_sin = now_sin * turn_cos + now_cos * turn_sin;
}

/* Plays any chunk, also a grain's first or last. */
QS_INLINE void write_wave(qs_voice *voice, const middles *at, qs_vf wave[VECTORS])
{
    /* Adding to -0 changes no number, so the compiler leaves the addition out. */
    for (int i = 0; i < VECTORS; i++)
        wave[i] = -(qs_vf){0};
    add_wave(voice, at, wave);
    if (!fills_chunk(voice)) {
        float first = (float)voice->first_frame;
        float end = (float)voice->end_frame;
        for (int i = 0; i < VECTORS; i++) {
            qs_vf frame = qs_vf_index() + (float)(i * LANES);
            wave[i] = qs_vf_select((frame >= first) & (frame < end), wave[i], (qs_vf){0});
        }
        voice->first_frame = 0;
    }
    voice->end_frame -= QS_POISSON_CHUNK;
}

QS_INLINE void add_scaled(float *sum, const qs_vf wave[VECTORS], float gain)
{
    for (int i = 0; i < VECTORS; i++)
        qs_vf_store(sum + i * LANES, qs_vf_load(sum + i * LANES) + gain * wave[i]);
}

/* Kept out of line, to leave the registers to the usual case. */
__attribute__((noinline)) static void add_edge(qs_voice *voice, const middles *at, float *sum)
{
    qs_vf wave[VECTORS];
    write_wave(voice, at, wave);
    add_scaled(sum, wave, 1);
}

/* Thousands of voices do not fit the nearer caches. */
QS_INLINE void prefetch(const qs_voice *voice)
{
    for (size_t offset = 0; offset < sizeof *voice; offset += 64)
        __builtin_prefetch((const char *)voice + offset);
}

/* Taking the phasors of a batch first shortens each voice's chain of dependent steps. */
static int add(qs_voice *voices, int count, qs_chunk sum, int *ended)
{
    enum { BATCH = 16 };
    int ended_count = 0;
    qs_vf total[VECTORS] = {0};
    for (int first = 0; first < count; first += BATCH) {
        middles at[BATCH];
        int batch = QS_MIN(count - first, BATCH);
        for (int i = 0; i < batch; i++)
            take_middles(&voices[first + i], &at[i]);
        for (int i = 0; i < batch; i++) {
            qs_voice *voice = &voices[first + i];
            if (first + i + BATCH < count)
                prefetch(voice + BATCH);
            if (__builtin_expect(fills_chunk(voice), 1)) {
                add_wave(voice, &at[i], total);
                voice->end_frame -= QS_POISSON_CHUNK;
                continue;
            }
            add_edge(voice, &at[i], sum);
            if (voice->end_frame <= 0)
                ended[ended_count++] = first + i;
        }
    }
    add_scaled(sum, total, 1);
    return ended_count;
}

static void send(qs_voice *voice, const float *factor, const qs_send *sends, int send_count,
                 qs_chunk *channels)
{
    middles at;
    qs_vf wave[VECTORS];
    take_middles(voice, &at);
    write_wave(voice, &at, wave);
    if (factor)
        for (int i = 0; i < VECTORS; i++)
            wave[i] *= qs_vf_load(factor + i * LANES);
    for (int i = 0; i < send_count; i++)
        add_scaled(channels[sends[i].channel], wave, sends[i].gain);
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
