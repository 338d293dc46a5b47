/* Rooms for the tests of the modes, and a box's exact modes to compare with. */
#ifndef QS_TESTS_MODAL_ROOMS_H
#define QS_TESTS_MODAL_ROOMS_H

#include "modal/modal.h"
#include "modal/response.h"
#include "scene/mesh.h"
#include "scene/settings.h"

/* Without air, at 343 m/s and 48 kHz, in mono. Change any setting, then call room_listen. */
typedef struct {
    const qs_geometry *geometry;
    qs_scene_settings scene;
    qs_modal_settings settings;
    qs_impedances impedances;
    qs_layout layout;
    qs_acoustics acoustics;
    qs_walls walls;
    qs_modal_solution *solution;
    qs_modal_range range;
    qs_mode_set set;
} test_room;

/* Takes the geometry over. */
test_room *room_new(const qs_geometry *geometry, double limit_hz);
void room_free(test_room *room);
void room_absorb(test_room *room, const char *material, double absorption);
void room_impede(test_room *room, const char *material, double resistance, double reactance);
bool room_try(test_room *room, qs_task *task, qs_error *error);
const qs_mode *room_listen(test_room *room);

/* A box turned about z and then x, of the material "default". */
void add_turned_box(qs_mesh *mesh, qs_vec3 corner, qs_vec3 size, double yaw_rad, double roll_rad);
void add_quad(qs_mesh *mesh, const qs_vec3 corners[4]);

/* Clears the mesh. */
const qs_geometry *repair(qs_mesh *mesh);

typedef struct {
    double hz;
    int index[3];
} box_mode;

enum { BOX_MODES = 20 * 20 * 20 - 1 };

/* Rising, without the mode at 0 Hz; valid until the next call. */
const box_mode *box_modes(qs_vec3 size);

#endif
