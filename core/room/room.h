/* A room as the live engine hears it: all that depends on its shape, materials and air, and on no
 * position. It never changes once made, so any thread that holds a reference may read it.
 *
 *     const qs_room *room = qs_room_new(&order, previous, task, error);          lane of the scene
 *     qs_tracker_update(room->tracker, ...);                                     at every move
 *     qs_room_view *view = qs_room_view_new(&request, error);                    room/view.h
 *     qs_room_player_adopt(player, view, supply, error);                         room/player.h
 */
#ifndef QS_ROOM_ROOM_H
#define QS_ROOM_ROOM_H

#include "early/tracker.h"
#include "survey/model.h"

typedef struct {
    const qs_geometry *geometry;
    const qs_rays *rays;
    qs_tracker *tracker; /* shared by the rooms of one geometry, under its own rules of threads */
    qs_acoustics acoustics; /* after `decay`; its poses mean nothing */
    const qs_survey_model *model;
    qs_slopes slopes;
    bool scatter;
    /* What a listener hears of a source at a usual distance, on the scale of squared path gains. */
    double usual_energy;
    /* By what factor `decay` was missed in the worst band; 1 if it was met. */
    double decay_miss;
} qs_room;

typedef struct {
    const qs_geometry *geometry;
    qs_acoustics acoustics;
    int source_count;
    bool scatter;
    qs_curve decay_ms; /* empty to leave the absorption as it is */
} qs_room_order;

/* Takes up to a second or two, less what it can share with `previous`, which may be NULL. */
const qs_room *qs_room_new(const qs_room_order *order, const qs_room *previous, qs_task *task,
                           qs_error *error);

/* Counting is atomic. Both accept NULL. */
const qs_room *qs_room_retain(const qs_room *room);
void qs_room_release(const qs_room *room);

#endif
