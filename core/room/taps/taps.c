#include "room/taps/taps.h"

/* The ends move on before the next plan comes, and a line keeps only the past that it has room for.
 */
static const double spare_share = 0.1, spare_m = 4;

static qs_live_tap *tap_at(const qs_taps *taps, size_t index)
{
    return (qs_live_tap *)(taps->memory + index * taps->stride);
}

bool qs_taps_init(qs_taps *taps, const qs_tap_hearing *hearing, double rate_hz, qs_simd_level level,
                  qs_error *error)
{
    *taps = (qs_taps){.hearing = hearing,
                      .lines = {{.extra_rows = 1}, {.extra_rows = 1}},
                      .mix = QS_SIMD_PICK(qs_taps_mix, level),
                      .write = QS_SIMD_PICK(qs_taps_write, level),
                      .stride = qs_tap_size(hearing),
                      .ring_frames = qs_colour_ring_frames(rate_hz),
                      .is_quiet = true};
    double sinc[QS_SINC_TAPS];
    qs_sinc_weights(0.5, sinc);
    for (int i = 0; i < QS_SINC_TAPS; i++)
        taps->sinc[i] = (float)sinc[i];
    qs_trajectory_init(&taps->source, (qs_vec3){0});
    return qs_delay_line_reserve(&taps->lines[0], QS_TAP_MARGIN, NULL, error) &&
           qs_delay_line_reserve(&taps->lines[1], QS_TAP_MARGIN, NULL, error);
}

void qs_taps_free(qs_taps *taps)
{
    for (int line = 0; line < QS_TAP_LINES; line++)
        qs_delay_line_free(&taps->lines[line]);
    qs_free(taps->memory);
}

void qs_taps_clear(qs_taps *taps)
{
    for (int line = 0; line < QS_TAP_LINES && !taps->is_quiet; line++)
        qs_delay_line_clear(&taps->lines[line]);
    taps->is_quiet = true;
}

static int reach_for(const qs_tap_plan *plan, int line)
{
    double longest = line == QS_DIRECT_LINE ? plan->longest_direct_frames : plan->longest_frames;
    double spare = spare_share * longest + fmin(spare_m * plan->timing.frames_per_m, 1e5);
    return (int)(longest + spare) + QS_TAP_MARGIN;
}

static size_t bytes_for(const qs_taps *taps, const qs_tap_plan *plan)
{
    return ((taps->is_quiet ? 0 : taps->count) + plan->count) * taps->stride;
}

void qs_taps_ask(const qs_taps *taps, const qs_tap_plan *plan, qs_supply *supply)
{
    size_t bytes = bytes_for(taps, plan);
    for (int line = 0; line < QS_TAP_LINES; line++)
        qs_delay_line_ask(&taps->lines[line], reach_for(plan, line), supply);
    if (bytes > taps->capacity * taps->stride)
        qs_supply_ask(supply, bytes, 3 * bytes);
}

bool qs_taps_reserve(qs_taps *taps, const qs_tap_plan *plan, qs_supply *supply, qs_error *error)
{
    for (int line = 0; line < QS_TAP_LINES; line++)
        if (!qs_delay_line_reserve(&taps->lines[line], reach_for(plan, line), supply, error))
            return false;
    size_t least = bytes_for(taps, plan), bytes = 3 * least;
    if (least <= taps->capacity * taps->stride)
        return true;
    char *memory = qs_supply_take(supply, least, &bytes, error);
    if (!memory)
        return false;
    if (taps->count)
        memcpy(memory, taps->memory, taps->count * taps->stride);
    qs_supply_retire(supply, taps->memory);
    taps->memory = memory;
    taps->capacity = bytes / taps->stride;
    for (size_t i = 0; i < taps->count; i++)
        qs_tap_relink(tap_at(taps, i), taps->hearing);
    return true;
}

static void hold_after_a_jump(qs_taps *taps)
{
    unsigned jumps = taps->source.jumps + taps->hearing->listener->jumps;
    for (size_t i = 0; i < taps->count && jumps != taps->jumps; i++)
        tap_at(taps, i)->is_held = true;
    taps->jumps = jumps;
}

static void drop_faded(qs_taps *taps)
{
    for (size_t i = taps->count; i-- > 0;) {
        qs_live_tap *tap = tap_at(taps, i);
        if (!tap->is_leaving || tap->colour_periods_left >= 0)
            continue;
        memmove(tap, tap_at(taps, --taps->count), taps->stride);
        qs_tap_relink(tap, taps->hearing);
    }
}

void qs_taps_play(qs_taps *taps, qs_tap_plan *plan)
{
    if (taps->is_quiet)
        taps->count = 0;
    hold_after_a_jump(taps);
    for (size_t i = 0; i < taps->count; i++) {
        qs_live_tap *tap = tap_at(taps, i);
        qs_planned_tap *planned = tap->is_held ? NULL : qs_tap_plan_find(plan, tap->route.chain);
        if (planned && qs_tap_glide(tap, taps->hearing, &taps->source, plan, planned))
            planned->is_taken = true;
        else
            qs_tap_leave(tap, taps->hearing);
    }
    drop_faded(taps);
    for (const qs_planned_tap *planned = plan->taps; planned < plan->taps + plan->count; planned++)
        if (!planned->is_taken)
            qs_tap_start(
                tap_at(taps, taps->count++), taps->hearing, &taps->source,
                &taps->lines[planned->route.is_direct ? QS_DIRECT_LINE : QS_REFLECTED_LINE], plan,
                planned);
    taps->is_busy = true;
}

static int longest_line(const qs_taps *taps)
{
    return QS_MAX(taps->lines[0].size, taps->lines[1].size);
}

bool qs_taps_advance(qs_taps *taps, bool hearing_changed)
{
    qs_trajectory_mark(&taps->source);
    taps->is_quiet |= taps->silent_frames > longest_line(taps) + taps->ring_frames;
    if (taps->is_quiet)
        return false;
    hold_after_a_jump(taps);
    int heard_marks = longest_line(taps) / taps->hearing->period_frames + 2;
    qs_tap_news news = {taps->hearing->listener->still_marks == 1 ||
                            taps->source.still_marks < QS_MIN(heard_marks, QS_TRAJECTORY_MARKS),
                        hearing_changed};
    if (!taps->is_busy && !news.ends_move && !hearing_changed)
        return false;
    taps->is_busy = false;
    for (size_t i = 0; i < taps->count; i++)
        taps->is_busy |= qs_tap_advance(tap_at(taps, i), taps->hearing, &taps->source, news);
    drop_faded(taps);
    return true;
}

qs_vec3 qs_taps_direct_image(const qs_taps *taps)
{
    qs_vec3 sum = {0};
    for (size_t i = 0; i < taps->count; i++) {
        const qs_live_tap *tap = tap_at(taps, i);
        double strength = 0;
        for (int k = 0; tap->route.is_direct && k < QS_COLOUR_WEIGHTS; k++)
            strength += fabsf(tap->colour[3][k]);
        if (strength > 0)
            sum = qs_vec3_step(sum, qs_vec3_unit(tap->image), strength);
    }
    return sum;
}

static void wake(qs_taps *taps)
{
    hold_after_a_jump(taps);
    for (size_t i = 0; i < taps->count; i++)
        qs_tap_settle(tap_at(taps, i), taps->hearing, &taps->source);
    drop_faded(taps);
    taps->is_quiet = false;
    taps->is_busy = true;
}

void qs_taps_process(qs_taps *taps, const float *const inputs[QS_TAP_LINES], const qs_tap_mix *mix,
                     qs_frame_span span)
{
    static const float silence[QS_CHUNK] = {0};
    if (taps->is_quiet)
        wake(taps);
    int frames = span.to - span.from;
    taps->silent_frames = inputs ? 0 : taps->silent_frames + frames;
    for (int line = 0; line < QS_TAP_LINES; line++)
        taps->write(&taps->lines[line], taps->sinc, inputs ? inputs[line] : silence, frames);
    taps->mix(mix, taps->memory, taps->stride, taps->count, span);
}
