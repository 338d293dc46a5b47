/* Times the path search alone, for bench_early.py.
 *
 *     early <box | l | file> <order> <diffraction 0|1> <repeats> <source x y z> <receiver x y z>
 *
 * prints the number of paths; the least CPU time, in ms, of loading, of a first trace and of a
 * trace after the receiver has moved; and the most memory held, in MB. */
#include "early/early.h"
#include "scene/readers/read.h"
#include "scene/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

static double cpu_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static const qs_geometry *load(const char *name)
{
    static const double l_plan[] = {0, 0, 8, 0, 8, 3, 3.5, 3, 3.5, 7, 0, 7};
    qs_model_report report;
    qs_error error;
    if (strcmp(name, "box") == 0)
        return qs_geometry_box((qs_vec3){7, 5, 3}, NULL);
    if (strcmp(name, "l") == 0)
        return qs_geometry_polygon(3, l_plan, 6, NULL);
    return qs_geometry_load(name, (qs_model_options){1}, NULL, &report, &error);
}

static qs_vec3 point(char **words)
{
    return (qs_vec3){strtod(words[0], NULL), strtod(words[1], NULL), strtod(words[2], NULL)};
}

int main(int argc, char **argv)
{
    static qs_scene_settings scene;
    static qs_acoustics acoustics;
    static qs_early_settings settings;
    double load_ms = cpu_ms();
    const qs_geometry *geometry = argc == 11 ? load(argv[1]) : NULL;
    if (!geometry)
        return 2;
    load_ms = cpu_ms() - load_ms;
    qs_params_reset(qs_early_params, &settings);
    settings.order = (int)strtol(argv[2], NULL, 10);
    settings.diffraction = argv[3][0] == '1';
    qs_scene_settings_init(&scene);
    qs_scene_settings_resolve(&scene, geometry, &acoustics);
    acoustics.source.position = point(argv + 5);

    double least_ms[2] = {HUGE_VAL, HUGE_VAL};
    size_t count = 0;
    for (long repeats = strtol(argv[4], NULL, 10); repeats > 0; repeats--) {
        qs_early *early = qs_early_new(NULL);
        qs_path_set paths = {0};
        acoustics.receiver.position = point(argv + 8);
        for (int moved = 0; moved < 2; moved++) {
            qs_early_report report;
            double start_ms = cpu_ms();
            if (!qs_early_trace(early, geometry, &acoustics, &settings, &paths, &report, NULL,
                                NULL))
                return 1;
            least_ms[moved] = fmin(least_ms[moved], cpu_ms() - start_ms);
            count = moved ? count : paths.count;
            acoustics.receiver.position.x += 0.1;
        }
        qs_path_set_free(&paths);
        qs_early_free(early);
    }
    qs_geometry_release(geometry);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf("%zu %g %g %g %g\n", count, load_ms, least_ms[0], least_ms[1],
           (double)usage.ru_maxrss / 1024);
    return 0;
}
