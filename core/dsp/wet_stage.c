/* The cuts are Butterworth state-variable filters with trapezoidal integrators, a form that stays
 * quiet while its cutoff moves. */
#include "dsp/wet_stage.h"

#include "base/denormal.h"
#include "dsp/crossfader.h"

#include <string.h>

#define MAX_PREDELAY_MS 1000
#define CROSSFADE_MS 40.0
#define OFF (-1)
#define SILENCE 1e-6F
/* Narrowing makes up for what cancels among unlike channels, but bass is alike in all of them. */
#define MAX_MAKE_UP 2.0
#define BUTTERWORTH_DAMPING 1.41421356F

enum { GROUP = 4 };
typedef float group __attribute__((vector_size(GROUP * sizeof(float))));

const qs_param qs_wet_params[] = {
    {"predelay", QS_REAL(qs_wet_settings, predelay_ms), .unit = "ms", .max = MAX_PREDELAY_MS,
     .help = "delays the wet sound"},
    {"lowcut", QS_REAL(qs_wet_settings, lowcut_hz), .unit = "Hz", .max = 20000, .initial = OFF,
     .word = "off", .word_value = OFF, .word_near = 10, .help = "takes bass out of the wet sound"},
    {"highcut", QS_REAL(qs_wet_settings, highcut_hz), .unit = "Hz", .min = 20, .max = 100000,
     .initial = OFF, .word = "off", .word_value = OFF, .word_near = 20000,
     .help = "takes treble out of the wet sound"},
    {"width", QS_REAL(qs_wet_settings, width), .max = 2, .initial = 1,
     .help = "of the wet sound: 0 is the same from everywhere, 2 twice as wide"},
    {0}};

qs_wet_settings qs_wet_neutral(void)
{
    qs_wet_settings settings;
    qs_params_reset(qs_wet_params, &settings);
    return settings;
}

static int frames_in(const qs_wet_stage *stage, double ms)
{
    return (int)lround(ms * stage->rate_hz / 1000);
}

static bool is_on(const qs_wet_filter *filter)
{
    return filter->share.target > 0 || qs_ramp_moving(&filter->share);
}

static void steer_filter(qs_wet_filter *filter, double cutoff_hz, double rate_hz, int frames)
{
    if (!is_on(filter))
        memset(filter->states, 0, sizeof filter->states);
    if (cutoff_hz > 0)
        qs_ramp_to(&filter->pitch, log(tan(QS_PI * qs_clamp(cutoff_hz / rate_hz, 1e-7, 0.49))),
                   is_on(filter) ? frames : 0);
    qs_ramp_to(&filter->share, cutoff_hz > 0, frames);
}

static void steer(qs_wet_stage *stage, int frames)
{
    const qs_wet_settings *settings = &stage->settings;
    double highcut_hz = settings->highcut_hz < stage->rate_hz / 2 ? settings->highcut_hz : OFF;
    steer_filter(&stage->lowcut, settings->lowcut_hz, stage->rate_hz, frames);
    steer_filter(&stage->highcut, highcut_hz, stage->rate_hz, frames);
    qs_ramp_to(&stage->width, settings->width, frames);
    stage->wanted_delay = frames_in(stage, settings->predelay_ms);
}

void qs_wet_stage_clear(qs_wet_stage *stage)
{
    memset(stage->lowcut.states, 0, sizeof stage->lowcut.states);
    memset(stage->highcut.states, 0, sizeof stage->highcut.states);
    steer(stage, 0);
    qs_ramp_to(&stage->crossfade, 1, 0);
    stage->delay = stage->wanted_delay;
    stage->recorded = 0;
    stage->has_run = false;
}

void qs_wet_stage_init(qs_wet_stage *stage, int channels, double rate_hz)
{
    stage->channels = stage->mixed_channels = channels;
    stage->rate_hz = rate_hz;
    qs_wet_stage_clear(stage);
}

void qs_wet_stage_free(qs_wet_stage *stage)
{
    qs_delay_line_free(&stage->line);
}

static bool reserve(qs_wet_stage *stage, double rate_hz, qs_error *error)
{
    int reach = (int)ceil(MAX_PREDELAY_MS * rate_hz / 1000) + QS_DELAY_SPAN;
    stage->line.extra_rows = stage->channels - 1;
    return qs_delay_line_reserve(&stage->line, reach, NULL, error);
}

bool qs_wet_stage_update(qs_wet_stage *stage, qs_error *error)
{
    if (stage->settings.predelay_ms > 0 && !reserve(stage, stage->rate_hz, error))
        return false;
    if (stage->has_run)
        steer(stage, frames_in(stage, QS_RAMP_MS));
    else
        qs_wet_stage_clear(stage);
    return true;
}

bool qs_wet_stage_set_rate(qs_wet_stage *stage, double rate_hz, qs_error *error)
{
    if (rate_hz == stage->rate_hz)
        return true;
    if (stage->line.samples && !reserve(stage, rate_hz, error))
        return false;
    stage->rate_hz = rate_hz;
    qs_wet_stage_clear(stage);
    return true;
}

void qs_wet_stage_set_layout(qs_wet_stage *stage, const qs_layout *layout)
{
    stage->mixed_channels = QS_MIN(layout->channel_count, stage->channels);
    stage->is_ambisonic = layout->kind == QS_LAYOUT_AMBISONIC;
}

static bool delays(const qs_wet_stage *stage)
{
    return stage->delay || stage->wanted_delay || qs_ramp_moving(&stage->crossfade);
}

static bool widens(const qs_wet_stage *stage)
{
    return stage->width.target != 1 || qs_ramp_moving(&stage->width);
}

bool qs_wet_stage_is_active(const qs_wet_stage *stage)
{
    return delays(stage) || is_on(&stage->lowcut) || is_on(&stage->highcut) || widens(stage);
}

/* What came `delay` frames before the frames just written; silence from before the recording. */
static void read_line(const qs_wet_stage *stage, int channel, int delay, float *to, int frames)
{
    int silent = QS_MIN(QS_MAX(delay - stage->recorded, 0), frames);
    const float *from = qs_delay_line_read(&stage->line, delay + frames) +
                        (ptrdiff_t)channel * qs_delay_line_stride(&stage->line);
    memset(to, 0, (size_t)silent * sizeof *to);
    memcpy(to + silent, from + silent, (size_t)(frames - silent) * sizeof *to);
}

static void delay_span(qs_wet_stage *stage, float *const *channels, int from, int frames)
{
    float shares[QS_MAX_FRAMES], old[QS_MAX_FRAMES];
    bool fading = qs_ramp_moving(&stage->crossfade);
    if (fading)
        qs_ramp_fill(&stage->crossfade, shares, frames);
    for (int channel = 0; channel < stage->channels; channel++)
        qs_delay_line_put(&stage->line, channel, channels[channel] + from, sizeof(float), frames);
    qs_delay_line_advance(&stage->line, frames);
    for (int channel = 0; channel < stage->channels; channel++) {
        float *samples = channels[channel] + from;
        read_line(stage, channel, stage->delay, samples, frames);
        if (!fading)
            continue;
        read_line(stage, channel, stage->old_delay, old, frames);
        for (int i = 0; i < frames; i++)
            samples[i] = old[i] + qs_smoothstep(shares[i]) * (samples[i] - old[i]);
    }
    stage->recorded = QS_MIN(stage->recorded + frames, stage->line.size);
}

static bool starts_silent(const qs_wet_stage *stage, float *const *channels)
{
    for (int channel = 0; channel < stage->channels; channel++)
        if (fabsf(channels[channel][0]) > SILENCE)
            return false;
    return true;
}

/* Nothing is recorded without a pre-delay. So that a tail gets no hole, a new delay waits until
 * the line reaches back that far, unless the line began in silence. */
static void run_delay(qs_wet_stage *stage, float *const *channels, int frames)
{
    if (stage->recorded == 0 && starts_silent(stage, channels))
        stage->delay = stage->wanted_delay;
    for (int done = 0, count = 0; done < frames; done += count) {
        count = QS_MIN(frames - done, QS_DELAY_SPAN);
        if (!qs_ramp_moving(&stage->crossfade) && stage->wanted_delay != stage->delay) {
            int missing = stage->wanted_delay - stage->recorded;
            if (missing > 0) {
                count = QS_MIN(count, missing);
            } else {
                stage->old_delay = stage->delay;
                stage->delay = stage->wanted_delay;
                qs_ramp_to(&stage->crossfade, 0, 0);
                qs_ramp_to(&stage->crossfade, 1, frames_in(stage, CROSSFADE_MS));
            }
        }
        if (qs_ramp_moving(&stage->crossfade))
            count = QS_MIN(count, stage->crossfade.frames_left);
        delay_span(stage, channels, done, count);
    }
    if (!delays(stage))
        stage->recorded = 0;
}

typedef struct {
    float gain, scale; /* of each integrator, and of the solved loop */
} filter_tuning;

static filter_tuning tuning_at(double pitch)
{
    float gain = expf((float)pitch);
    return (filter_tuning){gain, 1 / (1 + gain * (gain + BUTTERWORTH_DAMPING))};
}

static void run_filter(qs_wet_filter *filter, bool keeps_highs, float *const *channels, int count,
                       int frames)
{
    filter_tuning tunings[QS_MAX_FRAMES], resting = tuning_at(filter->pitch.target);
    float shares[QS_MAX_FRAMES], unused[QS_MAX_FRAMES];
    qs_ramp_fill(&filter->share, shares, frames);
    for (int i = 0; i < frames; i++)
        tunings[i] = qs_ramp_moving(&filter->pitch) ? tuning_at(qs_ramp_advance(&filter->pitch, 1))
                                                    : resting;
    memset(unused, 0, (size_t)frames * sizeof *unused);
    for (int first = 0; first < count; first += GROUP) {
        float *lanes[GROUP];
        for (int lane = 0; lane < GROUP; lane++)
            lanes[lane] = first + lane < count ? channels[first + lane] : unused;
        group band_state, low_state;
        memcpy(&band_state, &filter->states[0][first], sizeof band_state);
        memcpy(&low_state, &filter->states[1][first], sizeof low_state);
        for (int i = 0; i < frames; i++) {
            float gain = tunings[i].gain, scale = tunings[i].scale;
            group in = {lanes[0][i], lanes[1][i], lanes[2][i], lanes[3][i]};
            group band = scale * band_state + gain * scale * (in - low_state);
            group low = low_state + gain * band;
            band_state = band + band - band_state;
            low_state = low + low - low_state;
            group kept = keeps_highs ? in - BUTTERWORTH_DAMPING * band - low : low;
            group out = (1 - shares[i]) * in + shares[i] * kept;
            for (int lane = 0; lane < GROUP; lane++)
                lanes[lane][i] = out[lane];
        }
        memcpy(&filter->states[0][first], &band_state, sizeof band_state);
        memcpy(&filter->states[1][first], &low_state, sizeof low_state);
    }
}

/* The gain that keeps the power of `count` unrelated channels. */
static float make_up(double width, int count)
{
    return (float)fmin(sqrt(count / (1 + (count - 1) * width * width)), MAX_MAKE_UP);
}

/* Width scales how each speaker differs from the mean of all: for two, the side against the mid.
 * In ambisonics that mean is channel 0, and the differences are the other channels. */
static void run_width(qs_wet_stage *stage, float *const *channels, int frames)
{
    float widths[QS_MAX_FRAMES], gains[QS_MAX_FRAMES], means[QS_MAX_FRAMES];
    int count = stage->mixed_channels, moving = stage->width.frames_left;
    qs_ramp_fill(&stage->width, widths, frames);
    if (stage->is_ambisonic) {
        for (int channel = 1; channel < count; channel++)
            for (int i = 0; i < frames; i++)
                channels[channel][i] *= widths[i];
        return;
    }
    float resting = make_up((float)stage->width.target, count), share = 1 / (float)count;
    for (int i = 0; i < frames; i++) {
        gains[i] = i < moving ? make_up(widths[i], count) : resting;
        means[i] = 0;
    }
    for (int channel = 0; channel < count; channel++)
        for (int i = 0; i < frames; i++)
            means[i] += share * channels[channel][i];
    for (int channel = 0; channel < count; channel++)
        for (int i = 0; i < frames; i++)
            channels[channel][i] =
                gains[i] * ((1 - widths[i]) * means[i] + widths[i] * channels[channel][i]);
}

void qs_wet_stage_process(qs_wet_stage *stage, float *const *channels, int frames)
{
    stage->has_run = true;
    if (!qs_wet_stage_is_active(stage)) {
        stage->recorded = 0;
        return;
    }
    qs_float_mode saved = qs_flush_denormals();
    if (delays(stage))
        run_delay(stage, channels, frames);
    else
        stage->recorded = 0;
    if (is_on(&stage->lowcut))
        run_filter(&stage->lowcut, true, channels, stage->channels, frames);
    if (is_on(&stage->highcut))
        run_filter(&stage->highcut, false, channels, stage->channels, frames);
    if (widens(stage))
        run_width(stage, channels, frames);
    qs_restore_float_mode(saved);
}
