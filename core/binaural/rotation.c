/* A rotation of spherical harmonics is fixed by what it does to a few directions, the probes: it
 * takes their harmonics to those of the turned probes. */
#include "binaural/rotation.h"

#include "base/numbers.h"
#include "dsp/layout.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

enum { PROBES = QS_ROTATION_PROBES, CHANNELS = 16 };

qs_quaternion qs_quaternion_from_angles(const double degrees[3])
{
    double yaw = qs_radians(degrees[0]) / 2;
    double pitch = -qs_radians(degrees[1]) / 2;
    double roll = qs_radians(degrees[2]) / 2;
    qs_quaternion q = {cos(yaw) * cos(pitch), -sin(yaw) * sin(pitch), cos(yaw) * sin(pitch),
                       sin(yaw) * cos(pitch)};
    return (qs_quaternion){q.w * cos(roll) - q.x * sin(roll), q.x * cos(roll) + q.w * sin(roll),
                           q.y * cos(roll) + q.z * sin(roll), q.z * cos(roll) - q.y * sin(roll)};
}

/* Bernardes and Viollet, "Quaternion to Euler angles conversion" (2022), which also holds when
 * looking straight up or down. */
void qs_quaternion_angles(qs_quaternion head, double degrees[3])
{
    double half_sum = atan2(head.z + head.x, head.w - head.y);
    double half_difference = atan2(head.z - head.x, head.w + head.y);
    double tilt =
        atan2(hypot(head.z + head.x, head.w - head.y), hypot(head.z - head.x, head.w + head.y));
    degrees[0] = remainder((half_sum + half_difference) / qs_radians(1), 360);
    degrees[1] = 2 * tilt / qs_radians(1) - 90;
    degrees[2] = remainder((half_sum - half_difference) / qs_radians(1), 360);
}

qs_quaternion qs_quaternion_towards(qs_quaternion from, qs_quaternion to, double share)
{
    double keep =
        copysign(1 - share, from.w * to.w + from.x * to.x + from.y * to.y + from.z * to.z);
    qs_quaternion q = {keep * from.w + share * to.w, keep * from.x + share * to.x,
                       keep * from.y + share * to.y, keep * from.z + share * to.z};
    double scale = 1 / sqrt(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z);
    return (qs_quaternion){scale * q.w, scale * q.x, scale * q.y, scale * q.z};
}

void qs_quaternion_hear(qs_quaternion head, const double direction[3], double heard[3])
{
    double x = 2 * (head.z * direction[1] - head.y * direction[2]);
    double y = 2 * (head.x * direction[2] - head.z * direction[0]);
    double z = 2 * (head.y * direction[0] - head.x * direction[1]);
    heard[0] = direction[0] + head.w * x + head.z * y - head.y * z;
    heard[1] = direction[1] + head.w * y + head.x * z - head.z * x;
    heard[2] = direction[2] + head.w * z + head.y * x - head.x * y;
}

/* The pseudo-inverse of the probes' harmonics of one degree. */
static void find_duals(qs_rotation_probes *probes, float harmonics[PROBES][CHANNELS], int degree)
{
    size_t first = (size_t)degree * degree;
    size_t count = 2 * (size_t)degree + 1;
    double gram[PROBES * PROBES] = {0};
    for (int probe = 0; probe < PROBES; probe++)
        for (size_t i = 0; i < count * count; i++)
            gram[i] +=
                (double)harmonics[probe][first + i / count] * harmonics[probe][first + i % count];
    gsl_matrix_view matrix = gsl_matrix_view_array(gram, count, count);
    gsl_linalg_cholesky_decomp1(&matrix.matrix);
    gsl_linalg_cholesky_invert(&matrix.matrix);
    for (int probe = 0; probe < PROBES; probe++)
        for (size_t i = 0; i < count; i++) {
            double sum = 0;
            for (size_t j = 0; j < count; j++)
                sum += gram[i * count + j] * harmonics[probe][first + j];
            probes->duals[probe][first + i] = (float)sum;
        }
}

/* A golden spiral over half the sphere, since opposite probes would tell the same. */
void qs_rotation_probes_init(qs_rotation_probes *probes)
{
    float harmonics[PROBES][CHANNELS];
    memset(probes, 0, sizeof *probes);
    for (int probe = 0; probe < PROBES; probe++) {
        qs_direction_from_angles(probe * 180 * (3 - sqrt(5)),
                                 asin((probe + 0.5) / PROBES) / qs_radians(1),
                                 probes->directions[probe]);
        qs_spherical_harmonics(probes->directions[probe], CHANNELS, harmonics[probe]);
    }
    for (int degree = 0; degree <= QS_LAYOUT_MAX_ORDER; degree++)
        find_duals(probes, harmonics, degree);
}

void qs_bus_rotation_find(const qs_rotation_probes *probes, qs_quaternion head, int order,
                          qs_bus_rotation *rotation)
{
    float harmonics[PROBES][CHANNELS];
    for (int probe = 0; probe < PROBES; probe++) {
        double heard[3];
        qs_quaternion_hear(head, probes->directions[probe], heard);
        qs_spherical_harmonics(heard, CHANNELS, harmonics[probe]);
    }
    for (int degree = 0, channel = 0; degree <= order; degree++)
        for (; channel < (degree + 1) * (degree + 1); channel++) {
            float row[PROBES] = {0};
            for (int probe = 0; probe < PROBES; probe++)
                for (int i = 0; i < PROBES; i++)
                    row[i] += harmonics[probe][channel] * probes->duals[probe][degree * degree + i];
            memcpy(rotation->rows[channel], row, sizeof row);
        }
}
