/* The gain of a detour is the product of its edges' coefficients. Each edge takes its distances to
 * the nearest whose shadow is deeper, or to the ends (Deygout), which gives the spreading of a
 * ray diffracted many times.
 *
 * Nothing is added on the lit side of a shadow, so a coefficient is raised to 1 on the boundary, as
 * by Tsingos, Funkhouser, Ngan and Carlbom; here that wears off within the first Fresnel zone, and
 * within 15 degrees. */
#include "early/diffraction/detour.h"

#include "early/diffraction/double_edge.h"

#define RAISED_RAD 0.26 /* 15 degrees */

typedef struct {
    const qs_edge *edge;
    double at_m;            /* from the source */
    double in_rad, out_rad; /* round the edge */
    double obliquity;       /* the sine of the angle with the edge, squared */
    double shadow_rad;      /* how far behind the boundary */
    double distance_m;      /* the distance parameter, between the ends */
    double depth;           /* the transition function's argument with it, at wavenumber 1 */
} wedge;

static double angle_in_wedge(const qs_edge *edge, qs_vec3 point)
{
    double angle_rad = qs_edge_angle_rad(edge, point);
    if (angle_rad <= edge->angle_rad)
        return angle_rad;
    return angle_rad < QS_PI + edge->angle_rad / 2 ? edge->angle_rad : 0;
}

static wedge wedge_at(const qs_geometry *geometry, const qs_detour *route, int index, double at_m)
{
    const qs_edge *edge = &geometry->edges[route->edges[index]];
    const qs_vec3 *point = &route->points[index + 1];
    wedge w = {edge, at_m, angle_in_wedge(edge, point[-1]), angle_in_wedge(edge, point[1])};
    /* A leg along a screen runs on the side away from the other leg. */
    if (fabs(w.out_rad - w.in_rad) < QS_PI && edge->walls[0] == edge->walls[1]) {
        double *nearer = cos(w.in_rad) > cos(w.out_rad) ? &w.in_rad : &w.out_rad;
        if (cos(*nearer) > 0.9999)
            *nearer = *nearer < QS_PI ? edge->angle_rad : 0;
    }
    qs_vec3 axis = qs_vec3_cross(edge->tangent, edge->normal);
    qs_vec3 in = qs_vec3_unit(qs_vec3_sub(point[0], point[-1]));
    qs_vec3 out = qs_vec3_unit(qs_vec3_sub(point[1], point[0]));
    w.obliquity = QS_MAX(
        qs_vec3_length(qs_vec3_cross(in, axis)) * qs_vec3_length(qs_vec3_cross(out, axis)), 1e-12);
    /* From the turn itself, which also holds where the route has slid to the end of the edge. */
    double sine = QS_MIN(qs_vec3_distance(in, out) / (2 * sqrt(w.obliquity)), 1);
    w.shadow_rad = 2 * asin(sine);
    w.distance_m = at_m * QS_MAX(1 - at_m / route->length_m, 0);
    w.depth = sine * sqrt(2 * w.obliquity * w.distance_m);
    return w;
}

/* The wall along which the route runs from one wedge to the next, or -1. */
static int shared_face(const qs_geometry *geometry, const qs_edge *from, const qs_edge *to)
{
    for (int i = 0; i < 4; i++)
        if (geometry->walls[from->walls[i / 2]].plane == geometry->walls[to->walls[i % 2]].plane)
            return from->walls[i / 2];
    return -1;
}

static bool is_deeper(const wedge *wedges, int index, int other)
{
    return wedges[index].depth != wedges[other].depth ? wedges[index].depth > wedges[other].depth
                                                      : index < other;
}

/* The nearest deeper wedge in one direction; -1 or `count` if there is none. */
static int next_deeper(const wedge *wedges, int count, int index, int step)
{
    int other = index + step;
    while (other >= 0 && other < count && !is_deeper(wedges, other, index))
        other += step;
    return other;
}

static void wedge_coefficient(const qs_collector *collector, const wedge *w, double distance_m,
                              double *gains)
{
    /* Where the turn exceeds the angle round the edge, both legs are moved to make it up. */
    double wedge_rad = w->edge->angle_rad;
    double apart_rad = QS_MIN(QS_PI + w->shadow_rad + 1e-9, wedge_rad);
    double low_rad = qs_clamp((w->in_rad + w->out_rad - apart_rad) / 2, 0, wedge_rad - apart_rad);
    qs_utd_term terms[QS_UTD_TERMS];
    qs_utd_terms(wedge_rad, low_rad, low_rad + apart_rad, terms);
    for (int i = 0; i < QS_UTD_TERMS; i++)
        if (fabs(terms[i].angle_rad) < 1e-6)
            terms[i].angle_rad = -fabs(terms[i].angle_rad);
    qs_wedge_gains(collector, w->edge, terms, 1, distance_m, NULL, gains);
}

/* Multiplies the gains by the coefficient of one wedge. */
static void pass_wedge(const qs_collector *collector, const qs_detour *route, const wedge *wedges,
                       int index, bool raises_deepest, double *gains)
{
    const qs_acoustics *acoustics = collector->acoustics;
    const wedge *w = &wedges[index];
    int beside[2] = {next_deeper(wedges, route->count, index, -1),
                     next_deeper(wedges, route->count, index, 1)};
    bool is_end[2] = {beside[0] < 0, beside[1] == route->count};
    double before_m = w->at_m - (is_end[0] ? 0 : wedges[beside[0]].at_m);
    double after_m = (is_end[1] ? route->length_m : wedges[beside[1]].at_m) - w->at_m;
    double distance_m = before_m * after_m / (before_m + after_m);
    double own[QS_MAX_BANDS];
    wedge_coefficient(collector, w, w->obliquity * distance_m, own);
    for (int side = 0; side < 2; side++) {
        const wedge *other = is_end[side] ? NULL : &wedges[beside[side]];
        int face = other && (other == w - 1 || other == w + 1)
                       ? shared_face(collector->geometry, w->edge, other->edge)
                       : -1;
        if (face < 0)
            continue;
        /* Both coefficients hold the grazing reflection by the face, which happens once. */
        const qs_surface *surface = &acoustics->surfaces[collector->geometry->walls[face].material];
        qs_narrow_face across = {other->depth, w->depth, other->obliquity * other->distance_m,
                                 distance_m < w->distance_m ? distance_m / w->distance_m : 1};
        for (int band = 0; band < acoustics->band_count; band++)
            own[band] *= qs_narrow_face_gain(&across, qs_wavenumber(acoustics, band),
                                             surface->reflectivity[band]) /
                         (1 + QS_MAX(surface->reflectivity[band], 0));
    }
    bool is_raised = raises_deepest || !is_end[0] || !is_end[1];
    double near = is_raised ? QS_MAX(1 - w->shadow_rad / RAISED_RAD, 0) : 0;
    for (int band = 0; band < acoustics->band_count; band++) {
        double share = qs_utd_transition(sqrt(qs_wavenumber(acoustics, band)) * w->depth);
        double raise = near * share * share * share * share / (QS_PI * QS_PI);
        gains[band] *= own[band] + raise * (1 - own[band]);
    }
}

static bool add_route(const qs_detour *route, double share, bool raises_deepest,
                      qs_collector *collector, qs_error *error)
{
    const qs_vec3 *points = route->points;
    wedge wedges[QS_TAUT_MAX_EDGES];
    int32_t chain[QS_TAUT_MAX_EDGES];
    double at_m = 0;
    for (int i = 0; i < route->count; i++) {
        at_m += qs_vec3_distance(points[i], points[i + 1]);
        wedges[i] = wedge_at(collector->geometry, route, i, at_m);
        chain[i] = -1 - route->edges[i];
    }
    double gains[QS_MAX_BANDS];
    for (int band = 0; band < QS_MAX_BANDS; band++)
        gains[band] = share;
    for (int i = 0; i < route->count; i++)
        pass_wedge(collector, route, wedges, i, raises_deepest, gains);
    /* The route's own ends are nudged. */
    qs_vec3 leaving = qs_vec3_sub(points[1], collector->acoustics->source.position);
    qs_vec3 arriving = qs_vec3_sub(points[route->count], collector->acoustics->receiver.position);
    double length_m = at_m - wedges[0].at_m + qs_vec3_length(leaving) + qs_vec3_length(arriving);
    qs_route path = {length_m, qs_vec3_unit(leaving), qs_vec3_unit(arriving), route->count, chain,
                     gains};
    return qs_collector_add(collector, &path, error);
}

/* The routes share one sound, so that the level stays as they come, go and merge at corners. */
static void share_out(const qs_detours *detours, double *shares)
{
    const qs_detour *first = &detours->routes[0];
    double total = 0;
    for (int i = 0; i < detours->count; i++) {
        double straight_m = qs_vec3_distance(first->points[0], first->points[first->count + 1]);
        double longer_m = detours->routes[i].length_m - first->length_m;
        shares[i] = qs_clamp(1 - longer_m / qs_detour_range_m(first->length_m, straight_m), 0, 1);
        total += shares[i];
    }
    for (int i = 0; i < detours->count; i++)
        shares[i] /= total;
}

bool qs_detours_add(const qs_detours *detours, qs_collector *collector, qs_error *error)
{
    double shares[QS_MAX_DETOURS];
    share_out(detours, shares);
    for (int i = 0; i < detours->count; i++)
        if (shares[i] > 0 && !add_route(&detours->routes[i], shares[i], true, collector, error))
            return false;
    return true;
}

bool qs_detours_add_missing(const qs_detours *detours, int most_edges, qs_collector *collector,
                            qs_error *error)
{
    double shares[QS_MAX_DETOURS];
    share_out(detours, shares);
    for (int i = 0; i < detours->count; i++) {
        const qs_detour *route = &detours->routes[i];
        qs_face_edge faces[2];
        bool is_found =
            route->count == 1 ||
            (route->count == 2 && qs_face_between(collector->geometry, route->edges, faces));
        if (!is_found && route->count <= most_edges && shares[i] > 0 &&
            !add_route(route, shares[i], false, collector, error))
            return false;
    }
    return true;
}
