/* What a listener hears of the sources at one moment, made on a worker for a player to adopt. */
#ifndef QS_ROOM_VIEW_H
#define QS_ROOM_VIEW_H

#include "late/field/player.h"
#include "modal/low_modes.h"
#include "render/low_bank.h"
#include "room/room.h"
#include "room/taps/plan.h"
#include "scene/place.h"

typedef struct {
    const qs_room *room;
    const qs_low_modes *modes; /* NULL lets paths and tail take all frequencies */
    qs_poses poses;
    double rate_hz;
    bool align;
    bool has_new_slopes, has_new_modes; /* to the player */
    struct qs_view_source {
        const qs_path_set *paths; /* in the room's frame */
        qs_early_report report;
        unsigned jumps; /* from qs_room_player_jumps */
        bool is_new;    /* to the player */
    } sources[QS_MAX_SOURCES];
} qs_view_request;

typedef struct {
    int source_count;
    qs_late_room *late_room; /* these two are NULL unless new; the player takes them */
    qs_low_bank *bank;
    bool has_new_modes;
    qs_mode_coupling *coupling; /* NULL without modes */
    double crossover_hz;
    qs_survey survey; /* these two of source 0, if that is new */
    qs_echogram echogram;
    struct qs_source_view {
        qs_tap_plan *plan; /* NULL if the source is not new */
        qs_late_feed feed;
        double matching_gain;
    } sources[];
} qs_room_view;

qs_room_view *qs_room_view_new(const qs_view_request *request, qs_error *error);

/* Accepts NULL. */
void qs_room_view_free(qs_room_view *view);

#endif
