#include "room/player_state.h"

enum { EARS_CHANNELS = (QS_ROOM_BINAURAL_ORDER + 1) * (QS_ROOM_BINAURAL_ORDER + 1) };

static int ramp_frames(const qs_room_player *player)
{
    return player->has_sounded ? (int)(QS_RAMP_MS * player->rate_hz / 1000) : 0;
}

static bool make_parts(qs_room_player *player, qs_error *error)
{
    int channels = player->outlets < 2 ? 1 : QS_MAX(player->outlets, EARS_CHANNELS);
    qs_tap_hearing_init(&player->hearing, channels, player->rate_hz);
    player->hearing.listener = &player->listener;
    player->hearing.layout = &player->bus;
    qs_colour_poles(player->rate_hz, player->tap_mix.poles);
    player->tap_mix.sums = player->path_sums;
    for (int i = 0; i < player->source_count; i++) {
        qs_room_source *source = &player->sources[i];
        source->facts.matching_gain = 1;
        qs_sends_init(&source->sends, player->rate_hz);
        if (!qs_taps_init(&source->taps, &player->hearing, player->rate_hz, qs_simd_best(), error))
            return false;
    }
    player->tail = qs_late_player_new(channels, player->rate_hz, error);
    player->modes = qs_low_band_new(player->source_count, channels, player->rate_hz, error);
    return player->tail && player->modes;
}

qs_room_player *qs_room_player_new(int sources, int outlets, double rate_hz, qs_error *error)
{
    qs_room_player *player =
        qs_alloc(1, sizeof *player + (size_t)sources * sizeof *player->sources, error);
    if (!player)
        return NULL;
    player->source_count = sources;
    player->outlets = outlets;
    player->rate_hz = rate_hz;
    player->head = (qs_quaternion){1};
    player->presence = (qs_ramp){1};
    qs_trajectory_init(&player->listener, (qs_vec3){0});
    qs_ceiling_init(&player->ceiling, rate_hz);
    if (!make_parts(player, error)) {
        qs_room_player_free(player);
        return NULL;
    }
    qs_params_reset(qs_room_mix_params, &player->mix);
    qs_room_player_set_mix(player, &player->mix);
    qs_layout_default(&player->bus, outlets);
    qs_room_player_set_layout(player, &player->bus, NULL);
    return player;
}

void qs_room_player_free(qs_room_player *player)
{
    if (!player)
        return;
    for (int i = 0; i < player->source_count; i++)
        qs_taps_free(&player->sources[i].taps);
    qs_late_player_free(player->tail);
    qs_low_band_free(player->modes);
    qs_free(player);
}

void qs_room_player_clear(qs_room_player *player)
{
    for (int i = 0; i < player->source_count; i++) {
        qs_sends_clear(&player->sources[i].sends);
        qs_taps_clear(&player->sources[i].taps);
        qs_trajectory_arrive(&player->sources[i].taps.source);
    }
    qs_trajectory_arrive(&player->listener);
    qs_late_player_clear(player->tail);
    qs_low_band_clear(player->modes);
    if (player->ears)
        qs_binaural_clear(player->ears);
    qs_ceiling_init(&player->ceiling, player->rate_hz);
    player->presence = (qs_ramp){1};
    player->has_sounded = false;
}

static void set_sends(qs_room_player *player)
{
    for (int i = 0; i < player->source_count; i++) {
        qs_send_gains gains[QS_SENDS];
        qs_room_mix_gains(&player->mix, &player->sources[i].facts, gains);
        qs_sends_set(&player->sources[i].sends, player->crossover_hz, gains);
    }
}

void qs_room_player_set_mix(qs_room_player *player, const qs_room_mix *mix)
{
    player->mix = *mix;
    set_sends(player);
    qs_late_player_freeze(player->tail, mix->freeze);
    qs_low_band_freeze(player->modes, mix->freeze);
    qs_ramp_to(&player->dry, mix->dry, ramp_frames(player));
}

/* The dry signal is whole in each of two channels, and else comes from the front. */
static void aim_dry(qs_room_player *player, const qs_layout *layout)
{
    float gains[QS_MAX_CHANNELS] = {1, 1};
    if (layout->channel_count != 2)
        qs_layout_gains(layout, (double[]){1, 0, 0}, gains);
    for (int channel = 0; channel < player->outlets; channel++)
        qs_ramp_to(&player->dry_gains[channel],
                   channel < layout->channel_count ? gains[channel] : 0, ramp_frames(player));
}

void qs_room_player_set_layout(qs_room_player *player, const qs_layout *layout, qs_binaural *ears)
{
    aim_dry(player, layout);
    player->wanted_ears = layout->kind == QS_LAYOUT_BINAURAL ? ears : NULL;
    if (player->wanted_ears)
        qs_layout_ambisonic(&player->wanted_bus, QS_ROOM_BINAURAL_ORDER, NULL);
    else
        player->wanted_bus = *layout;
    player->bus_is_wanted = true;
}

static bool all_is_quiet(const qs_room_player *player)
{
    for (int i = 0; i < player->source_count; i++)
        if (!player->sources[i].taps.is_quiet)
            return false;
    return true;
}

void qs_room_player_move(qs_room_player *player, const qs_poses *poses)
{
    for (int i = 0; i < player->source_count; i++) {
        qs_taps *taps = &player->sources[i].taps;
        qs_trajectory_move(&taps->source, poses->sources[i].position, taps->is_quiet);
    }
    const qs_pose *pose = &poses->receiver, *old = &player->listener_pose;
    qs_trajectory_move(&player->listener, pose->position, all_is_quiet(player));
    player->has_turned |= pose->yaw_deg != old->yaw_deg || pose->pitch_deg != old->pitch_deg;
    player->has_new_pattern |= pose->directivity != old->directivity;
    player->listener_pose = *pose;
}

void qs_room_player_turn(qs_room_player *player, qs_quaternion head)
{
    player->head = head;
    player->has_turned |= !player->ears;
}

unsigned qs_room_player_jumps(const qs_room_player *player, int source)
{
    return player->listener.jumps + player->sources[source].taps.source.jumps;
}

static qs_frame turned_frame(const qs_frame *body, qs_quaternion head)
{
    double x[3], y[3], z[3]; /* the room's axes, as the head has them */
    qs_quaternion_hear(head, (double[]){body->front.x, body->left.x, body->up.x}, x);
    qs_quaternion_hear(head, (double[]){body->front.y, body->left.y, body->up.y}, y);
    qs_quaternion_hear(head, (double[]){body->front.z, body->left.z, body->up.z}, z);
    return (qs_frame){{x[0], y[0], z[0]}, {x[1], y[1], z[1]}, {x[2], y[2], z[2]}};
}

/* Between speakers and headphones the bus changes its meaning, which must not be heard. The
 * speakers play on while the ears' responses are loaded. */
static bool take_wanted_bus(qs_room_player *player)
{
    if (player->has_sounded && player->wanted_ears && !qs_binaural_has_set(player->wanted_ears))
        return false;
    if (player->has_sounded && player->wanted_ears != player->ears &&
        qs_ramp_value(&player->presence) > 0) {
        qs_ramp_to(&player->presence, 0, ramp_frames(player));
        return false;
    }
    qs_ramp_to(&player->presence, 1, 2 * ramp_frames(player));
    if (player->wanted_ears && !player->ears)
        qs_binaural_clear(player->wanted_ears);
    player->bus = player->wanted_bus;
    player->ears = player->wanted_ears;
    player->bus_is_wanted = false;
    player->hearing.direct_is_solo = player->ears != NULL;
    player->hearing.used_channels = player->tap_mix.channels =
        QS_MAX(player->tap_mix.channels, player->bus.channel_count);
    qs_late_player_set_layout(player->tail, &player->bus);
    return true;
}

bool qs_room_player_face(qs_room_player *player)
{
    double directivity = player->listener_pose.directivity;
    bool has_new_pattern =
        (player->bus_is_wanted && take_wanted_bus(player)) || player->has_new_pattern;
    if (!has_new_pattern && !player->has_turned)
        return false;
    if (has_new_pattern)
        qs_pickup_init(&player->pickup, &player->bus, directivity);
    qs_frame body = qs_pose_frame(&player->listener_pose);
    player->hearing.facing = player->ears ? body : turned_frame(&body, player->head);
    float gains[QS_MAX_CHANNELS * QS_FIELD_PARTS];
    qs_pickup_gains(&player->pickup, &player->hearing.facing, gains);
    qs_low_band_aim(player->modes, gains, player->bus.channel_count);
    qs_late_player_aim(player->tail, &player->hearing.facing, directivity);
    player->has_turned = player->has_new_pattern = false;
    return true;
}

void qs_room_player_ask(const qs_room_player *player, const qs_room_view *view, qs_supply *supply)
{
    for (int i = 0; i < player->source_count; i++)
        if (view->sources[i].plan)
            qs_taps_ask(&player->sources[i].taps, view->sources[i].plan, supply);
}

static void adopt_modes(qs_room_player *player, qs_room_view *view)
{
    const qs_mode_coupling *coupling = view->coupling;
    if (view->has_new_modes)
        qs_low_band_play(player->modes, view->bank, coupling);
    else if (coupling)
        qs_low_band_couple(player->modes, coupling);
    view->bank = NULL;
    player->crossover_hz = view->crossover_hz;
    for (int i = 0; i < player->source_count; i++) {
        player->sources[i].facts.has_modes = coupling && coupling->served[i];
        player->sources[i].facts.direct_lack = coupling ? coupling->direct_lack[i] : 1;
    }
}

bool qs_room_player_adopt(qs_room_player *player, qs_room_view *view, qs_supply *supply,
                          qs_error *error)
{
    for (int i = 0; i < player->source_count; i++)
        if (view->sources[i].plan &&
            !qs_taps_reserve(&player->sources[i].taps, view->sources[i].plan, supply, error))
            return false;
    if (view->late_room)
        view->late_room = qs_late_player_adopt(player->tail, view->late_room);
    for (int i = 0; i < player->source_count; i++) {
        const struct qs_source_view *seen = &view->sources[i];
        if (!seen->plan)
            continue;
        qs_taps_play(&player->sources[i].taps, seen->plan);
        qs_late_player_feed(player->tail, i, &seen->feed);
        player->sources[i].facts.matching_gain = seen->matching_gain;
    }
    adopt_modes(player, view);
    set_sends(player);
    return true;
}
