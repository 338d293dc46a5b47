/* The sounding paths of one source, on two lines: one for the direct sound and one for the
 * reflections, so that each can be fed its own share of the source.
 *
 * While nothing is on its way along the lines they cost nothing, and changes apply at once. */
#ifndef QS_ROOM_TAPS_TAPS_H
#define QS_ROOM_TAPS_TAPS_H

#include "room/taps/tap.h"

enum { QS_DIRECT_LINE, QS_REFLECTED_LINE, QS_TAP_LINES };

/* Must not be moved in memory. */
typedef struct {
    qs_trajectory source;
    bool is_quiet;

    /* The rest is private. */
    const qs_tap_hearing *hearing;
    qs_delay_line lines[QS_TAP_LINES];
    float sinc[QS_SINC_TAPS];
    qs_tap_kernel *mix;
    qs_tap_write_kernel *write;
    char *memory;
    size_t count, capacity, stride;
    int64_t silent_frames;
    int ring_frames;
    unsigned jumps;
    bool is_busy;
} qs_taps;

/* Free it even after a failure. */
bool qs_taps_init(qs_taps *taps, const qs_tap_hearing *hearing, double rate_hz, qs_simd_level level,
                  qs_error *error);
void qs_taps_free(qs_taps *taps);
void qs_taps_clear(qs_taps *taps);

/* Makes room for a plan; see base/supply.h. */
void qs_taps_ask(const qs_taps *taps, const qs_tap_plan *plan, qs_supply *supply);
bool qs_taps_reserve(qs_taps *taps, const qs_tap_plan *plan, qs_supply *supply, qs_error *error);

/* Heads for a plan that there is room for. It is used up, but not kept. */
void qs_taps_play(qs_taps *taps, qs_tap_plan *plan);

/* Begins a control period, after the listener's trajectory has been marked. False if nothing
 * moves in it. */
bool qs_taps_advance(qs_taps *taps, bool hearing_changed);

/* Where the direct sound comes from, in the room's frame; zero if there is none. */
qs_vec3 qs_taps_direct_image(const qs_taps *taps);

/* Adds a span to the mix. `inputs` start at its first frame, and are NULL for silence. */
void qs_taps_process(qs_taps *taps, const float *const inputs[QS_TAP_LINES], const qs_tap_mix *mix,
                     qs_frame_span span);

#endif
