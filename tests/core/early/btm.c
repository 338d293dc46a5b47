#include "btm.h"

#include <complex.h>
#include <math.h>
#include <stdbool.h>

#define PI 3.14159265358979323846
#define SPEED_M_PER_S 343

static double distance(btm_point a, btm_point b)
{
    return sqrt((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) + (a.z - b.z) * (a.z - b.z));
}

static double angle_rad(const btm_wedge *w, btm_point p)
{
    return fmod(atan2(p.y - w->y, p.x - w->x) - w->face_deg * PI / 180 + 4 * PI + 1e-12, 2 * PI);
}

/* What the directivity of an edge's secondary sources takes from the plan alone. */
typedef struct {
    double index, radii_m2, sines[4], cosines[4];
} bearing;

static bearing bearing_of(const btm_wedge *w, btm_point from, btm_point to)
{
    bearing b = {180 / w->air_deg,
                 hypot(from.x - w->x, from.y - w->y) * hypot(to.x - w->x, to.y - w->y)};
    for (int i = 0; i < 4; i++) {
        double phi =
            PI + (i & 1 ? 1 : -1) * angle_rad(w, from) + (i & 2 ? 1 : -1) * angle_rad(w, to);
        b.sines[i] = sin(b.index * phi);
        b.cosines[i] = cos(b.index * phi);
    }
    return b;
}

static double directivity(const bearing *b, btm_point from, btm_point at, btm_point to)
{
    double cosh_eta =
        ((at.z - from.z) * (at.z - to.z) + distance(from, at) * distance(at, to)) / b->radii_m2;
    double stretched = cosh(b->index * acosh(fmax(cosh_eta, 1)));
    double sum = 0;
    for (int i = 0; i < 4; i++)
        sum += b->sines[i] / (stretched - b->cosines[i]);
    return -b->index / (4 * PI) * sum;
}

/* Secondary source `i` of `count`, and its length. An endless edge fades out over many Fresnel
 * zones of a way of `way_m`. */
static btm_point element(const btm_wedge *w, int i, int count, double way_m, double hz,
                         double *weight_m)
{
    double wave_m = SPEED_M_PER_S / hz;
    double length_m = w->length_m > 0 ? w->length_m : 6 * sqrt(wave_m * way_m) + 8 * wave_m;
    double place = (i + 0.5) / count - 0.5;
    *weight_m = length_m / count;
    if (w->length_m == 0 && fabs(place) > 0.2)
        *weight_m *= 0.5 + 0.5 * cos(PI * (fabs(place) - 0.2) / 0.3);
    return (btm_point){w->x, w->y, place * length_m};
}

double btm_once(const btm_wedge *wedge, btm_point source, btm_point receiver, double hz)
{
    enum { COUNT = 2000 };
    bearing b = bearing_of(wedge, source, receiver);
    double complex sum = 0;
    for (int i = 0; i < COUNT; i++) {
        double weight_m = 0;
        btm_point at = element(wedge, i, COUNT, distance(source, receiver), hz, &weight_m);
        double in_m = distance(source, at);
        double out_m = distance(at, receiver);
        sum += weight_m * directivity(&b, source, at, receiver) / (in_m * out_m) *
               cexp(-2 * PI * I * hz * (in_m + out_m) / SPEED_M_PER_S);
    }
    return cabs(sum);
}

double btm_twice(const btm_wedge wedges[2], btm_point source, btm_point receiver, double hz)
{
    enum { COUNT = 450 };
    btm_point middles[2] = {{wedges[0].x, wedges[0].y}, {wedges[1].x, wedges[1].y}};
    bearing first = bearing_of(&wedges[0], source, middles[1]);
    bearing second = bearing_of(&wedges[1], middles[0], receiver);
    double way_m = distance(source, receiver);
    double complex sum = 0;
    for (int i = 0; i < COUNT * COUNT; i++) {
        double weights_m[2];
        btm_point a = element(&wedges[0], i / COUNT, COUNT, way_m, hz, &weights_m[0]);
        btm_point b = element(&wedges[1], i % COUNT, COUNT, way_m, hz, &weights_m[1]);
        double legs_m[3] = {distance(source, a), distance(a, b), distance(b, receiver)};
        sum += weights_m[0] * weights_m[1] * directivity(&first, source, a, b) *
               directivity(&second, a, b, receiver) / (legs_m[0] * legs_m[1] * legs_m[2]) *
               cexp(-2 * PI * I * hz * (legs_m[0] + legs_m[1] + legs_m[2]) / SPEED_M_PER_S);
    }
    /* Along a face, both directivities hold the one reflection by it. */
    double leaving_rad = angle_rad(&wedges[0], middles[1]);
    bool along_face = leaving_rad < 1e-6 || leaving_rad > wedges[0].air_deg * PI / 180 - 1e-6;
    return cabs(sum) / (along_face ? 2 : 1);
}
