/* A sample's way through a room: sends, then paths, tail and modes on one bus, then the ears if
 * there are any, the wet stage, the dry signal and the ceiling. */
#include "base/denormal.h"
#include "dsp/crossfader.h"
#include "room/player_state.h"

static void aim_ears(const qs_room_player *player, int index, int frames)
{
    qs_vec3 image = qs_taps_direct_image(&player->sources[index].taps);
    qs_vec3 local = qs_frame_local(&player->hearing.facing, image);
    if (qs_vec3_dot(local, local) > 0)
        qs_binaural_aim(player->ears, index, (double[]){local.x, local.y, local.z}, frames);
}

static void begin_period(qs_room_player *player)
{
    bool has_turned = qs_room_player_face(player);
    qs_trajectory_mark(&player->listener);
    for (int i = 0; i < player->source_count; i++) {
        qs_sends_advance(&player->sources[i].sends);
        if (qs_taps_advance(&player->sources[i].taps, has_turned) && player->ears)
            aim_ears(player, i, player->hearing.period_frames);
    }
}

static void begin_chunk(qs_room_player *player)
{
    double seconds = QS_CHUNK / player->rate_hz;
    qs_trajectory_advance(&player->listener, seconds);
    for (int i = 0; i < player->source_count; i++)
        qs_trajectory_advance(&player->sources[i].taps.source, seconds);
    if (player->period_frame == 0)
        begin_period(player);
    player->tap_mix.chunk_start = player->period_frame;
}

/* What each source gives to the parts that all of them share; `directs` are NULL for silence. */
typedef struct {
    const float *tail[QS_MAX_SOURCES], *modes[QS_MAX_SOURCES], *directs[QS_MAX_SOURCES];
} shared_inputs;

static void play_source(qs_room_player *player, int index, const float *input, qs_frame_span span,
                        shared_inputs *shared)
{
    static const float silence[QS_CHUNK] = {0};
    qs_room_source *source = &player->sources[index];
    bool sounds = qs_sends_process(&source->sends, input, source->signals, span.to - span.from);
    shared->tail[index] = sounds ? source->signals[QS_SEND_TAIL] : silence;
    shared->modes[index] = sounds ? source->signals[QS_SEND_MODES] : silence;
    shared->directs[index] = NULL;
    bool wakes = sounds && source->taps.is_quiet;
    if (!sounds && source->taps.is_quiet)
        return;
    player->has_sounded = true;
    player->tap_mix.solo = player->ears ? memset(source->solo, 0, sizeof source->solo) : NULL;
    const float *lines[] = {source->signals[QS_SEND_DIRECT], source->signals[QS_SEND_REFLECTED]};
    qs_taps_process(&source->taps, sounds ? lines : NULL, &player->tap_mix, span);
    shared->directs[index] = source->solo + span.from;
    if (wakes && player->ears)
        aim_ears(player, index, 0);
}

static void add_parts(const qs_room_player *player, int channel, qs_frame_span span,
                      float *restrict sum)
{
    const float *paths = player->path_sums[channel] + span.from;
    for (int frame = 0; frame < span.to - span.from; frame++)
        sum[frame] =
            paths[frame] + player->tail_sums[channel][frame] + player->mode_sums[channel][frame];
}

static void play_room(qs_room_player *player, const float *const *inputs, int at,
                      qs_frame_span span, float *const *outputs, int outlets)
{
    int frames = span.to - span.from, used = player->tap_mix.channels;
    shared_inputs shared;
    memset(player->path_sums, 0, (size_t)used * sizeof *player->path_sums);
    for (int i = 0; i < player->source_count; i++)
        play_source(player, i, inputs[i] + at, span, &shared);

    float *tail[QS_MAX_CHANNELS], *modes[QS_MAX_CHANNELS];
    for (int channel = 0; channel < player->hearing.channels; channel++) {
        tail[channel] = player->tail_sums[channel];
        modes[channel] = player->mode_sums[channel];
    }
    qs_late_player_process(player->tail, shared.tail, tail, frames);
    qs_low_band_process(player->modes, shared.modes, modes, frames);

    qs_binaural *ears = player->ears;
    int written = QS_MIN(ears ? 2 : used, outlets);
    if (ears) {
        _Alignas(QS_ALIGNMENT) float sums[16][QS_CHUNK];
        const float *bus[16];
        for (int channel = 0; channel < player->bus.channel_count; channel++) {
            add_parts(player, channel, span, sums[channel]);
            bus[channel] = sums[channel];
        }
        qs_binaural_process(ears, bus, shared.directs, outputs, frames);
    }
    for (int channel = 0; !ears && channel < used && channel < outlets; channel++)
        add_parts(player, channel, span, outputs[channel]);
    for (int channel = written; channel < outlets; channel++)
        memset(outputs[channel], 0, (size_t)frames * sizeof **outputs);
}

static void dip(qs_room_player *player, float *const *outputs, int outlets, int frames)
{
    if (player->presence.target == 1 && !qs_ramp_moving(&player->presence))
        return;
    float gains[QS_CHUNK];
    qs_ramp_fill(&player->presence, gains, frames);
    for (int channel = 0; channel < outlets; channel++)
        for (int frame = 0; frame < frames; frame++)
            outputs[channel][frame] *= qs_smoothstep(gains[frame]);
}

/* Two sources on two outlets are a stereo input, and keep their sides. */
static void add_dry(qs_room_player *player, const float *const *inputs, int at,
                    float *const *outputs, int outlets, int frames)
{
    if (player->dry.target == 0 && !qs_ramp_moving(&player->dry)) {
        for (int channel = 0; channel < outlets; channel++)
            qs_ramp_advance(&player->dry_gains[channel], frames);
        return;
    }
    bool keeps_sides = player->source_count == 2 && outlets == 2 && player->dry_gains[1].target > 0;
    float levels[QS_CHUNK], gains[QS_CHUNK], sum[QS_CHUNK] = {0};
    qs_ramp_fill(&player->dry, levels, frames);
    for (int i = 0; i < player->source_count; i++)
        for (int frame = 0; frame < frames; frame++)
            sum[frame] += inputs[i][at + frame];
    for (int channel = 0; channel < outlets; channel++) {
        const float *dry = keeps_sides ? inputs[channel] + at : sum;
        qs_ramp_fill(&player->dry_gains[channel], gains, frames);
        for (int frame = 0; frame < frames; frame++)
            outputs[channel][frame] += levels[frame] * gains[frame] * dry[frame];
    }
}

void qs_room_player_process(qs_room_player *player, qs_wet_stage *wet, const float *const *inputs,
                            float *const *outputs, int frames)
{
    const int outlets = player->outlets;
    float *channels[QS_MAX_CHANNELS] = {0};
    qs_float_mode saved = qs_flush_denormals();
    if (!player->has_sounded)
        qs_room_player_face(player);
    for (int at = 0, count = 0; at < frames; at += count) {
        int from = player->period_frame % QS_CHUNK;
        count = QS_MIN(frames - at, QS_CHUNK - from);
        if (from == 0)
            begin_chunk(player);
        for (int channel = 0; channel < outlets; channel++)
            channels[channel] = outputs[channel] + at;
        play_room(player, inputs, at, (qs_frame_span){from, from + count}, channels, outlets);
        dip(player, channels, outlets, count);
        if (wet)
            qs_wet_stage_process(wet, channels, count);
        add_dry(player, inputs, at, channels, outlets, count);
        qs_ceiling_process(&player->ceiling, player->mix.match, channels, outlets, count);
        player->period_frame = (player->period_frame + count) % player->hearing.period_frames;
    }
    qs_restore_float_mode(saved);
}
