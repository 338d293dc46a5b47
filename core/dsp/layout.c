#include "dsp/layout.h"

#include "base/numbers.h"
#include "dsp/layout_mesh.h"

#include <string.h>

static const double closest_speakers_degrees = 0.5;

void qs_direction_from_angles(double azimuth_degrees, double elevation_degrees, double direction[3])
{
    double azimuth = qs_radians(fmod(azimuth_degrees, 360));
    double elevation = qs_radians(elevation_degrees);
    direction[0] = cos(azimuth) * cos(elevation);
    direction[1] = sin(azimuth) * cos(elevation);
    direction[2] = sin(elevation);
}

bool qs_unit_or_front(const double vector[3], double unit[3])
{
    double length = sqrt(vector[0] * vector[0] + vector[1] * vector[1] + vector[2] * vector[2]);
    bool valid = length > 0 && isfinite(length);
    for (int axis = 0; axis < 3; axis++)
        unit[axis] = valid ? vector[axis] / length : axis == 0;
    return valid;
}

static void begin_layout(qs_layout *layout, qs_layout_kind kind, int channel_count)
{
    memset(layout, 0, sizeof *layout);
    layout->kind = kind;
    layout->channel_count = channel_count;
    for (int channel = 0; channel < channel_count; channel++)
        layout->diffuse_weights[channel] = 1 / sqrt(channel_count);
}

static bool check_channel_count(int count, qs_error *error)
{
    if (count < 1 || count > QS_LAYOUT_MAX_CHANNELS)
        return qs_fail(error, "%d channels: a layout has 1 to %d", count, QS_LAYOUT_MAX_CHANNELS);
    return true;
}

void qs_layout_mono(qs_layout *layout)
{
    begin_layout(layout, QS_LAYOUT_MONO, 1);
}

void qs_layout_stereo(qs_layout *layout)
{
    begin_layout(layout, QS_LAYOUT_STEREO, 2);
    layout->angles_degrees[0][0] = 90;
    layout->angles_degrees[1][0] = -90;
}

void qs_layout_binaural(qs_layout *layout)
{
    qs_layout_stereo(layout);
    layout->kind = QS_LAYOUT_BINAURAL;
}

static bool place_speaker(qs_speaker_mesh *mesh, int index, const double angles_degrees[2],
                          qs_error *error)
{
    if (!isfinite(angles_degrees[0]) || !(fabs(angles_degrees[1]) <= 90))
        return qs_fail(error, "speaker %d at azimuth %g, elevation %g: elevation is -90 to 90",
                       index, angles_degrees[0], angles_degrees[1]);
    double *node = mesh->nodes[index];
    qs_direction_from_angles(angles_degrees[0], angles_degrees[1], node);
    for (int other = 0; other < index; other++) {
        const double *to = mesh->nodes[other];
        double cosine = node[0] * to[0] + node[1] * to[1] + node[2] * to[2];
        if (cosine > cos(qs_radians(0.999 * closest_speakers_degrees)))
            return qs_fail(error, "speakers %d and %d must be at least %g degrees apart", other,
                           index, closest_speakers_degrees);
    }
    return true;
}

static bool build_speakers(qs_layout *layout, qs_layout_kind kind, const double *angles_degrees,
                           int count, qs_error *error)
{
    qs_speaker_mesh mesh = {0};
    for (int i = 0; i < count; i++)
        if (!place_speaker(&mesh, i, angles_degrees + 2 * (size_t)i, error))
            return false;
    if (!qs_speaker_mesh_build(&mesh, count))
        return qs_fail(error, "some speakers lie almost in one plane: round the angles");
    begin_layout(layout, kind, count);
    layout->mesh = mesh;
    memcpy(layout->angles_degrees, angles_degrees, sizeof(double[2]) * (size_t)count);
    return true;
}

bool qs_layout_ring(qs_layout *layout, int count, qs_error *error)
{
    if (!check_channel_count(count, error))
        return false;
    double angles_degrees[2 * QS_LAYOUT_MAX_CHANNELS] = {0};
    for (size_t i = 0; i < (size_t)count; i++)
        angles_degrees[2 * i] = 360.0 * (double)i / count;
    return build_speakers(layout, QS_LAYOUT_RING, angles_degrees, count, error);
}

/* Mean power over a Fibonacci lattice. Each speaker's own direction counts too, so that one in a
 * cluster finer than the lattice is not left silent. */
static void measure_diffuse_weights(qs_layout *layout)
{
    enum { lattice_points = 4096 };
    const double golden_angle_degrees = 180 * (3 - sqrt(5));
    double power[QS_LAYOUT_MAX_CHANNELS] = {0};
    for (int point = 0; point < lattice_points; point++) {
        double direction[3];
        float gains[QS_LAYOUT_MAX_CHANNELS];
        double height = (2.0 * point + 1) / lattice_points - 1;
        qs_direction_from_angles(point * golden_angle_degrees, asin(height) * 180 / QS_PI,
                                 direction);
        qs_speaker_mesh_gains(&layout->mesh, layout->channel_count, direction, gains);
        for (int channel = 0; channel < layout->channel_count; channel++)
            power[channel] += (double)gains[channel] * gains[channel];
    }
    const double own_weight = 0.1;
    double total = lattice_points + own_weight * layout->channel_count;
    for (int channel = 0; channel < layout->channel_count; channel++)
        layout->diffuse_weights[channel] = sqrt((power[channel] + own_weight) / total);
}

bool qs_layout_speakers(qs_layout *layout, const double *angles_degrees, int count, qs_error *error)
{
    if (!check_channel_count(count, error) ||
        !build_speakers(layout, QS_LAYOUT_SPEAKERS, angles_degrees, count, error))
        return false;
    measure_diffuse_weights(layout);
    return true;
}

bool qs_layout_ambisonic(qs_layout *layout, int order, qs_error *error)
{
    if (order < 0 || order > QS_LAYOUT_MAX_ORDER)
        return qs_fail(error, "ambisonic order %d: 0 to %d are allowed", order,
                       QS_LAYOUT_MAX_ORDER);
    begin_layout(layout, QS_LAYOUT_AMBISONIC, (order + 1) * (order + 1));
    layout->order = order;
    for (int channel = 0; channel < layout->channel_count; channel++)
        layout->diffuse_weights[channel] = 1 / sqrt(2 * floor(sqrt(channel)) + 1);
    return true;
}

bool qs_layout_bases(qs_layout *layout, int length, const double *vectors, int channel_count,
                     qs_error *error)
{
    if (length < 1 || length > QS_LAYOUT_MAX_BASIS_LENGTH)
        return qs_fail(error, "basis length %d: 1 to %d are allowed", length,
                       QS_LAYOUT_MAX_BASIS_LENGTH);
    if (!check_channel_count(channel_count, error))
        return false;
    for (int i = 0; i < length * channel_count; i++)
        if (!(fabs(vectors[i]) <= QS_LAYOUT_MAX_BASIS_ENTRY))
            return qs_fail(error, "basis entry %g: -%d to %d are allowed", vectors[i],
                           QS_LAYOUT_MAX_BASIS_ENTRY, QS_LAYOUT_MAX_BASIS_ENTRY);
    begin_layout(layout, QS_LAYOUT_BASES, channel_count);
    layout->basis_length = length;
    for (int channel = 0; channel < channel_count; channel++) {
        float *basis = layout->bases[channel];
        double power = 0;
        for (int i = 0; i < length; i++)
            basis[i] = (float)*vectors++;
        for (int i = 0; i < 4; i++)
            power += (double)basis[i] * basis[i] / (i < 3 ? 3 : 1);
        layout->diffuse_weights[channel] = sqrt(power);
    }
    return true;
}

void qs_layout_default(qs_layout *layout, int channel_count)
{
    qs_error ignored;
    if (channel_count == 2)
        qs_layout_stereo(layout);
    else if (channel_count < 2 || !qs_layout_ring(layout, channel_count, &ignored))
        qs_layout_mono(layout);
}

void qs_spherical_harmonics(const double unit[3], int count, float *gains)
{
    double x = unit[0];
    double y = unit[1];
    double z = unit[2];
    const double harmonics[] = {
        1,
        y,
        z,
        x,
        sqrt(3) * x * y,
        sqrt(3) * y * z,
        (3 * z * z - 1) / 2,
        sqrt(3) * x * z,
        sqrt(3) / 2 * (x * x - y * y),
        sqrt(5.0 / 8) * y * (3 * x * x - y * y),
        sqrt(15) * x * y * z,
        sqrt(3.0 / 8) * y * (5 * z * z - 1),
        z * (5 * z * z - 3) / 2,
        sqrt(3.0 / 8) * x * (5 * z * z - 1),
        sqrt(15) / 2 * z * (x * x - y * y),
        sqrt(5.0 / 8) * x * (x * x - 3 * y * y),
    };
    for (int channel = 0; channel < count; channel++)
        gains[channel] = (float)harmonics[channel];
}

void qs_layout_gains(const qs_layout *layout, const double direction[3], float *gains)
{
    double unit[3];
    qs_unit_or_front(direction, unit);
    switch (layout->kind) {
    case QS_LAYOUT_MONO:
    case QS_LAYOUT_AMBISONIC:
        qs_spherical_harmonics(unit, layout->channel_count, gains);
        break;
    case QS_LAYOUT_STEREO:
    case QS_LAYOUT_BINAURAL:
        gains[0] = (float)sin((1 + unit[1]) * QS_PI / 4);
        gains[1] = (float)sin((1 - unit[1]) * QS_PI / 4);
        break;
    case QS_LAYOUT_RING:
    case QS_LAYOUT_SPEAKERS:
        qs_speaker_mesh_gains(&layout->mesh, layout->channel_count, unit, gains);
        break;
    case QS_LAYOUT_BASES:
        for (int channel = 0; channel < layout->channel_count; channel++) {
            const float *basis = layout->bases[channel];
            gains[channel] =
                (float)(basis[0] * unit[0] + basis[1] * unit[1] + basis[2] * unit[2] + basis[3]);
        }
        break;
    }
}

bool qs_layout_direction(const qs_layout *layout, int channel, double direction[3])
{
    if (layout->kind == QS_LAYOUT_BASES) {
        const float *basis = layout->bases[channel];
        return qs_unit_or_front((const double[3]){basis[0], basis[1], basis[2]}, direction);
    }
    const double *angles_degrees = layout->angles_degrees[channel];
    qs_direction_from_angles(angles_degrees[0], angles_degrees[1], direction);
    return layout->kind != QS_LAYOUT_MONO && layout->kind != QS_LAYOUT_AMBISONIC;
}

double qs_layout_diffuse_weight(const qs_layout *layout, int channel)
{
    return layout->diffuse_weights[channel];
}
