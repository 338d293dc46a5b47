/* Times the path search alone, for bench_early.py: `early <box|l> <order> <method> [plain]` prints
 * the number of paths and the least CPU time, in ms, of a first trace and of a receiver's move. */
#include "early/early.h"
#include "scene/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { REPEATS = 9 };

static double cpu_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

int main(int argc, char **argv)
{
    static const double l_plan[] = {0, 0, 8, 0, 8, 3, 3.5, 3, 3.5, 7, 0, 7};
    static qs_scene_settings scene;
    static qs_acoustics acoustics;
    static qs_early_settings settings;
    qs_params_reset(qs_early_params, &settings);
    if (argc < 4 ||
        !qs_param_set_word(qs_param_find(qs_early_params, "method"), &settings, argv[3], NULL))
        return 2;
    settings.order = (int)strtol(argv[2], NULL, 10);
    settings.plain = argc > 4;
    bool box = strcmp(argv[1], "box") == 0;
    const qs_geometry *geometry =
        box ? qs_geometry_box((qs_vec3){7, 5, 3}, NULL) : qs_geometry_polygon(3, l_plan, 6, NULL);
    qs_scene_settings_init(&scene);
    qs_scene_settings_resolve(&scene, geometry, &acoustics);
    acoustics.source.position = box ? (qs_vec3){1.3, 2.1, 1.4} : (qs_vec3){6.913, 1.327, 1.41};
    acoustics.receiver.position = box ? (qs_vec3){5.2, 3.3, 1.7} : (qs_vec3){1.219, 5.731, 1.73};

    double least_ms[2] = {HUGE_VAL, HUGE_VAL};
    size_t count = 0;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        qs_early *early = qs_early_new(NULL);
        for (int again = 0; again < 2; again++) {
            qs_path_set paths = {0};
            qs_early_report report;
            double start_ms = cpu_ms();
            if (!qs_early_trace(early, geometry, &acoustics, &settings, &paths, &report, NULL,
                                NULL))
                return 1;
            least_ms[again] = fmin(least_ms[again], cpu_ms() - start_ms);
            count = paths.count;
            qs_path_set_clear(&paths);
        }
        qs_early_free(early);
    }
    qs_geometry_release(geometry);
    printf("%zu %g %g\n", count, least_ms[0], least_ms[1]);
    return 0;
}
