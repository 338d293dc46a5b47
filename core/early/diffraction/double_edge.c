#include "early/diffraction/double_edge.h"

qs_face_edge qs_face_edge_of(const qs_geometry *geometry, int index, int side)
{
    const qs_edge *edge = &geometry->edges[index];
    if (side == 0)
        return (qs_face_edge){edge->walls[0], index, 0, edge->tangent, edge->normal};
    double cosine = cos(edge->angle_rad);
    double sine = sin(edge->angle_rad);
    return (qs_face_edge){edge->walls[1], index, edge->angle_rad,
                          qs_vec3_step(qs_vec3_scale(edge->tangent, cosine), edge->normal, sine),
                          qs_vec3_step(qs_vec3_scale(edge->tangent, sine), edge->normal, -cosine)};
}

bool qs_double_edge_between(const qs_geometry *geometry, const qs_face_edge *const face_edges[2],
                            const qs_edge_image ends[2], qs_double_edge *way)
{
    const qs_edge *edges[2] = {&geometry->edges[face_edges[0]->edge],
                               &geometry->edges[face_edges[1]->edge]};
    qs_vec3 turned[2];
    for (int i = 0; i < 2; i++)
        turned[i] = qs_vec3_step(qs_edge_point(edges[i], ends[i].along_m), face_edges[i]->inward,
                                 -ends[i].radius_m);
    way->length_m = qs_vec3_distance(turned[0], turned[1]);
    for (int i = 0; i < 2; i++) {
        qs_vec3 offset = qs_vec3_sub(turned[!i], edges[i]->start);
        qs_edge_image far = {
            .along_m = qs_vec3_dot(offset, qs_vec3_cross(edges[i]->tangent, edges[i]->normal)),
            .radius_m = qs_vec3_dot(offset, face_edges[i]->inward)};
        if (far.radius_m <= 0)
            return false;
        way->far_m[i] = far.radius_m;
        way->along_m[i] = qs_edge_apex_m(&ends[i], &far);
        way->leg_m[i] = way->length_m * ends[i].radius_m / (ends[i].radius_m + far.radius_m);
    }
    return way->leg_m[0] + way->leg_m[1] < way->length_m;
}

/* How far the product of two coefficients falls short, in energy, of the spreading of a twice
 * diffracted ray: 1 for a wide face, 0 for a thin one. */
static double narrowness(const qs_double_edge *way)
{
    double across_m = way->length_m - way->leg_m[0] - way->leg_m[1];
    return across_m * way->length_m / ((way->leg_m[0] + across_m) * (way->leg_m[1] + across_m));
}

/* Mends that for an edge whose gain is `share` of its value on the shadow boundary. Far from the
 * boundary it restores the spreading; on it nothing changes; and as the face grows thin the edge
 * stops mattering. */
static double widened(double share, double narrow)
{
    return share / sqrt(QS_MAX(share * share * (1 - narrow) + narrow, 1e-30));
}

/* The edge nearer to its shadow boundary is the one widened. On that boundary the other's
 * coefficient is then that of its own single path, which ends there, so the sum is continuous. */
static void double_edge_gains(const qs_diffraction_search *diffraction,
                              const qs_face_edge *const face_edges[2], const qs_edge_leg legs[2],
                              const qs_double_edge *way, double *gains)
{
    const qs_geometry *geometry = diffraction->collector->geometry;
    const qs_acoustics *acoustics = diffraction->collector->acoustics;
    double single[2][QS_MAX_BANDS];
    double depth[2]; /* the eighth power of the transition function's argument, but for k */
    for (int i = 0; i < 2; i++) {
        const qs_edge *edge = &geometry->edges[legs[i].edge];
        double distance_m = qs_utd_distance_m(legs[i].end.radius_m, way->far_m[i], way->length_m);
        qs_utd_term terms[QS_UTD_TERMS];
        qs_utd_terms(edge->angle_rad, legs[i].angle_rad, face_edges[i]->face_rad, terms);
        qs_wedge_gains(diffraction->collector, edge, terms, 1, distance_m, single[i]);
        depth[i] = pow(distance_m * (1 + cos(legs[i].angle_rad - face_edges[i]->face_rad)), 4);
    }
    double first = depth[0] + depth[1] > 0 ? depth[1] / (depth[0] + depth[1]) : 0.5;
    double narrow = narrowness(way);
    const qs_surface *face = &acoustics->surfaces[geometry->walls[face_edges[0]->wall].material];
    for (int band = 0; band < acoustics->band_count; band++) {
        /* Both coefficients hold the grazing reflection by the face, which happens once. */
        double on_boundary = (1 + QS_MAX(face->reflectivity[band], 0)) / 2;
        double a = single[0][band] / on_boundary;
        double b = single[1][band] / on_boundary;
        gains[band] = on_boundary / 2 *
                      (first * widened(a, narrow) * b + (1 - first) * a * widened(b, narrow));
    }
}

bool qs_double_edge_add(const qs_diffraction_search *diffraction,
                        const qs_face_edge *const face_edges[2], const qs_edge_image ends[2],
                        const qs_double_edge *way, qs_error *error)
{
    const qs_geometry *geometry = diffraction->collector->geometry;
    qs_edge_leg legs[2];
    for (int i = 0; i < 2; i++)
        if (!qs_edge_leg_start(&legs[i], diffraction->trees[i], face_edges[i]->edge, &ends[i],
                               way->along_m[i]))
            return true;
    if (!qs_wall_holds(geometry, face_edges[0]->wall,
                       qs_vec3_mix(legs[0].apex, legs[1].apex, 0.5)) ||
        !qs_edge_legs_reach(diffraction, legs) ||
        qs_rays_blocked(diffraction->rays, legs[0].clear_point, legs[1].clear_point))
        return true;
    double gains[QS_MAX_BANDS] = {0};
    double_edge_gains(diffraction, face_edges, legs, way, gains);
    qs_edge_image exact[2];
    qs_edge_legs_exact_ends(diffraction->collector, legs, exact);
    qs_double_edge unnudged;
    qs_double_edge_between(geometry, face_edges, exact, &unnudged);
    return qs_edge_legs_add(diffraction->collector, legs, unnudged.length_m, gains, error);
}
