#include "early/early.h"

#include "base/memory.h"
#include "early/diffraction/detour.h"
#include "early/diffraction/search.h"
#include "early/diffraction/utd.h"
#include "early/flutter/flutter.h"
#include "early/image.h"
#include "early/known.h"
#include "early/prism.h"

/* Up to this many chains, trying them all is quicker than tracing beams. */
#define FEW_CHAINS 1e5
#define QUICK_CHAINS 5e3
#define MAX_BEAM_PAIRS 1e9

enum { QUICK_BOX_ORDER = 8 };

typedef enum { NEITHER, SOURCE, RECEIVER } end;

struct qs_early {
    const qs_rays *rays;
    qs_rays *own_rays;
    qs_beam_tree specular, from_source, from_receiver;
    qs_edge_table edge_table;
    qs_flutter_axes axes;
    qs_vec3 last_source, last_receiver; /* of the last search by beams */
    end last_moved[2];                  /* alone, in that search and in the one before */
};

/* One call of qs_early_trace. */
typedef struct {
    qs_early *early;
    const qs_geometry *geometry;
    const qs_early_settings *settings;
    qs_vec3 source, receiver; /* nudged */
    bool inside;              /* both are in a closed room */
    bool *edges;              /* which of them diffract; NULL if none does */
    qs_collector collector;
    qs_early_report *report;
    qs_task *task;
    qs_error *error;
} trace;

qs_early *qs_early_new(qs_error *error)
{
    return qs_alloc(1, sizeof(qs_early), error);
}

qs_early *qs_early_new_in(const qs_rays *rays, qs_error *error)
{
    qs_early *early = qs_early_new(error);
    if (early)
        early->rays = rays;
    return early;
}

static void forget_room(qs_early *early)
{
    qs_rays_free(early->own_rays);
    qs_edge_table_free(&early->edge_table);
    qs_beam_tree_free(&early->specular);
    qs_beam_tree_free(&early->from_source);
    qs_beam_tree_free(&early->from_receiver);
    *early = (qs_early){0};
}

void qs_early_free(qs_early *early)
{
    if (early)
        forget_room(early);
    qs_free(early);
}

const qs_rays *qs_early_rays(qs_early *early, const qs_geometry *geometry, qs_error *error)
{
    if (!early->rays || qs_rays_geometry(early->rays) != geometry) {
        forget_room(early);
        early->rays = early->own_rays = qs_rays_new(geometry, error);
    }
    return early->rays;
}

static bool choose_edges(trace *t)
{
    const qs_early_settings *settings = t->settings;
    int count = t->geometry->edge_count;
    bool *chosen = qs_alloc((size_t)count, sizeof *chosen, t->error);
    if (!chosen)
        return false;
    for (int i = 0; i < settings->edge_count; i++)
        if (settings->edges[i] < count)
            chosen[settings->edges[i]] = true;
    for (int i = 0; i < count; i++) {
        const qs_edge *edge = &t->geometry->edges[i];
        bool outside = !edge->in_room && t->inside && t->geometry->watertight;
        chosen[i] = (chosen[i] || settings->edge_count == 0) && !outside &&
                    qs_edge_diffracts(t->geometry, edge);
        if (chosen[i])
            t->edges = chosen;
    }
    if (!t->edges)
        qs_free(chosen);
    return true;
}

static qs_early_method choose_method(const trace *t, qs_form form)
{
    if (t->settings->method != QS_EARLY_AUTO)
        return t->settings->method;
    if (form == QS_FORM_BOX)
        return QS_EARLY_IMAGE;
    if (form == QS_FORM_ANY && t->edges)
        return QS_EARLY_BEAM;
    int walls = t->geometry->wall_count - (form == QS_FORM_PRISM ? 2 : 0);
    bool few = t->settings->order <= 1 || pow(walls, t->settings->order) <= FEW_CHAINS;
    return few ? QS_EARLY_IMAGE : QS_EARLY_BEAM;
}

static bool update_edge_tree(trace *t, qs_beam_tree *tree, qs_vec3 origin)
{
    qs_beam_request request = {origin, QS_MAX(t->settings->order, 1), .with_edges = true};
    return qs_beam_tree_update(tree, t->geometry, &request, t->task, t->error);
}

/* The end from which to grow the beams: the one less likely to move next. That is the one that has
 * stood still, unless the two have been taking turns. */
static end steady_end(const trace *t, const qs_search *search)
{
    qs_early *early = t->early;
    bool source_moved = qs_vec3_distance(early->last_source, search->source) != 0;
    bool receiver_moved = qs_vec3_distance(early->last_receiver, search->receiver) != 0;
    end moved = source_moved == receiver_moved ? NEITHER : source_moved ? SOURCE : RECEIVER;
    bool take_turns =
        moved == early->last_moved[1] && early->last_moved[0] == SOURCE + RECEIVER - moved;
    early->last_source = search->source;
    early->last_receiver = search->receiver;
    early->last_moved[1] = early->last_moved[0];
    early->last_moved[0] = moved;
    return moved == (take_turns ? RECEIVER : SOURCE) ? RECEIVER : SOURCE;
}

static bool update_specular_tree(trace *t, const qs_search *search)
{
    qs_beam_tree *tree = &t->early->specular;
    qs_beam_request forward = {search->source, search->order, .plan_only = search->plan_only};
    qs_beam_request backward = forward;
    backward.origin = search->receiver;
    end steady = steady_end(t, search);
    if (qs_beam_tree_answers(tree, t->geometry, &forward))
        return true;
    /* Where the limit of beams lowers the order, the result must not depend on what has moved. */
    bool limited =
        tree->geometry && tree->order < tree->request.order && tree->order < search->order;
    if (t->settings->many_sources ||
        (!limited && (steady == RECEIVER || qs_beam_tree_answers(tree, t->geometry, &backward)))) {
        if (!qs_beam_tree_update(tree, t->geometry, &backward, t->task, t->error))
            return false;
        if (tree->order >= search->order || t->settings->many_sources)
            return true;
    }
    return qs_beam_tree_update(tree, t->geometry, &forward, t->task, t->error);
}

static bool search_beams(trace *t, const qs_search *search)
{
    /* Diffraction's tree from the source also holds the specular paths. */
    bool shared = t->edges && !search->plan_only;
    qs_beam_tree *tree = shared ? &t->early->from_source : &t->early->specular;
    if (shared)
        qs_beam_tree_free(&t->early->specular);
    if (shared ? !update_edge_tree(t, tree, t->source) : !update_specular_tree(t, search))
        return false;
    t->report->order = QS_MIN(search->order, tree->order);
    t->report->beam_count = tree->starts[t->report->order + 1];
    return qs_beam_search(tree, search, t->task, t->error);
}

static qs_search specular_search(trace *t)
{
    return (qs_search){.rays = t->early->rays,
                       .source = t->source,
                       .receiver = t->receiver,
                       .order = t->report->order,
                       .found = qs_collector_add_chain,
                       .context = &t->collector};
}

/* NOLINTNEXTLINE(misc-no-recursion): once at most */
static bool add_specular(trace *t)
{
    qs_form form = t->inside && !t->settings->plain ? qs_form_of(t->geometry) : QS_FORM_ANY;
    qs_search search = specular_search(t);
    qs_prism *prism = NULL;
    if (form != QS_FORM_ANY) {
        prism = qs_prism_new(&search, &t->collector, t->error);
        if (!prism)
            return false;
    }
    bool ok = false;
    t->report->method = choose_method(t, form);
    if (t->report->method == QS_EARLY_BEAM)
        ok = search_beams(t, &search);
    else if (form == QS_FORM_BOX)
        ok = qs_prism_add_box(prism, t->task, t->error);
    else
        ok = qs_image_search(&search, &t->report->order, t->task, t->error);
    qs_prism_free(prism);
    if (!ok || form == QS_FORM_ANY || t->report->order == search.order)
        return ok;
    /* The plan ran into a limit. Its bounces went on to the order asked for, leaving gaps. */
    qs_collector *c = &t->collector;
    qs_collector_start(c, t->geometry, c->acoustics, c->cap, c->set);
    c->room_frame = t->settings->room_frame;
    return add_specular(t);
}

static qs_diffraction_search diffraction_search(trace *t, int order)
{
    return (qs_diffraction_search){t->early->rays, &t->early->edge_table, t->edges,
                                   order,          t->settings->fringe,   &t->collector};
}

static bool add_diffracted(trace *t)
{
    qs_early *early = t->early;
    qs_task_stage(t->task, 0.3, 0.4);
    if (!update_edge_tree(t, &early->from_source, t->source))
        return false;
    qs_task_stage(t->task, 0.4, 0.7);
    if (!update_edge_tree(t, &early->from_receiver, t->receiver))
        return false;
    qs_task_stage(t->task, 0.7, 1);
    qs_diffraction_search diffraction = diffraction_search(t, t->report->order);
    bool ok = qs_diffraction_find(
        &diffraction, (const qs_beam_tree *[]){&early->from_source, &early->from_receiver},
        t->settings->max_pairs > 0 ? t->settings->max_pairs : MAX_BEAM_PAIRS, t->task, t->error);
    t->report->diffraction_order = diffraction.order;
    return ok;
}

static bool is_listed(const qs_early_settings *settings, const qs_detour *route)
{
    for (int i = 0; i < route->count && settings->edge_count > 0; i++) {
        int place = 0;
        while (place < settings->edge_count && settings->edges[place] != route->edges[i])
            place++;
        if (place == settings->edge_count)
            return false;
    }
    return true;
}

/* Also reports the shortest route. */
static bool add_detours(trace *t)
{
    const qs_early_settings *settings = t->settings;
    const qs_acoustics *acoustics = t->collector.acoustics;
    qs_early *early = t->early;
    double ms_per_m = 1000 / acoustics->speed_m_per_s;
    t->report->shortest_ms =
        ms_per_m * qs_vec3_distance(acoustics->source.position, acoustics->receiver.position);
    if ((!settings->diffraction && !settings->finds_shortest) ||
        !qs_rays_blocked(early->rays, t->source, t->receiver))
        return true;
    qs_detours detours;
    if (!qs_edge_table_fill(&early->edge_table, early->rays, t->error) ||
        !qs_detours_find(early->rays, &early->edge_table, t->inside && t->geometry->watertight,
                         t->source, t->receiver, &detours, t->error))
        return false;
    const qs_path_set *set = t->collector.set;
    double shortest_ms = detours.count ? ms_per_m * detours.routes[0].length_m : HUGE_VAL;
    for (size_t i = 0; i < set->count; i++)
        shortest_ms = QS_MIN(shortest_ms, set->paths[i].delay_ms);
    if (!isinf(shortest_ms))
        t->report->shortest_ms = shortest_ms;
    int listed = 0;
    for (int i = 0; i < detours.count; i++)
        if (is_listed(settings, &detours.routes[i]))
            detours.routes[listed++] = detours.routes[i];
    detours.count = listed;
    if (settings->diffraction == QS_DIFFRACTION_AUTO)
        return qs_detours_add(&detours, &t->collector, t->error);
    return !t->edges ||
           qs_detours_add_missing(&detours, t->report->diffraction_order + settings->fringe,
                                  &t->collector, t->error);
}

static bool add_flutter(trace *t)
{
    if (!t->early->axes.count)
        qs_flutter_axes_of(t->geometry, &t->early->axes);
    qs_flutter_search search = {t->early->rays,      &t->early->axes,  t->source,
                                t->receiver,         t->report->order, t->settings->flutter,
                                t->settings->scatter};
    size_t count = t->collector.set->count;
    t->collector.repeats = true;
    return qs_flutter_add(&search, &t->collector, t->error) &&
           (t->collector.set->count == count || qs_collector_finish(&t->collector, t->error));
}

static bool begin(trace *t, const qs_acoustics *acoustics, qs_path_set *paths)
{
    bool inside[2];
    t->source = qs_nudge(t->geometry, acoustics->source.position, 0, &inside[0]);
    t->receiver = qs_nudge(t->geometry, acoustics->receiver.position, 1, &inside[1]);
    t->inside = inside[0] && inside[1];
    qs_collector_start(&t->collector, t->geometry, acoustics, (size_t)t->settings->cap, paths);
    t->collector.room_frame = t->settings->room_frame;
    return qs_early_rays(t->early, t->geometry, t->error) &&
           (t->settings->diffraction <= 0 || choose_edges(t)) &&
           (!t->edges || qs_edge_table_fill(&t->early->edge_table, t->early->rays, t->error));
}

/* Adds what needs no search, if all has gone well so far. */
static bool finish(trace *t, bool ok)
{
    ok = ok && add_detours(t) && qs_collector_finish(&t->collector, t->error) &&
         (!t->settings->flutter || add_flutter(t));
    t->report->capped = t->report->capped || t->collector.capped;
    qs_free(t->edges);
    return ok;
}

bool qs_early_trace(qs_early *early, const qs_geometry *geometry, const qs_acoustics *acoustics,
                    const qs_early_settings *settings, qs_path_set *paths, qs_early_report *report,
                    qs_task *task, qs_error *error)
{
    *report = (qs_early_report){.order = settings->order, .diffraction_order = settings->order};
    trace t = {early, geometry, settings, .report = report, .task = task, .error = error};
    bool ok = begin(&t, acoustics, paths);
    if (!t.edges) {
        qs_beam_tree_free(&early->from_source);
        qs_beam_tree_free(&early->from_receiver);
    }
    qs_task_stage(task, 0, t.edges ? 0.3 : 1);
    return finish(&t, ok && add_specular(&t) && (!t.edges || add_diffracted(&t)));
}

bool qs_early_retrace(qs_early *early, const qs_geometry *geometry, const qs_acoustics *acoustics,
                      const qs_early_settings *settings, const qs_path_set *known,
                      qs_path_set *paths, qs_early_report *report, qs_error *error)
{
    trace t = {early, geometry, settings, .report = report, .error = error};
    bool ok = begin(&t, acoustics, paths);
    t.collector.repeats = true;
    qs_search search = specular_search(&t);
    qs_diffraction_search diffraction = diffraction_search(&t, report->diffraction_order);
    return finish(&t, ok && qs_known_search(known, &search, t.edges ? &diffraction : NULL, error));
}

bool qs_early_is_quick(const qs_geometry *geometry, const qs_early_settings *settings)
{
    if (settings->method == QS_EARLY_BEAM || settings->order > QUICK_BOX_ORDER)
        return false;
    qs_form form = geometry->wall_count <= QUICK_CHAINS ? qs_form_of(geometry) : QS_FORM_ANY;
    int walls = geometry->wall_count - (form == QS_FORM_PRISM ? 2 : 0);
    return form == QS_FORM_BOX ||
           (settings->diffraction <= 0 && pow(walls, settings->order) <= QUICK_CHAINS);
}
