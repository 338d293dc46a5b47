#include "poisson/space.h"

#include <string.h>

static const double crossfade_s = 0.05;
static const double turns_per_s = 0.25;

static int crossfade_frames(const qs_space *space)
{
    return (int)ceil(crossfade_s * space->rate_hz);
}

void qs_space_set_rate(qs_space *space, double rate_hz)
{
    space->rate_hz = rate_hz;
    qs_ears_design(&space->wide, QS_POISSON_WIDE, rate_hz);
    qs_ears_design(&space->binaural, QS_POISSON_BINAURAL, rate_hz);
}

static void pan(const qs_space *space, double turn, double z, float *gains)
{
    double radius = sqrt(1 - z * z);
    double direction[3] = {radius * cos(QS_TWO_PI * turn), radius * sin(QS_TWO_PI * turn), z};
    memset(gains, 0, sizeof *gains * space->channels);
    qs_layout_gains(&space->layout, direction, gains);
}

/* Stereo follows the guide's formula; any other layout circles the horizon at the same speed. */
static void rotation_gains(const qs_space *space, float *gains)
{
    if (space->layout.kind != QS_LAYOUT_STEREO) {
        pan(space, space->turn, 0, gains);
        return;
    }
    memset(gains, 0, sizeof *gains * space->channels);
    gains[0] = (float)(0.6 + 0.4 * cos(QS_TWO_PI * space->turn));
    gains[1] = (float)(0.6 + 0.4 * sin(QS_TWO_PI * space->turn));
}

/* Grains come from the heights where there are speakers, or from all round if that is unknown. */
static void find_heights(qs_space *space)
{
    const qs_layout *layout = &space->layout;
    bool placed = layout->kind == QS_LAYOUT_RING || layout->kind == QS_LAYOUT_SPEAKERS;
    space->lowest_z = placed ? 1 : -1;
    space->highest_z = -space->lowest_z;
    for (int channel = 0; placed && channel < layout->channel_count; channel++) {
        double direction[3];
        qs_layout_direction(layout, channel, direction);
        space->lowest_z = fmin(space->lowest_z, direction[2]);
        space->highest_z = fmax(space->highest_z, direction[2]);
    }
}

void qs_space_init(qs_space *space, int channels)
{
    space->channels = channels;
    qs_layout_default(&space->layout, channels);
    find_heights(space);
}

void qs_space_set_layout(qs_space *space, const qs_layout *layout)
{
    float gains[QS_MAX_CHANNELS];
    space->layout = *layout;
    find_heights(space);
    rotation_gains(space, gains);
    for (int channel = 0; channel < space->channels; channel++)
        space->layout_step[channel] = space->turning_gains[channel] - gains[channel];
    qs_ramp_to(&space->layout_fade, 1, 0);
    qs_ramp_to(&space->layout_fade, 0, crossfade_frames(space));
}

static void start_rotation(qs_space *space)
{
    rotation_gains(space, space->turning_gains);
    qs_ramp_to(&space->layout_fade, 0, 0);
}

static bool in_use(const qs_space *space, qs_poisson_spatial spatial)
{
    return space->weights[spatial].target > 0 || qs_ramp_moving(&space->weights[spatial]);
}

void qs_space_set_spatial(qs_space *space, qs_poisson_spatial spatial)
{
    space->spatial = spatial;
    /* The grains still on the centre bus end under the treatment they have. */
    if (spatial >= QS_POISSON_SCATTER)
        return;
    if (spatial == QS_POISSON_ROTATING && !in_use(space, spatial))
        start_rotation(space);
    for (qs_poisson_spatial each = 0; each < QS_POISSON_SCATTER; each++)
        qs_ramp_to(&space->weights[each], each == spatial, crossfade_frames(space));
}

void qs_space_restart(qs_space *space)
{
    for (qs_poisson_spatial each = 0; each < QS_POISSON_SCATTER; each++)
        qs_ramp_to(&space->weights[each], each == space->spatial, 0);
    qs_ears_clear(&space->wide);
    qs_ears_clear(&space->binaural);
    space->turn = 0;
    start_rotation(space);
}

/* Whether each channel is a speaker. */
static bool has_speakers(const qs_space *space)
{
    qs_layout_kind kind = space->layout.kind;
    return kind == QS_LAYOUT_STEREO || kind == QS_LAYOUT_RING || kind == QS_LAYOUT_SPEAKERS;
}

double qs_space_makeup(const qs_space *space)
{
    if (space->spatial == QS_POISSON_WIDE)
        return 1 / 0.8;
    if (space->spatial == QS_POISSON_ROTATING && space->layout.kind == QS_LAYOUT_STEREO)
        return 1 / sqrt(0.6 * 0.6 + 0.4 * 0.4 / 2);
    bool pans = space->spatial == QS_POISSON_ROTATING || space->spatial >= QS_POISSON_SCATTER;
    return pans && has_speakers(space) && space->layout.channel_count > 1 ? sqrt(2) : 1;
}

void qs_space_scatter(const qs_space *space, const double chance[2], float *gains)
{
    if (space->spatial == QS_POISSON_APART && has_speakers(space)) {
        memset(gains, 0, sizeof *gains * space->channels);
        gains[(int)(chance[0] * space->layout.channel_count)] = 1;
        return;
    }
    double z = space->lowest_z + (space->highest_z - space->lowest_z) * chance[1];
    pan(space, chance[0], qs_clamp(z, -1, 1), gains);
}

static void add_chunk(qs_chunk sum, const qs_chunk in)
{
    for (int i = 0; i < QS_POISSON_CHUNK; i++)
        sum[i] += in[i];
}

static void add_mono(const qs_space *space, const float *in, qs_chunk *channels)
{
    for (int channel = 0; in && channel < space->channels; channel++)
        add_chunk(channels[channel], in);
}

/* Channels take the left and the right ear in turn; a lone channel takes their mean. */
static void add_ears(const qs_space *space, qs_ears *ears, const float *in, qs_chunk *channels)
{
    qs_chunk sides[2];
    if (!qs_ears_run(ears, in, sides))
        return;
    for (int i = 0; space->channels == 1 && i < QS_POISSON_CHUNK; i++)
        sides[0][i] = (sides[0][i] + sides[1][i]) / 2;
    for (int channel = 0; channel < space->channels; channel++)
        add_chunk(channels[channel], sides[channel % 2]);
}

static void add_rotating(qs_space *space, const float *in, qs_chunk *channels)
{
    if (!in)
        return;
    float gains[QS_MAX_CHANNELS];
    space->turn += turns_per_s * QS_POISSON_CHUNK / space->rate_hz;
    space->turn -= floor(space->turn);
    rotation_gains(space, gains);
    float old_layout = (float)qs_ramp_advance(&space->layout_fade, QS_POISSON_CHUNK);
    for (int channel = 0; channel < space->channels; channel++) {
        float from = space->turning_gains[channel];
        float to = gains[channel] + old_layout * space->layout_step[channel];
        float step = (to - from) / QS_POISSON_CHUNK;
        for (int i = 0; i < QS_POISSON_CHUNK; i++)
            channels[channel][i] += in[i] * (from + step * (float)i);
        space->turning_gains[channel] = to;
    }
}

/* A mode's share of the centre bus, or NULL if it has none. Fading what goes into the filters, not
 * what comes out, spares them a sudden start. */
static const float *share_of(qs_space *space, qs_poisson_spatial spatial, const qs_chunk centre,
                             qs_chunk share)
{
    if (!qs_ramp_moving(&space->weights[spatial]))
        return in_use(space, spatial) ? centre : NULL;
    qs_ramp_fill(&space->weights[spatial], share, QS_POISSON_CHUNK);
    for (int i = 0; i < QS_POISSON_CHUNK; i++)
        share[i] *= centre[i];
    return share;
}

void qs_space_run(qs_space *space, const qs_chunk centre, qs_chunk *channels)
{
    qs_chunk share;
    add_mono(space, share_of(space, QS_POISSON_MONO, centre, share), channels);
    add_rotating(space, share_of(space, QS_POISSON_ROTATING, centre, share), channels);
    add_ears(space, &space->wide, share_of(space, QS_POISSON_WIDE, centre, share), channels);
    add_ears(space, &space->binaural, share_of(space, QS_POISSON_BINAURAL, centre, share),
             channels);
}
