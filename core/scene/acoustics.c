#include "scene/acoustics.h"

#include "base/numbers.h"

qs_frame qs_pose_frame(const qs_pose *pose)
{
    double yaw = pose->yaw_deg * M_PI / 180, pitch = pose->pitch_deg * M_PI / 180;
    qs_frame frame = {.front = {cos(yaw) * cos(pitch), sin(yaw) * cos(pitch), sin(pitch)},
                      .left = {-sin(yaw), cos(yaw), 0}};
    frame.up = qs_vec3_cross(frame.front, frame.left);
    return frame;
}

double qs_bands_interpolate(const double *band_hz, const double *values, int count, double hz)
{
    int above = 0;
    while (above < count && band_hz[above] <= hz)
        above++;
    if (above == 0 || above == count)
        return values[above ? count - 1 : 0];
    double share = log(hz / band_hz[above - 1]) / log(band_hz[above] / band_hz[above - 1]);
    return values[above - 1] + share * (values[above] - values[above - 1]);
}
