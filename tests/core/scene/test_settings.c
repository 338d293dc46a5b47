/* Air, materials and poses. */
#include "models.h"
#include "scene/air.h"
#include "scene/presets.h"

static qs_scene_settings settings;
static qs_acoustics acoustics;
enum { WALLS, FLOOR, CEILING };

/* ISO 9613-2, table 2: dB/km at the exact octave centres from 63 Hz, to its last digit. */
TEST(air_matches_the_published_table)
{
    static const double table[][10] = {{10, 70, 0.1, 0.4, 1.0, 1.9, 3.7, 9.7, 32.8, 117},
                                       {20, 70, 0.1, 0.3, 1.1, 2.8, 5.0, 9.0, 22.9, 76.6},
                                       {30, 70, 0.1, 0.3, 1.0, 3.1, 7.4, 12.7, 23.1, 59.3},
                                       {15, 20, 0.3, 0.6, 1.2, 2.7, 8.2, 28.2, 88.8, 202},
                                       {15, 50, 0.1, 0.5, 1.2, 2.2, 4.2, 10.8, 36.2, 129},
                                       {15, 80, 0.1, 0.3, 1.1, 2.4, 4.1, 8.3, 23.7, 82.8}};
    for (int row = 0; row < 6; row++)
        for (int band = 0; band < 8; band++) {
            double hz = 1000 * pow(10, 0.3 * (band - 4)), published = table[row][2 + band];
            assert_near(1000 * qs_air_db_per_m(hz, table[row][0], table[row][1]), published,
                        published < 100 ? 0.06 : 0.5);
        }
}

static double absorption(int material, int band)
{
    const qs_geometry *box = qs_geometry_box((qs_vec3){7, 5, 3}, NULL);
    qs_scene_settings_resolve(&settings, box, &acoustics);
    qs_geometry_release(box);
    return 1 - pow(acoustics.surfaces[material].reflectivity[band], 2);
}

static bool set(const char *name, qs_quantity quantity, double value)
{
    return qs_scene_settings_set_values(&settings, name, quantity, &value, 1, NULL);
}

TEST(a_name_overrides_all_until_all_is_set_again)
{
    qs_scene_settings_init(&settings);
    assert_near(absorption(FLOOR, 3), QS_DEFAULT_ABSORPTION, 1e-12);
    assert_true(set("all", QS_ABSORPTION, 0.2) && set("FLOOR", QS_ABSORPTION, 0.5));
    assert_true(set("floor", QS_SCATTERING, 0.7) && set("ceiling", QS_REFLECTIVITY, -0.5));
    assert_false(set("floor", QS_ABSORPTION, 1.01) || set("floor", QS_ABSORPTION, NAN));
    assert_near(absorption(WALLS, 0), 0.2, 1e-12);
    assert_near(absorption(FLOOR, 6), 0.5, 1e-12);
    assert_near(acoustics.surfaces[CEILING].reflectivity[2], -0.5, 0);
    assert_true(set("all", QS_ABSORPTION, 0.3));
    assert_near(absorption(FLOOR, 6), 0.3, 1e-12);
    assert_near(acoustics.surfaces[FLOOR].scattering[6], 0.7, 0);
}

TEST(materials_outlast_a_change_of_bands)
{
    qs_scene_settings_init(&settings);
    assert_true(qs_scene_settings_set_bands(&settings, (double[]){250, 4000}, 2, NULL));
    assert_true(qs_scene_settings_set_values(&settings, "floor", QS_ABSORPTION,
                                             (double[]){0.2, 0.6}, 2, NULL));
    assert_true(qs_scene_settings_set_bands(&settings, (double[]){50, 500, 1000, 9000}, 4, NULL));
    const double expected[] = {0.2, 0.3, 0.4, 0.6};
    for (int band = 0; band < 4; band++)
        assert_near(absorption(FLOOR, band), expected[band], 1e-12);
}

TEST(every_preset_is_valid_and_serves_a_material_of_its_name)
{
    int count = 0;
    for (const char *name; (name = qs_material_preset_name(QS_ABSORPTION, count)); count++) {
        qs_material material;
        qs_scene_settings_init(&settings);
        assert_true(qs_scene_settings_material(&settings, name, &material));
        assert_true(
            qs_scene_settings_set_curve(&settings, "a", QS_ABSORPTION, &material.loss, NULL));
    }
    assert_true(count >= 30);
    qs_curve curve;
    assert_true(qs_material_preset(QS_ABSORPTION, "Thick-Carpet", &curve));
    assert_true(curve.hz[3] == 1000 && curve.values[3] == 0.6);
}

TEST(a_pose_turns_left_with_yaw_and_up_with_pitch)
{
    qs_frame frame = qs_pose_frame(&(qs_pose){.yaw_deg = 90});
    assert_near(qs_frame_local(&frame, (qs_vec3){0, 1, 0}).x, 1, 1e-12);
    assert_near(qs_frame_local(&frame, (qs_vec3){-1, 0, 0}).y, 1, 1e-12);
    frame = qs_pose_frame(&(qs_pose){.pitch_deg = 90});
    assert_near(qs_frame_local(&frame, (qs_vec3){0, 0, 1}).x, 1, 1e-12);
    assert_near(qs_frame_local(&frame, (qs_vec3){-1, 0, 0}).z, 1, 1e-12);
}

RUN_TESTS(cmocka_unit_test(air_matches_the_published_table),
          cmocka_unit_test(a_name_overrides_all_until_all_is_set_again),
          cmocka_unit_test(materials_outlast_a_change_of_bands),
          cmocka_unit_test(every_preset_is_valid_and_serves_a_material_of_its_name),
          cmocka_unit_test(a_pose_turns_left_with_yaw_and_up_with_pitch))
