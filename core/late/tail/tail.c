#include "late/tail/tail.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "late/tail/circuit.h"
#include "late/tail/loss_filters.h"
#include "late/tail/predelay.h"

static const double fade_ms = 30;

/* What can be allocated, or fitted, in about a millisecond. */
enum { QUICK_SAMPLES = 250000, QUICK_SHELVES = 160 };

struct qs_tail_plan {
    qs_circuit circuit;
    qs_curve tilt_db;
    int sizes[QS_MAX_LINES]; /* of the lines that must grow */
    qs_history rings[QS_MAX_LINES];
};

struct qs_tail {
    qs_circuit_chunk chunks[2]; /* the playing circuit's, and the incoming one's */
    qs_circuit circuits[3];
    qs_handover handover;
    qs_circuit_kernel *run;
    qs_predelay predelay;
    qs_history lines[QS_MAX_LINES], butterflies[QS_MAX_BUTTERFLIES], bursts[2];
    qs_curve tilt_db; /* that the newest circuit was made for */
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
    tail->handover = (qs_handover){.unheard_frames = 1 << QS_MAX_BUTTERFLIES,
                                   .fade_frames = (int)ceil(fade_ms * network->rate_hz / 1000)};
    qs_predelay_start(&tail->predelay, network->rate_hz, simd);
    if (qs_tail_set(tail, network, error))
        return tail;
    qs_tail_free(tail);
    return NULL;
}

static void for_each_history(qs_tail *tail, void (*act)(qs_history *history))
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
    for_each_history(tail, qs_history_free);
    qs_history_free(&tail->predelay.input);
    qs_free(tail);
}

/* All but the lines. */
static bool reserve_bursts(qs_tail *tail, const qs_network *network, qs_error *error)
{
    bool reserved = true;
    for (int k = 0; k < network->diffusion.butterflies; k++)
        reserved = reserved && qs_history_reserve(&tail->butterflies[k], 1 << k, error);
    int longest_tap = network->diffusion.tap_count ? network->longest : 0;
    return reserved && qs_history_reserve(&tail->bursts[0], longest_tap, error) &&
           qs_history_reserve(&tail->bursts[1], longest_tap, error);
}

static const qs_circuit *heard_beside(const qs_tail *tail)
{
    const qs_handover *handover = &tail->handover;
    return &tail->circuits[handover->fading ? qs_handover_incoming(handover) : handover->playing];
}

static bool place(qs_tail *tail, const qs_placement *placement, qs_error *error)
{
    if (!qs_predelay_set(&tail->predelay, placement, error))
        return false;
    if (!tail->sounding)
        qs_handover_skip(&tail->predelay.handover);
    return true;
}

static void offered(qs_tail *tail, const qs_curve *tilt_db)
{
    tail->tilt_db = *tilt_db;
    if (!tail->sounding)
        qs_handover_skip(&tail->handover);
}

bool qs_tail_can_play(const qs_network *network, qs_error *error)
{
    return network->passive || qs_curve_is_flat(&network->loss) ||
           qs_fail(error, "the mix amplifies, so filters in the loop could make it unstable; it "
                          "needs the same loss in all bands");
}

qs_tail_plan *qs_tail_plan_new(const qs_tail *tail, const qs_network *network, qs_error *error)
{
    qs_tail_plan *plan = qs_alloc(1, sizeof *plan, error);
    for (int line = 0; plan && line < network->lines; line++)
        plan->sizes[line] = qs_history_size_needed(&tail->lines[line], network->delays[line]);
    return plan;
}

bool qs_tail_plan_prepare(qs_tail_plan *plan, const qs_network *network, qs_error *error)
{
    for (int line = 0; line < network->lines; line++)
        if (plan->sizes[line] && !qs_history_allocate(&plan->rings[line], plan->sizes[line], error))
            return false;
    plan->tilt_db = qs_loss_tilt(network, &network->placement);
    qs_circuit_make(&plan->circuit, network, &plan->tilt_db);
    return true;
}

bool qs_tail_adopt(qs_tail *tail, qs_tail_plan *plan, const qs_network *network, qs_error *error)
{
    if (!reserve_bursts(tail, network, error) || !place(tail, &network->placement, error))
        return false;
    /* Lines that come back into use still hold what they had when they left it. */
    int in_use = QS_MAX(tail->circuits[tail->handover.playing].lines, heard_beside(tail)->lines);
    for (int line = 0; line < network->lines; line++) {
        if (line >= in_use)
            qs_history_clear(&tail->lines[line]);
        if (plan->rings[line].size > tail->lines[line].size)
            qs_history_move(&tail->lines[line], &plan->rings[line]);
    }
    tail->circuits[qs_handover_offer(&tail->handover)] = plan->circuit;
    offered(tail, &plan->tilt_db);
    return true;
}

void qs_tail_plan_free(qs_tail_plan *plan)
{
    for (int line = 0; plan && line < QS_MAX_LINES; line++)
        qs_history_free(&plan->rings[line]);
    qs_free(plan);
}

bool qs_tail_set(qs_tail *tail, const qs_network *network, qs_error *error)
{
    if (!qs_tail_can_play(network, error))
        return false;
    qs_tail_plan *plan = qs_tail_plan_new(tail, network, error);
    bool set = plan && qs_tail_plan_prepare(plan, network, error) &&
               qs_tail_adopt(tail, plan, network, error);
    qs_tail_plan_free(plan);
    return set;
}

bool qs_tail_set_is_quick(const qs_tail *tail, const qs_network *network)
{
    int64_t growth = 0;
    for (int line = 0; line < network->lines; line++)
        growth += qs_history_size_needed(&tail->lines[line], network->delays[line]);
    return qs_curve_is_flat(&network->loss) && growth <= QUICK_SAMPLES;
}

bool qs_tail_place_is_quick(const qs_network *network)
{
    return qs_curve_is_flat(&network->loss) ||
           network->lines * network->loss.count <= QUICK_SHELVES;
}

bool qs_tail_place(qs_tail *tail, const qs_network *network, const qs_placement *placement,
                   qs_error *error)
{
    if (!place(tail, placement, error))
        return false;
    qs_curve tilt_db = qs_loss_tilt(network, placement);
    bool same = true;
    for (int band = 0; band < tilt_db.count; band++)
        same = same && tilt_db.values[band] == tail->tilt_db.values[band];
    if (!same) {
        qs_circuit_make(&tail->circuits[qs_handover_offer(&tail->handover)], network, &tilt_db);
        offered(tail, &tilt_db);
    }
    return true;
}

void qs_tail_clear(qs_tail *tail)
{
    qs_handover_skip(&tail->handover);
    qs_circuit_clear(&tail->circuits[tail->handover.playing]);
    qs_predelay_clear(&tail->predelay);
    for_each_history(tail, qs_history_clear);
    tail->sounding = false;
}

typedef float burst_pair[2][QS_CHUNK];

static void butterfly(qs_history *history, int delay, burst_pair pair, int frames)
{
    const float half_power = 0.70710678F;
    qs_history_write(history, pair[1], frames);
    const float *restrict delayed = qs_history_read(history, delay + frames);
    for (int n = 0; n < QS_CHUNK; n++) {
        pair[1][n] = half_power * (pair[0][n] - delayed[n]);
        pair[0][n] = half_power * (pair[0][n] + delayed[n]);
    }
}

/* Two circuits may differ in their number of butterflies; the longer chain holds the shorter. */
static void write_bursts(qs_tail *tail, const float *input, const float *shares, int frames)
{
    int playing = tail->circuits[tail->handover.playing].butterflies;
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
        qs_handover_blend(pair[0], other[0], shares, frames);
        qs_handover_blend(pair[1], other[1], shares, frames);
    }
    qs_history_write(&tail->bursts[0], pair[0], frames);
    qs_history_write(&tail->bursts[1], pair[1], frames);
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
    if (tail->handover.fading)
        qs_handover_blend(row, rows[1], shares, frames);
}

/* Returns the frames done, which are at least one. */
static int run_chunk(qs_tail *tail, const float *input, float *const *outputs, int at, int frames)
{
    qs_handover *handover = &tail->handover;
    qs_handover_begin(handover);
    qs_circuit *playing = &tail->circuits[handover->playing];
    const qs_circuit *other = heard_beside(tail);
    int shortest = QS_MIN(playing->shortest, other->shortest);
    frames = qs_handover_limit(handover, QS_MIN(frames, QS_MIN(shortest, QS_CHUNK)));
    float shares[QS_CHUNK];
    if (handover->fading)
        qs_handover_shares(handover, shares, frames);

    write_bursts(tail, input + at, shares, frames);
    tail->run(playing, tail->lines, tail->bursts, &tail->chunks[0], frames);
    if (handover->fading)
        tail->run(&tail->circuits[qs_handover_incoming(handover)], tail->lines, tail->bursts,
                  &tail->chunks[1], frames);

    const int lines[2] = {playing->lines, other->lines};
    const int channels[2] = {playing->channels, other->channels};
    for (int line = 0; line < QS_MAX(lines[0], lines[1]); line++) {
        float blended[QS_CHUNK];
        if (handover->fading)
            read_row(tail, line, lines, (int[]){0, 0}, shares, blended, frames);
        qs_history_write(&tail->lines[line],
                         handover->fading ? blended : tail->chunks[0].results[line], frames);
    }
    for (int outlet = 0; outlet < tail->outlets; outlet++)
        read_row(tail, outlet, channels, lines, shares, outputs[outlet] + at, frames);
    qs_handover_advance(handover, frames);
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
