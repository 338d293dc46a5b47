#include "rooms.h"

#include "base/memory.h"
#include "support/testing.h"

#include <stdlib.h>

test_room *room_new(const qs_geometry *geometry, double limit_hz)
{
    test_room *room = qs_alloc(1, sizeof *room, NULL);
    assert_non_null(room);
    assert_non_null(geometry);
    room->geometry = geometry;
    qs_scene_settings_init(&room->scene);
    room->scene.air_model = QS_AIR_OFF;
    room->scene.source.position = room->scene.receiver.position = geometry->bounds.low;
    qs_params_reset(qs_modal_params, &room->settings);
    room->settings.limit_hz = limit_hz;
    qs_layout_mono(&room->layout);
    return room;
}

void room_free(test_room *room)
{
    qs_mode_set_free(&room->set);
    qs_modal_solution_free(room->solution);
    qs_geometry_release(room->geometry);
    qs_free(room);
}

void room_absorb(test_room *room, const char *material, double absorption)
{
    assert_true(
        qs_scene_settings_set_values(&room->scene, material, QS_ABSORPTION, &absorption, 1, NULL));
}

void room_impede(test_room *room, const char *material, double resistance, double reactance)
{
    assert_true(qs_impedances_set(&room->impedances, material,
                                  &(qs_impedance){resistance, reactance}, NULL));
}

bool room_try(test_room *room, qs_task *task, qs_error *error)
{
    qs_scene_settings_resolve(&room->scene, room->geometry, &room->acoustics);
    qs_walls_init(&room->walls, room->geometry, &room->acoustics, &room->impedances);
    qs_mode_set_free(&room->set);
    room->set.rate_hz = 48000;
    return qs_modal_update(&room->solution, &room->settings, &room->walls, &room->range, task,
                           error) &&
           qs_modal_response(room->solution, room->range.count, &room->walls, &room->layout,
                             &room->set, error);
}

const qs_mode *room_listen(test_room *room)
{
    assert_true(room_try(room, NULL, NULL));
    return room->set.modes;
}

void add_quad(qs_mesh *mesh, const qs_vec3 corners[4])
{
    int first = mesh->vertex_count, material = qs_mesh_material(mesh, QS_UNNAMED_MATERIAL, NULL);
    for (int i = 0; i < 4; i++)
        assert_true(qs_mesh_add_vertex(mesh, corners[i], NULL));
    assert_true(
        qs_mesh_add_face(mesh, (int[]){first, first + 1, first + 2, first + 3}, 4, material, NULL));
}

void add_turned_box(qs_mesh *mesh, qs_vec3 corner, qs_vec3 size, double yaw_rad, double roll_rad)
{
    static const int faces[6][4] = {{0, 1, 3, 2}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                    {2, 3, 7, 6}, {0, 2, 6, 4}, {1, 3, 7, 5}};
    for (int face = 0; face < 6; face++) {
        qs_vec3 corners[4];
        for (int i = 0; i < 4; i++) {
            int bits = faces[face][i];
            qs_vec3 p = {size.x * (bits & 1), size.y * (bits >> 1 & 1), size.z * (bits >> 2)};
            double y = p.x * sin(yaw_rad) + p.y * cos(yaw_rad);
            corners[i] = qs_vec3_add(corner, (qs_vec3){p.x * cos(yaw_rad) - p.y * sin(yaw_rad),
                                                       y * cos(roll_rad) - p.z * sin(roll_rad),
                                                       y * sin(roll_rad) + p.z * cos(roll_rad)});
        }
        add_quad(mesh, corners);
    }
}

const qs_geometry *repair(qs_mesh *mesh)
{
    const qs_geometry *geometry = qs_geometry_from_mesh(mesh, NULL, NULL);
    qs_mesh_free(mesh);
    return geometry;
}

static int by_frequency(const void *a, const void *b)
{
    double difference = ((const box_mode *)a)->hz - ((const box_mode *)b)->hz;
    return (difference > 0) - (difference < 0);
}

const box_mode *box_modes(qs_vec3 size)
{
    static box_mode modes[BOX_MODES];
    for (int i = 1; i <= BOX_MODES; i++) {
        int x = i % 20, y = i / 20 % 20, z = i / 400;
        qs_vec3 waves = {x / size.x, y / size.y, z / size.z};
        modes[i - 1] = (box_mode){343 / 2.0 * qs_vec3_length(waves), {x, y, z}};
    }
    qsort(modes, BOX_MODES, sizeof *modes, by_frequency);
    return modes;
}
