/* What the walls and the air do to a mode: they damp it, and reactive walls retune it. */
#ifndef QS_MODAL_WALLS_H
#define QS_MODAL_WALLS_H

#include "dsp/mode_coupling.h"
#include "modal/solution.h"
#include "scene/acoustics.h"

#define QS_MIN_IMPEDANCE 1e-3
#define QS_MAX_IMPEDANCE 1e9

/* As a multiple of the air's. Zero stands for none given: the absorption holds. */
typedef struct {
    double resistance, reactance;
} qs_impedance;

static inline bool qs_impedance_is_given(qs_impedance z)
{
    return z.resistance != 0 || z.reactance != 0;
}

/* Impedances by material name, so that they outlast a change of room. Zeroed, there are none. */
typedef struct {
    qs_impedance all;
    int count;
    qs_material_name names[QS_MAX_MATERIALS];
    qs_impedance values[QS_MAX_MATERIALS];
} qs_impedances;

/* NULL returns a material to its absorption. The name "all" replaces every earlier setting. */
bool qs_impedances_set(qs_impedances *impedances, const char *name, const qs_impedance *value,
                       qs_error *error);

typedef struct {
    const qs_geometry *geometry;
    const qs_acoustics *acoustics;
    qs_impedance impedances[QS_MAX_MATERIALS]; /* by the geometry's materials */
    qs_boundaries boundaries;
} qs_walls;

/* A wall is soft if its impedance is below the air's, or its reflectivity negative. One that
 * reflects nothing is open, unless so many do that the room is an anechoic chamber. */
void qs_walls_init(qs_walls *walls, const qs_geometry *geometry, const qs_acoustics *acoustics,
                   const qs_impedances *impedances);

qs_resonance qs_walls_resonance(const qs_walls *walls, const qs_room_mode *mode);

/* Whether walls that move as a mass resonate with the whole air, as a bottle's neck does. */
bool qs_walls_have_helmholtz_mode(const qs_walls *walls);

/* The mean over the area, with none for walls that have an impedance. */
double qs_walls_mean_absorption(const qs_walls *walls, double hz);

/* 2000 sqrt(t60 / volume), with Sabine's t60 at that frequency; HUGE_VAL with no loss at all. */
double qs_walls_schroeder_hz(const qs_walls *walls);

#endif
