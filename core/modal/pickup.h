/* What each channel of a layout picks up of the sound field at a point: its pattern, cut to first
 * order. A plain value. */
#ifndef QS_MODAL_PICKUP_H
#define QS_MODAL_PICKUP_H

#include "dsp/layout.h"
#include "dsp/mode_coupling.h"
#include "scene/acoustics.h"

/* The gain towards a unit direction d is omni + dot(dipole, d). */
typedef struct {
    double omni;
    qs_vec3 dipole;
} qs_pattern;

typedef struct {
    int channels;
    qs_pattern patterns[QS_LAYOUT_MAX_CHANNELS]; /* in the listener's frame */
} qs_pickup;

/* Pans 400 directions: do it when the layout or the listener's directivity changes. */
void qs_pickup_init(qs_pickup *pickup, const qs_layout *layout, double directivity);

/* Writes QS_FIELD_PARTS gains for each channel of a listener whose head has this frame. Cheap. */
void qs_pickup_gains(const qs_pickup *pickup, const qs_frame *head, float *gains);

/* A source's pattern in the room's frame. */
qs_pattern qs_source_pattern(const qs_pose *pose);

#endif
