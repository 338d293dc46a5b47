#include "modal/pickup.h"

enum { DIRECTIONS = 400 };

/* Evenly spread: a Fibonacci spiral over the upper half, and its opposite. */
static qs_vec3 spread_direction(int index)
{
    int turn = index / 2;
    double z = (2 * turn + 1.0) / DIRECTIONS, angle = turn * QS_PI * (3 - sqrt(5));
    double radius = sqrt(1 - z * z);
    return qs_vec3_scale((qs_vec3){radius * cos(angle), radius * sin(angle), z},
                         index % 2 ? -1 : 1);
}

/* A speaker's pattern is raised to pick up as much of a diffuse field as the whole one would. */
void qs_pickup_init(qs_pickup *pickup, const qs_layout *layout, double directivity)
{
    double powers[QS_LAYOUT_MAX_CHANNELS] = {0};
    *pickup = (qs_pickup){layout->channel_count};
    for (int i = 0; i < DIRECTIONS; i++) {
        qs_vec3 direction = spread_direction(i);
        float gains[QS_LAYOUT_MAX_CHANNELS];
        qs_layout_gains(layout, (double[]){direction.x, direction.y, direction.z}, gains);
        for (int channel = 0; channel < pickup->channels; channel++) {
            double gain = gains[channel] * qs_directivity_gain(directivity, direction.x);
            qs_pattern *own = &pickup->patterns[channel];
            own->omni += gain / DIRECTIONS;
            own->dipole = qs_vec3_step(own->dipole, direction, 3 * gain / DIRECTIONS);
            powers[channel] += gain * gain / DIRECTIONS;
        }
    }
    if (layout->kind == QS_LAYOUT_AMBISONIC || layout->kind == QS_LAYOUT_BASES)
        return;
    for (int channel = 0; channel < pickup->channels; channel++) {
        qs_pattern *own = &pickup->patterns[channel];
        double power = own->omni * own->omni + qs_vec3_dot(own->dipole, own->dipole) / 3;
        double factor = power > 0 ? fmin(sqrt(powers[channel] / power), 4) : 0;
        *own = (qs_pattern){factor * own->omni, qs_vec3_scale(own->dipole, factor)};
    }
}

void qs_pickup_gains(const qs_pickup *pickup, const qs_frame *head, float *gains)
{
    for (int channel = 0; channel < pickup->channels; channel++, gains += QS_FIELD_PARTS) {
        const qs_pattern *own = &pickup->patterns[channel];
        qs_vec3 dipole = qs_vec3_scale(head->front, own->dipole.x);
        dipole = qs_vec3_step(dipole, head->left, own->dipole.y);
        dipole = qs_vec3_step(dipole, head->up, own->dipole.z);
        gains[0] = (float)own->omni;
        for (int axis = 0; axis < 3; axis++)
            gains[1 + axis] = (float)qs_vec3_at(dipole, axis);
    }
}

qs_pattern qs_source_pattern(const qs_pose *pose)
{
    return (qs_pattern){1 - pose->directivity,
                        qs_vec3_scale(qs_pose_frame(pose).front, pose->directivity)};
}
