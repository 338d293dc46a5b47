/* After Pierce, "Diffraction of sound around corners and over wide barriers" (1974). */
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

bool qs_face_between(const qs_geometry *geometry, const int edges[2], qs_face_edge face_edges[2])
{
    const qs_edge *from = &geometry->edges[edges[0]];
    const qs_edge *to = &geometry->edges[edges[1]];
    if (from->walls[0] == from->walls[1] || to->walls[0] == to->walls[1])
        return false;
    for (int sides = 0; sides < 4; sides++) {
        if (from->walls[sides / 2] != to->walls[sides % 2])
            continue;
        face_edges[0] = qs_face_edge_of(geometry, edges[0], sides / 2);
        face_edges[1] = qs_face_edge_of(geometry, edges[1], sides % 2);
        if (qs_vec3_dot(face_edges[0].normal, face_edges[1].normal) > 0)
            return true;
    }
    return false;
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
        way->far[i] = far;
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

double qs_narrow_face_gain(const qs_narrow_face *face, double wavenumber, double reflectivity)
{
    double root_k = sqrt(wavenumber);
    double deeper_x = root_k * face->deeper;
    double other_x = root_k * face->other;
    double share = qs_utd_transition(sqrt(face->narrowness) * other_x) / sqrt(QS_PI);
    double joined_x = deeper_x + (1 - face->narrowness) * share * share * other_x;
    /* The term of the reflection's boundary is far from it, and hardly changes. */
    double reflected =
        QS_MAX(reflectivity, 0) * qs_utd_transition(root_k * sqrt(2 * face->distance_m));
    return (qs_utd_transition(joined_x) + reflected) / (qs_utd_transition(deeper_x) + reflected);
}

/* One edge, with the other image turned into the face. */
typedef struct {
    double endless[QS_MAX_BANDS], finite[QS_MAX_BANDS];
    double distance_m;
    double depth; /* the transition function's argument at wavenumber 1; negative where lit */
} coefficient;

static void edge_coefficient(const qs_diffraction_search *diffraction,
                             const qs_face_edge *face_edge, const qs_edge_leg *leg,
                             const qs_double_edge *way, int side, coefficient *c)
{
    const qs_edge *edge = &diffraction->collector->geometry->edges[leg->edge];
    double distance_m =
        qs_utd_distance_m(leg->end.radius_m, way->far[side].radius_m, way->length_m);
    qs_utd_term terms[QS_UTD_TERMS];
    qs_utd_terms(edge->angle_rad, leg->angle_rad, face_edge->face_rad, terms);
    double ends_m[2];
    bool has_ends = qs_edge_end_detours(&diffraction->table->spans[leg->edge], &leg->end,
                                        &way->far[side], ends_m);
    qs_wedge_gains(diffraction->collector, edge, terms, 1, distance_m, NULL, c->endless);
    qs_wedge_gains(diffraction->collector, edge, terms, 1, distance_m, has_ends ? ends_m : NULL,
                   c->finite);
    c->distance_m = distance_m;
    c->depth = -sqrt(2 * distance_m) * cos((leg->angle_rad - face_edge->face_rad) / 2);
}

/* The edge nearer to its shadow boundary is the one widened. On that boundary the other's
 * coefficient is then that of its own single path, which ends there, so the sum is continuous. */
static void double_edge_gains(const qs_diffraction_search *diffraction,
                              const qs_face_edge *const face_edges[2], const qs_edge_leg legs[2],
                              const qs_double_edge *way, double *gains)
{
    const qs_geometry *geometry = diffraction->collector->geometry;
    const qs_acoustics *acoustics = diffraction->collector->acoustics;
    coefficient edges[2];
    double weights[2];
    for (int i = 0; i < 2; i++) {
        edge_coefficient(diffraction, face_edges[i], &legs[i], way, i, &edges[i]);
        weights[i] = pow(edges[i].depth, 8) + 1e-300;
    }
    double narrow = narrowness(way);
    bool in_shadow = edges[0].depth > 0 && edges[1].depth > 0;
    const qs_surface *face = &acoustics->surfaces[geometry->walls[face_edges[0]->wall].material];
    for (int band = 0; band < acoustics->band_count; band++) {
        /* Both coefficients hold the grazing reflection by the face, which happens once. */
        double on_boundary = (1 + QS_MAX(face->reflectivity[band], 0)) / 2;
        for (int i = 0; i < 2; i++) {
            const coefficient *deeper = &edges[i];
            const coefficient *other = &edges[!i];
            qs_narrow_face across = {deeper->depth, other->depth, deeper->distance_m, narrow};
            double joined = in_shadow ? qs_narrow_face_gain(&across, qs_wavenumber(acoustics, band),
                                                            face->reflectivity[band])
                                      : 1;
            gains[band] += weights[i] / (weights[0] + weights[1]) * joined * deeper->finite[band] *
                           widened(other->endless[band] / on_boundary, narrow) / 2;
        }
    }
}

bool qs_double_edge_add(const qs_diffraction_search *diffraction,
                        const qs_face_edge *const face_edges[2], const qs_chain chains[2],
                        qs_error *error)
{
    const qs_geometry *geometry = diffraction->collector->geometry;
    qs_edge_image ends[2];
    for (int i = 0; i < 2; i++)
        ends[i] = qs_edge_image_at(&geometry->edges[face_edges[i]->edge], qs_chain_end(&chains[i]));
    qs_double_edge way;
    if (!qs_double_edge_between(geometry, face_edges, ends, &way))
        return true;
    qs_edge_leg legs[2];
    for (int i = 0; i < 2; i++)
        if (!qs_edge_leg_start(&legs[i], geometry, face_edges[i]->edge, &chains[i], &ends[i],
                               way.along_m[i]))
            return true;
    if (!qs_wall_holds(geometry, face_edges[0]->wall,
                       qs_vec3_mix(legs[0].apex, legs[1].apex, 0.5)) ||
        !qs_edge_legs_reach(diffraction, legs) ||
        qs_rays_blocked(diffraction->rays, legs[0].clear_point, legs[1].clear_point))
        return true;
    double gains[QS_MAX_BANDS] = {0};
    double_edge_gains(diffraction, face_edges, legs, &way, gains);
    qs_edge_image exact[2];
    qs_edge_legs_exact_ends(diffraction->collector, legs, exact);
    qs_double_edge unnudged;
    qs_double_edge_between(geometry, face_edges, exact, &unnudged);
    return qs_edge_legs_add(diffraction->collector, legs, unnudged.length_m, gains, error);
}
