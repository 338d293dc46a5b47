#include "qfdn/network.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "qfdn/calibration.h"
#include "qfdn/fade.h"
#include "qfdn/level.h"

#include <string.h>

/* Nothing here counts time without bound: every counter wraps or stops. */
struct qs_qfdn_network {
    qs_qfdn_level level;
    qs_qfdn_pass pass, old_pass;
    qs_qfdn_feed feed;
    qs_qfdn_loop loop;
    qs_qfdn_follower *follow;
    qs_qfdn_finisher *finish;

    qs_qfdn_tuning tunings[2];
    qs_qfdn_tuning *tuning, *old_tuning;
    int fade_frames, fade_left;

    int frames_to_empty, longest_line;

    double rate_hz;
    qs_qfdn_settings settings;
    bool is_stale; /* the settings are newer than the tuning */
    uint64_t stream;
    qs_random display_random;
    qs_qfdn_calibration calibration;
};

qs_qfdn_network *qs_qfdn_network_new(const qs_qfdn_settings *settings, double rate_hz,
                                     qs_qfdn_working *working, qs_qfdn_stock *stock,
                                     qs_error *error)
{
    qs_qfdn_network *network = qs_alloc(1, sizeof *network, error);
    if (!network)
        return NULL;
    network->follow = QS_SIMD_PICK(qs_qfdn_follow, qs_simd_best());
    network->finish = QS_SIMD_PICK(qs_qfdn_finish, qs_simd_best());
    network->tuning = &network->tunings[0];
    network->old_tuning = &network->tunings[1];
    network->fade_frames = qs_qfdn_fade_frames(rate_hz);
    network->longest_line = 1;
    network->rate_hz = rate_hz;
    network->display_random = qs_random_start((uint32_t)settings->seed, UINT64_MAX - 1);
    qs_qfdn_level_init(&network->level, rate_hz);
    if (qs_qfdn_loop_init(&network->loop, settings, working, error) &&
        qs_qfdn_calibration_init(&network->calibration, settings, working, error) &&
        qs_qfdn_network_retune(network, settings, stock, error))
        return network;
    qs_qfdn_network_free(network);
    return NULL;
}

void qs_qfdn_network_free(qs_qfdn_network *network)
{
    if (!network)
        return;
    qs_qfdn_loop_free(&network->loop);
    qs_qfdn_loop_free(&network->calibration.loop);
    qs_free(network);
}

bool qs_qfdn_network_fits(const qs_qfdn_network *network, const qs_qfdn_settings *settings)
{
    return settings->structure == network->settings.structure &&
           settings->raw == network->settings.raw &&
           qs_qfdn_cell_count(settings) == network->loop.cell_count;
}

bool qs_qfdn_network_retune(qs_qfdn_network *network, const qs_qfdn_settings *settings,
                            qs_qfdn_stock *stock, qs_error *error)
{
    qs_qfdn_loop *loop = &network->loop;
    int taper = qs_qfdn_taper_frames(network->rate_hz);
    for (int cell = 0; cell < qs_qfdn_stock_lines(settings); cell++) {
        int room = qs_qfdn_stock_room(settings, cell, network->rate_hz);
        if (!qs_qfdn_line_reserve(&loop->lines[cell], room, taper,
                                  stock ? &stock->lines[cell] : NULL, error))
            return false;
        network->longest_line = QS_MAX(network->longest_line, loop->lines[cell].capacity);
    }
    network->settings = *settings;
    network->is_stale = true;
    return true;
}

int qs_qfdn_network_room(const qs_qfdn_network *network, int cell)
{
    return network->loop.lines[cell].capacity;
}

void qs_qfdn_network_reseed(qs_qfdn_network *network)
{
    network->stream = 0;
    network->is_stale = true;
}

bool qs_qfdn_network_is_raw(const qs_qfdn_network *network)
{
    return network->settings.raw;
}

bool qs_qfdn_network_is_empty(const qs_qfdn_network *network)
{
    return network->frames_to_empty == 0;
}

static void build_tuning(qs_qfdn_network *network, qs_qfdn_tuning *tuning)
{
    qs_qfdn_tuning_build(tuning, &network->settings, network->rate_hz, network->loop.working);
    qs_qfdn_loop_settle(&network->loop, tuning, &network->pass);
    if (!tuning->raw)
        qs_qfdn_match_level(&network->calibration, tuning, &network->pass);
    tuning->random = qs_random_start((uint32_t)network->settings.seed, network->stream);
}

/* An envelope that fell faster than a tuning's lines would overdrive them. */
static void pace_envelope(qs_qfdn_network *network)
{
    double old_release = network->fade_left > 0 ? network->old_tuning->release : 0;
    qs_qfdn_level_set_release(&network->level, fmax(network->tuning->release, old_release));
}

/* Tunings are worked out here and not as the settings arrive, so that a flood of messages costs
 * one for each crossfade. Each has its own stream, since two draw at once while they fade. */
static void take_new_settings(qs_qfdn_network *network)
{
    qs_qfdn_tuning *spare = network->old_tuning;
    build_tuning(network, spare);
    network->old_tuning = network->tuning;
    network->tuning = spare;
    network->fade_left = qs_qfdn_network_is_empty(network) ? 0 : network->fade_frames;
    pace_envelope(network);
    qs_qfdn_trim_suit(&network->level.trim, &network->settings, network->rate_hz);
    network->stream++;
    network->is_stale = false;
}

static int chunk_frames(const qs_qfdn_network *network, int wanted)
{
    int frames = QS_MIN(wanted, QS_QFDN_TICK - network->level.phase);
    frames = QS_MIN(frames, network->tuning->max_frames);
    if (network->fade_left > 0)
        frames = QS_MIN(frames, QS_MIN(network->fade_left, network->old_tuning->max_frames));
    return frames;
}

static void feed_raw(qs_qfdn_feed *feed, const float *input)
{
    for (int i = 0; i < feed->frames; i++) {
        feed->envelope[i] = feed->inverse[i] = 1;
        feed->relative[i] = qs_clamp(input[i], -1, 1);
    }
}

/* While the envelope is 0 the lines are given zeros. */
static void count_silence(qs_qfdn_network *network)
{
    const qs_qfdn_feed *feed = &network->feed;
    int silent = 0;
    while (silent < feed->frames && feed->envelope[feed->frames - 1 - silent] == 0)
        silent++;
    if (silent < feed->frames)
        network->frames_to_empty = network->longest_line;
    network->frames_to_empty = QS_MAX(network->frames_to_empty - silent, 0);
}

static void blend_in_old_tuning(qs_qfdn_network *network)
{
    double weights[QS_QFDN_CHUNK];
    int frames = network->feed.frames;
    int done = network->fade_frames - network->fade_left;
    for (int i = 0; i < frames; i++)
        weights[i] = qs_qfdn_fade(done + i, network->fade_frames);
    qs_qfdn_loop_pass(&network->loop, network->old_tuning, &network->feed, &network->old_pass);
    qs_qfdn_loop_blend(&network->loop, &network->pass, &network->old_pass, weights, frames);
}

static void process_chunk(qs_qfdn_network *network, const float *input, float *left, float *right)
{
    int frames = network->feed.frames;
    bool raw = network->tuning->raw;
    if (raw)
        feed_raw(&network->feed, input);
    else
        network->follow(&network->level, input, &network->feed);
    count_silence(network);
    qs_qfdn_loop_pass(&network->loop, network->tuning, &network->feed, &network->pass);
    if (network->fade_left > 0)
        blend_in_old_tuning(network);
    qs_qfdn_loop_store(&network->loop, &network->pass, frames);
    if (raw)
        for (int i = 0; i < frames; i++)
            left[i] = right[i] = (float)network->pass.left[i];
    else
        network->finish(&network->level, &network->feed, &network->pass, left, right);
}

void qs_qfdn_network_process(qs_qfdn_network *network, const float *input, float *left,
                             float *right, int frames)
{
    for (int done = 0; done < frames; done += network->feed.frames) {
        if (network->is_stale && network->fade_left == 0)
            take_new_settings(network);
        network->feed.frames = chunk_frames(network, frames - done);
        process_chunk(network, input + done, left + done, right + done);
        qs_qfdn_level_advance(&network->level, network->feed.frames);
        if (network->fade_left > 0) {
            network->fade_left -= network->feed.frames;
            if (network->fade_left == 0)
                pace_envelope(network);
        }
    }
}

void qs_qfdn_network_state(qs_qfdn_network *network, qs_qfdn_viewpoint viewpoint,
                           qs_qfdn_state *state)
{
    const qs_qfdn_tuning *tuning = network->tuning;
    /* Looking must not change the sound, so waiting settings are worked out on the side. */
    if (network->is_stale && network->fade_left == 0) {
        build_tuning(network, network->old_tuning);
        tuning = network->old_tuning;
    }
    double *cells = network->pass.next.cells;
    qs_qfdn_loop_peek(&network->loop, tuning,
                      tuning->raw ? 1 : qs_qfdn_level_envelope(&network->level), cells);
    qs_qfdn_describe(&tuning->circuit, cells, viewpoint, &network->display_random,
                     network->loop.working, state);
}
