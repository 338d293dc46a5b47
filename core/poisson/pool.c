#include "poisson/pool.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <string.h>

/* What a voice needs besides its oscillators, which one that reads a source leaves unused. */
typedef struct {
    qs_source_reader reader;
    qs_envelope envelope;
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

/* Plain voices, sines in Hann's window on the centre bus, come first, so that one kernel call plays
 * them all. */
struct qs_pool {
    qs_outline_basis basis;
    const qs_voice_kernels *kernels;
    const qs_reader_kernels *readers;
    int channels;
    double rate_hz;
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
        pool->readers = QS_SIMD_PICK(&qs_reader_kernels, level);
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
    if (from->notes[from_index].reader.source == QS_NO_SOURCE)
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

static void start_voice(qs_pool *pool, int index, double delay_s, double rate_hz, bool plain)
{
    voice_notes *notes = &pool->store.notes[index];
    const qs_grain *grain = &notes->grain;
    bool sine = notes->reader.source == QS_NO_SOURCE;
    if (!plain)
        notes->envelope = qs_envelope_start(grain->envelope, sine ? 1 : grain->amplitude,
                                            grain->length_ms, delay_s, rate_hz);
    if (!sine)
        return;
    qs_voice_shape shape = {.amplitude = grain->amplitude,
                            .step = QS_TWO_PI * grain->frequency_hz / rate_hz,
                            .length_frames = grain->length_ms / 1000 * rate_hz,
                            .onset_frames = delay_s * rate_hz,
                            .is_multiplied = grain->envelope != QS_ENVELOPE_HANN};
    qs_voice *voice = &pool->store.voices[index];
    pool->kernels->start(voice, &shape, &pool->basis);
    notes->end_fraction = (double)voice->end_frame - shape.onset_frames - shape.length_frames;
}

static double frames_left(const qs_pool *pool, int index)
{
    const voice_notes *notes = &pool->store.notes[index];
    if (notes->reader.source == QS_NO_SOURCE)
        return (double)pool->store.voices[index].end_frame - notes->end_fraction;
    return notes->envelope.length_frames - notes->envelope.age_frames;
}

void qs_pool_set_rate(qs_pool *pool, double rate_hz)
{
    for (int i = pool->count - 1; i >= 0; i--) {
        const qs_grain *grain = &pool->store.notes[i].grain;
        double delay_s = frames_left(pool, i) / pool->rate_hz - grain->length_ms / 1000;
        start_voice(pool, i, delay_s, rate_hz, i < pool->plain_count);
        if (!qs_grain_fits_rate(grain, rate_hz))
            remove_voice(pool, i);
    }
    pool->rate_hz = rate_hz;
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

void qs_pool_add(qs_pool *pool, const qs_pool_entry *entry)
{
    int index = pool->count++;
    bool plain = !entry->gains && entry->reader.source == QS_NO_SOURCE &&
                 entry->grain.envelope == QS_ENVELOPE_HANN;
    if (plain) {
        copy_voice(pool, &pool->store, index, pool->plain_count);
        index = pool->plain_count++;
    }
    voice_notes *notes = &pool->store.notes[index];
    notes->reader = entry->reader;
    notes->grain = entry->grain;
    notes->send_count = 0;
    if (!plain)
        notes->send_count =
            list_sends(entry->gains, pool->channels, sends_of(pool, &pool->store, index));
    start_voice(pool, index, entry->delay_s, pool->rate_hz, plain);
}

void qs_pool_release_source(qs_pool *pool, int source)
{
    for (int i = pool->plain_count; i < pool->count; i++)
        if (pool->store.notes[i].reader.source == source)
            pool->store.notes[i].reader.length = 0;
}

void qs_pool_widen_source(qs_pool *pool, int source, int64_t at, int64_t samples)
{
    for (int i = pool->plain_count; i < pool->count; i++) {
        qs_source_reader *reader = &pool->store.notes[i].reader;
        if (reader->source != source || reader->length == 0)
            continue;
        reader->length += samples;
        reader->position += reader->position >= (double)at ? (double)samples : 0;
        reader->tile = NULL;
        reader->end = 0;
    }
}

void qs_pool_forget_tiles(qs_pool *pool)
{
    for (int i = pool->plain_count; i < pool->count; i++) {
        pool->store.notes[i].reader.tile = NULL;
        pool->store.notes[i].reader.coming = NULL;
    }
}

/* Returns whether the voice goes on. */
static bool send_voice(qs_pool *pool, int index, const qs_source_set *sources,
                       const qs_buses *buses)
{
    voice_notes *notes = &pool->store.notes[index];
    const qs_send *sends = sends_of(pool, &pool->store, index);
    qs_source_reader *reader = &notes->reader;
    if (reader->source != QS_NO_SOURCE) {
        if (index + 1 < pool->count)
            qs_source_reader_prefetch(&notes[1].reader);
        pool->readers->play(reader, &notes->envelope, sources, sends, notes->send_count,
                            buses->chunks);
        bool died_away = reader->length == 0 && fabsf(reader->last) < 1e-7F;
        return !qs_envelope_has_ended(&notes->envelope) && !died_away;
    }
    qs_voice *voice = &pool->store.voices[index];
    qs_chunk levels;
    bool shaped = notes->grain.envelope != QS_ENVELOPE_HANN;
    if (shaped)
        pool->readers->shape(&notes->envelope, levels);
    pool->kernels->send(voice, shaped ? levels : NULL, sends, notes->send_count, buses);
    return voice->end_frame > 0;
}

void qs_pool_mix(qs_pool *pool, const qs_source_set *sources, qs_chunk *chunks)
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
