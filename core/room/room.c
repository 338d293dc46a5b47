#include "room/room.h"

#include "base/memory.h"
#include "room/loudness.h"

enum { DECAY_STEPS = 12, DECAY_TRACES = 2 };

/* `decay` is met to this factor. It can scale a loss only if that is neither none nor all. */
static const double decay_tolerance = 1.02;
static const double least_reflectivity = 0.03, most_reflectivity = 0.9995;

/* What the rooms of one geometry share. */
typedef struct {
    atomic_int users;
    qs_rays *rays;
    qs_tracker *tracker;
} shared_shape;

typedef struct {
    qs_room room;
    atomic_int users;
    shared_shape *shape;
} counted_room;

static void release_shape(shared_shape *shape)
{
    if (!shape || atomic_fetch_sub(&shape->users, 1) > 1)
        return;
    qs_tracker_free(shape->tracker);
    qs_rays_free(shape->rays);
    qs_free(shape);
}

const qs_room *qs_room_retain(const qs_room *room)
{
    if (room)
        atomic_fetch_add(&((counted_room *)room)->users, 1);
    return room;
}

void qs_room_release(const qs_room *room)
{
    counted_room *counted = (counted_room *)room;
    if (!room || atomic_fetch_sub(&counted->users, 1) > 1)
        return;
    qs_survey_model_release(room->model);
    release_shape(counted->shape);
    qs_free(counted);
}

static bool find_shape(counted_room *counted, const qs_room_order *order, const qs_room *previous,
                       qs_error *error)
{
    bool is_shared = previous && previous->geometry == order->geometry;
    shared_shape *shape = counted->shape =
        is_shared ? ((const counted_room *)previous)->shape : qs_alloc(1, sizeof *shape, error);
    if (!shape)
        return false;
    atomic_fetch_add(&shape->users, 1);
    if (!is_shared) {
        shape->rays = qs_rays_new(order->geometry, error);
        shape->tracker =
            shape->rays ? qs_tracker_new(shape->rays, order->source_count, error) : NULL;
    }
    counted->room.rays = shape->rays;
    counted->room.tracker = shape->tracker;
    return shape->tracker != NULL;
}

static bool trace_model(qs_room *room, const qs_survey_model *known, qs_task *task, qs_error *error)
{
    const qs_survey_model *model =
        qs_survey_model_fits(known, room->geometry, &room->acoustics, room->scatter)
            ? qs_survey_model_retain(known)
            : qs_survey_model_new(room->rays, &room->acoustics, room->scatter, task, error);
    qs_survey_model_release(room->model);
    room->model = model;
    return model != NULL;
}

/* Multiplies each band's loss in dB, at the walls and in the air, by its factor. */
static void scale_losses(qs_room *room, const qs_acoustics *given, const double *factors)
{
    for (int band = 0; band < given->band_count; band++) {
        room->acoustics.air_db_per_m[band] = given->air_db_per_m[band] * factors[band];
        for (int material = 0; material < room->geometry->material_count; material++) {
            double old = given->surfaces[material].reflectivity[band];
            double size = qs_clamp(fabs(old), least_reflectivity, most_reflectivity);
            room->acoustics.surfaces[material].reflectivity[band] =
                copysign(pow(size, factors[band]), old);
        }
    }
}

/* Moves the factors towards the wanted decay, and returns by how much that was missed. */
static double step_decay(const qs_room *room, const qs_curve *decay_ms, double *factors)
{
    double t30_ms[QS_MAX_BANDS], miss = 1;
    qs_survey_trial_t30(room->model, &room->acoustics, t30_ms);
    for (int band = 0; band < room->acoustics.band_count; band++) {
        double ratio = t30_ms[band] / qs_curve_at(decay_ms, room->acoustics.band_hz[band]);
        factors[band] = qs_clamp(factors[band] * qs_clamp(ratio, 0.05, 20), 1e-4, 1e4);
        miss = fmax(miss, ratio > 1 ? ratio : 1 / fmax(ratio, 1e-3));
    }
    return miss;
}

/* A model foretells the decay of other walls only roughly, so it is traced again on the way. */
static bool reach_decay(qs_room *room, const qs_room_order *order, qs_task *task, qs_error *error)
{
    double factors[QS_MAX_BANDS];
    for (int band = 0; band < QS_MAX_BANDS; band++)
        factors[band] = 1;
    room->decay_miss = step_decay(room, &order->decay_ms, factors);
    for (int trace = 0; trace < DECAY_TRACES && room->decay_miss > decay_tolerance; trace++) {
        for (int step = 0; step < DECAY_STEPS; step++) {
            scale_losses(room, &order->acoustics, factors);
            if (step_decay(room, &order->decay_ms, factors) < sqrt(decay_tolerance))
                break;
        }
        if (!trace_model(room, room->model, task, error))
            return false;
        room->decay_miss = step_decay(room, &order->decay_ms, factors);
    }
    return true;
}

const qs_room *qs_room_new(const qs_room_order *order, const qs_room *previous, qs_task *task,
                           qs_error *error)
{
    counted_room *counted = qs_alloc(1, sizeof *counted, error);
    if (!counted)
        return NULL;
    qs_room *room = &counted->room;
    qs_room_retain(room);
    room->geometry = order->geometry; /* which the rays keep */
    room->acoustics = order->acoustics;
    room->scatter = order->scatter;
    room->decay_miss = 1;
    if (!find_shape(counted, order, previous, error) ||
        !trace_model(room, previous ? previous->model : NULL, task, error) ||
        (order->decay_ms.count > 0 && !reach_decay(room, order, task, error))) {
        qs_room_release(room);
        return NULL;
    }
    double t30_ms[QS_MAX_BANDS];
    qs_survey_trial_t30(room->model, &room->acoustics, t30_ms);
    qs_survey_slopes(room->model, &room->acoustics, &room->slopes);
    room->usual_energy = qs_usual_energy(room->geometry, &room->acoustics, t30_ms);
    return room;
}
