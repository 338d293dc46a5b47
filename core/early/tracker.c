#include "early/tracker.h"

#include "base/memory.h"
#include "early/sets.h"

#include <string.h>

typedef struct {
    qs_tracked tracked;
    qs_pose source, receiver;
} followed;

struct qs_tracker {
    const qs_geometry *geometry;
    qs_early *early;
    qs_acoustics acoustics;
    qs_tracker_settings settings;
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
    t->early = qs_early_new(error);
    if (t->early)
        return t;
    qs_free(t);
    return NULL;
}

void qs_tracker_free(qs_tracker *t)
{
    if (!t)
        return;
    for (int i = 0; i < t->source_count; i++)
        qs_path_set_free(&t->sources[i].tracked.paths);
    qs_early_free(t->early);
    qs_free(t);
}

void qs_tracker_configure(qs_tracker *t, const qs_acoustics *acoustics,
                          const qs_tracker_settings *settings)
{
    t->acoustics = *acoustics;
    t->settings = *settings;
    t->settings.early.room_frame = true;
    for (int i = 0; i < t->source_count; i++)
        t->sources[i].tracked.complete = false;
}

static bool same_pose(const qs_pose *a, const qs_pose *b)
{
    return qs_vec3_distance(a->position, b->position) == 0 && a->yaw_deg == b->yaw_deg &&
           a->pitch_deg == b->pitch_deg && a->directivity == b->directivity;
}

bool qs_tracker_settle(qs_tracker *t, const qs_pose *sources, const qs_pose *receiver,
                       qs_task *task, qs_error *error)
{
    const qs_tracker_settings *s = &t->settings;
    for (int i = 0; i < t->source_count; i++) {
        followed *f = &t->sources[i];
        qs_path_set *paths = &f->tracked.paths;
        if (f->tracked.complete && same_pose(&f->source, &sources[i]) &&
            same_pose(&f->receiver, receiver))
            continue;
        t->acoustics.source = f->source = sources[i];
        t->acoustics.receiver = f->receiver = *receiver;
        f->tracked.revision++;
        f->tracked.complete =
            qs_early_trace(t->early, t->geometry, &t->acoustics, &s->early, paths,
                           &f->tracked.report, task, error) &&
            (!s->weigh || s->weigh(paths, t->geometry, &t->acoustics, error)) &&
            (!s->most_paths || qs_paths_cull(paths, s->cull_db, (size_t)s->most_paths, error));
        if (!f->tracked.complete)
            return false;
    }
    return true;
}

bool qs_tracker_update(qs_tracker *t, const qs_pose *sources, const qs_pose *receiver,
                       qs_error *error)
{
    return qs_tracker_settle(t, sources, receiver, NULL, error);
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
    return !qs_tracker_complete(t);
}

bool qs_tracker_search(qs_tracker *t, qs_task *task, qs_error *error)
{
    (void)t;
    return qs_task_continue(task, 1, error);
}
