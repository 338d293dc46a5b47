/* Playing voices. */
#include "poisson/voice.h"

#include "base/numbers.h"
#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES, VECTORS = QS_POISSON_CHUNK / LANES, MIDDLE = VECTORS / 2 };

enum { NODE_VECTORS = QS_NODE_PAIRS / LANES };
_Static_assert((int)QS_NODE_PAIRS == (int)QS_MAX_LANES, "a voice's tables serve both");

/* The carrier's and the window's, side by side. */
typedef double double_pair __attribute__((vector_size(16), aligned(8), may_alias));
typedef float float_pair __attribute__((vector_size(8), aligned(4), may_alias));

/* A voice's phasors for one chunk. */
typedef struct {
    float cos[QS_SINUSOIDS], sin[QS_SINUSOIDS];
} middles;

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

typedef struct {
    qs_vf parts[QS_PARITIES][NODE_VECTORS];
} outline_vectors;

/* The same for a slow voice. */
QS_INLINE void add_outline(const qs_voice *voice, const middles *at, outline_vectors *sum)
{
    for (int i = 0, lane = 0; i < NODE_VECTORS; i++, lane += LANES) {
        qs_vf even = at->sin[QS_CARRIER] * qs_vf_load(voice->lane_cos[QS_CARRIER] + lane);
        qs_vf odd = at->cos[QS_CARRIER] * qs_vf_load(voice->lane_sin[QS_CARRIER] + lane);
        qs_vf window_even = 1 - at->sin[QS_WINDOW] * qs_vf_load(voice->lane_cos[QS_WINDOW] + lane);
        qs_vf window_odd = at->cos[QS_WINDOW] * qs_vf_load(voice->lane_sin[QS_WINDOW] + lane);
        sum->parts[QS_EVEN][i] += even * window_even - odd * window_odd;
        sum->parts[QS_ODD][i] += odd * window_even - even * window_odd;
    }
}

QS_INLINE void add_scaled_outline(qs_outline *sum, const outline_vectors *outline, float gain)
{
    for (int parity = 0; parity < QS_PARITIES; parity++) {
        for (int i = 0; i < NODE_VECTORS; i++) {
            float *to = sum->parts[parity] + i * LANES;
            qs_vf_store(to, qs_vf_load(to) + gain * outline->parts[parity][i]);
        }
    }
}

QS_INLINE void add_curves(const qs_outline *outline, const qs_outline_basis *basis,
                          qs_vf sum[VECTORS])
{
    for (int parity = 0; parity < QS_PARITIES; parity++)
        for (int pair = 0; pair < QS_NODE_PAIRS; pair++)
            for (int i = 0; i < VECTORS; i++)
                sum[i] += outline->parts[parity][pair] *
                          qs_vf_load(basis->curves[parity][pair] + i * LANES);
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
QS_INLINE void write_wave(qs_voice *voice, const middles *at, const qs_outline_basis *basis,
                          qs_vf wave[VECTORS])
{
    /* Adding to -0 changes no number, so the compiler leaves the addition out. */
    for (int i = 0; i < VECTORS; i++)
        wave[i] = -(qs_vf){0};
    if (voice->is_slow) {
        outline_vectors vectors = {0};
        qs_outline outline;
        add_outline(voice, at, &vectors);
        memcpy(&outline, &vectors, sizeof outline);
        add_curves(&outline, basis, wave);
    } else {
        add_wave(voice, at, wave);
    }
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
__attribute__((noinline)) static void add_edge(qs_voice *voice, const middles *at,
                                               const qs_buses *buses, int bus)
{
    qs_vf wave[VECTORS];
    write_wave(voice, at, buses->basis, wave);
    add_scaled(buses->chunks[bus], wave, 1);
}

/* Thousands of voices do not fit the nearer caches. */
QS_INLINE void prefetch(const qs_voice *voice)
{
    for (size_t offset = 0; offset < sizeof *voice; offset += 64)
        __builtin_prefetch((const char *)voice + offset);
}

/* Taking the phasors of a batch first shortens each voice's chain of dependent steps. */
static int add(qs_voice *voices, int count, const qs_buses *buses, int bus, int *ended)
{
    enum { BATCH = 16 };
    int ended_count = 0;
    qs_vf total[VECTORS] = {0};
    outline_vectors outline = {0};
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
                if (voice->is_slow)
                    add_outline(voice, &at[i], &outline);
                else
                    add_wave(voice, &at[i], total);
                voice->end_frame -= QS_POISSON_CHUNK;
                continue;
            }
            add_edge(voice, &at[i], buses, bus);
            if (voice->end_frame <= 0)
                ended[ended_count++] = first + i;
        }
    }
    add_scaled(buses->chunks[bus], total, 1);
    add_scaled_outline(&buses->outlines[bus], &outline, 1);
    return ended_count;
}

static void send(qs_voice *voice, const float *factor, const qs_send *sends, int send_count,
                 const qs_buses *buses)
{
    middles at;
    take_middles(voice, &at);
    if (voice->is_slow && fills_chunk(voice)) {
        outline_vectors outline = {0};
        add_outline(voice, &at, &outline);
        for (int i = 0; i < send_count; i++)
            add_scaled_outline(&buses->outlines[sends[i].channel], &outline, sends[i].gain);
        voice->end_frame -= QS_POISSON_CHUNK;
        return;
    }
    qs_vf wave[VECTORS];
    write_wave(voice, &at, buses->basis, wave);
    if (factor)
        for (int i = 0; i < VECTORS; i++)
            wave[i] *= qs_vf_load(factor + i * LANES);
    for (int i = 0; i < send_count; i++)
        add_scaled(buses->chunks[sends[i].channel], wave, sends[i].gain);
}

static void fill_in(const qs_buses *buses, int count)
{
    for (int bus = 0; bus < count; bus++) {
        qs_outline *outline = &buses->outlines[bus];
        unsigned used = 0;
        for (int parity = 0; parity < QS_PARITIES; parity++)
            for (int lane = 0; lane < QS_NODE_PAIRS; lane += LANES)
                used |= qs_vi_bits(qs_vf_load(outline->parts[parity] + lane) != 0);
        if (!used)
            continue;
        qs_vf wave[VECTORS] = {0};
        add_curves(outline, buses->basis, wave);
        add_scaled(buses->chunks[bus], wave, 1);
        *outline = (qs_outline){0};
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

const qs_voice_kernels QS_SIMD(qs_voice_kernels) = {QS_SIMD(qs_voice_start), add, send, fill_in,
                                                    peak};
