#include "late/tail/tail.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "late/tail/predelay.h"

static const double fade_ms = 30;

struct qs_tail {
    qs_circuit_chunk chunks[2]; /* the playing circuit's, and the incoming one's */
    qs_circuit circuits[QS_CROSSFADER_SLOTS];
    qs_crossfader crossfader;
    qs_circuit_kernel *run;
    qs_predelay predelay;
    qs_delay_line lines[QS_MAX_LINES], butterflies[QS_MAX_BUTTERFLIES], bursts[2];
    qs_circuit newest; /* as it is unless frozen */
    bool frozen;
    int outlets;
    bool sounding; /* whether any sound has come in since the last silence */
};

qs_tail *qs_tail_new(const qs_network *network, int outlets, qs_simd_level simd, qs_error *error)
{
    qs_tail *tail = qs_alloc(1, sizeof *tail, error);
    if (!tail)
        return NULL;
    tail->outlets = outlets;
    tail->run = QS_SIMD_PICK(qs_circuit_run, simd);
    /* Butterflies that come into use need their length in frames to fill. */
    tail->crossfader = (qs_crossfader){.unheard_frames = 1 << QS_MAX_BUTTERFLIES,
                                       .fade_frames = (int)ceil(fade_ms * network->rate_hz / 1000)};
    qs_predelay_start(&tail->predelay, network->rate_hz, simd);
    if (qs_tail_set(tail, network, error))
        return tail;
    qs_tail_free(tail);
    return NULL;
}

static void for_each_line(qs_tail *tail, void (*act)(qs_delay_line *line))
{
    for (int line = 0; line < QS_MAX_LINES; line++)
        act(&tail->lines[line]);
    for (int k = 0; k < QS_MAX_BUTTERFLIES; k++)
        act(&tail->butterflies[k]);
    act(&tail->bursts[0]);
    act(&tail->bursts[1]);
}

void qs_tail_free(qs_tail *tail)
{
    if (!tail)
        return;
    for_each_line(tail, qs_delay_line_free);
    qs_delay_line_free(&tail->predelay.input);
    qs_free(tail);
}

static bool reserve(qs_tail *tail, const qs_network *network, qs_supply *supply, qs_error *error)
{
    int longest_tap = network->diffusion.tap_count ? network->longest : 0;
    bool reserved = true;
    for (int k = 0; k < network->diffusion.butterflies && reserved; k++)
        reserved = qs_delay_line_reserve(&tail->butterflies[k], (1 << k) + QS_CHUNK, NULL, error);
    for (int k = 0; k < 2 && reserved; k++)
        reserved = qs_delay_line_reserve(&tail->bursts[k], longest_tap + QS_CHUNK, NULL, error);
    for (int k = 0; k < network->lines && reserved; k++)
        reserved =
            qs_delay_line_reserve(&tail->lines[k], network->delays[k] + QS_CHUNK, supply, error);
    return reserved;
}

void qs_tail_ask(const qs_tail *tail, const qs_network *network, qs_supply *supply)
{
    for (int k = 0; k < network->lines; k++)
        qs_delay_line_ask(&tail->lines[k], network->delays[k] + QS_CHUNK, supply);
}

static const qs_circuit *heard_beside(const qs_tail *tail)
{
    return &tail->circuits[qs_crossfader_incoming(&tail->crossfader)];
}

bool qs_tail_place(qs_tail *tail, const qs_placement *placement, qs_error *error)
{
    if (!qs_predelay_set(&tail->predelay, placement, error))
        return false;
    if (!tail->sounding)
        qs_crossfader_skip(&tail->predelay.crossfader);
    return true;
}

static void offer(qs_tail *tail)
{
    qs_circuit *slot = &tail->circuits[qs_crossfader_offer(&tail->crossfader)];
    *slot = tail->newest;
    if (tail->frozen)
        qs_circuit_hold(slot);
    if (!tail->sounding)
        qs_crossfader_skip(&tail->crossfader);
}

void qs_tail_freeze(qs_tail *tail, bool frozen)
{
    if (frozen == tail->frozen)
        return;
    tail->frozen = frozen;
    offer(tail);
}

bool qs_tail_can_play(const qs_network *network, qs_error *error)
{
    return network->passive || qs_curve_is_flat(&network->loss) ||
           qs_fail(error, "the mix amplifies, so filters in the loop could make it unstable; it "
                          "needs the same loss in all bands");
}

bool qs_tail_adopt(qs_tail *tail, const qs_network *network, const qs_circuit *circuit,
                   qs_supply *supply, qs_error *error)
{
    /* Lines that come back into use still hold what they had when they left it. */
    int in_use = QS_MAX(tail->circuits[tail->crossfader.playing].lines, heard_beside(tail)->lines);
    for (int line = in_use; line < network->lines; line++)
        qs_delay_line_clear(&tail->lines[line]);
    if (!reserve(tail, network, supply, error) || !qs_tail_place(tail, &network->placement, error))
        return false;
    if (circuit)
        tail->newest = *circuit;
    else
        qs_circuit_make(&tail->newest, network);
    offer(tail);
    return true;
}

bool qs_tail_set(qs_tail *tail, const qs_network *network, qs_error *error)
{
    return qs_tail_can_play(network, error) && qs_tail_adopt(tail, network, NULL, NULL, error);
}

bool qs_tail_set_is_quick(const qs_tail *tail, const qs_network *network)
{
    qs_supply supply = {0};
    qs_tail_ask(tail, network, &supply);
    return qs_curve_is_flat(&network->loss) && supply.lacking <= QS_QUICK_BYTES;
}

bool qs_tail_is_sounding(const qs_tail *tail)
{
    return tail->sounding;
}

void qs_tail_clear(qs_tail *tail)
{
    qs_crossfader_skip(&tail->crossfader);
    qs_circuit_clear(&tail->circuits[tail->crossfader.playing]);
    qs_predelay_clear(&tail->predelay);
    for_each_line(tail, qs_delay_line_clear);
    tail->sounding = false;
}

typedef float burst_pair[2][QS_CHUNK];

static void butterfly(qs_delay_line *line, int delay, burst_pair pair, int frames)
{
    const float half_power = 0.70710678F;
    qs_delay_line_write(line, pair[1], frames);
    const float *restrict delayed = qs_delay_line_read(line, delay + frames);
    for (int n = 0; n < QS_CHUNK; n++) {
        pair[1][n] = half_power * (pair[0][n] - delayed[n]);
        pair[0][n] = half_power * (pair[0][n] + delayed[n]);
    }
}

/* Two circuits may differ in their number of butterflies; the longer chain holds the shorter. */
static void write_bursts(qs_tail *tail, const float *input, const float *shares, int frames)
{
    int playing = tail->circuits[tail->crossfader.playing].butterflies;
    int incoming = heard_beside(tail)->butterflies;
    burst_pair pair = {{0}};
    qs_predelay_process(&tail->predelay, input, pair[0], frames);
    memcpy(pair[1], pair[0], sizeof pair[0]);
    for (int k = 0; k < QS_MIN(playing, incoming); k++)
        butterfly(&tail->butterflies[k], 1 << k, pair, frames);
    if (playing != incoming) {
        burst_pair other;
        memcpy(other, pair, sizeof other);
        for (int k = QS_MIN(playing, incoming); k < QS_MAX(playing, incoming); k++)
            butterfly(&tail->butterflies[k], 1 << k, k < playing ? pair : other, frames);
        qs_crossfader_blend(pair[0], other[0], shares, frames);
        qs_crossfader_blend(pair[1], other[1], shares, frames);
    }
    qs_delay_line_write(&tail->bursts[0], pair[0], frames);
    qs_delay_line_write(&tail->bursts[1], pair[1], frames);
}

/* Row `index` of `count` that start at `first`, from one or both circuits; silence past them. */
static void read_row(const qs_tail *tail, int index, const int count[2], const int first[2],
                     const float *shares, float *row, int frames)
{
    static const float silence[QS_CHUNK];
    const float *rows[2];
    for (int c = 0; c < 2; c++)
        rows[c] = index < count[c] ? tail->chunks[c].results[first[c] + index] : silence;
    memcpy(row, rows[0], frames * sizeof *row);
    if (tail->crossfader.fading)
        qs_crossfader_blend(row, rows[1], shares, frames);
}

/* Returns the frames done, which are at least one. */
static int run_chunk(qs_tail *tail, const float *input, float *const *outputs, int at, int frames)
{
    qs_crossfader *crossfader = &tail->crossfader;
    qs_crossfader_begin(crossfader);
    qs_circuit *playing = &tail->circuits[crossfader->playing];
    const qs_circuit *other = heard_beside(tail);
    int shortest = QS_MIN(playing->shortest, other->shortest);
    frames = qs_crossfader_limit(crossfader, QS_MIN(frames, QS_MIN(shortest, QS_CHUNK)));
    float shares[QS_CHUNK];
    if (crossfader->fading)
        qs_crossfader_shares(crossfader, shares, frames);

    write_bursts(tail, input + at, shares, frames);
    tail->run(playing, tail->lines, tail->bursts, &tail->chunks[0], frames);
    if (crossfader->fading)
        tail->run(&tail->circuits[qs_crossfader_incoming(crossfader)], tail->lines, tail->bursts,
                  &tail->chunks[1], frames);

    const int lines[2] = {playing->lines, other->lines};
    const int channels[2] = {playing->channels, other->channels};
    for (int line = 0; line < QS_MAX(lines[0], lines[1]); line++) {
        float blended[QS_CHUNK];
        if (crossfader->fading)
            read_row(tail, line, lines, (int[]){0, 0}, shares, blended, frames);
        qs_delay_line_write(&tail->lines[line],
                            crossfader->fading ? blended : tail->chunks[0].results[line], frames);
    }
    for (int outlet = 0; outlet < tail->outlets; outlet++)
        read_row(tail, outlet, channels, lines, shares, outputs[outlet] + at, frames);
    qs_crossfader_advance(crossfader, frames);
    return frames;
}

static void write_silence(const qs_tail *tail, float *const *outputs, int frames)
{
    for (int outlet = 0; outlet < tail->outlets; outlet++)
        memset(outputs[outlet], 0, frames * sizeof *outputs[outlet]);
}

/* A stable network with huge weights can still overflow. */
static bool is_finite(const qs_tail *tail, float *const *outputs, int frames)
{
    int overflows = 0;
    for (int outlet = 0; outlet < tail->outlets; outlet++)
        for (int n = 0; n < frames; n++)
            overflows += !(fabsf(outputs[outlet][n]) < 1e30F);
    return !overflows;
}

void qs_tail_process(qs_tail *tail, const float *input, float *const *outputs, int frames)
{
    for (int n = 0; n < frames && !tail->sounding; n++)
        tail->sounding = input[n] != 0;
    if (!tail->sounding) {
        write_silence(tail, outputs, frames);
        return;
    }
    qs_float_mode saved = qs_flush_denormals();
    for (int done = 0; done < frames;)
        done += run_chunk(tail, input, outputs, done, frames - done);
    if (!is_finite(tail, outputs, frames)) {
        qs_tail_clear(tail);
        write_silence(tail, outputs, frames);
    }
    qs_restore_float_mode(saved);
}
