/* Model files as programs and people write them, whole and broken. */
#include "base/memory.h"
#include "models.h"
#include "scene/readers/read.h"
#include "scene/readers/stated.h"

#include <stdio.h>
#include <string.h>

typedef bool (*reader)(qs_reading *reading, qs_bytes bytes);

static qs_error error;
static qs_reading reading = {.error = &error};
static unsigned char file[8192];
static size_t file_size;

static void put_text(const char *text)
{
    for (; *text; text++)
        file[file_size++] = (unsigned char)*text;
}

static void put_bits(uint64_t bits, int size, bool big_endian)
{
    for (int i = 0; i < size; i++)
        file[file_size++] = (unsigned char)(bits >> 8 * (big_endian ? size - 1 - i : i));
}

/* From a block of exactly that size, so that a sanitizer sees any reading beyond it. */
static bool read_start(reader read, size_t size)
{
    qs_mesh_free(&reading.mesh);
    reading.doubt.text[0] = '\0';
    unsigned char *copy = qs_duplicate(file, size, 1, &error);
    bool ok = copy && read(&reading, (qs_bytes){copy, size});
    qs_free(copy);
    return ok;
}

static bool read_text(reader read, const char *text)
{
    file_size = 0;
    put_text(text);
    return read_start(read, file_size);
}

/* Every sample is the triangle 0 0 0, 1.5 0 0, 0 -2 0.25. */
static const float triangle[9] = {0, 0, 0, 1.5f, 0, 0, 0, -2, 0.25f};

static void assert_triangle(bool was_read, const char *material)
{
    const qs_mesh *mesh = &reading.mesh;
    assert_string_equal(was_read ? "" : error.text, "");
    assert_true(mesh->face_count == 1 && mesh->index_count == 3);
    for (int i = 0; i < 9; i++)
        assert_near(qs_vec3_at(mesh->vertices[mesh->indices[i / 3]], i % 3), triangle[i], 0);
    assert_string_equal(mesh->materials[mesh->faces[0].material].text, material);
}

#define POINTS "v 0 0 0\nv 1.5 0 0\nv 0 -2 0.25\n"
#define STL_TEXT                                                                                   \
    "solid old oak\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1.5e0 0 0\n"              \
    "vertex 0 -2 2.5E-1\nendloop\nendfacet\nendsolid"
#define PLY_HEADER(format)                                                                         \
    "ply\nformat " format " 1.0\ncomment by hand\nelement vertex 3\nproperty float x\n"            \
    "property float y\nproperty float z\nproperty uchar red\nelement face 1\n"                     \
    "property list uchar int vertex_indices\nproperty short layer_id\nelement layer 2\n"           \
    "property list uchar uchar layer_name\nend_header\n"
#define PLY_POINTS PLY_HEADER("ascii") "0 0 0 9\n1.5 0 0 9\n0 -2 0.25 9\n"
#define PLY_TEXT PLY_POINTS "3 0 1 2 1\n1 120\n3 111 97 107\n"

TEST(obj_is_read_in_its_many_spellings)
{
    static const char *const cases[][2] = {
        {POINTS "f 1 2 3", "default"},
        {POINTS "usemtl Material #25\nf -3 -2 -1 # a comment\n", "Material_#25"},
        {"f 1/1/1 2/2/1 3/3/1\n" POINTS "vt 0 0\nvn 0 0 1\ns off\n", "default"},
        {"\xef\xbb\xbfv 0 0 0\r\nv 1,5 0 0 1\r\nv 0 -2 ,25 1 0 0\r\nf 1//1 2//1 3//1\r\n",
         "default"},
        {"v\t0 0 0\rv +15e-1 0 0\rv 0\xc2\xa0\xe2\x88\x92"
         "2 0.25\rg back wall\rf 1 2 \\\r3\r\x1a",
         "back_wall"},
        {POINTS "usemtl B\xf6"
                "den\ng group\nf 1 2 3\n",
         "B\xc3\xb6"
         "den"},
        {POINTS "usemtl 001\nf 1 2 3\n", "_001"}};
    for (size_t i = 0; i < QS_COUNT(cases); i++)
        assert_triangle(read_text(qs_read_obj, cases[i][0]), cases[i][1]);
}

TEST(every_text_format_is_read_in_utf_16_and_32_with_or_without_a_mark)
{
    static const char *const texts[] = {POINTS "usemtl oak\nf 1 2 3\n", STL_TEXT, PLY_TEXT};
    static const reader readers[] = {qs_read_obj, qs_read_stl, qs_read_ply};
    for (int form = 0; form < 24; form++) {
        int format = form / 8, width = form & 1 ? 4 : 2;
        file_size = 0;
        if (form & 4)
            put_bits(0xfeff, width, form & 2);
        for (const char *at = texts[format]; *at; at++)
            put_bits((unsigned char)*at, width, form & 2);
        assert_triangle(read_start(readers[format], file_size), format == 1 ? "old_oak" : "oak");
        assert_false(read_start(readers[format], file_size - 1));
    }
}

static void put_point(int point, bool big_endian)
{
    for (int axis = 0; axis < 3; axis++) {
        uint32_t bits;
        memcpy(&bits, &triangle[3 * point + axis], sizeof bits);
        put_bits(bits, 4, big_endian);
    }
}

static void assert_every_cut_is_refused(reader read, size_t shorter_than)
{
    for (size_t size = 0; size < shorter_than; size++)
        assert_false(read_start(read, size));
}

TEST(binary_files_are_read_in_either_byte_order_and_never_when_cut)
{
    for (int big = 0; big < 2; big++) {
        memset(file, 0, sizeof file);
        file_size = 0;
        put_text("solid, says this binary header");
        file_size = 80;
        put_bits(1, 4, big);
        file_size += 12;
        for (int point = 0; point < 3; point++)
            put_point(point, big);
        file_size += 2;
        assert_triangle(read_start(qs_read_stl, file_size), "default");
        assert_every_cut_is_refused(qs_read_stl, file_size);

        file_size = 0;
        put_text(big ? PLY_HEADER("binary_big_endian") : PLY_HEADER("binary_little_endian"));
        for (int point = 0; point < 3; point++) {
            put_point(point, big);
            put_text("\n");
        }
        put_text("\3");
        for (int point = 0; point < 3; point++)
            put_bits(point, 4, big);
        put_bits(1, 2, big);
        put_text("\1x\3oak");
        assert_triangle(read_start(qs_read_ply, file_size), "oak");
        assert_every_cut_is_refused(qs_read_ply, file_size);
    }
}

TEST(cut_text_is_refused_or_at_least_doubted)
{
    assert_triangle(read_text(qs_read_stl, STL_TEXT), "old_oak");
    assert_every_cut_is_refused(qs_read_stl, file_size);
    assert_triangle(read_text(qs_read_ply, PLY_TEXT), "oak");
    assert_every_cut_is_refused(qs_read_ply, file_size - 3);
    assert_true(read_text(qs_read_obj, POINTS "v 1 1 1\nf 1/1 2/1 3/1\nf 1/1 2/1 4/1\n"));
    assert_string_equal(reading.doubt.text, "");
    for (size_t size = 0; size < file_size; size++)
        assert_true(!read_start(qs_read_obj, size) || strstr(reading.doubt.text, "cut off"));
}

TEST(a_refusal_gives_the_line_and_the_cause)
{
    static const struct {
        reader read;
        const char *text, *words;
    } cases[] = {
        {qs_read_obj, "v 0 0\n", "line 1: a vertex has 2 of its 3"},
        {qs_read_obj, "\r\n\r\nv 0 nan 0\r\n", "line 3: 'nan' is not a number"},
        {qs_read_obj, "v 0 1e999 0\n", "'1e999' is not a number"},
        {qs_read_obj, "v 0 1e30 0\n", "1e+30 is out of range"},
        {qs_read_obj, POINTS "f 1 2 9\n\n", "line 4: a face uses vertex 9, but the file has 3"},
        {qs_read_obj, POINTS "f 1 2 -4\n", "line 4: a face uses vertex -4"},
        {qs_read_obj, POINTS "f 0 1 2\n", "count from 1"},
        {qs_read_obj, POINTS "f 1 2 2.5\n", "'2.5' is not a vertex number"},
        {qs_read_obj, POINTS "f 1 2\n", "line 4: a face has 2 corners"},
        {qs_read_obj, POINTS "f 1 2 3\nv 1 1 1", "line 5: the file is cut off"},
        {qs_read_obj, POINTS, "without any face"},
        {qs_read_obj, "<html>%s%n\n", "line 1: '<html>%s%n' is not an OBJ statement"},
        {qs_read_stl, "solid\nvertex 0 0 0\n", "line 2: 'vertex' stands where facet or endsolid"},
        {qs_read_ply, "ply\nformat ascii 1.0\nelement vertex 3\n", "cut off before end_header"},
        {qs_read_ply, "ply\nelement vertex 4000000000\n", "line 2: element vertex has a count"},
        {qs_read_ply, "ply\nelement face 500001\n", "0 to 500000 is allowed"},
        {qs_read_ply, PLY_POINTS "3 0 1 3 1\n", "line 18: face 1 of 1: a vertex number is 3"},
        {qs_read_ply, PLY_POINTS "3 0 1 2 1 1\n", "more values"},
        {qs_read_ply, PLY_TEXT "1 120\n", "line 21: there are more lines"}};
    for (size_t i = 0; i < QS_COUNT(cases); i++) {
        assert_false(read_text(cases[i].read, cases[i].text));
        assert_contains(error.text, cases[i].words);
    }
}

TEST(too_many_materials_are_refused_but_too_many_groups_are_one_material)
{
    for (int groups = 0; groups < 2; groups++) {
        file_size = 0;
        put_text(POINTS);
        for (int i = 0; i <= QS_MAX_MATERIALS; i++) {
            char lines[32];
            snprintf(lines, sizeof lines, "%s m%d\nf 1 2 3\n", groups ? "g" : "usemtl", i);
            put_text(lines);
        }
        assert_true(read_start(qs_read_obj, file_size) == groups);
        assert_contains(error.text, "up to 256");
    }
    assert_int_equal(reading.mesh.material_count, 1);
}

TEST(a_failed_allocation_is_an_error)
{
    static const char *const texts[] = {POINTS "g oak\nf 1 2 3\n", STL_TEXT, PLY_TEXT};
    static const reader readers[] = {qs_read_obj, qs_read_stl, qs_read_ply};
    for (int format = 0; format < 3; format++)
        for (long successes = 0, failed = true; failed; successes++) {
            fail_allocation_after(successes);
            bool ok = read_text(readers[format], texts[format]);
            failed = allocation_has_failed();
            fail_allocation_after(-1);
            assert_true(ok == !failed);
            assert_contains(error.text, ok ? "" : "out of memory");
        }
    qs_mesh_free(&reading.mesh);
}

TEST(a_binary_fbx_states_its_unit_and_up_axis)
{
    static const unsigned char data[] =
        "Kaydara FBX Binary  \0"
        "S\6\0\0\0UpAxisS\3\0\0\0intS\7\0\0\0IntegerS\0\0\0\0I\2\0\0\0"
        "S\17\0\0\0UnitScaleFactorS\6\0\0\0doubleS\0\0\0\0S\0\0\0\0D\0\0\0\0\0\0\131\100";
    qs_stated stated;
    assert_true(qs_read_stated(QS_FORMAT_FBX, (qs_bytes){data, sizeof data}, &stated, NULL));
    assert_int_equal(stated.up_axis, 2);
    assert_near(stated.unit_m, 1, 0);
}

RUN_TESTS(cmocka_unit_test(a_binary_fbx_states_its_unit_and_up_axis),
          cmocka_unit_test(obj_is_read_in_its_many_spellings),
          cmocka_unit_test(every_text_format_is_read_in_utf_16_and_32_with_or_without_a_mark),
          cmocka_unit_test(binary_files_are_read_in_either_byte_order_and_never_when_cut),
          cmocka_unit_test(cut_text_is_refused_or_at_least_doubted),
          cmocka_unit_test(a_refusal_gives_the_line_and_the_cause),
          cmocka_unit_test(too_many_materials_are_refused_but_too_many_groups_are_one_material),
          cmocka_unit_test(a_failed_allocation_is_an_error))
