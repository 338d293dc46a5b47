#include "check.h"

enum { SIDE = 8, HEAD = 1 };

/* A floor and a wall as a grid of triangles. Each four bytes move a vertex, and may drop, turn over
 * or rewire the faces beside it. */
static bool read_grid(qs_reading *reading, qs_bytes bytes)
{
    if (bytes.size < HEAD + 4)
        return qs_fail(reading->error, "too short");
    qs_mesh *mesh = &reading->mesh;
    double noise_m = bytes.data[0] * bytes.data[0] / 2e7;
    int count = 4 * SIDE * SIDE, width = 2 * SIDE, records = (int)(bytes.size - HEAD) / 4;
    bool ok = qs_mesh_material(mesh, "a", reading->error) >= 0 &&
              qs_mesh_material(mesh, "b", reading->error) >= 0;
    for (int i = 0; ok && i < count; i++) {
        const unsigned char *at = bytes.data + HEAD + 4 * (size_t)(i % records);
        int u = i % width, v = i / width;
        qs_vec3 spot = {fmin(u, SIDE), v, fmax(u - SIDE, 0)};
        ok = qs_mesh_add_vertex(mesh, qs_vec3_step(spot, (qs_vec3){at[0], at[1], at[2]}, noise_m),
                                reading->error);
        if (u == 0 || v == 0 || at[3] % 16 == 1)
            continue;
        int corners[] = {i, i - 1, i - 1 - width, at[3] % 16 == 2 ? at[0] : i - width, i};
        int turned[] = {i - 1, i, i - 1 - width};
        ok = ok &&
             qs_mesh_add_face(mesh, at[3] % 16 == 3 ? turned : corners, 3, at[3] > 200,
                              reading->error) &&
             qs_mesh_add_face(mesh, corners + 2, 3, 0, reading->error);
    }
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    return fuzz_model(read_grid, (qs_bytes){data, size});
}
