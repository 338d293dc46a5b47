/* Known chains are tested at each move while a search runs behind, as in the path cache of
 * Schissler and Manocha's GSound. The search is by beams, so it misses nothing. */
#include "early/tracker.h"

#include "base/memory.h"
#include "early/sets.h"

/* A search keeps paths that the cull does not, since they may grow stronger. */
#define SPARE_DB 6
enum { SPARE_FACTOR = 2 };

/* Diffraction needs a beam tree for each source, so a search takes only so many. */
enum { DIFFRACTED_AT_ONCE = 2 };

/* What a set was made for. */
typedef struct {
    qs_pose source, receiver;
    uint64_t setup; /* counts the calls of qs_tracker_configure; 0 for no set */
} occasion;

typedef struct {
    occasion made_for;
    qs_path_set paths;
    qs_early_report report;
} finding;

/* What one thread traces with. */
typedef struct {
    qs_early *early;
    qs_acoustics acoustics;
    qs_tracker_settings settings;
    uint64_t setup;
} tracer;

typedef struct {
    qs_tracked tracked;
    occasion made_for;
    finding known;

    /* The search's. */
    bool wanted, searched;
    finding fresh;
} followed;

/* The searching thread owns its tracer and its part of each source while the state is RUNNING, and
 * the updating thread in every other state but ASKED, from which either may take them. */
enum { IDLE, ASKING, ASKED, RUNNING, ANSWERED };

struct qs_tracker {
    const qs_geometry *geometry;
    tracer updater, searcher;
    qs_path_set unculled; /* the searcher's */
    atomic_int state;
    int next_source; /* the first that the next search takes */
    int source_count;
    followed sources[];
};

qs_tracker *qs_tracker_new(const qs_rays *rays, int source_count, qs_error *error)
{
    qs_tracker *t = qs_alloc(1, sizeof *t + (size_t)source_count * sizeof(followed), error);
    if (!t)
        return NULL;
    t->geometry = qs_rays_geometry(rays);
    t->source_count = source_count;
    t->updater.early = qs_early_new_in(rays, error);
    t->searcher.early = qs_early_new_in(rays, error);
    if (t->updater.early && t->searcher.early)
        return t;
    qs_tracker_free(t);
    return NULL;
}

void qs_tracker_free(qs_tracker *t)
{
    if (!t)
        return;
    for (followed *f = t->sources; f < t->sources + t->source_count; f++) {
        qs_path_set_free(&f->tracked.paths);
        qs_path_set_free(&f->known.paths);
        qs_path_set_free(&f->fresh.paths);
    }
    qs_path_set_free(&t->unculled);
    qs_early_free(t->updater.early);
    qs_early_free(t->searcher.early);
    qs_free(t);
}

void qs_tracker_configure(qs_tracker *t, const qs_acoustics *acoustics,
                          const qs_tracker_settings *settings)
{
    t->updater.acoustics = *acoustics;
    t->updater.settings = *settings;
    qs_early_settings *early = &t->updater.settings.early;
    early->room_frame = early->finds_shortest = true;
    early->scatter = settings->weigh != NULL;
    early->many_sources = t->source_count > 1;
    t->updater.setup++;
    for (int i = 0; i < t->source_count; i++)
        t->sources[i].tracked.complete = false;
}

static bool same_pose(const qs_pose *a, const qs_pose *b)
{
    return qs_vec3_distance(a->position, b->position) == 0 && a->yaw_deg == b->yaw_deg &&
           a->pitch_deg == b->pitch_deg && a->directivity == b->directivity;
}

static bool same_occasion(const occasion *a, const occasion *b)
{
    return a->setup == b->setup && same_pose(&a->source, &b->source) &&
           same_pose(&a->receiver, &b->receiver);
}

static bool cull(const qs_tracker_settings *settings, qs_path_set *paths, bool spares,
                 qs_error *error)
{
    return !settings->most_paths ||
           qs_paths_cull(paths, settings->cull_db + (spares ? SPARE_DB : 0),
                         (size_t)settings->most_paths * (spares ? SPARE_FACTOR : 1), error);
}

/* A full trace, or with `known` a test of its chains. */
static bool trace(tracer *with, const qs_geometry *geometry, const occasion *at,
                  const finding *known, qs_path_set *paths, qs_early_report *report, qs_task *task,
                  qs_error *error)
{
    const qs_tracker_settings *settings = &with->settings;
    qs_acoustics *acoustics = &with->acoustics;
    acoustics->source = at->source;
    acoustics->receiver = at->receiver;
    if (known && known->made_for.setup == at->setup)
        *report = known->report;
    else
        *report = (qs_early_report){.order = settings->early.order,
                                    .diffraction_order = settings->early.order};
    bool traced = known ? qs_early_retrace(with->early, geometry, acoustics, &settings->early,
                                           &known->paths, paths, report, error)
                        : qs_early_trace(with->early, geometry, acoustics, &settings->early, paths,
                                         report, task, error);
    return traced && (!settings->weigh || settings->weigh(paths, geometry, acoustics, error));
}

static bool update_source(qs_tracker *t, followed *f, const occasion *now, bool quick,
                          qs_error *error)
{
    qs_tracked *tracked = &f->tracked;
    bool exact = same_occasion(&f->known.made_for, now);
    bool ok = false;
    if (exact) {
        tracked->report = f->known.report;
        ok = qs_path_set_copy(&tracked->paths, &f->known.paths, error);
    } else {
        ok = trace(&t->updater, t->geometry, now, quick ? NULL : &f->known, &tracked->paths,
                   &tracked->report, NULL, error);
    }
    ok = ok && cull(&t->updater.settings, &tracked->paths, false, error);
    tracked->revision++;
    tracked->complete = ok && (exact || quick);
    f->made_for = ok ? *now : (occasion){0};
    if (!ok)
        tracked->paths.count = 0;
    return ok;
}

static void take_findings(qs_tracker *t)
{
    if (atomic_load(&t->state) != ANSWERED)
        return;
    for (int i = 0, first = t->next_source; i < t->source_count; i++) {
        followed *f = &t->sources[(first + i) % t->source_count];
        if (!f->searched)
            continue;
        finding old = f->known;
        f->known = f->fresh;
        f->fresh = old;
        f->searched = false;
        if (!f->tracked.complete)
            f->made_for.setup = 0;
        t->next_source = (first + i + 1) % t->source_count;
    }
    atomic_store(&t->state, IDLE);
}

/* A search that has not started is asked for again, at the newer poses. */
static void ask_for_search(qs_tracker *t)
{
    int state = atomic_load(&t->state);
    if ((state != IDLE && state != ASKED) || (state == IDLE && qs_tracker_complete(t)) ||
        !atomic_compare_exchange_strong(&t->state, &state, ASKING))
        return;
    if (t->searcher.setup != t->updater.setup) {
        t->searcher.acoustics = t->updater.acoustics;
        t->searcher.settings = t->updater.settings;
        t->searcher.setup = t->updater.setup;
    }
    int most = t->updater.settings.early.diffraction > 0 ? DIFFRACTED_AT_ONCE : t->source_count;
    int count = 0;
    for (int i = 0; i < t->source_count; i++) {
        followed *f = &t->sources[(t->next_source + i) % t->source_count];
        f->wanted = !f->tracked.complete && count < most;
        f->fresh.made_for = f->made_for;
        count += f->wanted;
    }
    atomic_store(&t->state, count ? ASKED : IDLE);
}

bool qs_tracker_update(qs_tracker *t, const qs_pose *sources, const qs_pose *receiver,
                       qs_error *error)
{
    take_findings(t);
    bool quick = qs_early_is_quick(t->geometry, &t->updater.settings.early);
    for (int i = 0; i < t->source_count; i++) {
        occasion now = {sources[i], *receiver, t->updater.setup};
        if (!same_occasion(&t->sources[i].made_for, &now) &&
            !update_source(t, &t->sources[i], &now, quick, error))
            return false;
    }
    ask_for_search(t);
    return true;
}

bool qs_tracker_search(qs_tracker *t, qs_task *task, qs_error *error)
{
    int state = ASKED;
    if (!atomic_compare_exchange_strong(&t->state, &state, RUNNING))
        return true;
    bool ok = true;
    for (followed *f = t->sources; ok && f < t->sources + t->source_count; f++)
        if (f->wanted)
            ok = f->searched = trace(&t->searcher, t->geometry, &f->fresh.made_for, NULL,
                                     &t->unculled, &f->fresh.report, task, error) &&
                               cull(&t->searcher.settings, &t->unculled, true, error) &&
                               qs_path_set_copy(&f->fresh.paths, &t->unculled, error);
    atomic_store(&t->state, ANSWERED);
    return ok;
}

bool qs_tracker_settle(qs_tracker *t, const qs_pose *sources, const qs_pose *receiver,
                       qs_task *task, qs_error *error)
{
    while (qs_tracker_update(t, sources, receiver, error)) {
        if (qs_tracker_complete(t))
            return true;
        if (!qs_task_continue(task, 0, error) || !qs_tracker_search(t, task, error))
            return false;
    }
    return false;
}

const qs_tracked *qs_tracker_source(const qs_tracker *t, int source)
{
    return &t->sources[source].tracked;
}

bool qs_tracker_complete(const qs_tracker *t)
{
    for (int i = 0; i < t->source_count; i++)
        if (!t->sources[i].tracked.complete)
            return false;
    return true;
}

bool qs_tracker_wants_search(const qs_tracker *t)
{
    int state = atomic_load(&t->state);
    return state == ASKING || state == ASKED;
}
