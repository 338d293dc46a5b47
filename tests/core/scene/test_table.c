/* Tables of materials as spreadsheets and people save them. */
#include "base/memory.h"
#include "scene/tables/table.h"
#include "support/testing.h"

#include <string.h>

static qs_scene_settings settings;
static qs_table table;
static qs_error error;

static bool read_table(const char *text)
{
    qs_scene_settings_init(&settings);
    assert_true(qs_scene_settings_set_bands(&settings, (double[]){125, 1000, 4000}, 3, NULL));
    qs_table_init(&table, &settings);
    return qs_table_read(&table, (qs_bytes){(const unsigned char *)text, strlen(text)}, &error);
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
        assert_int_equal(table.rows[0].curve.count, 3);
        for (int band = 0; band < 3; band++) {
            assert_near(table.rows[0].curve.hz[band], hz[band], 0);
            assert_near(table.rows[0].curve.values[band], values[band], 1e-15);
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
        {"name,125,250\noak,0.1,0.2\nglass,0.1,20\n", "line 3: glass has 20"},
        {"name,125,250\noak,0.1,-0.2\n", "line 2: oak has -0.2"},
        {"name,125,250\noak,0.1,0.2\nOak,0.1,0.3\n", "other values on line 2"},
        {"name,125,250\n\"oak,0.1,0.2\n", "line 2: a quotation mark"},
        {"name,125,250\n", "no material follows"},
        {"name,125,125\noak,0.1,0.2\n", "125 Hz heads two columns"},
        {"oak,0.1,0.2\n", "line 1: 2 values for 3 bands"},
        {"Hz,oak\n125,0.1\n250,0.2\n", "run down the table"},
        {"Dear diary\n", "no table found"},
        {"PK\3\4", "save the table as CSV"}};
    for (size_t i = 0; i < QS_COUNT(cases); i++) {
        if (read_table(cases[i][0]))
            fail_msg("read %s", cases[i][0]);
        assert_contains(error.text, cases[i][1]);
    }
}

TEST(assumptions_are_mentioned)
{
    assert_true(read_table("name,125,250\noak,10,20\n"));
    assert_contains(table.doubt.text, "percentages");
    assert_true(read_table("name,125,250\nwool,0.9,1.05\n"));
    assert_contains(table.doubt.text, "1.05 was read as 1");
    assert_near(table.rows[0].curve.values[1], 1, 0);
    assert_true(read_table("name,125,25O,500\noak,0.1,0.2,0.3\n"));
    assert_contains(table.doubt.text, "'25O' is not a frequency");
}

TEST(gaps_are_interpolated_and_all_does_not_wipe_out_other_rows)
{
    assert_true(read_table("name,250,500,1000\noak,0.1,,0.5\nall,0.9,0.9,0.9\n"));
    assert_true(qs_table_apply(&table, QS_ABSORPTION, &settings, &error));
    qs_material oak, other;
    assert_true(qs_scene_settings_material(&settings, "oak", &oak));
    assert_true(qs_scene_settings_material(&settings, "other", &other));
    assert_near(qs_bands_interpolate(oak.loss.hz, oak.loss.values, oak.loss.count, 500), 0.3,
                1e-15);
    assert_near(other.loss.values[0], 0.9, 0);
}

RUN_TESTS(cmocka_unit_test(every_spelling_gives_the_same_table),
          cmocka_unit_test(a_refusal_gives_the_line_and_the_cause),
          cmocka_unit_test(assumptions_are_mentioned),
          cmocka_unit_test(gaps_are_interpolated_and_all_does_not_wipe_out_other_rows))
