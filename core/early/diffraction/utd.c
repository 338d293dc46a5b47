/* Kouyoumjian and Pathak, "A uniform geometrical theory of diffraction for an edge in a perfectly
 * conducting surface" (1974). */
#include "early/diffraction/utd.h"

#include "base/numbers.h"

/* A corner that is off by this much doubles or drops an image in a strip some 0.1 mm wide. */
#define ANGLE_TOLERANCE_RAD 2e-6

bool qs_edge_diffracts(const qs_geometry *geometry, const qs_edge *edge)
{
    double parts = QS_MAX(round(QS_PI / QS_MAX(edge->angle_rad, ANGLE_TOLERANCE_RAD)), 1);
    if (fabs(edge->angle_rad - QS_PI / parts) > ANGLE_TOLERANCE_RAD)
        return true;
    const qs_wall *first = &geometry->walls[edge->walls[0]];
    const qs_wall *second = &geometry->walls[edge->walls[1]];
    return parts == 1 && first->material != second->material;
}

double qs_edge_clearance_m(const qs_geometry *geometry)
{
    return 2 * geometry->tolerance_m;
}

double qs_edge_angle_rad(const qs_edge *edge, qs_vec3 point)
{
    qs_vec3 offset = qs_vec3_sub(point, edge->start);
    double angle = atan2(qs_vec3_dot(offset, edge->normal), qs_vec3_dot(offset, edge->tangent));
    return angle < 0 ? angle + QS_TWO_PI : angle;
}

/* The wedge's images of the source lie at 2 m wedge + source, after an even number of reflections,
 * and at 2 m wedge - source. One is heard while it is within pi of the receiver, on either side. */
static qs_utd_term nearest_boundary(double wedge_rad, double source_rad, double receiver_rad,
                                    bool odd, double side)
{
    double apart = odd ? receiver_rad + source_rad : receiver_rad - source_rad;
    double m = round((apart - side * QS_PI) / (2 * wedge_rad));
    qs_utd_term term = {QS_PI - side * (apart - 2 * wedge_rad * m), {0, 0}, 0};
    /* An image that can be heard from nowhere takes the walls of the last one that can. */
    double last = ceil(QS_PI / (2 * wedge_rad) + (odd ? 0 : -0.5) - 1e-9);
    m = qs_clamp(m, odd ? 1 - last : -last, last);
    term.reflections[0] = (int)fabs(odd ? m - 1 : m);
    term.reflections[1] = (int)fabs(m);
    term.last_wall = m > 0;
    return term;
}

void qs_utd_terms(double wedge_rad, double source_rad, double receiver_rad,
                  qs_utd_term terms[QS_UTD_TERMS])
{
    for (int i = 0; i < QS_UTD_TERMS; i++)
        terms[i] = nearest_boundary(wedge_rad, source_rad, receiver_rad, i >= 2, i % 2 ? 1 : -1);
}

/* A least-squares fit that is exact at both ends: sqrt(pi) at 0, and 1 / x far out. */
double qs_utd_transition(double x)
{
    const double a = 0.1606098;
    const double b = 0.67188602;
    return sqrt((1 + x * (a + x * b)) /
                (1 / QS_PI + x * (0.53084609 + x * (0.89760542 + x * (a + x * b)))));
}

/* Along the edge a term is the integral of exp(-j s^2) x / (s^2 + x^2), with s^2 the phase of the
 * detour: Svensson, Fred and Vanderkooy's line integral, near the apex. This is the share of one
 * half that lies before s = t, with the true slope at 0 and without the ripple. It is 1 on the
 * boundary. */
static double share_before(double t, double x, double transition)
{
    double linear = 2 * t / (sqrt(QS_PI) * x * transition + 1e-300);
    if (linear >= 2)
        return 1;
    double deep = x * x / (x * x + 0.3);
    return deep * QS_MIN(linear, 1) + (1 - deep) * linear * (1 - linear / 4);
}

/* The term cot(e / 2n) F(2 k L sin^2(e / 2)) with its factor and spreading, in which k and L cancel
 * outside F. The phase of F, which moves by 45 degrees in all, is left out. */
void qs_utd_gains(const qs_utd_term *term, double wedge_rad, double distance_m,
                  const double *end_detours_m, const double *wavenumbers, int count, double *gains)
{
    double n = wedge_rad / QS_PI;
    double angle = copysign(QS_MAX(fabs(term->angle_rad), 1e-30), term->angle_rad);
    double sine = fabs(sin(angle / 2));
    double factor = -sine / (tan(angle / (2 * n)) * 2 * n * sqrt(QS_PI));
    for (int i = 0; i < count; i++) {
        double x = sqrt(2 * wavenumbers[i] * distance_m) * sine;
        double transition = qs_utd_transition(x);
        gains[i] = factor * transition;
        if (end_detours_m)
            gains[i] *= (share_before(sqrt(wavenumbers[i] * end_detours_m[0]), x, transition) +
                         share_before(sqrt(wavenumbers[i] * end_detours_m[1]), x, transition)) /
                        2;
    }
}
