#include "scene/acoustics.h"

qs_frame qs_pose_frame(const qs_pose *pose)
{
    double yaw = pose->yaw_deg * M_PI / 180, pitch = pose->pitch_deg * M_PI / 180;
    qs_frame frame = {.front = {cos(yaw) * cos(pitch), sin(yaw) * cos(pitch), sin(pitch)},
                      .left = {-sin(yaw), cos(yaw), 0}};
    frame.up = qs_vec3_cross(frame.front, frame.left);
    return frame;
}
