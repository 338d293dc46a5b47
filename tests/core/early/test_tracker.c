/* Paths that are followed through moves, against fresh traces. */
#include "rooms.h"

#include "early/tracker.h"
#include "support/testing.h"

#include <pthread.h>

enum { SOURCES = 3 };

typedef struct {
    room *room;
    qs_rays *rays;
    qs_tracker *tracker;
    qs_pose poses[SOURCES + 1]; /* the receiver last */
    atomic_bool ended;
} walk;

static void start(walk *w, uint32_t seed, int diffraction)
{
    qs_random random = qs_random_start(seed, 1);
    *w = (walk){random_room(seed)};
    w->room->settings.diffraction = diffraction;
    w->room->settings.order = diffraction > 0 ? 2 : 3;
    w->room->settings.method = QS_EARLY_BEAM;
    for (int i = 0; i <= SOURCES; i++)
        w->poses[i].position = random_point(&random);
    room_trace(w->room, w->poses[0].position, w->poses[SOURCES].position);
    w->rays = qs_rays_new(w->room->geometry, NULL);
    w->tracker = qs_tracker_new(w->rays, SOURCES, NULL);
    assert_non_null(w->tracker);
    qs_tracker_configure(w->tracker, &w->room->acoustics,
                         &(qs_tracker_settings){w->room->settings});
}

static void end(walk *w)
{
    qs_tracker_free(w->tracker);
    qs_rays_free(w->rays);
    room_free(w->room);
}

static void step(walk *w, double by_m)
{
    for (int i = 0; i <= SOURCES; i++)
        w->poses[i].position = qs_vec3_step(w->poses[i].position, (qs_vec3){cos(i), sin(i)}, by_m);
}

static bool update(walk *w)
{
    return qs_tracker_update(w->tracker, w->poses, &w->poses[SOURCES], NULL);
}

static bool settle(walk *w)
{
    return qs_tracker_settle(w->tracker, w->poses, &w->poses[SOURCES], NULL, NULL);
}

static const qs_path_set *fresh_trace(walk *w, int source)
{
    qs_early_free(w->room->early);
    w->room->early = qs_early_new_in(w->rays, NULL);
    return room_trace(w->room, w->poses[source].position, w->poses[SOURCES].position);
}

static void assert_settles(walk *w)
{
    assert_true(settle(w));
    assert_false(qs_tracker_wants_search(w->tracker));
    for (int i = 0; i < SOURCES; i++)
        assert_same_paths(&qs_tracker_source(w->tracker, i)->paths, fresh_trace(w, i));
}

TEST(an_update_has_only_true_paths_and_nearly_all_of_them)
{
    for (int diffraction = QS_DIFFRACTION_AUTO; diffraction <= 1; diffraction++) {
        size_t kept = 0;
        size_t all = 0;
        for (uint32_t seed = 0; seed < 9; seed++) {
            walk w;
            start(&w, seed, diffraction);
            assert_settles(&w);
            step(&w, 0.047);
            assert_true(update(&w) && qs_tracker_wants_search(w.tracker));
            for (int i = 0; i < SOURCES; i++) {
                const qs_path_set *set = &qs_tracker_source(w.tracker, i)->paths;
                const qs_path_set *fresh = fresh_trace(&w, i);
                for (size_t k = 0; k < set->count; k++)
                    assert_true(has_path(fresh, &set->paths[k], 1e-6));
                assert_true(set->count <= fresh->count);
                kept += set->count;
                all += fresh->count;
            }
            assert_settles(&w);
            end(&w);
        }
        print_message("diffraction %d: %zu of %zu paths before the search\n", diffraction, kept,
                      all);
        assert_between((double)kept / (double)all, 0.9, 1);
    }
}

TEST(the_paths_do_not_depend_on_which_end_has_moved)
{
    for (uint32_t seed = 0; seed < 24; seed++) {
        walk w;
        start(&w, seed, 0);
        room *moved = random_room(seed);
        moved->settings = w.room->settings;
        for (int move = 0; move < 6; move++) {
            w.poses[move == 3 ? SOURCES : 0].position.y += 0.07;
            assert_same_paths(room_trace(moved, w.poses[0].position, w.poses[SOURCES].position),
                              fresh_trace(&w, 0));
        }
        room_free(moved);
        end(&w);
    }
}

static void *search_until_ended(void *context)
{
    walk *w = context;
    while (!atomic_load(&w->ended))
        qs_tracker_search(w->tracker, NULL, NULL);
    return NULL;
}

TEST(searches_may_run_beside_updates_and_new_settings)
{
    walk w;
    pthread_t searcher;
    start(&w, 1, 1);
    assert_int_equal(pthread_create(&searcher, NULL, search_until_ended, &w), 0);
    bool ok = true;
    for (int i = 0; i < 300; i++) {
        step(&w, 0.002);
        if (i % 50 == 49) {
            set_reflectivity(w.room, 0, 1 - i * 0.001);
            qs_tracker_configure(w.tracker, &w.room->acoustics,
                                 &(qs_tracker_settings){w.room->settings});
        }
        ok = ok && update(&w);
    }
    atomic_store(&w.ended, true);
    pthread_join(searcher, NULL);
    assert_true(ok);
    assert_settles(&w);
    end(&w);
}

TEST(it_recovers_from_a_lack_of_memory)
{
    bool failed = true;
    for (long successes = 0; failed; successes += 1 + successes / 4) {
        walk w;
        start(&w, 1, 1);
        fail_allocation_after(successes);
        settle(&w);
        failed = allocation_has_failed();
        fail_allocation_after(-1);
        assert_settles(&w);
        end(&w);
    }
}

RUN_TESTS(cmocka_unit_test(an_update_has_only_true_paths_and_nearly_all_of_them),
          cmocka_unit_test(the_paths_do_not_depend_on_which_end_has_moved),
          cmocka_unit_test(searches_may_run_beside_updates_and_new_settings),
          cmocka_unit_test(it_recovers_from_a_lack_of_memory))
