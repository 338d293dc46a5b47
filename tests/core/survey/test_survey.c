#include "support/testing.h"

#include "base/memory.h"
#include "survey/model.h"

#include <gsl/gsl_fit.h>
#include <stdlib.h>

#define SPEED 343.0

typedef struct {
    qs_rays *rays;
    const qs_survey_model *model;
    qs_acoustics acoustics;
    bool scatter;
} room;

/* Band 0 absorbs `absorption`, band 1 twice that. */
static room *room_new(const qs_geometry *geometry, double absorption, double scattering)
{
    room *r = qs_alloc(1, sizeof *r, NULL);
    assert_non_null(r);
    r->rays = qs_rays_new(geometry, NULL);
    qs_geometry_release(geometry);
    r->acoustics = (qs_acoustics){2, {500, 1000}, .speed_m_per_s = SPEED};
    r->acoustics.source.position = (qs_vec3){1.3, 2.1, 1.4};
    r->acoustics.receiver.position = (qs_vec3){5.2, 3.3, 1.7};
    for (int material = 0; material < 3; material++)
        r->acoustics.surfaces[material] = (qs_surface){
            {sqrt(1 - absorption), sqrt(1 - 2 * absorption)}, {scattering, scattering}};
    return r;
}

static room *box_new(double absorption, double scattering)
{
    return room_new(qs_geometry_box((qs_vec3){7, 5, 3}, NULL), absorption, scattering);
}

static void room_free(room *r)
{
    qs_survey_model_release(r->model);
    qs_rays_free(r->rays);
    qs_free(r);
}

static qs_survey survey_of(room *r, int order)
{
    qs_survey survey;
    qs_echogram echogram;
    if (!qs_survey_model_fits(r->model, qs_rays_geometry(r->rays), &r->acoustics, r->scatter)) {
        qs_survey_model_release(r->model);
        r->model = qs_survey_model_new(r->rays, &r->acoustics, r->scatter, NULL, NULL);
    }
    assert_non_null(r->model);
    qs_survey_route route = {r->acoustics.source, r->acoustics.receiver, order};
    qs_survey_listen(r->model, r->rays, &r->acoustics, &route, &echogram, &survey);
    return survey;
}

static double db(double ratio)
{
    return 10 * log10(ratio);
}

static double image_offset(int index, double size, double source, double receiver)
{
    return index * size + (index % 2 ? size - source : source) - receiver;
}

enum { IMAGE_REACH = 60, IMAGE_MS = 1200 };

/* The energy of the box's mirror images of the given orders, from each millisecond on. */
static void sum_images(const room *r, double absorption, int lowest, int highest, double *remaining)
{
    qs_vec3 s = r->acoustics.source.position, p = r->acoustics.receiver.position;
    for (int ms = 0; ms < IMAGE_MS; ms++)
        remaining[ms] = 0;
    for (int i = -IMAGE_REACH; i <= IMAGE_REACH; i++) {
        for (int j = -IMAGE_REACH; j <= IMAGE_REACH; j++) {
            for (int k = -IMAGE_REACH; k <= IMAGE_REACH; k++) {
                int order = abs(i) + abs(j) + abs(k);
                double m = qs_vec3_length((qs_vec3){image_offset(i, 7, s.x, p.x),
                                                    image_offset(j, 5, s.y, p.y),
                                                    image_offset(k, 3, s.z, p.z)});
                if (order >= lowest && order <= highest && 1000 * m / SPEED < IMAGE_MS)
                    remaining[(int)(1000 * m / SPEED)] += pow(1 - absorption, order) / (m * m);
            }
        }
    }
    for (int ms = IMAGE_MS - 2; ms >= 0; ms--)
        remaining[ms] += remaining[ms + 1];
}

static double t30_ms(const double *remaining)
{
    double times[IMAGE_MS], levels[IMAGE_MS], intercept, slope, unused;
    size_t count = 0;
    for (int ms = 0; ms < IMAGE_MS; ms++) {
        times[count] = ms;
        levels[count] = db(remaining[ms] / remaining[0]);
        count += levels[count] <= -5 && levels[count] >= -35;
    }
    gsl_fit_linear(times, 1, levels, 1, count, &intercept, &slope, &unused, &unused, &unused,
                   &unused);
    return -60 / slope;
}

TEST(a_mirror_box_agrees_with_its_images)
{
    room *r = box_new(0.15, 0);
    qs_survey survey = survey_of(r, 3);
    double remaining[IMAGE_MS];
    for (int band = 0; band < 2; band++) {
        sum_images(r, 0.15 * (band + 1), 1, 1000, remaining);
        assert_near(survey.t60_ms[band] / t30_ms(remaining), 1, 0.05);
        sum_images(r, 0.15 * (band + 1), 4, 1000, remaining);
        assert_near(db(survey.late_energy[band] / remaining[0]), 0, 0.3);
    }
    sum_images(r, 0.15, 4, 1000, remaining);
    double after_92_ms =
        survey.late_energy[0] * pow(10, -6 * (92 - survey.onset_ms) / survey.t60_ms[0]);
    assert_near(db(after_92_ms / remaining[92]), 0, 1);
    assert_near(survey.mean_free_path_m, 4 * 105 / 142.0, 1e-9);
    room_free(r);
}

/* Eyring's formula with Kuttruff's correction for the spread of free paths, whose relative
 * variance is about 0.4 in a room of this shape. */
static double diffuse_t60_ms(double absorption, double air_db_per_m)
{
    double loss = -log(1 - absorption);
    double db_per_m = 10 / log(10) * loss * (1 - 0.4 / 2 * loss) / (4 * 105 / 142.0);
    return 1000 * 60 / (db_per_m + air_db_per_m) / SPEED;
}

/* The reflected energy in Barron and Lee's revised theory, which falls with distance. */
static double barron_energy(double absorption, double distance_m)
{
    double area_m2 = -142 * log(1 - absorption);
    return 16 * QS_PI / area_m2 * exp(-area_m2 * distance_m / (4 * 105));
}

TEST(a_diffuse_box_agrees_with_theory_even_in_a_corner)
{
    room *r = box_new(0.05, 1);
    qs_vec3 places[] = {{5.2, 3.3, 1.7}, {6.95, 0.05, 1.5}};
    for (size_t i = 0; i < QS_COUNT(places); i++) {
        r->acoustics.receiver.position = places[i];
        qs_survey survey = survey_of(r, 0);
        for (int band = 0; band < 2; band++) {
            double absorption = 0.05 * (band + 1);
            double distance_m = qs_vec3_distance(places[i], r->acoustics.source.position);
            assert_near(survey.t60_ms[band] / diffuse_t60_ms(absorption, 0), 1, 0.025);
            assert_near(db(survey.late_energy[band] / barron_energy(absorption, distance_m)), 0,
                        0.4);
        }
    }
    r->acoustics.air_db_per_m[1] = 0.1;
    assert_near(survey_of(r, 0).t60_ms[1] / diffuse_t60_ms(0.1, 0.1), 1, 0.025);
    room_free(r);
}

TEST(bands_that_scatter_differently_share_rays_without_bias)
{
    room *r = box_new(0.1, 0.05);
    for (int material = 0; material < 3; material++)
        r->acoustics.surfaces[material].scattering[1] = 0.9;
    r->acoustics.surfaces[1].reflectivity[0] = r->acoustics.surfaces[1].reflectivity[1] = 0.3;
    qs_survey shared = survey_of(r, 0);
    for (int band = 0; band < 2; band++) {
        for (int material = 0; material < 3; material++)
            for (int other = 0; other < 2; other++)
                r->acoustics.surfaces[material].scattering[other] = band ? 0.9 : 0.05;
        qs_survey alone = survey_of(r, 0);
        assert_near(shared.t60_ms[band] / alone.t60_ms[band], 1, 0.04);
        assert_near(db(shared.late_energy[band] / alone.late_energy[band]), 0, 0.4);
    }
    room_free(r);
}

TEST(order_moves_energy_between_paths_and_tail_and_nothing_else)
{
    room *r = box_new(0.1, 0.3);
    qs_survey none = survey_of(r, 0);
    double paths[IMAGE_MS];
    for (int order = 1; order <= 9; order *= 3) {
        qs_survey some = survey_of(r, order);
        sum_images(r, 0.1, 1, order, paths);
        assert_true(some.t60_ms[0] == none.t60_ms[0]);
        assert_near(db((some.late_energy[0] + paths[0]) / none.late_energy[0]), 0, 0.3);
        assert_true(some.onset_ms > none.onset_ms);
    }
    room_free(r);
}

TEST(the_tail_takes_over_what_scattering_paths_lose)
{
    room *r = box_new(0.1, 0.3);
    qs_survey none = survey_of(r, 0), plain = survey_of(r, 3);
    r->scatter = true;
    qs_survey some = survey_of(r, 3);
    double paths[IMAGE_MS];
    sum_images(r, 1 - 0.9 * 0.7, 1, 3, paths);
    assert_near(db((some.late_energy[0] + paths[0]) / none.late_energy[0]), 0, 0.1);
    assert_near(some.t60_ms[0] / none.t60_ms[0], 1, 0.002);
    assert_between(some.onset_ms, none.onset_ms, plain.onset_ms - 5);
    room_free(r);
}

TEST(a_cardioid_takes_a_third_of_a_diffuse_field)
{
    room *r = box_new(0.02, 1);
    double omni = survey_of(r, 0).late_energy[0];
    r->acoustics.receiver.directivity = 0.5;
    r->acoustics.receiver.yaw_deg = 90;
    assert_near(survey_of(r, 0).late_energy[0] / omni, 1 / 3.0, 0.02);
    r->acoustics.source.directivity = 0.5;
    assert_near(survey_of(r, 0).late_energy[0] / omni, 1 / 9.0, 0.01);
    room_free(r);
}

TEST(the_extremes_stay_finite)
{
    room *r = box_new(0, 0.2);
    qs_survey lossless = survey_of(r, 3);
    assert_between(lossless.t60_ms[0], 20000, QS_SURVEY_MAX_T60_MS * 1.001);
    assert_between(lossless.late_energy[0], 10, 1e4);
    r->acoustics.receiver.position.x = 7.1;
    qs_survey outside = survey_of(r, 3);
    assert_true(outside.late_energy[0] == 0 && outside.t60_ms[0] == 0);
    room_free(r);
    r = box_new(0.5, 0.2);
    qs_survey dead = survey_of(r, 3);
    assert_true(dead.late_energy[0] > 0 && dead.late_energy[1] == 0 && dead.t60_ms[1] == 0);
    room_free(r);
}

TEST(cancelling_or_running_out_of_memory_spoils_nothing)
{
    room *r = box_new(0.3, 0.2);
    for (int allocations = 0; allocations < 8; allocations++) {
        qs_error error;
        fail_allocation_after(allocations);
        assert_null(qs_survey_model_new(r->rays, &r->acoustics, true, NULL, &error));
        assert_contains(error.text, "out of memory");
    }
    qs_task task = {0};
    qs_task_cancel(&task);
    assert_null(qs_survey_model_new(r->rays, &r->acoustics, true, &task, NULL));
    room_free(r);
}

RUN_TESTS(cmocka_unit_test(a_mirror_box_agrees_with_its_images),
          cmocka_unit_test(a_diffuse_box_agrees_with_theory_even_in_a_corner),
          cmocka_unit_test(bands_that_scatter_differently_share_rays_without_bias),
          cmocka_unit_test(order_moves_energy_between_paths_and_tail_and_nothing_else),
          cmocka_unit_test(the_tail_takes_over_what_scattering_paths_lose),
          cmocka_unit_test(a_cardioid_takes_a_third_of_a_diffuse_field),
          cmocka_unit_test(the_extremes_stay_finite),
          cmocka_unit_test(cancelling_or_running_out_of_memory_spoils_nothing))
