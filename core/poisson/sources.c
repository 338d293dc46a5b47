#include "poisson/sources.h"

#include "base/numbers.h"

static const double release_s = 0.002;

/* Time constants of the gain for `match`. */
static const double gain_fall_s = 0.005, gain_rise_s = 0.3;

void qs_sources_free(qs_sources *sources)
{
    qs_mipmap_free(sources->set.mipmap);
    qs_history_free(&sources->history);
}

static int64_t total_length(const qs_sources *sources)
{
    int64_t total = 0;
    for (int source = 0; source <= QS_INPUT_SOURCE; source++)
        total += sources->set.feeds[source].view.length;
    return total;
}

bool qs_sources_have_room(const qs_sources *sources)
{
    return sources->set.mipmap && qs_mipmap_has_room(sources->set.mipmap, total_length(sources));
}

static bool reserve_tiles(qs_sources *sources, qs_pool *pool, qs_simd_level level, qs_error *error)
{
    if (qs_sources_have_room(sources))
        return true;
    qs_mipmap *larger = qs_mipmap_new(total_length(sources), level, error);
    if (!larger)
        return false;
    qs_mipmap_free(sources->set.mipmap);
    sources->set.mipmap = larger;
    qs_pool_forget_tiles(pool);
    return true;
}

bool qs_sources_reserve(qs_sources *sources, double history_frames, qs_pool *pool,
                        qs_simd_level level, qs_error *error)
{
    qs_history *history = &sources->history;
    int64_t length = history->length;
    if (history_frames > 0 && !qs_history_reserve(history, history_frames, error))
        return false;
    if (history->length != length) {
        sources->set.feeds[QS_INPUT_SOURCE].view = qs_history_view(history);
        qs_pool_widen_source(pool, QS_INPUT_SOURCE, history->head, history->length - length);
    }
    return reserve_tiles(sources, pool, level, error);
}

void qs_sources_forget(qs_sources *sources, int source)
{
    sources->levels[source].gain = 0;
    sources->levels[source].meter.length = 0;
    sources->set.now += QS_TILE_TRUSTED_CHUNKS;
}

void qs_sources_record(qs_sources *sources, const float *input, int frames, double rate_hz)
{
    qs_history_write(&sources->history, input, frames);
    qs_input_meter_hear(&sources->meter, input, frames, rate_hz);
}

void qs_sources_clear_input(qs_sources *sources)
{
    qs_history_clear(&sources->history);
    sources->meter = (qs_input_meter){0};
    qs_sources_forget(sources, QS_INPUT_SOURCE);
}

/* The place chooses among the starts that keep the grain inside the array. A grain longer than the
 * array loops it. */
static double start_in_array(double length, const qs_grain_draw *draw, double grain_frames)
{
    double span = fabs(draw->speed) * grain_frames, spare = length - span;
    return draw->place * (spare >= 0 ? spare : length) + (draw->speed < 0 ? span : 0);
}

/* A shortened grain keeps its energy, within 6 dB. */
static void fit_history(qs_grain *grain, double speed, double history_ms)
{
    double longest_ms = (float)qs_history_longest_grain(history_ms, speed);
    if (grain->length_ms > longest_ms) {
        grain->amplitude *= fmin(sqrt(grain->length_ms / longest_ms), 2);
        grain->length_ms = longest_ms;
    }
}

void qs_sources_place(const qs_sources *sources, qs_pool_entry *entry, const qs_grain_draw *draw,
                      double history_ms, double rate_hz, int vacant_frames)
{
    int source = entry->reader.source;
    int64_t length = sources->set.feeds[source].view.length;
    if (source == QS_INPUT_SOURCE)
        fit_history(&entry->grain, draw->speed, history_ms);
    double grain_frames = entry->grain.length_ms / 1000 * rate_hz;
    double onset_frames = entry->delay_s * rate_hz;
    double start = start_in_array((double)length, draw, grain_frames);
    if (source == QS_INPUT_SOURCE)
        start =
            (double)(sources->history.head - vacant_frames) + onset_frames -
            qs_history_delay(history_ms / 1000 * rate_hz, draw->speed, grain_frames, draw->place);
    entry->reader =
        qs_source_reader_start(source, length, start - draw->speed * onset_frames, draw->speed);
}

static double wanted_gain(qs_sources *sources, int source, bool matches)
{
    qs_source_level *level = &sources->levels[source];
    if (!matches)
        return 1;
    if (source == QS_INPUT_SOURCE)
        return qs_input_meter_gain(&sources->meter);
    /* No grain outlives a change of length, so the gain can jump there. */
    bool was_measured = level->meter.length > 0;
    if (qs_array_meter_advance(&level->meter, &sources->set.feeds[source].view) && was_measured)
        level->gain = 0;
    return qs_array_meter_gain(&level->meter);
}

static void set_gains(qs_sources *sources, int source, double from, double to)
{
    qs_source_level *level = &sources->levels[source];
    level->gain = to;
    sources->set.feeds[source].gains = from != 1 || to != 1 ? level->gains : NULL;
    for (int i = 0; sources->set.feeds[source].gains && i < QS_POISSON_CHUNK; i++)
        level->gains[i] = (float)from + (float)((to - from) / QS_POISSON_CHUNK) * (float)(i + 1);
}

void qs_sources_advance(qs_sources *sources, int chosen, bool matches, double rate_hz)
{
    if (!sources->set.mipmap)
        return;
    sources->set.now++;
    sources->set.decay = (float)exp(-1 / (release_s * rate_hz));
    for (int source = 0; source <= QS_INPUT_SOURCE; source++) {
        const qs_source_level *level = &sources->levels[source];
        if (sources->set.feeds[source].view.length == 0)
            continue;
        double wanted = source == chosen ? wanted_gain(sources, source, matches) : level->gain;
        double from = level->gain > 0 ? level->gain : wanted, to = wanted;
        if (fabs(wanted - from) > 1e-4 * wanted) {
            double seconds = wanted < from ? gain_fall_s : gain_rise_s;
            to += (from - wanted) * exp(-QS_POISSON_CHUNK / (seconds * rate_hz));
        }
        set_gains(sources, source, from, to);
    }
}
