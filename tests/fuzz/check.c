#include "check.h"

#include "base/numbers.h"

static bool is_unit(qs_vec3 v)
{
    return fabs(qs_vec3_length(v) - 1) < 1e-6;
}

static void check_geometry(const qs_geometry *geometry)
{
    REQUIRE(geometry->piece_count > 0 && isfinite(geometry->volume_m3 + geometry->area_m2));
    for (int i = 0; i < geometry->wall_count; i++) {
        const qs_wall *wall = &geometry->walls[i];
        REQUIRE(is_unit(wall->normal) && wall->material < geometry->material_count);
        REQUIRE(wall->piece_count > 0);
        for (int piece = 0; piece < wall->piece_count; piece++)
            REQUIRE(geometry->pieces[wall->first_piece + piece].wall == i);
    }
    for (int i = 0; i < geometry->piece_count; i++)
        REQUIRE(geometry->pieces[i].corner_count >= 3 &&
                geometry->pieces[i].corner_count <= QS_PIECE_MAX_CORNERS);
    for (int i = 0; i < geometry->edge_count; i++) {
        const qs_edge *edge = &geometry->edges[i];
        REQUIRE(edge->angle_rad > 0 && edge->angle_rad <= QS_TWO_PI);
        REQUIRE(is_unit(edge->tangent) && is_unit(edge->normal));
        REQUIRE(qs_vec3_distance(edge->start, edge->end) > 0);
    }
}

/* Measuring a model costs thousands of rays however small it is, and would take nearly all of the
 * fuzzer's time, so only a share of the models is tidied. */
static bool is_worth_repair(qs_bytes bytes)
{
    unsigned sum = 0;
    for (size_t i = 0; i < bytes.size; i++)
        sum += bytes.data[i];
    return sum % 64 == 0;
}

int fuzz_model(bool (*read)(qs_reading *reading, qs_bytes bytes), qs_bytes bytes)
{
    qs_error error = {""};
    qs_reading reading = {.error = &error};
    const qs_geometry *geometry = NULL;
    if (!read(&reading, bytes)) {
        REQUIRE(error.text[0]);
    } else if (is_worth_repair(bytes)) {
        qs_fit fit;
        double fit_m = bytes.size % 2 ? QS_FIT_AUTO : 0.05;
        geometry = qs_geometry_from_scan(&reading.mesh, fit_m, &fit, NULL, &error);
        REQUIRE(geometry || error.text[0]);
    }
    if (geometry)
        check_geometry(geometry);
    qs_geometry_release(geometry);
    qs_mesh_free(&reading.mesh);
    return 0;
}
