/* Tables of materials as spreadsheets and people save them. */
#include "base/memory.h"
#include "scene/tables/table.h"
#include "support/testing.h"

#include <stdio.h>
#include <string.h>

static qs_scene_settings settings;
static qs_table table;
static qs_error error;

static bool read_as(qs_quantity quantity, const char *file_name, const char *text)
{
    qs_table_free(&table);
    qs_scene_settings_init(&settings);
    assert_true(qs_scene_settings_set_bands(&settings, (double[]){125, 1000, 4000}, 3, NULL));
    qs_table_init(&table, quantity, &settings);
    return qs_table_read(&table, file_name, (qs_bytes){(const unsigned char *)text, strlen(text)},
                         &error);
}

static bool read_table(const char *text)
{
    return read_as(QS_ABSORPTION, "mat_floor.csv", text);
}

/* As the table is read for a box, whose materials are walls, floor and ceiling. */
static bool load_table(const char *text)
{
    const qs_geometry *room = qs_geometry_box((qs_vec3){7, 5, 3}, NULL);
    bool ok = read_table(text) && qs_table_apply(&table, room, &settings, &error);
    qs_geometry_release(room);
    return ok;
}

static double value_at(const char *name, qs_quantity quantity, double hz)
{
    const qs_table_row *row = qs_table_find(&table, name);
    assert_non_null(row);
    assert_true(qs_row_curve(row, quantity)->count > 0);
    return qs_curve_at(qs_row_curve(row, quantity), hz);
}

TEST(every_spelling_gives_the_same_table)
{
    static const char *const spellings[] = {
        "material,125,1000,4000\nold oak,0.1,0.25,0.5\n",
        "\xef\xbb\xbfMaterial;125 Hz;1 kHz;4k\r\nold oak;0,1;0,25;0,5\r\n;;;\r\n",
        "sep=;\nHall 2, survey of 2024;;;\n\n;125;1.000;4.000\nWalls;;;\n old oak ;.1;.25;.5",
        "name\t125\t1 000\t4 000\nold oak\t10%\t25 %\t50,0%\nSource: a book\n",
        "name,125 Hz (%),1000 Hz (%),4000 Hz (%)\nold oak,10,25,50\n",
        "name,125,1000,4000\nold oak,10,25,50\n",
        "\"\",\"name\",\"a_125\",\"1,000\",\"4000\nHz\"\n\"1\",\"old, oak\",\"0,1\",\"0,25\",0.5\n",
        "id,4000,what,125,1000,NRC\n7,0.5,old oak,0.1,0.25,0.3\n",
        "125,1000,4000\nold oak,0.1,0.25,0.5\n",
        "# name 125 Hz 1000 Hz 4000 Hz\nold oak 0.1 0.25 0.5\n",
        "name  125  1000  4000\n---- --- ---- ----\nold oak  0,1 0,25 0,5\nfrom my own book\n",
        "| name | 125 | 1000 | 4000 |\n|---|---|---|---|\n| old oak | 0.1 | 0.25 | 0.5 |\n",
        "name,\xef\xbc\x91\xef\xbc\x92\xef\xbc\x95,1000,4000\n,Hz,Hz,Hz\nold oak,0.1,0.25,0.5\n",
        "My materials\nold oak,0.1,0.25,0.5\n",
        "old oak;0,1;0,25;0,5\nOLD_OAK;0,1;0,25;0,5\n"};
    const double hz[] = {125, 1000, 4000}, values[] = {0.1, 0.25, 0.5};
    for (size_t i = 0; i < QS_COUNT(spellings); i++) {
        if (!read_table(spellings[i]))
            fail_msg("%s\n%s", spellings[i], error.text);
        assert_int_equal(table.row_count, 1);
        assert_string_equal(table.rows[0].name.text, "old_oak");
        assert_int_equal(table.rows[0].absorption.count, 3);
        for (int band = 0; band < 3; band++) {
            assert_near(table.rows[0].absorption.hz[band], hz[band], 0);
            assert_near(table.rows[0].absorption.values[band], values[band], 1e-15);
        }
    }
}

TEST(a_refusal_gives_the_line_and_the_cause)
{
    static const char *const cases[][2] = {
        {"name,125,250\noak,0.1\n", "line 2: the row is cut off"},
        {"name,125,250\noak,0.1,0.", "line 2: the row is cut off"},
        {"name,125,250\noak,0.1,0.2\nglass,", "line 3: the row is cut off"},
        {"name,125,250\noak,0,1,0,2\n", "line 2: the row has 5 cells"},
        {"name,125,250\n\noak,0.1,O.2\n", "line 3: 'O.2' is not a number"},
        {"name,125,250\noak,0.1,0.2\nfloor,0.1,20\n", "line 3: floor has 20"},
        {"name,125,250\noak,0.1,-0.2\n", "line 2: oak has -0.2"},
        {"name,125,250\noak,0.1,0.2\nOak,0.1,0.3\n", "other values on line 3"},
        {"name,125,250\n\"oak,0.1,0.2\n", "line 2: a quotation mark"},
        {"name,125,250\n", "no material follows"},
        {"name,125,125\noak,0.1,0.2\n", "125 Hz heads two columns"},
        {"oak,0.1,0.2\n", "line 1: 2 values for 3 bands"},
        {"Hz,oak\n125,0.1\n250,0.2\n", "run down the table"},
        {"Dear diary\n", "no table found"},
        {"125,250\n0.1,0.2\n0.1,0.2\n0.1,0.2\n", "line 4: a table without names"},
        {"1 rug\n0 0 0 0 0 0 0 0\n2 tile\n0 0 0", "line 4: the file is cut off"},
        {"ABS a <1 2 3 4 5 6>\nABS b <1 2", "line 2: the file is cut off"},
        {"{\"hz\": [125, 250, 500],\n\"oak\": [0.1, 0.2, 0.3]}", "this is JSON"},
        {"\320\317\021\340", "XLS"},
        {"PK\3\4", "save the table as CSV"}};
    for (size_t i = 0; i < QS_COUNT(cases); i++) {
        if (load_table(cases[i][0]))
            fail_msg("read %s", cases[i][0]);
        assert_contains(error.text, cases[i][1]);
    }
}

TEST(assumptions_are_mentioned)
{
    assert_true(read_table("name,125,250\noak,10,20\n"));
    assert_contains(table.warnings[0].text, "percentages");
    assert_true(read_table("name,125,250\nwool,0.9,1.05\n"));
    assert_contains(table.warnings[0].text, "1.05 was read as 1");
    assert_near(table.rows[0].absorption.values[1], 1, 0);
    assert_true(read_table("name,125,25O,500\noak,0.1,0.2,0.3\n"));
    assert_contains(table.warnings[0].text, "'25O' is not a frequency");
}

TEST(gaps_are_interpolated_and_all_does_not_wipe_out_other_rows)
{
    assert_true(read_table("name,250,500,1000\noak,0.1,,0.5\nall,0.9,0.9,0.9\n"));
    assert_true(qs_table_apply(&table, NULL, &settings, &error));
    qs_material oak, other;
    assert_true(qs_scene_settings_material(&settings, "oak", &oak));
    assert_true(qs_scene_settings_material(&settings, "other", &other));
    assert_near(qs_bands_interpolate(oak.loss.hz, oak.loss.values, oak.loss.count, 500), 0.3,
                1e-15);
    assert_near(other.loss.values[0], 0.9, 0);
}

TEST(absorption_and_scattering_come_together_in_many_layouts)
{
    static const char *const layouts[] = {
        "125, 250\n0.1, 0.2\n0.3, 0.4\n",
        "name,125,250,scattering 125 Hz,scattering 250 Hz\nfloor,0.1,0.2,0.3,0.4\n",
        "Measured in 2019\n\n125 Hz;250 Hz;500 Hz;\n0,1;0,2;n/a\n0,3;0,4;0,5\n",
        "name;s125 (%);a125;s250 (%);a250\nfloor;30;0,1;40;0,2\n",
        ",Absorption,,Scattering,\nname,125,250,125,250\nfloor,0.1,0.2,0.3,0.4\n",
        "floor = <10 20 30 40 50 60> L <30 40 1 1 1 1>\n",
        (";ABS floor <1 1 1 1 1 1>\nGLOBAL h = 3\nABS oak<10 20 3 4 5 6 : 7 8>\tL<30 40 1 1 1 1>"
         "{1 2 3}; <old>\nABS floor = oak\nCORNERS\n1 0 0 h\n"),
        "ABS1 floor <0,1 0,2 0 0 0 0> L <0.3 0.4 0 0 0 0>\n"};
    for (size_t i = 0; i < QS_COUNT(layouts); i++) {
        if (!load_table(layouts[i]))
            fail_msg("%s\n%s", layouts[i], error.text);
        assert_int_equal(table.warning_count, 0);
        qs_material set;
        qs_scene_settings_material(&settings, "floor", &set);
        for (int band = 0; band < 2; band++) {
            assert_near(qs_curve_at(&set.loss, 125 << band), 0.1 + 0.1 * band, 1e-15);
            assert_near(qs_curve_at(&set.scattering, 125 << band), 0.3 + 0.1 * band, 1e-15);
        }
        assert_true(read_as(QS_SCATTERING, "floor.csv", layouts[i]));
        assert_near(value_at("floor", QS_SCATTERING, 250), 0.4, 1e-15);
        assert_int_equal(qs_table_find(&table, "floor")->absorption.count, 0);
    }
    assert_true(read_table(layouts[0]));
    assert_near(value_at("mat_floor", QS_ABSORPTION, 250), 0.2, 0);
}

TEST(an_odeon_row_answers_to_its_number_and_its_description)
{
    const char *text = "12\tFelt, 5 mm\n\t0.01\t0.1\t0.2\t0.3\t0.4\t0.5\t0.6\t0.7\n\n"
                       "13 50% absorbent\n0,5 0,5 0,5 0,5 0,5 0,5 0,5 0,5\n";
    assert_true(read_table(text));
    assert_near(value_at("_12", QS_ABSORPTION, 63), 0.01, 0);
    assert_near(value_at("felt 5 mm", QS_ABSORPTION, 8000), 0.7, 0);
    assert_near(value_at("50%_absorbent", QS_ABSORPTION, 500), 0.5, 0);
    assert_false(read_as(QS_SCATTERING, "a.li8", text));
    assert_contains(error.text, "absorption only");
}

TEST(an_odd_row_that_the_room_lacks_is_left_out_with_one_warning)
{
    static const char *const rows[] = {"person,0.2,1.6", "sofa,0.2,ask", "sofa,0.2", ",0.1,0.2",
                                       "sofa,0.1,0.2\nsofa,0.2,0.3"};
    for (size_t i = 0; i < QS_COUNT(rows); i++) {
        char text[256];
        snprintf(text, sizeof text, "name,125,250\n%s\nfloor,0.3,0.4\n", rows[i]);
        assert_true(load_table(text));
        assert_int_equal(table.warning_count, 1);
        assert_contains(table.warnings[0].text, "1 of 2 rows left out, the first at line 2");
        assert_int_equal(settings.material_count, 1);
        assert_near(settings.materials[0].loss.values[1], 0.4, 0);
    }
}

TEST(names_in_other_code_pages_get_a_warning_and_western_ones_do_not)
{
    /* "Floor" in Windows-1251, GBK and Shift JIS; then Windows-1252, and Russian in UTF-8. */
    static const char *const names[] = {"\317\356\353", "\265\330\260\345", "\217\260",
                                        "Fu\337b\366den", "\320\277\320\276\320\273"};
    for (size_t i = 0; i < QS_COUNT(names); i++) {
        char text[64];
        snprintf(text, sizeof text, "name,125,250\n%s,0.3,0.4\n", names[i]);
        assert_true(read_table(text));
        assert_int_equal(table.warning_count, i < 3);
    }
}

RUN_TESTS(cmocka_unit_test(absorption_and_scattering_come_together_in_many_layouts),
          cmocka_unit_test(an_odeon_row_answers_to_its_number_and_its_description),
          cmocka_unit_test(an_odd_row_that_the_room_lacks_is_left_out_with_one_warning),
          cmocka_unit_test(names_in_other_code_pages_get_a_warning_and_western_ones_do_not),
          cmocka_unit_test(every_spelling_gives_the_same_table),
          cmocka_unit_test(a_refusal_gives_the_line_and_the_cause),
          cmocka_unit_test(assumptions_are_mentioned),
          cmocka_unit_test(gaps_are_interpolated_and_all_does_not_wipe_out_other_rows))
