#include "room/view.h"

#include "base/memory.h"
#include "room/loudness.h"

void qs_room_view_free(qs_room_view *view)
{
    if (!view)
        return;
    qs_late_room_free(view->late_room);
    qs_low_bank_free(view->bank);
    qs_free(view->coupling);
    for (int i = 0; i < view->source_count; i++)
        qs_free(view->sources[i].plan);
    qs_free(view);
}

static double advance_ms(const qs_view_request *request, int source)
{
    return request->align ? request->sources[source].report.shortest_ms : 0;
}

static bool view_source(qs_room_view *view, const qs_view_request *request, int index,
                        const qs_colour_fitter *fitter, qs_error *error)
{
    const qs_room *room = request->room;
    const struct qs_view_source *source = &request->sources[index];
    struct qs_source_view *seen = &view->sources[index];
    qs_survey_route route = {request->poses.sources[index], request->poses.receiver,
                             source->report.order, source->paths};
    qs_echogram echogram;
    qs_survey_listen(room->model, room->rays, &room->acoustics, &route, &echogram,
                     index == 0 ? &view->survey : NULL);
    if (index == 0)
        view->echogram = echogram;
    qs_late_feed_fit(&seen->feed, &echogram, advance_ms(request, index), request->rate_hz);
    seen->matching_gain = qs_matching_gain(room->usual_energy, source->paths, &echogram);

    double speed = room->acoustics.speed_m_per_s;
    qs_tap_plan frame = {route.source.position,
                         route.receiver.position,
                         {request->rate_hz / speed, request->align},
                         source->jumps};
    frame.timing.detour_m =
        source->report.shortest_ms * speed / 1000 - qs_vec3_distance(frame.source, frame.listener);
    seen->plan = qs_tap_plan_new(&frame, source->paths, speed, fitter, error);
    return seen->plan != NULL;
}

static bool view_sources(qs_room_view *view, const qs_view_request *request, qs_error *error)
{
    const qs_acoustics *acoustics = &request->room->acoustics;
    qs_colour_fitter *fitter = qs_alloc(1, sizeof *fitter, error);
    if (!fitter)
        return false;
    qs_colour_fitter_init(fitter, acoustics->band_hz, acoustics->band_count, request->rate_hz);
    bool succeeded = true;
    for (int i = 0; succeeded && i < view->source_count; i++)
        succeeded = !request->sources[i].is_new || view_source(view, request, i, fitter, error);
    qs_free(fitter);
    return succeeded;
}

static bool view_modes(qs_room_view *view, const qs_view_request *request, qs_error *error)
{
    const qs_low_modes *modes = request->modes;
    view->has_new_modes = request->has_new_modes;
    if (!modes || modes->count == 0)
        return true;
    double advances_ms[QS_MAX_SOURCES];
    for (int i = 0; i < view->source_count; i++)
        advances_ms[i] = advance_ms(request, i);
    view->crossover_hz = modes->crossover_hz;
    view->coupling =
        qs_low_modes_couple(modes, request->poses.sources, advances_ms, view->source_count,
                            request->poses.receiver.position, error);
    if (!view->coupling || !request->has_new_modes)
        return view->coupling != NULL;
    view->bank = qs_low_bank_new(modes->resonances, modes->count, view->source_count,
                                 request->rate_hz, qs_simd_best(), error);
    return view->bank != NULL;
}

static bool view_slopes(qs_room_view *view, const qs_view_request *request, qs_error *error)
{
    if (!request->has_new_slopes)
        return true;
    view->late_room = qs_late_room_new(&request->room->slopes, view->source_count, request->rate_hz,
                                       qs_simd_best(), error);
    return view->late_room != NULL;
}

qs_room_view *qs_room_view_new(const qs_view_request *request, qs_error *error)
{
    int count = request->poses.source_count;
    qs_room_view *view = qs_alloc(1, sizeof *view + (size_t)count * sizeof *view->sources, error);
    if (!view)
        return NULL;
    view->source_count = count;
    if (view_sources(view, request, error) && view_modes(view, request, error) &&
        view_slopes(view, request, error))
        return view;
    qs_room_view_free(view);
    return NULL;
}
