#include "early/bend.h"

#include "early/utd.h"

static double bent_length_m(const qs_bend_end *a, const qs_bend_end *b)
{
    double across = a->radius_m + b->radius_m;
    double along = a->along_m - b->along_m;
    return sqrt(across * across + along * along);
}

static double fringe_weight(double detour_m)
{
    return detour_m < QS_FRINGE_M ? 0.5 + 0.5 * cos(QS_PI * detour_m / QS_FRINGE_M) : 0;
}

/* A reflection by the wedge's own walls is already in its coefficient. */
static bool holds_edge(const qs_geometry *geometry, int index, const qs_edge *edge)
{
    if (index < 0)
        return false;
    const qs_wall *wall = &geometry->walls[index];
    double clearance_m = qs_edge_clearance_m(geometry);
    return fabs(qs_wall_height(wall, edge->start)) < clearance_m &&
           fabs(qs_wall_height(wall, edge->end)) < clearance_m;
}

static qs_vec3 clear_of_edge(const qs_geometry *geometry, const qs_edge *edge, qs_vec3 apex)
{
    double clearance_m = qs_edge_clearance_m(geometry);
    apex = qs_vec3_step(apex, edge->tangent, clearance_m * cos(edge->angle_rad / 2));
    return qs_vec3_step(apex, edge->normal, clearance_m * sin(edge->angle_rad / 2));
}

/* Whether the specular path that a term mends exists: the same walls, with the wedge's own in the
 * place of the edge. The term has one reflection at most. */
static bool partner_exists(const qs_bender *bender, const qs_edge *edge, const qs_trail trails[2],
                           const qs_utd_term *term)
{
    const qs_geometry *geometry = bender->collector->geometry;
    qs_trail partner = trails[0];
    for (int side = 0; side < 2; side++)
        if (term->reflections[side])
            qs_trail_extend(&partner, geometry, edge->walls[side]);
    for (int i = trails[1].count - 1; i >= 0; i--)
        qs_trail_extend(&partner, geometry, trails[1].walls[i]);
    return qs_trail_reaches(&partner, bender->rays, trails[1].images[0]);
}

/* Sums the terms, each weighted by the walls of the sound whose boundary it mends. A term whose
 * sound is beyond the order has nothing to mend, and would itself jump. False if all is faint. */
static bool edge_gains(const qs_bender *bender, const qs_edge *edge, const qs_bend_end ends[2],
                       const qs_trail trails[2], const double angles_rad[2], double *gains)
{
    const qs_acoustics *acoustics = bender->collector->acoustics;
    int bands = acoustics->band_count;
    double wavenumbers[QS_MAX_BANDS];
    for (int band = 0; band < bands; band++)
        wavenumbers[band] = QS_TWO_PI * acoustics->band_hz[band] / acoustics->speed_m_per_s;
    double distance_m =
        qs_utd_distance_m(ends[0].radius_m, ends[1].radius_m, bent_length_m(&ends[0], &ends[1]));
    double doubt_m = qs_edge_clearance_m(bender->collector->geometry);
    qs_utd_term terms[QS_UTD_TERMS];
    qs_utd_terms(edge->angle_rad, angles_rad[0], angles_rad[1], terms);
    for (qs_utd_term *term = terms; term < terms + QS_UTD_TERMS; term++) {
        int reflections = term->reflections[0] + term->reflections[1];
        if (ends[0].order + ends[1].order + reflections > bender->order)
            continue;
        /* In a tidied model a wall's border may be a hair off its edge. There the term changes its
         * sign where the specular path really ends. */
        if (reflections <= 1 && fabs(term->angle_rad) * distance_m < doubt_m)
            term->angle_rad =
                copysign(term->angle_rad, partner_exists(bender, edge, trails, term) ? 1 : -1);
        double share[QS_MAX_BANDS];
        qs_utd_gains(term, edge->angle_rad, distance_m, wavenumbers, bands, share);
        for (int side = 0; side < 2; side++)
            for (int i = 0; i < term->reflections[side]; i++)
                qs_collector_reflect(bender->collector, &(int32_t){edge->walls[side]}, 1, share);
        for (int band = 0; band < bands; band++)
            gains[band] += share[band];
    }
    for (int band = 0; band < bands; band++)
        if (fabs(gains[band]) > QS_FAINTEST_BEND)
            return true;
    return false;
}

static bool add_route(qs_collector *collector, int index, const qs_trail trails[2], qs_vec3 apex,
                      double *gains, qs_error *error)
{
    const qs_geometry *geometry = collector->geometry;
    const qs_pose *poses[2] = {&collector->acoustics->source, &collector->acoustics->receiver};
    qs_bend_end exact[2];
    qs_vec3 outwards[2];
    for (int i = 0; i < 2; i++) {
        const qs_trail *trail = &trails[i];
        qs_vec3 image = qs_trail_image(trail, geometry, poses[i]->position);
        exact[i] = qs_bend_end_at(&geometry->edges[index], image, 0, 0);
        qs_vec3 heading = qs_vec3_unit(qs_vec3_sub(apex, trail->images[trail->count]));
        outwards[i] = qs_trail_departure(trail, geometry, heading);
        qs_collector_reflect(collector, trail->walls, trail->count, gains);
    }
    int32_t chain[QS_EARLY_MAX_ORDER + 1];
    int order = 0;
    for (int i = 0; i < trails[0].count; i++)
        chain[order++] = trails[0].walls[i];
    chain[order++] = -1 - index;
    for (int i = trails[1].count - 1; i >= 0; i--)
        chain[order++] = trails[1].walls[i];
    qs_route route = {
        bent_length_m(&exact[0], &exact[1]), outwards[0], outwards[1], order, chain, gains};
    return qs_collector_add(collector, &route, error);
}

bool qs_bend_add(const qs_bender *bender, int index, const qs_bend_end ends[2], qs_error *error)
{
    const qs_geometry *geometry = bender->collector->geometry;
    const qs_edge *edge = &geometry->edges[index];
    const qs_beam *beams[2] = {&bender->trees[0]->beams[ends[0].beam],
                               &bender->trees[1]->beams[ends[1].beam]};
    double length_m = bent_length_m(&ends[0], &ends[1]);
    double weight = 1;
    if (ends[0].order + ends[1].order == bender->order)
        weight = fringe_weight(length_m - qs_vec3_distance(beams[0]->image, beams[1]->image));
    if (weight == 0 || length_m > bender->collector->longest_m + geometry->tolerance_m)
        return true;

    qs_vec3 apex = qs_edge_point(edge, qs_bend_apex_m(&ends[0], &ends[1]));
    double angles_rad[2];
    for (int i = 0; i < 2; i++) {
        if (holds_edge(geometry, beams[i]->wall, edge) ||
            !qs_beam_may_reach(bender->trees[i], ends[i].beam, apex))
            return true;
        angles_rad[i] = qs_edge_angle_rad(edge, beams[i]->image);
        if (angles_rad[i] > edge->angle_rad)
            return true;
    }
    qs_trail trails[2];
    for (int i = 0; i < 2; i++) {
        qs_beam_trail(bender->trees[i], ends[i].beam, ends[i].order, &trails[i]);
        if (!qs_trail_reaches(&trails[i], bender->rays, clear_of_edge(geometry, edge, apex)))
            return true;
    }
    double gains[QS_MAX_BANDS] = {0};
    if (!edge_gains(bender, edge, ends, trails, angles_rad, gains))
        return true;
    for (int band = 0; band < QS_MAX_BANDS; band++)
        gains[band] *= weight;
    return add_route(bender->collector, index, trails, apex, gains, error);
}
