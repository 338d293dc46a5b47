/* Times the tracker of paths, for bench_early.py.
 *
 *     tracker <file> <sources> <diffraction -1|0|1> <cull> <steps> <source x y z> <receiver x y z>
 *
 * The sources, the receiver and then both walk in circles at 1.4 m/s, with 30 updates a second.
 * Each source keeps its `cull` strongest paths, or all for 0.
 * Prints the CPU time, in ms, of the first full trace, and source 0's number of paths. Then, for
 * each walk: the mean and the longest update; the mean search; and the mean and the greatest share
 * of source 0's energy that an update lacks, when a search takes as long in the walk as it did
 * here. */
#include "early/tracker.h"

#include "base/numbers.h"
#include "scene/readers/read.h"
#include "scene/settings.h"
#include "survey/scatter.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MAX_SOURCES = 64, UPDATES_PER_S = 30, UNTIMED_STEPS = 2 };

typedef struct {
    qs_tracker *tracker;
    int source_count, steps;
    qs_vec3 source_middle, receiver_middle;
    qs_pose sources[MAX_SOURCES], receiver;
} walk;

static double cpu_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static qs_vec3 point(char **words)
{
    return (qs_vec3){strtod(words[0], NULL), strtod(words[1], NULL), strtod(words[2], NULL)};
}

static qs_vec3 on_circle(qs_vec3 middle, double radius_m, double way_m)
{
    return qs_vec3_step(middle, (qs_vec3){cos(way_m / radius_m), sin(way_m / radius_m)}, radius_m);
}

/* Bit 0 of `who` moves the sources, and bit 1 the receiver. */
static void place(walk *w, int who, double ms)
{
    double way_m = 1.4e-3 * ms;
    for (int i = 0; who & 1 && i < w->source_count; i++)
        w->sources[i].position = on_circle(w->source_middle, 2 - 0.02 * i, way_m + 5 * i);
    if (who & 2)
        w->receiver.position = on_circle(w->receiver_middle, 1.5, way_m);
}

static double energy(const qs_tracker *tracker)
{
    const qs_path_set *set = &qs_tracker_source(tracker, 0)->paths;
    double sum = 1e-30;
    for (size_t i = 0; i < set->count; i++)
        sum += pow(qs_path_gain(set, &set->paths[i]), 2);
    return sum;
}

static bool time_walk(walk *w, int who)
{
    double update_ms = 0;
    double longest_ms = 0;
    double search_ms = 0;
    double lack = 0;
    double worst_lack = 0;
    double now_ms = 0;
    double pause_ms = 0;
    /* The first steps of a walk may move the beams to the other end. */
    for (int step = 0; step < UNTIMED_STEPS; step++) {
        now_ms += 1000.0 / UPDATES_PER_S;
        place(w, who, now_ms);
        double start_ms = cpu_ms();
        if (!qs_tracker_settle(w->tracker, w->sources, &w->receiver, NULL, NULL))
            return false;
        pause_ms = 1.5 * (cpu_ms() - start_ms);
    }
    for (int step = 0; step < w->steps; step++) {
        now_ms += fmax(1000.0 / UPDATES_PER_S, pause_ms);
        place(w, who, now_ms);
        double start_ms = cpu_ms();
        if (!qs_tracker_update(w->tracker, w->sources, &w->receiver, NULL))
            return false;
        double updated_ms = cpu_ms();
        double known = energy(w->tracker);
        if (!qs_tracker_settle(w->tracker, w->sources, &w->receiver, NULL, NULL))
            return false;
        double searched_ms = cpu_ms() - updated_ms;
        update_ms += updated_ms - start_ms;
        longest_ms = fmax(longest_ms, updated_ms - start_ms);
        search_ms += searched_ms;
        lack += fabs(1 - known / energy(w->tracker));
        worst_lack = fmax(worst_lack, fabs(1 - known / energy(w->tracker)));
        /* What is known is between one search and two old. */
        pause_ms = 1.5 * searched_ms;
    }
    printf(" %g %g %g %g %g", update_ms / w->steps, longest_ms, search_ms / w->steps,
           lack / w->steps, worst_lack);
    place(w, 3, 0);
    return qs_tracker_settle(w->tracker, w->sources, &w->receiver, NULL, NULL);
}

int main(int argc, char **argv)
{
    static qs_scene_settings scene;
    static qs_acoustics acoustics;
    static qs_tracker_settings settings = {.weigh = qs_scatter_paths, .cull_db = 1000};
    qs_model_report report;
    const qs_geometry *geometry =
        argc == 12 ? qs_geometry_load(argv[1], (qs_model_options){1}, NULL, &report, NULL) : NULL;
    qs_rays *rays = geometry ? qs_rays_new(geometry, NULL) : NULL;
    if (!rays)
        return 2;
    walk w = {.source_count = (int)qs_clamp(strtod(argv[2], NULL), 1, MAX_SOURCES),
              .steps = (int)strtol(argv[5], NULL, 10),
              .source_middle = point(argv + 6),
              .receiver_middle = point(argv + 9)};
    qs_params_reset(qs_early_live_params, &settings.early);
    settings.early.diffraction = (int)strtol(argv[3], NULL, 10);
    settings.most_paths = (int)strtol(argv[4], NULL, 10);
    qs_scene_settings_init(&scene);
    qs_scene_settings_resolve(&scene, geometry, &acoustics);
    w.tracker = qs_tracker_new(rays, w.source_count, NULL);
    if (!w.tracker)
        return 1;
    qs_tracker_configure(w.tracker, &acoustics, &settings);
    place(&w, 3, 0);
    double start_ms = cpu_ms();
    bool ok = qs_tracker_settle(w.tracker, w.sources, &w.receiver, NULL, NULL);
    printf("%g %zu", cpu_ms() - start_ms, qs_tracker_source(w.tracker, 0)->paths.count);
    for (int who = 1; ok && who <= 3; who++)
        ok = time_walk(&w, who);
    printf("\n");
    qs_tracker_free(w.tracker);
    qs_rays_free(rays);
    qs_geometry_release(geometry);
    return !ok;
}
