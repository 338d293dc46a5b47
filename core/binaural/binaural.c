/* Head and directions move once a chunk of QS_CHUNK frames, counted from the first frame, so that
 * the block size does not matter. */
#include "binaural/binaural.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "binaural/direct.h"
#include "dsp/ramp.h"

static const double turn_ms = 15;

typedef struct {
    qs_hrtf *hrtf; /* NULL is silence */
    bool equalize;
    qs_delay_line uncoloured; /* both ears */
} listening;

struct qs_binaural {
    int order, channels, direct_count, turn_chunks;
    qs_ear_tools tools;
    qs_rotation_probes probes;
    bool started;
    int phase; /* frames into the chunk */

    qs_quaternion head, target;
    int chunks_left;
    bool turning;                 /* during this chunk */
    qs_bus_rotation rotations[2]; /* at its start and end */
    qs_delay_line bus;            /* rotated */
    float inputs[QS_BUS_CHANNELS][QS_CHUNK];

    qs_crossfader fader;
    listening slots[QS_CROSSFADER_SLOTS];
    qs_direct_sound *directs;
};

static bool allocate(qs_binaural *binaural, double rate_hz, int direct_count, qs_error *error)
{
    qs_hrtf_sizes sizes = qs_hrtf_sizes_at(rate_hz);
    binaural->bus.extra_rows = binaural->channels - 1;
    binaural->directs = qs_alloc((size_t)direct_count, sizeof *binaural->directs, error);
    bool going = binaural->directs && qs_ear_tools_init(&binaural->tools, sizes.taps, error) &&
                 qs_delay_line_reserve(&binaural->bus, sizes.taps + QS_CHUNK, NULL, error);
    for (int slot = 0; going && slot < QS_CROSSFADER_SLOTS; slot++) {
        qs_delay_line *line = &binaural->slots[slot].uncoloured;
        line->extra_rows = 1;
        going = qs_delay_line_reserve(line, sizes.colour + QS_CHUNK, NULL, error);
    }
    while (going && binaural->direct_count < direct_count)
        going = qs_direct_sound_init(&binaural->directs[binaural->direct_count++], &sizes, error);
    return going;
}

qs_binaural *qs_binaural_new(int order, int direct_count, double rate_hz, qs_error *error)
{
    qs_binaural *binaural = qs_alloc(1, sizeof *binaural, error);
    if (!binaural)
        return NULL;
    binaural->order = order;
    binaural->channels = (order + 1) * (order + 1);
    binaural->turn_chunks = (int)fmax(turn_ms * rate_hz / 1000 / QS_CHUNK, 1);
    binaural->fader.fade_frames = (int)(QS_RAMP_MS * rate_hz / 1000);
    binaural->head = binaural->target = (qs_quaternion){1};
    qs_rotation_probes_init(&binaural->probes);
    if (allocate(binaural, rate_hz, direct_count, error))
        return binaural;
    qs_binaural_free(binaural);
    return NULL;
}

void qs_binaural_free(qs_binaural *binaural)
{
    if (!binaural)
        return;
    for (int i = 0; i < binaural->direct_count; i++)
        qs_direct_sound_free(&binaural->directs[i]);
    for (int slot = 0; slot < QS_CROSSFADER_SLOTS; slot++) {
        qs_hrtf_release(binaural->slots[slot].hrtf);
        qs_delay_line_free(&binaural->slots[slot].uncoloured);
    }
    qs_delay_line_free(&binaural->bus);
    qs_ear_tools_free(&binaural->tools);
    qs_free(binaural->directs);
    qs_free(binaural);
}

void qs_binaural_clear(qs_binaural *binaural)
{
    for (int i = 0; i < binaural->direct_count; i++)
        qs_delay_line_clear(&binaural->directs[i].line);
    for (int slot = 0; slot < QS_CROSSFADER_SLOTS; slot++)
        qs_delay_line_clear(&binaural->slots[slot].uncoloured);
    qs_delay_line_clear(&binaural->bus);
    binaural->started = false;
    binaural->phase = 0;
}

static void listen_through(qs_binaural *binaural, qs_hrtf *hrtf, bool equalize)
{
    const listening *newest = &binaural->slots[qs_crossfader_newest(&binaural->fader)];
    if (newest->hrtf == hrtf && newest->equalize == equalize)
        return;
    int index = qs_crossfader_offer(&binaural->fader);
    listening *slot = &binaural->slots[index];
    qs_hrtf *old = slot->hrtf;
    slot->hrtf = qs_hrtf_retain(hrtf);
    slot->equalize = equalize;
    qs_hrtf_release(old);
    qs_delay_line_clear(&slot->uncoloured);
    for (int i = 0; i < binaural->direct_count; i++)
        qs_direct_sound_forget(&binaural->directs[i], index);
}

void qs_binaural_use(qs_binaural *binaural, qs_hrtf *hrtf)
{
    listen_through(binaural, hrtf,
                   binaural->slots[qs_crossfader_newest(&binaural->fader)].equalize);
}

bool qs_binaural_has_set(const qs_binaural *binaural)
{
    return binaural->slots[qs_crossfader_newest(&binaural->fader)].hrtf != NULL;
}

void qs_binaural_equalize(qs_binaural *binaural, bool equalize)
{
    listen_through(binaural, binaural->slots[qs_crossfader_newest(&binaural->fader)].hrtf,
                   equalize);
}

void qs_binaural_turn(qs_binaural *binaural, qs_quaternion head)
{
    const qs_quaternion *old = &binaural->target;
    if (head.w != old->w || head.x != old->x || head.y != old->y || head.z != old->z)
        binaural->chunks_left = binaural->turn_chunks;
    binaural->target = head;
}

void qs_binaural_aim(qs_binaural *binaural, int direct, const double direction[3], int frames)
{
    qs_direct_sound *sound = &binaural->directs[direct];
    double unit[3];
    qs_unit_or_front(direction, unit);
    if (unit[0] != sound->target[0] || unit[1] != sound->target[1] || unit[2] != sound->target[2])
        sound->chunks_left = QS_MAX(frames / QS_CHUNK, binaural->turn_chunks);
    memcpy(sound->target, unit, sizeof unit);
}

static void begin_chunk(qs_binaural *binaural)
{
    if (binaural->turning)
        binaural->rotations[0] = binaural->rotations[1];
    binaural->turning = binaural->chunks_left > 0;
    if (binaural->turning) {
        binaural->head =
            qs_quaternion_towards(binaural->head, binaural->target, 1.0 / binaural->chunks_left--);
        qs_bus_rotation_find(&binaural->probes, binaural->head, binaural->order,
                             &binaural->rotations[1]);
    }
    for (int i = 0; i < binaural->direct_count; i++)
        qs_direct_sound_move(&binaural->directs[i], binaural->head);
}

/* Runs one chunk of movement, unheard, in which everything arrives. */
static void start(qs_binaural *binaural)
{
    binaural->started = true;
    qs_crossfader_skip(&binaural->fader);
    binaural->chunks_left = 1;
    for (int i = 0; i < binaural->direct_count; i++)
        binaural->directs[i].chunks_left = 1;
    begin_chunk(binaural);
}

static void rotate_bus(qs_binaural *binaural, const float *const *bus, int at, int frames)
{
    const float *rows[QS_BUS_CHANNELS];
    int padded = (frames + QS_MAX_LANES - 1) / QS_MAX_LANES * QS_MAX_LANES;
    for (int channel = 0; channel < binaural->channels; channel++)
        rows[channel] = frames == padded ? bus[channel] + at
                                         : memcpy(binaural->inputs[channel], bus[channel] + at,
                                                  (size_t)frames * sizeof(float));
    for (int degree = 0, channel = 0; degree <= binaural->order; degree++)
        for (; channel < (degree + 1) * (degree + 1); channel++) {
            float turned[2][QS_CHUNK];
            for (int end = 0; end <= binaural->turning; end++)
                binaural->tools.weigh(rows + degree * degree,
                                      binaural->rotations[end].rows[channel], 2 * degree + 1,
                                      turned[end], padded);
            for (int n = 0, count = binaural->turning ? frames : 0; n < count; n++)
                turned[0][n] += (float)(binaural->phase + n) * (1.0F / QS_CHUNK) *
                                (turned[1][n] - turned[0][n]);
            qs_delay_line_put(&binaural->bus, channel, turned[0], sizeof(float), frames);
        }
}

static void decode_bus(const qs_binaural *binaural, const qs_hrtf *hrtf, float ears[2][QS_CHUNK],
                       int frames)
{
    for (int channel = 0; channel < binaural->channels; channel++)
        for (int side = 0; side < 2; side++)
            if (!hrtf->symmetric || side == qs_bus_side(channel))
                binaural->tools.add(&binaural->bus, channel, 0,
                                    qs_hrtf_decoder(hrtf, binaural->order, channel, side),
                                    qs_hrtf_decoder_taps(hrtf, channel, side), ears[side], frames);
    for (int n = 0; n < frames; n++) {
        float mid = ears[0][n];
        ears[0][n] = mid + ears[1][n];
        ears[1][n] = mid - ears[1][n];
    }
}

static void render_slot(qs_binaural *binaural, int index, float ears[2][QS_CHUNK], int frames)
{
    listening *slot = &binaural->slots[index];
    memset(ears, 0, sizeof(float[2][QS_CHUNK]));
    if (!slot->hrtf)
        return;
    decode_bus(binaural, slot->hrtf, ears, frames);
    for (int i = 0; i < binaural->direct_count; i++)
        qs_direct_sound_add(&binaural->directs[i], &binaural->tools, slot->hrtf, index,
                            binaural->phase, ears, frames);
    if (slot->equalize)
        return;
    for (int ear = 0; ear < 2; ear++)
        qs_delay_line_put(&slot->uncoloured, ear, ears[ear], sizeof(float), frames);
    qs_delay_line_advance(&slot->uncoloured, frames);
    memset(ears, 0, sizeof(float[2][QS_CHUNK]));
    for (int ear = 0; ear < 2; ear++)
        binaural->tools.add(&slot->uncoloured, ear, 0, slot->hrtf->colour, slot->hrtf->sizes.colour,
                            ears[ear], frames);
}

static void render(qs_binaural *binaural, float ears[2][QS_CHUNK], int frames)
{
    render_slot(binaural, binaural->fader.playing, ears, frames);
    if (binaural->fader.fading) {
        float incoming[2][QS_CHUNK];
        float shares[QS_CHUNK];
        render_slot(binaural, qs_crossfader_incoming(&binaural->fader), incoming, frames);
        qs_crossfader_shares(&binaural->fader, shares, frames);
        for (int ear = 0; ear < 2; ear++)
            qs_crossfader_blend(ears[ear], incoming[ear], shares, frames);
    }
    qs_crossfader_advance(&binaural->fader, frames);
}

void qs_binaural_process(qs_binaural *binaural, const float *const *bus,
                         const float *const *directs, float *const *ears, int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    if (!binaural->started)
        start(binaural);
    for (int at = 0, count = 0; at < frames; at += count) {
        if (binaural->phase == 0)
            begin_chunk(binaural);
        qs_crossfader_begin(&binaural->fader);
        count =
            qs_crossfader_limit(&binaural->fader, QS_MIN(frames - at, QS_CHUNK - binaural->phase));
        if (binaural->turning || fabs(binaural->head.w) < 1)
            rotate_bus(binaural, bus, at, count);
        else
            for (int channel = 0; channel < binaural->channels; channel++)
                qs_delay_line_put(&binaural->bus, channel, bus[channel] + at, sizeof(float), count);
        qs_delay_line_advance(&binaural->bus, count);
        for (int i = 0; i < binaural->direct_count; i++)
            qs_direct_sound_feed(&binaural->directs[i], directs[i] ? directs[i] + at : NULL, count);
        float both[2][QS_CHUNK];
        render(binaural, both, count);
        for (int ear = 0; ear < 2; ear++)
            memcpy(ears[ear] + at, both[ear], (size_t)count * sizeof(float));
        binaural->phase = (binaural->phase + count) % QS_CHUNK;
    }
    qs_restore_float_mode(saved);
}
