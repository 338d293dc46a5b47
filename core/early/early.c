#include "early/early.h"

#include "base/memory.h"
#include "early/diffraction/search.h"
#include "early/diffraction/utd.h"
#include "early/image.h"
#include "early/prism.h"

/* Up to this many chains, trying them all is quicker than tracing beams. */
#define FEW_CHAINS 1e5
#define MAX_BEAM_PAIRS 1e9

struct qs_early {
    qs_rays *rays;
    qs_beam_tree specular, from_source, from_receiver;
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

static void forget_room(qs_early *early)
{
    qs_rays_free(early->rays);
    early->rays = NULL;
    qs_beam_tree_free(&early->specular);
    qs_beam_tree_free(&early->from_source);
    qs_beam_tree_free(&early->from_receiver);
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
        early->rays = qs_rays_new(geometry, error);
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

static bool search_beams(trace *t, const qs_search *search)
{
    /* Diffraction's tree from the source also holds the specular paths. */
    bool shared = t->edges && !search->plan_only;
    qs_beam_tree *tree = shared ? &t->early->from_source : &t->early->specular;
    qs_beam_request request = {search->source, search->order, .plan_only = search->plan_only};
    if (shared)
        qs_beam_tree_free(&t->early->specular);
    if (shared ? !update_edge_tree(t, tree, t->source)
               : !qs_beam_tree_update(tree, t->geometry, &request, t->task, t->error))
        return false;
    t->report->order = QS_MIN(search->order, tree->order);
    t->report->beam_count = tree->starts[t->report->order + 1];
    return qs_beam_search(tree, search, t->task, t->error);
}

/* NOLINTNEXTLINE(misc-no-recursion): once at most */
static bool add_specular(trace *t)
{
    qs_form form = t->inside && !t->settings->plain ? qs_form_of(t->geometry) : QS_FORM_ANY;
    qs_search search = {.rays = t->early->rays,
                        .source = t->source,
                        .receiver = t->receiver,
                        .order = t->report->order,
                        .found = qs_collector_add_chain,
                        .context = &t->collector};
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
    qs_diffraction_search diffraction = {early->rays,
                                         {&early->from_source, &early->from_receiver},
                                         t->report->order,
                                         &t->collector,
                                         t->settings->max_pairs > 0 ? t->settings->max_pairs
                                                                    : MAX_BEAM_PAIRS};
    bool ok = qs_diffraction_find(&diffraction, t->edges, t->settings->fringe, t->task, t->error);
    t->report->diffraction_order = diffraction.order;
    return ok;
}

bool qs_early_trace(qs_early *early, const qs_geometry *geometry, const qs_acoustics *acoustics,
                    const qs_early_settings *settings, qs_path_set *paths, qs_early_report *report,
                    qs_task *task, qs_error *error)
{
    *report = (qs_early_report){.order = settings->order, .diffraction_order = settings->order};
    trace t = {.early = early,
               .geometry = geometry,
               .settings = settings,
               .report = report,
               .task = task,
               .error = error};
    bool inside[2];
    t.source = qs_nudge(geometry, acoustics->source.position, 0, &inside[0]);
    t.receiver = qs_nudge(geometry, acoustics->receiver.position, 1, &inside[1]);
    t.inside = inside[0] && inside[1];
    if (!qs_early_rays(early, geometry, error) || (settings->diffraction > 0 && !choose_edges(&t)))
        return false;
    if (!t.edges) {
        qs_beam_tree_free(&early->from_source);
        qs_beam_tree_free(&early->from_receiver);
    }
    qs_collector_start(&t.collector, geometry, acoustics, (size_t)settings->cap, paths);
    t.collector.room_frame = settings->room_frame;
    report->shortest_ms = 1000 * qs_vec3_distance(t.source, t.receiver) / acoustics->speed_m_per_s;
    qs_task_stage(task, 0, t.edges ? 0.3 : 1);
    bool ok = add_specular(&t) && (!t.edges || add_diffracted(&t)) &&
              qs_collector_finish(&t.collector, error);
    report->capped = t.collector.capped;
    qs_free(t.edges);
    return ok;
}
