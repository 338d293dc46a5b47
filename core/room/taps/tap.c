#include "room/taps/tap.h"

enum { N = QS_COLOUR_WEIGHTS };
enum { PAN_TARGET, PAN_STAGE, PAN_END, PAN_START, PAN_STEP, PAN_ROWS };

static const double period_s = 0.005;
static const double colour_constant_s = 0.03, pan_constant_s = 0.005;

/* After this many time constants, three stages have 0.05 % of a change left to go. */
static const double settling_constants = 12;

/* While the ends move, a tap is panned anew once its image has moved by this share of its distance.
 * The steps are smoothed, and what is left of them lies 60 dB down. */
static const double panning_step = 0.0025;

void qs_tap_hearing_init(qs_tap_hearing *hearing, int channels, double rate_hz)
{
    int frames = QS_CHUNK * (int)ceil(period_s * rate_hz / QS_CHUNK);
    double seconds = frames / rate_hz;
    *hearing = (qs_tap_hearing){channels,
                                0,
                                frames,
                                (float)-expm1(-seconds / colour_constant_s),
                                (float)-expm1(-seconds / pan_constant_s),
                                (int)ceil(settling_constants * colour_constant_s / seconds),
                                (int)ceil(settling_constants * pan_constant_s / seconds)};
}

size_t qs_tap_size(const qs_tap_hearing *hearing)
{
    size_t bytes = sizeof(qs_live_tap) + sizeof(float) * PAN_ROWS * (size_t)(hearing->channels + 1);
    return bytes + (-bytes & (_Alignof(qs_live_tap) - 1));
}

static float *pan_row(qs_live_tap *tap, const qs_tap_hearing *hearing, int row)
{
    return tap->pans + row * (hearing->channels + 1);
}

void qs_tap_relink(qs_live_tap *tap, const qs_tap_hearing *hearing)
{
    tap->signal.gains = pan_row(tap, hearing, PAN_START) + 1;
    tap->signal.gain_steps = pan_row(tap, hearing, PAN_STEP) + 1;
}

typedef struct {
    qs_vec3 emitter; /* where the source was when the sound left it */
    qs_vec3 source, listener;
} tap_ends;

static tap_ends present_ends(const qs_live_tap *tap, const qs_tap_hearing *hearing,
                             const qs_trajectory *source)
{
    return (tap_ends){qs_trajectory_at(source, tap->delay / hearing->period_frames),
                      qs_trajectory_at(source, 0), qs_trajectory_at(hearing->listener, 0)};
}

/* Returns the delay in frames. */
static double follow(const qs_tap_route *route, const qs_tap_timing *timing, const tap_ends *ends,
                     qs_vec3 *image)
{
    *image = qs_vec3_sub(route->is_straight ? ends->emitter : route->source_image, ends->listener);
    double length_m = qs_vec3_length(*image);
    if (!route->is_straight && length_m > 0) {
        double seen_m = length_m;
        length_m += qs_vec3_distance(route->listener_image, ends->emitter) - route->length_m;
        *image = qs_vec3_scale(*image, QS_MAX(length_m, QS_NEAREST_M) / seen_m);
    }
    if (timing->is_aligned)
        length_m = route->is_straight ? 0
                                      : length_m - timing->detour_m -
                                            qs_vec3_distance(ends->source, ends->listener);
    return length_m * timing->frames_per_m;
}

static double within_line(const qs_live_tap *tap, double delay)
{
    return qs_clamp(delay, 0, tap->signal.line->size - QS_TAP_MARGIN);
}

static void aim_pan(qs_live_tap *tap, const qs_tap_hearing *hearing)
{
    float *target = pan_row(tap, hearing, PAN_TARGET);
    float level = (float)(1 / fmax(qs_vec3_length(tap->image), QS_NEAREST_M));
    memset(target, 0, sizeof *target * (size_t)(hearing->channels + 1));
    tap->panned_image = tap->image;
    tap->pan_periods_left = hearing->pan_periods;
    if (hearing->direct_is_solo && tap->route.is_direct) {
        target[0] = level;
        return;
    }
    qs_vec3 local = qs_frame_local(&hearing->facing, tap->image);
    qs_layout_gains(hearing->layout, (double[]){local.x, local.y, local.z}, target + 1);
    for (int channel = 1; channel <= hearing->layout->channel_count; channel++)
        target[channel] *= level;
}

static void pan_at_once(qs_live_tap *tap, const qs_tap_hearing *hearing)
{
    size_t bytes = sizeof(float) * (size_t)(hearing->channels + 1);
    aim_pan(tap, hearing);
    for (int row = PAN_STAGE; row <= PAN_START; row++)
        memcpy(pan_row(tap, hearing, row), tap->pans, bytes);
    memset(pan_row(tap, hearing, PAN_STEP), 0, bytes);
    tap->pan_periods_left = -1;
}

static void place(qs_live_tap *tap, const qs_tap_hearing *hearing, const qs_trajectory *source)
{
    /* The delay decides where the source was, so it is found twice. */
    for (int round = 0; round < 2 && !tap->is_held; round++) {
        tap_ends ends = present_ends(tap, hearing, source);
        tap->delay = within_line(tap, follow(&tap->route, &tap->timing, &ends, &tap->image));
    }
    tap->signal.delay = tap->delay;
    tap->signal.delay_step = tap->offsets[0] = tap->offsets[1] = 0;
    pan_at_once(tap, hearing);
}

static void aim_colour(qs_live_tap *tap, const qs_tap_hearing *hearing, const float *weights)
{
    memcpy(tap->colour[0], weights, sizeof tap->colour[0]);
    tap->colour_periods_left = hearing->colour_periods;
}

void qs_tap_start(qs_live_tap *tap, const qs_tap_hearing *hearing, const qs_trajectory *source,
                  const qs_delay_line *line, const qs_tap_plan *plan, const qs_planned_tap *planned)
{
    *tap = (qs_live_tap){{.line = line},
                         planned->route,
                         plan->timing,
                         .is_held = plan->jumps != source->jumps + hearing->listener->jumps};
    tap_ends ends = {plan->source, plan->source, plan->listener};
    tap->delay = within_line(tap, follow(&tap->route, &tap->timing, &ends, &tap->image));
    qs_tap_relink(tap, hearing);
    place(tap, hearing, source);
    aim_colour(tap, hearing, planned->weights);
}

bool qs_tap_glide(qs_live_tap *tap, const qs_tap_hearing *hearing, const qs_trajectory *source,
                  const qs_tap_plan *plan, const qs_planned_tap *planned)
{
    tap_ends ends = present_ends(tap, hearing, source);
    qs_vec3 image;
    double step = follow(&tap->route, &tap->timing, &ends, &image) -
                  follow(&planned->route, &plan->timing, &ends, &image);
    if (!(fabs(step) <= QS_JUMP_M * plan->timing.frames_per_m))
        return false;
    tap->route = planned->route;
    tap->timing = plan->timing;
    tap->offsets[0] += step;
    tap->offsets[1] += step;
    tap->is_leaving = false;
    aim_colour(tap, hearing, planned->weights);
    return true;
}

void qs_tap_leave(qs_live_tap *tap, const qs_tap_hearing *hearing)
{
    if (!tap->is_leaving)
        aim_colour(tap, hearing, (float[N]){0});
    tap->is_leaving = true;
    bool has_sounded = false;
    for (int k = 0; k < N; k++)
        has_sounded |=
            tap->colour[1][k] != 0 || tap->colour[3][k] != 0 || tap->signal.weights[k] != 0;
    if (!has_sounded)
        tap->colour_periods_left = -1;
}

void qs_tap_settle(qs_live_tap *tap, const qs_tap_hearing *hearing, const qs_trajectory *source)
{
    for (int k = 0; k < N; k++) {
        tap->signal.weights[k] = tap->colour[1][k] = tap->colour[2][k] = tap->colour[3][k] =
            tap->colour[0][k];
        tap->signal.states[k] = tap->signal.weight_steps[k] = 0;
    }
    tap->signal.weights_move = false;
    tap->colour_periods_left = -1;
    place(tap, hearing, source);
}

/* The counts of periods go on to -1: the period that starts at 0 only ends the movement. */
static void advance_colour(qs_live_tap *tap, const qs_tap_hearing *hearing)
{
    float share = --tap->colour_periods_left > 0 ? hearing->colour_share : 1;
    float per_frame = 1 / (float)hearing->period_frames;
    for (int k = 0; k < N; k++) {
        float start = tap->colour[3][k];
        for (int stage = 1; stage <= 3; stage++)
            tap->colour[stage][k] =
                share * tap->colour[stage - 1][k] + (1 - share) * tap->colour[stage][k];
        tap->signal.weights[k] = start;
        tap->signal.weight_steps[k] = (tap->colour[3][k] - start) * per_frame;
    }
    tap->signal.weights_move = tap->colour_periods_left >= 0;
    tap->offsets[0] *= 1 - share;
    tap->offsets[1] = share * tap->offsets[0] + (1 - share) * tap->offsets[1];
}

static void advance_pan(qs_live_tap *tap, const qs_tap_hearing *hearing)
{
    float share = --tap->pan_periods_left > 0 ? hearing->pan_share : 1;
    float per_frame = 1 / (float)hearing->period_frames;
    int width = hearing->channels + 1;
    for (float *pan = tap->pans; pan <= tap->pans + hearing->used_channels; pan++) {
        float start = pan[PAN_END * width];
        float stage = share * pan[PAN_TARGET * width] + (1 - share) * pan[PAN_STAGE * width];
        float end = share * stage + (1 - share) * start;
        pan[PAN_STAGE * width] = stage;
        pan[PAN_END * width] = end;
        pan[PAN_START * width] = start;
        pan[PAN_STEP * width] = (end - start) * per_frame;
    }
}

static void advance_delay(qs_live_tap *tap, const qs_tap_hearing *hearing,
                          const qs_trajectory *source)
{
    tap_ends ends = present_ends(tap, hearing, source);
    double wanted = follow(&tap->route, &tap->timing, &ends, &tap->image) + tap->offsets[1];
    double most = QS_TAP_MAX_SLOPE * hearing->period_frames;
    tap->delay = qs_clamp(within_line(tap, wanted), tap->delay - most, tap->delay + most);
}

bool qs_tap_advance(qs_live_tap *tap, const qs_tap_hearing *hearing, const qs_trajectory *source,
                    qs_tap_news news)
{
    tap->signal.delay = tap->delay;
    if (tap->colour_periods_left >= 0)
        advance_colour(tap, hearing);
    if (!tap->is_held)
        advance_delay(tap, hearing, source);
    tap->signal.delay_step = (tap->delay - tap->signal.delay) / hearing->period_frames;

    qs_vec3 moved = qs_vec3_sub(tap->image, tap->panned_image);
    double least = news.ends_move ? panning_step * panning_step : 0;
    if (news.hearing_changed ||
        qs_vec3_dot(moved, moved) > least * qs_vec3_dot(tap->image, tap->image))
        aim_pan(tap, hearing);
    if (tap->pan_periods_left >= 0)
        advance_pan(tap, hearing);
    return news.ends_move || tap->colour_periods_left >= 0 || tap->pan_periods_left >= 0 ||
           tap->signal.delay_step != 0;
}
