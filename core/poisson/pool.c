#include "poisson/pool.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <string.h>

static const double release_s = 0.002;

/* What a voice needs besides its oscillators. */
typedef struct {
    qs_source_reader reader;
    int send_count;
    qs_grain grain;
    double end_fraction; /* of a frame, by which the grain ends before the voice's end_frame */
} voice_notes;

typedef struct {
    qs_voice *voices;
    voice_notes *notes;
    qs_send *sends; /* `channels` for each voice */
    int *ended;
    int capacity;
} storage;

/* Plain voices, sines on the centre bus, come first, so that one kernel call plays them all. */
struct qs_pool {
    qs_outline_basis basis;
    const qs_voice_kernels *kernels;
    qs_source_kernel *read_source;
    int channels;
    double rate_hz;
    float decay;
    storage store;
    int plain_count, count;
    qs_outline outlines[]; /* for each bus */
};

static void free_storage(storage *store)
{
    qs_free(store->voices);
    qs_free(store->notes);
    qs_free(store->sends);
    qs_free(store->ended);
}

qs_pool *qs_pool_new(int channels, qs_simd_level level, qs_error *error)
{
    qs_pool *pool = qs_alloc(1, sizeof *pool + (channels + 1) * sizeof(qs_outline), error);
    if (pool) {
        pool->kernels = qs_voice_kernels_for(level);
        pool->read_source = QS_SIMD_PICK(qs_source_read, level);
        pool->channels = channels;
        qs_outline_basis_init(&pool->basis);
    }
    return pool;
}

void qs_pool_free(qs_pool *pool)
{
    if (pool)
        free_storage(&pool->store);
    qs_free(pool);
}

static qs_send *sends_of(const qs_pool *pool, const storage *store, int index)
{
    return store->sends + (size_t)index * pool->channels;
}

static void copy_voice(const qs_pool *pool, storage *to, int to_index, int from_index)
{
    const storage *from = &pool->store;
    if (to == from && to_index == from_index)
        return;
    to->voices[to_index] = from->voices[from_index];
    to->notes[to_index] = from->notes[from_index];
    memcpy(sends_of(pool, to, to_index), sends_of(pool, from, from_index),
           sizeof(qs_send) * from->notes[from_index].send_count);
}

bool qs_pool_reserve(qs_pool *pool, int voices, qs_error *error)
{
    if (voices <= pool->store.capacity)
        return true;
    size_t capacity = QS_MAX(voices, QS_MIN(2 * pool->store.capacity, QS_POISSON_MAX_VOICES));
    storage larger = {qs_alloc(capacity, sizeof(qs_voice), error),
                      qs_alloc(capacity, sizeof(voice_notes), error),
                      qs_alloc(capacity * pool->channels, sizeof(qs_send), error),
                      qs_alloc(capacity, sizeof(int), error), (int)capacity};
    if (!larger.voices || !larger.notes || !larger.sends || !larger.ended) {
        free_storage(&larger);
        return false;
    }
    for (int i = 0; i < pool->count; i++)
        copy_voice(pool, &larger, i, i);
    free_storage(&pool->store);
    pool->store = larger;
    return true;
}

static void remove_voice(qs_pool *pool, int index)
{
    if (index < pool->plain_count) {
        copy_voice(pool, &pool->store, index, --pool->plain_count);
        index = pool->plain_count;
    }
    copy_voice(pool, &pool->store, index, --pool->count);
}

/* Under a source the carrier stands still at its crest, which leaves the window alone. */
static qs_voice_shape shape_of(const qs_grain *grain, int source, double delay_s, double rate_hz)
{
    bool sine = source == QS_NO_SOURCE;
    return (qs_voice_shape){.amplitude = grain->amplitude,
                            .phase = sine ? 0 : QS_PI / 2,
                            .step = sine ? QS_TWO_PI * grain->frequency_hz / rate_hz : 0,
                            .length_frames = grain->length_ms / 1000 * rate_hz,
                            .onset_frames = delay_s * rate_hz,
                            .is_multiplied = !sine};
}

static void start_voice(qs_pool *pool, int index, const qs_voice_shape *shape)
{
    qs_voice *voice = &pool->store.voices[index];
    pool->kernels->start(voice, shape, &pool->basis);
    pool->store.notes[index].end_fraction =
        (double)voice->end_frame - shape->onset_frames - shape->length_frames;
}

void qs_pool_set_rate(qs_pool *pool, double rate_hz)
{
    for (int i = pool->count - 1; i >= 0; i--) {
        const voice_notes *notes = &pool->store.notes[i];
        double left_frames = (double)pool->store.voices[i].end_frame - notes->end_fraction;
        double delay_s = left_frames / pool->rate_hz - notes->grain.length_ms / 1000;
        qs_voice_shape shape = shape_of(&notes->grain, notes->reader.source, delay_s, rate_hz);
        start_voice(pool, i, &shape);
        if (!qs_grain_fits_rate(&notes->grain, rate_hz))
            remove_voice(pool, i);
    }
    pool->rate_hz = rate_hz;
    pool->decay = (float)exp(-1 / (release_s * rate_hz));
}

int qs_pool_count(const qs_pool *pool)
{
    return pool->count;
}

void qs_pool_clear(qs_pool *pool)
{
    pool->plain_count = pool->count = 0;
}

static int list_sends(const float *gains, int channels, qs_send *sends)
{
    if (!gains) {
        sends[0] = (qs_send){channels, 1};
        return 1;
    }
    int count = 0;
    for (int channel = 0; channel < channels; channel++)
        if (gains[channel] != 0)
            sends[count++] = (qs_send){channel, gains[channel]};
    return count;
}

void qs_pool_add(qs_pool *pool, const qs_pool_entry *entry, const qs_grain_source *sources)
{
    int index = pool->count++;
    bool plain = !entry->gains && entry->source == QS_NO_SOURCE;
    if (plain) {
        copy_voice(pool, &pool->store, index, pool->plain_count);
        index = pool->plain_count++;
    }
    voice_notes *notes = &pool->store.notes[index];
    *notes = (voice_notes){.reader.source = QS_NO_SOURCE, .grain = entry->grain};
    if (!plain)
        notes->send_count =
            list_sends(entry->gains, pool->channels, sends_of(pool, &pool->store, index));

    qs_voice_shape shape = shape_of(&entry->grain, entry->source, entry->delay_s, pool->rate_hz);
    if (entry->source != QS_NO_SOURCE)
        notes->reader = qs_source_reader_start(entry->source, &sources[entry->source], entry->place,
                                               entry->speed, &shape);
    start_voice(pool, index, &shape);
}

void qs_pool_release_source(qs_pool *pool, int source)
{
    for (int i = pool->plain_count; i < pool->count; i++)
        if (pool->store.notes[i].reader.source == source)
            pool->store.notes[i].reader.length = 0;
}

/* Returns whether the voice goes on. */
static bool send_voice(qs_pool *pool, int index, const qs_grain_source *sources,
                       const qs_buses *buses)
{
    voice_notes *notes = &pool->store.notes[index];
    qs_source_reader *reader = &notes->reader;
    qs_voice *voice = &pool->store.voices[index];
    qs_chunk samples;
    bool reads = reader->source != QS_NO_SOURCE;
    if (reads)
        pool->read_source(reader, &sources[reader->source], pool->decay, samples);
    pool->kernels->send(voice, reads ? samples : NULL, sends_of(pool, &pool->store, index),
                        notes->send_count, buses);
    bool died_away = reads && reader->length == 0 && fabsf(reader->last) < 1e-7F;
    return voice->end_frame > 0 && !died_away;
}

void qs_pool_mix(qs_pool *pool, const qs_grain_source *sources, qs_chunk *chunks)
{
    const qs_buses buses = {chunks, pool->outlines, &pool->basis};
    int *ended = pool->store.ended;
    int ended_count =
        pool->kernels->add(pool->store.voices, pool->plain_count, &buses, pool->channels, ended);
    for (int i = pool->plain_count; i < pool->count; i++)
        if (!send_voice(pool, i, sources, &buses))
            ended[ended_count++] = i;
    pool->kernels->fill_in(&buses, pool->channels + 1);
    while (ended_count > 0)
        remove_voice(pool, ended[--ended_count]);
}
