#include "qreverb/sustain.h"

enum { LINES = QS_SUSTAIN_LINES };

/* Four seconds in all, which puts the resonances a quarter of a hertz apart: too close to be told
 * apart in a tail of a few seconds. */
static const double lengths_ms[LINES] = {142.6, 327.8, 203.4, 278.2, 167.8, 374.6, 226.6, 303.4,
                                         155.8, 350.2, 215.8, 263.8, 182.2, 399.4, 242.2, 290.6};
static const double stretches[QS_SIDES] = {1, 0.957};

/* These break the matrix's symmetries, which would make some resonances stand out. */
static const unsigned inverted_lines = 0x4B1D;

/* The combs' part of the sound ends early, which steepens the decay by this much of its share. */
#define STEEPENING 0.12

/* The greatest offset of either side, and the longest line. */
#define ENTRANCE_MS 1650.0

#define CAPTURE_MS 300.0
#define DARK_HZ 4000.0

/* Poles move in steps of a chunk, which must be small. */
enum { POLE_SLOWNESS = 8 };

static int frames_in(const qs_sustain *sustain, double ms)
{
    return (int)(ms * sustain->rate_hz / 1000);
}

static double line_ms(const qs_sustain *sustain, int line)
{
    return 1000 * sustain->lines[line].delay / sustain->rate_hz;
}

void qs_sustain_free(qs_sustain *sustain)
{
    for (int i = 0; i < LINES; i++)
        qs_delay_line_free(&sustain->lines[i].line);
    qs_delay_line_free(&sustain->entrance);
}

void qs_sustain_init(qs_sustain *sustain, qs_side side, double rate_hz)
{
    qs_sustain_free(sustain);
    *sustain = (qs_sustain){.entrance.extra_rows = 1,
                            .dark_pole = (float)exp(-QS_TWO_PI * DARK_HZ / rate_hz),
                            .rate_hz = rate_hz};
    for (int i = 0; i < LINES; i++) {
        int delay = frames_in(sustain, lengths_ms[i] * stretches[side]);
        sustain->lines[i].delay = QS_MAX(delay, QS_CHUNK) | 1;
        sustain->mean_ms += line_ms(sustain, i) / LINES;
    }
}

void qs_sustain_clear(qs_sustain *sustain)
{
    if (!sustain->is_busy)
        return;
    for (int i = 0; i < LINES; i++) {
        qs_delay_line_clear(&sustain->lines[i].line);
        sustain->lines[i].last = 0;
    }
    qs_delay_line_clear(&sustain->entrance);
    memset(sustain->input, 0, sizeof sustain->input);
    memset(sustain->reflections, 0, sizeof sustain->reflections);
    sustain->entries = sustain->old_entries = (qs_sustain_entries){0};
    sustain->opening = sustain->capture = sustain->held = (qs_ramp){0};
    sustain->is_busy = sustain->is_frozen = false;
    sustain->dark[0] = sustain->dark[1] = 0;
    sustain->quiet_frames = 0;
}

static int entrance_frames(const qs_sustain *sustain)
{
    return frames_in(sustain, ENTRANCE_MS) + QS_CHUNK;
}

void qs_sustain_ask(const qs_sustain *sustain, qs_supply *supply)
{
    for (int i = 0; i < LINES; i++)
        qs_delay_line_ask(&sustain->lines[i].line, sustain->lines[i].delay, supply);
    qs_delay_line_ask(&sustain->entrance, entrance_frames(sustain), supply);
}

bool qs_sustain_reserve(qs_sustain *sustain, qs_supply *supply, qs_error *error)
{
    for (int i = 0; i < LINES; i++)
        if (!qs_delay_line_reserve(&sustain->lines[i].line, sustain->lines[i].delay, supply, error))
            return false;
    return qs_delay_line_reserve(&sustain->entrance, entrance_frames(sustain), supply, error);
}

void qs_sustain_steer(qs_sustain *sustain, const qs_shape *shape, bool freeze, int frames)
{
    double t30_ms = qs_shape_t30_ms(shape) * (1 + STEEPENING * (1 - sustain->power));
    qs_loss loss = freeze ? (qs_loss){0} : qs_loss_for(t30_ms, shape->damping);
    int glide = sustain->is_busy ? frames : 0;
    for (int i = 0; i < LINES; i++) {
        double pole = qs_loss_pole(loss, line_ms(sustain, i), sustain->rate_hz);
        double gain = qs_loss_gain(loss, line_ms(sustain, i));
        /* Where 1 kHz is treble, at the lowest rates, the bass must still decay. */
        gain = fmin(gain / qs_pole_gain(pole, sustain->rate_hz), sqrt(gain));
        qs_ramp_to(&sustain->lines[i].pole, pole, POLE_SLOWNESS * glide);
        qs_ramp_to(&sustain->lines[i].gain, inverted_lines >> i & 1 ? -gain : gain, glide);
    }
    if (freeze && !sustain->is_frozen && !qs_ramp_moving(&sustain->capture)) {
        qs_ramp_to(&sustain->capture, 0, 0);
        qs_ramp_to(&sustain->capture, 1, frames_in(sustain, CAPTURE_MS));
    }
    qs_ramp_to(&sustain->held, freeze, frames_in(sustain, CAPTURE_MS + sustain->mean_ms));
    sustain->is_frozen = freeze;
    sustain->is_busy |= freeze;
}

/* Each line has a sixteenth of its length to itself, so that the first echoes leave no gap. */
static double entry_ms(const qs_sustain *sustain, int line, double normal)
{
    double uniform = fmod(fabs(normal) * 64, 1);
    return line_ms(sustain, line) * ((7 * line + 3) % LINES + uniform) / LINES;
}

void qs_sustain_enter(qs_sustain *sustain, const qs_draw *draw, double power, int frames)
{
    qs_sustain_entries *entries = &sustain->entries;
    sustain->old_entries = *entries;
    sustain->power = power;
    entries->is_open = power > 0;
    if (!entries->is_open)
        return;
    double gains[LINES], brightness[LINES], entered = 0, returned = 0, kept = 0;
    for (int i = 0; i < LINES; i++) {
        double normal = draw->chances[i % draw->shape.states].jitter[i];
        double ms = entry_ms(sustain, i, normal);
        double pass = pow(qs_loss_gain(draw->loss, line_ms(sustain, i)), 2);
        int delay = frames_in(sustain, fmin(draw->shape.offset_ms + ms, ENTRANCE_MS));
        entries->delays[i] = QS_MAX(delay, QS_CHUNK);
        gains[i] = (normal + copysign(0.5, normal)) * qs_loss_gain(draw->loss, ms);
        brightness[i] = exp(-draw->loss.treble * ms);
        entered += gains[i] * gains[i];
        returned += gains[i] * gains[i] * pass;
        kept += pass / LINES;
    }
    /* The matrix shares what returns equally among the lines, so the passes are a geometric series.
     */
    double scale = sqrt(power / (entered + returned / (1 - kept)));
    for (int i = 0; i < LINES; i++) {
        entries->bright_gains[i] = (float)(scale * gains[i] * brightness[i]);
        entries->dark_gains[i] = (float)(scale * gains[i] * (1 - brightness[i]));
    }
    /* It opens from 0 on, by when `input` is being filled. */
    if (sustain->opening.target == 0)
        qs_ramp_to(&sustain->opening, -1, 0);
    qs_ramp_to(&sustain->opening, 1, 2 * frames);
    sustain->is_busy = true;
}
