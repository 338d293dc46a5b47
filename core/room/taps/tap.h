/* One sounding path: how its delay, colour and direction follow the ends and the plans.
 *
 * Everything is aimed once a control period and moves in a straight line within it. The delay comes
 * from the ends' trajectories and not from the plans, so the pitch is right however late or
 * unevenly those arrive. */
#ifndef QS_ROOM_TAPS_TAP_H
#define QS_ROOM_TAPS_TAP_H

#include "dsp/layout.h"
#include "room/taps/kernel.h"
#include "room/taps/plan.h"
#include "room/trajectory.h"
#include "scene/acoustics.h"

/* What the taps of all sources share. */
typedef struct {
    int channels, used_channels; /* that a tap has room for, and that have ever sounded */
    int period_frames;
    float colour_share, pan_share;   /* of the way to its target that a stage goes in a period */
    int colour_periods, pan_periods; /* after which a change is complete */

    const qs_trajectory *listener;
    const qs_layout *layout;
    qs_frame facing;
    bool direct_is_solo; /* the direct sound is kept out of the channels */
} qs_tap_hearing;

/* Fills in the timing. */
void qs_tap_hearing_init(qs_tap_hearing *hearing, int channels, double rate_hz);

typedef struct {
    qs_tap_signal signal;
    qs_tap_route route;
    qs_tap_timing timing;
    float colour[4][QS_COLOUR_WEIGHTS]; /* the target, and three stages that follow it */
    double delay;                       /* at the end of the period */
    double offsets[2];           /* two stages that take a new plan's step out of the delay */
    qs_vec3 image, panned_image; /* from the listener, as long as the path */
    int colour_periods_left, pan_periods_left;
    bool is_held;    /* an end has jumped, and the tap stays as it was */
    bool is_leaving; /* it is fading out */
    float pans[];    /* rows of a gain for the solo, then for each channel */
} qs_live_tap;

size_t qs_tap_size(const qs_tap_hearing *hearing);

/* Call it after a tap has been moved in memory. */
void qs_tap_relink(qs_live_tap *tap, const qs_tap_hearing *hearing);

/* Fades in. If the plan was made before an end's last jump, the tap is held at the plan's ends. */
void qs_tap_start(qs_live_tap *tap, const qs_tap_hearing *hearing, const qs_trajectory *source,
                  const qs_delay_line *line, const qs_tap_plan *plan,
                  const qs_planned_tap *planned);

/* Heads for a new plan's tap of the same chain. False if that is too far to glide. */
bool qs_tap_glide(qs_live_tap *tap, const qs_tap_hearing *hearing, const qs_trajectory *source,
                  const qs_tap_plan *plan, const qs_planned_tap *planned);

/* Fades out, and follows the ends meanwhile. */
void qs_tap_leave(qs_live_tap *tap, const qs_tap_hearing *hearing);

/* Completes every change at once, and empties the filters. */
void qs_tap_settle(qs_live_tap *tap, const qs_tap_hearing *hearing, const qs_trajectory *source);

typedef struct {
    bool ends_move;
    bool hearing_changed; /* its layout or facing */
} qs_tap_news;

/* Begins a period. Returns whether the next call has anything to do without news. */
bool qs_tap_advance(qs_live_tap *tap, const qs_tap_hearing *hearing, const qs_trajectory *source,
                    qs_tap_news news);

#endif
