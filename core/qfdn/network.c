#include "qfdn/network.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "dsp/crossfader.h"
#include "qfdn/calibration.h"
#include "qfdn/level.h"

#include <string.h>

/* A change of length below this share is part of a movement, such as a vibrato. */
static const double small_change = 0.03;

/* A crossfade of lengths costs a tail some energy, so a `size` that moves less than this glides. */
static const double small_resizing = 0.2;

/* Modulation blurs a pitch a little with every pass, so it slows down in lines that are longer in
 * all than this, whose resonances lie closer, and in tails longer than this. */
static const double full_speed_lines_s = 0.65;
static const double full_speed_s = 15;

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
    bool jumps; /* the next tuning has its own lengths, and does not take over a glide */
    bool input_is_silent;
    qs_qfdn_modulation modulation;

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
    qs_qfdn_modulation_init(&network->modulation, QS_QFDN_TICK, rate_hz);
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

/* These two are the same between fades. */
static qs_qfdn_tuning *old_tuning(qs_qfdn_network *network)
{
    return &network->tunings[network->fader.playing];
}

static qs_qfdn_tuning *new_tuning(qs_qfdn_network *network)
{
    return &network->tunings[qs_crossfader_incoming(&network->fader)];
}

/* A glide that lasts one new period stretches what is in the line to fit, and is over before a note
 * struck with it comes round. 0 if the lines cannot glide so. */
static int glide_frames(qs_qfdn_network *network, const qs_qfdn_settings *settings,
                        const double *lengths)
{
    double rate_hz = network->rate_hz;
    bool is_new_note = settings->note != QS_QFDN_OFF && settings->note != network->settings.note;
    bool is_resized = settings->size != network->settings.size &&
                      fabs(settings->size / network->settings.size - 1) < small_resizing &&
                      settings->lengths[0] == network->settings.lengths[0];
    bool is_string =
        qs_qfdn_is_string(settings, rate_hz) && qs_qfdn_is_string(&network->settings, rate_hz);
    if (settings->raw || !(is_new_note || is_resized || is_string))
        return 0;
    double frames = is_new_note ? settings->glide_ms * rate_hz / 1000 : 0;
    for (int cell = 0; cell < network->loop.cell_count; cell++) {
        const qs_qfdn_tap *tap = &new_tuning(network)->taps[cell];
        double now = qs_ramp_value(&tap->length);
        double old = qs_ramp_value(&old_tuning(network)->taps[cell].length);
        if (fmin(fmin(now, old), lengths[cell]) < qs_qfdn_tap_shortest_glide(tap))
            return 0;
        bool is_small = fabs(lengths[cell] - tap->length.target) < small_change * now;
        frames =
            fmax(frames, fmax(floor(lengths[cell]) - 2, is_small ? network->fader.fade_frames : 0));
    }
    return (int)frames;
}

/* Has the tunings that sound glide to new lengths, or else the next one fade over to them. */
static void follow_lengths(qs_qfdn_network *network, const qs_qfdn_settings *settings)
{
    network->jumps |= network->loop.cells || qs_qfdn_network_is_empty(network);
    if (network->jumps)
        return;
    double lengths[QS_QFDN_MAX_LINE_CELLS] = {0};
    bool differ = false;
    for (int cell = 0; cell < network->loop.cell_count; cell++) {
        lengths[cell] = qs_qfdn_tap_samples(settings, cell, network->rate_hz);
        differ |= lengths[cell] != new_tuning(network)->taps[cell].length.target;
    }
    int frames = differ ? glide_frames(network, settings, lengths) : 0;
    network->jumps = differ && frames == 0;
    for (int k = 0; k < 2 && frames > 0; k++) {
        qs_qfdn_tuning *tuning = k ? new_tuning(network) : old_tuning(network);
        tuning->has_glided = true;
        for (int cell = 0; cell < network->loop.cell_count; cell++)
            qs_ramp_to(&tuning->taps[cell].length, lengths[cell], frames);
    }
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
    follow_lengths(network, settings);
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
    if (!tuning->raw && network->settings.freeze)
        qs_qfdn_tuning_freeze(tuning, &network->settings, network->loop.working);
    tuning->random = qs_random_start((uint32_t)network->settings.seed, network->stream);
}

/* An envelope that fell faster than a tuning's lines would overdrive them. */
static void pace_envelope(qs_qfdn_network *network)
{
    qs_qfdn_level_set_release(&network->level,
                              fmax(new_tuning(network)->release, old_tuning(network)->release));
    network->level.is_frozen = new_tuning(network)->is_frozen && old_tuning(network)->is_frozen;
}

static void take_over_glide(qs_qfdn_network *network)
{
    qs_qfdn_tuning *old = old_tuning(network);
    qs_qfdn_tuning *tuning = new_tuning(network);
    for (int cell = 0; cell < network->loop.cell_count; cell++) {
        const qs_qfdn_tap *tap = &old->taps[cell];
        tuning->taps[cell].length = tap->length;
        tuning->has_glided |= qs_ramp_moving(&tap->length);
        /* A note struck with the change is as loud as on the new string alone. */
        if (network->input_is_silent && tap->samples != tap->length.target)
            old->level = tuning->level;
    }
}

static void set_modulation(qs_qfdn_network *network)
{
    const qs_qfdn_tuning *tuning = new_tuning(network);
    double falls = -tuning->taps[0].log_loss * network->rate_hz * full_speed_s / QS_LN_1000;
    double speed = tuning->is_frozen ? 0 : tuning->is_linear ? sqrt(fmin(falls, 1)) : 1;
    double lines_s = 0;
    for (int line = 0; line < tuning->heard_cells && !network->loop.cells; line++)
        lines_s += tuning->taps[line].samples / network->rate_hz;
    speed *= full_speed_lines_s / fmax(lines_s, full_speed_lines_s);
    qs_qfdn_modulation_set(&network->modulation, qs_qfdn_modulation_depth(&network->settings),
                           speed, qs_qfdn_network_is_empty(network));
}

/* Tunings are worked out here and not as the settings arrive, so that a flood of messages costs
 * one for each crossfade. Each has its own stream, since two draw at once while they fade. */
static void take_new_settings(qs_qfdn_network *network)
{
    build_tuning(network, new_tuning(network));
    if (!network->jumps && old_tuning(network)->has_glided)
        take_over_glide(network);
    network->jumps = false;
    network->level.is_fixed = new_tuning(network)->is_room;
    set_modulation(network);
    if (qs_qfdn_network_is_empty(network))
        qs_crossfader_skip(&network->fader);
    pace_envelope(network);
    qs_qfdn_trim_suit(&network->level.trim, &network->settings, network->rate_hz);
    network->stream++;
}

static int chunk_frames(qs_qfdn_network *network, int wanted)
{
    int frames = QS_MIN(wanted, QS_QFDN_TICK - network->level.phase);
    int most = qs_qfdn_tuning_most_frames(new_tuning(network));
    if (network->fader.fading)
        frames = QS_MIN(frames, qs_qfdn_tuning_most_frames(old_tuning(network)));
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

static void process_chunk(qs_qfdn_network *network, const float *input, const float *side,
                          float *left, float *right)
{
    int frames = network->feed.frames;
    bool raw = network->settings.raw;
    static const float silence[QS_QFDN_CHUNK];
    bool is_closed = network->level.is_frozen;
    network->feed.has_side = network->level.trim.has_side =
        side && !raw && !is_closed && !network->loop.cells && network->loop.cell_count > 1;
    network->feed.turns = network->modulation.is_on ? network->modulation.turns : NULL;
    network->feed.phase = network->level.phase;
    network->input_is_silent = input[frames - 1] == 0;
    if (raw)
        feed_raw(&network->feed, input);
    else
        network->follow(&network->level, is_closed ? silence : input, side, &network->feed);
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

void qs_qfdn_network_process(qs_qfdn_network *network, const float *input, const float *side,
                             float *left, float *right, int frames)
{
    for (int done = 0; done < frames; done += network->feed.frames) {
        if (qs_crossfader_begin(&network->fader))
            take_new_settings(network);
        network->feed.frames = chunk_frames(network, frames - done);
        process_chunk(network, input + done, side ? side + done : NULL, left + done, right + done);
        qs_qfdn_level_advance(&network->level, network->feed.frames);
        /* It waits for sound, so that a take does not depend on the silence before it. */
        if (network->level.phase == 0 && !qs_qfdn_network_is_empty(network))
            qs_qfdn_modulation_tick(&network->modulation);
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
