#include "late/field/player.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "late/field/room.h"

/* The newest room, one that rings out, and one that is being faded to make way. */
enum { ROOMS = 3 };

static const double aim_ms = 10;
/* 200 dB below full scale, and 300 above. */
static const float inaudible = 1e-20F, overflowing = 1e30F;

struct qs_late_player {
    qs_field_hearing hearing;
    qs_late_room *rooms[ROOMS];
    int outlets, ramp_frames, ticks_per_aim;
    int phase, ticks_to_aim;
    bool frozen, has_turned;
};

qs_late_player *qs_late_player_new(int outlets, double rate_hz, qs_error *error)
{
    qs_late_player *player = qs_alloc(1, sizeof *player, error);
    if (!player)
        return NULL;
    player->outlets = player->hearing.channels = outlets;
    player->ramp_frames = (int)ceil(QS_RAMP_MS * rate_hz / 1000);
    player->ticks_per_aim = (int)ceil(aim_ms * rate_hz / 1000 / QS_CHUNK);
    qs_field_hearing_start(&player->hearing);
    qs_layout_default(&player->hearing.layout, outlets);
    player->has_turned = true;
    return player;
}

void qs_late_player_free(qs_late_player *player)
{
    for (int i = 0; player && i < ROOMS; i++)
        qs_late_room_free(player->rooms[i]);
    qs_free(player);
}

static bool sounds(const qs_late_room *room)
{
    return room && room->frames_to_sound > 0;
}

static void set_gates(qs_late_player *player)
{
    bool sounding = false;
    for (int i = 0; i < ROOMS; i++)
        sounding = sounding || sounds(player->rooms[i]);
    int frames = sounding ? player->ramp_frames : 0;
    for (int i = 0; i < ROOMS && player->rooms[i]; i++) {
        qs_ramp_to(&player->rooms[i]->open, i == 0 && !player->frozen, frames);
        qs_ramp_to(&player->rooms[i]->held, player->frozen, frames);
        qs_ramp_to(&player->rooms[i]->volume, i < ROOMS - 1, frames);
    }
}

qs_late_room *qs_late_player_adopt(qs_late_player *player, qs_late_room *room)
{
    qs_late_room **rooms = player->rooms;
    if (rooms[0] && qs_field_room_takes_over(rooms[0], room))
        return room;
    int leaving = 0;
    while (leaving < ROOMS - 1 && sounds(rooms[leaving]))
        leaving++;
    qs_late_room *done = rooms[leaving];
    for (int i = leaving; i > 0; i--)
        rooms[i] = rooms[i - 1];
    rooms[0] = room;
    set_gates(player);
    return done;
}

bool qs_late_player_feed(qs_late_player *player, int source, const qs_late_feed *feed)
{
    qs_late_room *room = player->rooms[0];
    if (!room || room->fingerprint != feed->room || source >= room->source_count)
        return false;
    qs_field_room_feed(room, source, feed);
    return true;
}

void qs_late_player_set_layout(qs_late_player *player, const qs_layout *layout)
{
    player->hearing.layout = *layout;
    player->hearing.channels = QS_MIN(layout->channel_count, player->outlets);
    player->has_turned = true;
}

void qs_late_player_aim(qs_late_player *player, const qs_frame *listener, double directivity)
{
    player->hearing.listener = *listener;
    player->hearing.directivity = directivity;
    player->has_turned = true;
}

void qs_late_player_freeze(qs_late_player *player, bool frozen)
{
    player->frozen = frozen;
    set_gates(player);
}

void qs_late_player_clear(qs_late_player *player)
{
    for (int i = 0; i < ROOMS; i++)
        if (sounds(player->rooms[i]))
            qs_field_room_clear(player->rooms[i]);
    set_gates(player);
}

static void follow_turn(qs_late_player *player)
{
    if (!player->has_turned)
        return;
    player->has_turned = false;
    qs_field_hearing_update(&player->hearing);
    for (int i = 0; i < ROOMS && player->rooms[i]; i++)
        player->rooms[i]->is_misaimed = true;
}

static void tick(qs_late_player *player)
{
    bool aims = --player->ticks_to_aim <= 0;
    player->ticks_to_aim = aims ? player->ticks_per_aim : player->ticks_to_aim;
    for (int i = 0; i < ROOMS; i++)
        if (sounds(player->rooms[i])) {
            if (aims)
                follow_turn(player);
            qs_field_room_tick(player->rooms[i], &player->hearing,
                               aims ? player->ticks_per_aim : 0);
        }
}

static float energy_of(const float *signal, int frames)
{
    float sums[QS_MAX_LANES] = {0};
    int n = 0;
    for (; n + QS_MAX_LANES <= frames; n += QS_MAX_LANES)
#pragma GCC unroll 2
        for (int i = 0; i < QS_MAX_LANES; i++)
            sums[i] += signal[n + i] * signal[n + i];
    for (; n < frames; n++)
        sums[0] += signal[n] * signal[n];
    for (int i = 1; i < QS_MAX_LANES; i++)
        sums[0] += sums[i];
    return sums[0];
}

/* Wakes the sources that sound, and with them the room. */
static void notice_inputs(qs_late_player *player, qs_late_room *room, const float *const *inputs,
                          int frames)
{
    const qs_field_plan *plan = &room->plan;
    int passage = (plan->cell_count + 2 * QS_FEED_TAPS) * plan->cell_frames;
    bool any = false;
    for (int i = 0; i < room->source_count; i++) {
        float energy = energy_of(inputs[i], frames);
        room->sources[i].tick_energy += energy;
        any = any || energy > 0;
    }
    if (any && !sounds(room)) {
        follow_turn(player);
        qs_field_room_tick(room, &player->hearing, 1);
    }
    for (int i = 0; i < room->source_count && any; i++) {
        qs_field_source *source = &room->sources[i];
        if (source->frames_to_sound ? source->tick_energy > 0 : energy_of(inputs[i], frames) > 0)
            source->frames_to_sound = passage;
    }
    if (any)
        room->frames_to_sound = 2 * passage;
}

static void play(qs_late_player *player, qs_late_room *room, const float *const *whole_inputs,
                 int at, float *const *outputs, int frames)
{
    const float *inputs[QS_LATE_MAX_SOURCES] = {0};
    for (int i = 0; i < room->source_count; i++)
        inputs[i] = whole_inputs[i] + at;
    bool is_open = room->open.target > 0 || qs_ramp_moving(&room->open);
    if (is_open)
        notice_inputs(player, room, inputs, frames);
    if (!sounds(room)) {
        qs_ramp_advance(&room->open, frames);
        qs_ramp_advance(&room->held, frames);
        return;
    }
    float power = room->run(room, is_open ? inputs : NULL, outputs, player->phase, frames);
    for (int i = 0; i < room->source_count; i++)
        room->sources[i].frames_to_sound = QS_MAX(room->sources[i].frames_to_sound - frames, 0);
    int trip = room->plan.delays[0][QS_FIELD_LINES - 1];
    room->frames_to_sound = QS_MAX(room->frames_to_sound - frames, power > inaudible ? trip : 0);
    if (!(power < overflowing))
        qs_field_room_clear(room);
    if (room->volume.target == 0 && room->ticks_to_weigh == 0 && !qs_ramp_moving(&room->volume))
        room->frames_to_sound = 0;
}

void qs_late_player_process(qs_late_player *player, const float *const *inputs,
                            float *const *outputs, int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    for (int done = 0, count = 0; done < frames; done += count) {
        count = QS_MIN(frames - done, QS_CHUNK - player->phase);
        float *to[QS_MAX_CHANNELS];
        for (int outlet = 0; outlet < player->outlets; outlet++)
            to[outlet] = memset(outputs[outlet] + done, 0, (size_t)count * sizeof **outputs);
        if (player->phase == 0)
            tick(player);
        for (int i = 0; i < ROOMS && player->rooms[i]; i++)
            play(player, player->rooms[i], inputs, done, to, count);
        player->phase = (player->phase + count) % QS_CHUNK;
    }
    qs_restore_float_mode(saved);
}
