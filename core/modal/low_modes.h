/* The modes that are a live room's whole response below its crossover. For a worker's thread.
 *
 *     qs_walls_init(&walls, geometry, acoustics, &impedances);
 *     const qs_low_modes *modes = qs_low_modes_new(&walls, previous, task, error);
 *     qs_mode_coupling *coupling = qs_low_modes_couple(modes, poses, NULL, count, listener, error);
 *
 * They never change once made, so any thread that holds a reference may use them.
 */
#ifndef QS_MODAL_LOW_MODES_H
#define QS_MODAL_LOW_MODES_H

#include "dsp/mode_coupling.h"
#include "modal/walls.h"

enum { QS_LOW_MAX_MODES = 300 };

typedef struct {
    /* The Schroeder frequency, or lower if the modes, which reach a quarter above it, would be too
     * many. 0, with no modes, in an open scene or a nearly anechoic room. */
    double crossover_hz;
    int count;
    qs_resonance resonances[QS_LOW_MAX_MODES];
} qs_low_modes;

/* Takes about a second, unless `previous`, which may be NULL, has the shapes that these walls need;
 * most changes of material keep them. Ignores the poses. NULL on failure, and then paths and tail
 * must take the bass. */
const qs_low_modes *qs_low_modes_new(const qs_walls *walls, const qs_low_modes *previous,
                                     qs_task *task, qs_error *error);

/* Counting is atomic. Both accept NULL. */
const qs_low_modes *qs_low_modes_retain(const qs_low_modes *modes);
void qs_low_modes_release(const qs_low_modes *modes);

/* Couples 1 to QS_LOW_MAX_SOURCES sources and the listener, in some 30 microseconds each. A
 * source's response loses its first `advances_ms`, which may be NULL. Free it with qs_free. */
qs_mode_coupling *qs_low_modes_couple(const qs_low_modes *modes, const qs_pose *sources,
                                      const double *advances_ms, int source_count, qs_vec3 listener,
                                      qs_error *error);

#endif
