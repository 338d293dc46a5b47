/* CPU times of the survey's model and the late field. Prints rows for bench_late.py. */
#include "base/memory.h"
#include "late/field/player.h"
#include "scene/readers/read.h"
#include "scene/settings.h"
#include "survey/model.h"

#include <stdio.h>
#include <time.h>

enum { RATE = 48000, BLOCK = 64, BLOCKS = 3000, MOVES = 100, BLOCKS_PER_MOVE = 25 };

static qs_scene_settings settings;
static qs_acoustics acoustics;
static qs_echogram echogram;
static qs_late_feed feeds[MOVES];

static double cpu_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return 1e3 * (double)now.tv_sec + 1e-6 * (double)now.tv_nsec;
}

static void survey(const char *name, const qs_geometry *geometry, qs_vec3 source, qs_vec3 receiver)
{
    qs_rays *rays = qs_rays_new(geometry, NULL);
    qs_scene_settings_resolve(&settings, geometry, &acoustics);
    double start_ms = cpu_ms();
    const qs_survey_model *model = qs_survey_model_new(rays, &acoustics, true, NULL, NULL);
    double model_ms = cpu_ms() - start_ms, listen_ms = 0, fit_ms = 0;
    for (int move = 0; move < MOVES; move++) {
        qs_survey_route route = {{source}, {receiver}, 3};
        route.receiver.position.x -= 0.03 * move;
        start_ms = cpu_ms();
        qs_survey_listen(model, rays, &acoustics, &route, &echogram, NULL);
        double heard_ms = cpu_ms();
        qs_late_feed_fit(&feeds[move], &echogram, 0, RATE);
        listen_ms += (heard_ms - start_ms) / MOVES;
        fit_ms += (cpu_ms() - heard_ms) / MOVES;
    }
    printf("%-12s model %4.0f ms; a move: echogram %.2f ms, fit %.2f ms\n", name, model_ms,
           listen_ms, fit_ms);
    qs_survey_model_release(model);
    qs_rays_free(rays);
    qs_geometry_release(geometry);
}

static double play_ns(int sources, bool moves)
{
    qs_late_player *player = qs_late_player_new(2, RATE, NULL);
    qs_late_player_adopt(player,
                         qs_late_room_new(&echogram.slopes, sources, RATE, qs_simd_best(), NULL));
    float input[BLOCK], left[BLOCK], right[BLOCK];
    const float *inputs[QS_LATE_MAX_SOURCES];
    for (int n = 0; n < BLOCK; n++)
        input[n] = (float)sin(n * n);
    for (int i = 0; i < sources; i++)
        inputs[i] = input;
    double start_ms = cpu_ms();
    for (int block = 0; block < BLOCKS; block++) {
        for (int i = 0; i < sources && block % (moves ? BLOCKS_PER_MOVE : BLOCKS) == 0; i++)
            qs_late_player_feed(player, i, &feeds[(block / BLOCKS_PER_MOVE + i) % MOVES]);
        qs_late_player_process(player, inputs, (float *[]){left, right}, BLOCK);
    }
    double ns = 1e6 * (cpu_ms() - start_ms) / BLOCKS / BLOCK;
    qs_late_player_free(player);
    return ns;
}

static const qs_geometry *room(const char *path)
{
    qs_model_report report;
    return qs_geometry_load(path, (qs_model_options){.scale = 1}, NULL, &report, NULL);
}

int main(void)
{
    qs_scene_settings_init(&settings);
    survey("box 7 5 3", qs_geometry_box((qs_vec3){7, 5, 3}, NULL), (qs_vec3){1, 2, 1.4},
           (qs_vec3){5, 3, 1.7});
    survey("coupled.obj", room("help-patches/rooms/coupled.obj"), (qs_vec3){1.5, 2.8, 1.5},
           (qs_vec3){3.6, 5, 1.4});
    survey("hall.obj", room("help-patches/rooms/hall.obj"), (qs_vec3){4.5, 10, 2.5},
           (qs_vec3){19, 13.5, 2.3});
    for (int sources = 1; sources <= QS_LATE_MAX_SOURCES; sources *= 4)
        printf("the hall in stereo, %2d sources: %4.0f ns a frame at rest, %4.0f moving\n", sources,
               play_ns(sources, false), play_ns(sources, true));
    return 0;
}
