#include "qfdn/network.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "dsp/crossfader.h"
#include "qfdn/calibration.h"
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

    qs_qfdn_tuning tunings[QS_CROSSFADER_SLOTS]; /* the one that waits is not built yet */
    qs_crossfader fader;

    int frames_to_empty, longest_line;

    double rate_hz;
    qs_qfdn_settings settings;
    uint64_t stream;
    qs_random display_random;
    qs_qfdn_calibration calibration;
};

qs_qfdn_network *qs_qfdn_network_new(const qs_qfdn_settings *settings, double rate_hz,
                                     qs_qfdn_working *working, qs_supply *supply, qs_error *error)
{
    qs_qfdn_network *network = qs_alloc(1, sizeof *network, error);
    if (!network)
        return NULL;
    network->follow = QS_SIMD_PICK(qs_qfdn_follow, qs_simd_best());
    network->finish = QS_SIMD_PICK(qs_qfdn_finish, qs_simd_best());
    network->fader.fade_frames = qs_qfdn_fade_frames(rate_hz);
    network->longest_line = 1;
    network->rate_hz = rate_hz;
    network->display_random = qs_random_start((uint32_t)settings->seed, UINT64_MAX - 1);
    qs_qfdn_level_init(&network->level, rate_hz);
    if (qs_qfdn_loop_init(&network->loop, settings, working, error) &&
        qs_qfdn_calibration_init(&network->calibration, settings, working, error) &&
        qs_qfdn_network_retune(network, settings, supply, error))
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
                            qs_supply *supply, qs_error *error)
{
    qs_qfdn_loop *loop = &network->loop;
    for (int cell = 0; !loop->cells && cell < loop->cell_count; cell++) {
        int reach = qs_qfdn_reach(settings, cell, network->rate_hz);
        if (!qs_delay_line_reserve(&loop->lines[cell], reach, supply, error))
            return false;
        network->longest_line = QS_MAX(network->longest_line, loop->lines[cell].size);
    }
    network->settings = *settings;
    qs_crossfader_offer(&network->fader);
    return true;
}

void qs_qfdn_network_ask(const qs_qfdn_network *network, const qs_qfdn_settings *settings,
                         double rate_hz, qs_supply *supply)
{
    const qs_delay_line empty = {.has_doubles = true};
    int lines = qs_qfdn_has_register(settings->structure) ? 0 : qs_qfdn_cell_count(settings);
    for (int cell = 0; cell < lines; cell++)
        qs_delay_line_ask(network ? &network->loop.lines[cell] : &empty,
                          qs_qfdn_reach(settings, cell, rate_hz), supply);
}

void qs_qfdn_network_reseed(qs_qfdn_network *network)
{
    network->stream = 0;
    qs_crossfader_offer(&network->fader);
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

/* These two are the same between fades. */
static qs_qfdn_tuning *old_tuning(qs_qfdn_network *network)
{
    return &network->tunings[network->fader.playing];
}

static qs_qfdn_tuning *new_tuning(qs_qfdn_network *network)
{
    return &network->tunings[qs_crossfader_incoming(&network->fader)];
}

/* An envelope that fell faster than a tuning's lines would overdrive them. */
static void pace_envelope(qs_qfdn_network *network)
{
    qs_qfdn_level_set_release(&network->level,
                              fmax(new_tuning(network)->release, old_tuning(network)->release));
}

/* Tunings are worked out here and not as the settings arrive, so that a flood of messages costs
 * one for each crossfade. Each has its own stream, since two draw at once while they fade. */
static void take_new_settings(qs_qfdn_network *network)
{
    build_tuning(network, new_tuning(network));
    if (qs_qfdn_network_is_empty(network))
        qs_crossfader_skip(&network->fader);
    pace_envelope(network);
    qs_qfdn_trim_suit(&network->level.trim, &network->settings, network->rate_hz);
    network->stream++;
}

static int chunk_frames(qs_qfdn_network *network, int wanted)
{
    int frames = QS_MIN(wanted, QS_QFDN_TICK - network->level.phase);
    int most = QS_MIN(new_tuning(network)->max_frames, old_tuning(network)->max_frames);
    return qs_crossfader_limit(&network->fader, QS_MIN(frames, most));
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
    float weights[QS_QFDN_CHUNK];
    int frames = network->feed.frames;
    qs_crossfader_shares(&network->fader, weights, frames);
    qs_qfdn_loop_pass(&network->loop, old_tuning(network), &network->feed, &network->old_pass);
    qs_qfdn_loop_blend(&network->loop, &network->pass, &network->old_pass, weights, frames);
}

static void process_chunk(qs_qfdn_network *network, const float *input, float *left, float *right)
{
    int frames = network->feed.frames;
    bool raw = network->settings.raw;
    if (raw)
        feed_raw(&network->feed, input);
    else
        network->follow(&network->level, input, &network->feed);
    count_silence(network);
    qs_qfdn_loop_pass(&network->loop, new_tuning(network), &network->feed, &network->pass);
    if (network->fader.fading)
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
        if (qs_crossfader_begin(&network->fader))
            take_new_settings(network);
        network->feed.frames = chunk_frames(network, frames - done);
        process_chunk(network, input + done, left + done, right + done);
        qs_qfdn_level_advance(&network->level, network->feed.frames);
        bool was_fading = network->fader.fading;
        qs_crossfader_advance(&network->fader, network->feed.frames);
        if (was_fading && !network->fader.fading)
            pace_envelope(network);
    }
}

void qs_qfdn_network_state(qs_qfdn_network *network, qs_qfdn_viewpoint viewpoint,
                           qs_qfdn_state *state)
{
    qs_qfdn_tuning *tuning = new_tuning(network);
    /* Looking must not change the sound, so waiting settings are worked out on the side. */
    if (network->fader.waiting && !network->fader.fading) {
        tuning = &network->tunings[qs_crossfader_newest(&network->fader)];
        build_tuning(network, tuning);
    }
    double *cells = network->pass.next.cells;
    qs_qfdn_loop_peek(&network->loop, tuning,
                      tuning->raw ? 1 : qs_qfdn_level_envelope(&network->level), cells);
    qs_qfdn_describe(&tuning->circuit, cells, viewpoint, &network->display_random,
                     network->loop.working, state);
}
