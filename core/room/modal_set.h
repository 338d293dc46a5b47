/* A live room's low band as a modal set, for a renderer outside the engine. */
#ifndef QS_ROOM_MODAL_SET_H
#define QS_ROOM_MODAL_SET_H

#include "dsp/layout.h"
#include "dsp/mode_set.h"
#include "modal/low_modes.h"

/* Fills a zeroed set with the response to source 0. Without a coupling it has no modes. */
bool qs_room_modal_set(const qs_low_modes *modes, const qs_mode_coupling *coupling,
                       const qs_pose *listener, const qs_layout *layout, qs_mode_set *set,
                       qs_error *error);

#endif
