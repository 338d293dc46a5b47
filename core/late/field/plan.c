#include "late/field/plan.h"

#include "base/simd.h"
#include "late/network/lengths.h"

#include <string.h>

/* In cells of this many frames, taps lie where vectors load quickest. */
enum { ALIGNED_FROM = 96 };
enum { MOST_CELLS = 2048, CELL_STEP = 64 };

/* Long lines have many modes, but a band's loss acts only once a trip. */
static const double trips_per_decay = 16;
static const double longest_mean_ms = 128;
/* The taps must span the longest line, and the time in which a room's sound builds up. */
static const double cells_per_mean_line = 32;
static const double cells_per_free_path = 10;
static const double longest_reach_ms = 10000;
static const double grain_rad = 5, grain_steepness = 3;

static uint64_t scramble(uint64_t bits)
{
    /* The finaliser of SplitMix64: Steele, Lea and Flood (2014). */
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
}

static uint64_t draw(int a, int b, int c)
{
    return scramble(scramble((uint64_t)a << 40 | (uint64_t)b << 20 | (uint64_t)c) + 1);
}

float qs_field_sign(int a, int b, int c)
{
    return draw(a, b, c) & 1 ? -1.0F : 1.0F;
}

double qs_field_grain(int slope, int cell, const double place[3])
{
    uint64_t bits = draw(slope + QS_FEED_PARTS, cell, 0);
    double phase = QS_TWO_PI * (double)(bits & 0xffff) / 0x10000;
    for (int axis = 0; axis < 3; axis++) {
        bits >>= 16;
        phase += grain_rad * ((double)(bits & 0xffff) / 0x8000 - 1) * place[axis];
    }
    return qs_clamp(grain_steepness * cos(phase), -1, 1);
}

int qs_field_tap_delay(const qs_field_plan *plan, int slope, int cell)
{
    int place = 1024 * (QS_SLOPES - 1 - slope) + (int)(draw(slope, cell, 0) >> 54);
    int delay = cell * plan->cell_frames + place * plan->cell_frames / 1024 / QS_SLOPES;
    return plan->cell_frames < ALIGNED_FROM ? delay : delay - delay % QS_MAX_LANES;
}

static uint64_t take_in(uint64_t print, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return scramble(print + bits);
}

uint64_t qs_field_fingerprint(const qs_slopes *slopes, double rate_hz)
{
    uint64_t print = take_in(take_in(take_in(1, rate_hz), slopes->free_path_ms), slopes->reach_ms);
    for (int band = 0; band < slopes->band_count; band++) {
        print = take_in(print, slopes->band_hz[band]);
        for (int slope = 0; slope < QS_SLOPES; slope++)
            print = take_in(print, slopes->t60_ms[slope][band]);
    }
    return print;
}

qs_curve qs_field_decay(const qs_slopes *slopes, int slope)
{
    qs_curve decay = {QS_MAX(slopes->band_count, 1)};
    for (int band = 0; band < decay.count; band++) {
        decay.hz[band] = slopes->band_hz[band];
        decay.values[band] = qs_clamp(slopes->t60_ms[slope][band], 1, 1e6);
    }
    return decay;
}

static double in_half_octaves(double value)
{
    return exp2(round(2 * log2(value)) / 2);
}

static double mean_line_ms(const qs_slopes *slopes, int slope, double least_ms)
{
    qs_curve decay = qs_field_decay(slopes, slope);
    double decay_ms = QS_MAX(qs_curve_at(&decay, 500), qs_curve_max(&decay) / 3);
    return QS_MAX(in_half_octaves(QS_MIN(decay_ms / trips_per_decay, longest_mean_ms)), least_ms);
}

void qs_field_plan_make(qs_field_plan *plan, const qs_slopes *slopes, double rate_hz)
{
    double frames_per_ms = rate_hz / 1000;
    double reach_ms = qs_clamp(slopes->reach_ms, 0, longest_reach_ms);
    double cell_ms = QS_MAX(qs_clamp(slopes->free_path_ms / cells_per_free_path, 0.25, 16),
                            reach_ms / MOST_CELLS);
    cell_ms = QS_MAX(in_half_octaves(cell_ms), mean_line_ms(slopes, 0, 0) / cells_per_mean_line);
    plan->cell_frames = QS_MAX((int)(cell_ms * frames_per_ms), QS_SLOPES);
    plan->cell_count =
        QS_FEED_TAPS +
        CELL_STEP * (1 + (int)(reach_ms * frames_per_ms / plan->cell_frames / CELL_STEP));
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        double least_ms = QS_MAX(3 * plan->cell_frames, 2.2 * QS_CHUNK) / frames_per_ms;
        /* Two networks of one size would have the same modes. */
        double mean_ms = mean_line_ms(slopes, slope, least_ms) * (1 - 0.063 * slope);
        double lengths[QS_FIELD_LINES];
        qs_spread_lengths(mean_ms * frames_per_ms, QS_FIELD_LINES, lengths);
        for (int line = 0; line < QS_FIELD_LINES; line++)
            plan->delays[slope][line] = (int)lengths[line];
    }
}
