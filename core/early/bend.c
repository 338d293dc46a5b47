#include "early/bend.h"

#include "early/seam.h"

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

bool qs_leg_start(qs_leg *leg, const qs_beam_tree *tree, int index, const qs_bend_end *end,
                  double along_m)
{
    const qs_edge *edge = &tree->geometry->edges[index];
    const qs_beam *beam = &tree->beams[end->beam];
    leg->edge = index;
    leg->end = *end;
    leg->apex = qs_edge_point(edge, along_m);
    if (holds_edge(tree->geometry, beam->wall, edge) ||
        !qs_beam_may_reach(tree, end->beam, leg->apex))
        return false;
    leg->angle_rad = qs_edge_angle_rad(edge, beam->image);
    leg->clear_point =
        qs_vec3_step(leg->apex, qs_edge_bisector(edge), qs_edge_clearance_m(tree->geometry));
    return leg->angle_rad <= edge->angle_rad;
}

/* Where a sight line ends: short of whatever the edge's own walls stick out. */
static qs_vec3 sight_end(const qs_geometry *geometry, const qs_leg *leg)
{
    double share = geometry->edges[leg->edge].slack_m / leg->end.radius_m;
    return share > 0 ? qs_vec3_mix(leg->clear_point, leg->trail.images[leg->trail.count],
                                   QS_MIN(share, 0.5))
                     : leg->clear_point;
}

bool qs_legs_reach(const qs_bender *bender, qs_leg legs[2])
{
    for (int i = 0; i < 2; i++) {
        qs_beam_trail(bender->trees[i], legs[i].end.beam, legs[i].end.order, &legs[i].trail);
        if (!qs_trail_reaches(&legs[i].trail, bender->rays,
                              sight_end(bender->collector->geometry, &legs[i])))
            return false;
    }
    return true;
}

void qs_legs_exact_ends(const qs_collector *collector, const qs_leg legs[2], qs_bend_end ends[2])
{
    const qs_geometry *geometry = collector->geometry;
    const qs_pose *poses[2] = {&collector->acoustics->source, &collector->acoustics->receiver};
    for (int i = 0; i < 2; i++)
        ends[i] =
            qs_bend_end_at(&geometry->edges[legs[i].edge],
                           qs_trail_image(&legs[i].trail, geometry, poses[i]->position), 0, 0);
}

bool qs_legs_add(qs_collector *collector, const qs_leg legs[2], double length_m, double *gains,
                 qs_error *error)
{
    double strongest = 0;
    for (int band = 0; band < collector->acoustics->band_count; band++)
        strongest = QS_MAX(strongest, fabs(gains[band]));
    if (strongest < QS_FAINTEST_BEND)
        return true;
    qs_vec3 outwards[2];
    for (int i = 0; i < 2; i++) {
        const qs_trail *trail = &legs[i].trail;
        qs_vec3 heading = qs_vec3_unit(qs_vec3_sub(legs[i].apex, trail->images[trail->count]));
        outwards[i] = qs_trail_departure(trail, collector->geometry, heading);
        qs_collector_reflect(collector, trail->walls, trail->count, gains);
    }
    int32_t chain[QS_EARLY_MAX_ORDER + 1];
    int order = 0;
    for (int i = 0; i < legs[0].trail.count; i++)
        chain[order++] = legs[0].trail.walls[i];
    chain[order++] = -1 - legs[0].edge;
    if (legs[1].edge != legs[0].edge)
        chain[order++] = -1 - legs[1].edge;
    for (int i = legs[1].trail.count - 1; i >= 0; i--)
        chain[order++] = legs[1].trail.walls[i];
    qs_route route = {length_m, outwards[0], outwards[1], order, chain, gains};
    return qs_collector_add(collector, &route, error);
}

void qs_wedge_gains(const qs_collector *collector, const qs_edge *edge,
                    const qs_utd_term terms[QS_UTD_TERMS], int most_reflections, double distance_m,
                    double gains[QS_MAX_BANDS])
{
    const qs_acoustics *acoustics = collector->acoustics;
    int bands = acoustics->band_count;
    double wavenumbers[QS_MAX_BANDS];
    for (int band = 0; band < QS_MAX_BANDS; band++) {
        wavenumbers[band] = acoustics->band_hz[band] * (QS_TWO_PI / acoustics->speed_m_per_s);
        gains[band] = 0;
    }
    for (const qs_utd_term *term = terms; term < terms + QS_UTD_TERMS; term++) {
        if (qs_utd_reflections(term) > most_reflections)
            continue;
        double share[QS_MAX_BANDS];
        qs_utd_gains(term, edge->angle_rad, distance_m, wavenumbers, bands, share);
        for (int side = 0; side < 2; side++)
            for (int i = 0; i < term->reflections[side]; i++)
                qs_collector_reflect(collector, &(int32_t){edge->walls[side]}, 1, share);
        for (int band = 0; band < bands; band++)
            gains[band] += share[band];
    }
}

static void bend_gains(const qs_bender *bender, const qs_leg legs[2], double length_m,
                       double *gains)
{
    const qs_geometry *geometry = bender->collector->geometry;
    const qs_edge *edge = &geometry->edges[legs[0].edge];
    int spare = bender->order - legs[0].end.order - legs[1].end.order;
    double distance_m = qs_utd_distance_m(legs[0].end.radius_m, legs[1].end.radius_m, length_m);
    qs_utd_term terms[QS_UTD_TERMS];
    qs_utd_terms(edge->angle_rad, legs[0].angle_rad, legs[1].angle_rad, terms);
    qs_vec3 images[2];
    for (int i = 0; i < 2; i++)
        images[i] = bender->trees[i]->beams[legs[i].end.beam].image;
    for (qs_utd_term *term = terms; term < terms + QS_UTD_TERMS; term++)
        if (qs_utd_reflections(term) <= spare)
            term->angle_rad = qs_seam_angle_rad(geometry, edge, term, images, distance_m);
    qs_wedge_gains(bender->collector, edge, terms, spare, distance_m, gains);
}

bool qs_bend_add(const qs_bender *bender, int edge, const qs_bend_end ends[2], qs_error *error)
{
    qs_collector *collector = bender->collector;
    double length_m = bent_length_m(&ends[0], &ends[1]);
    double weight = 1;
    if (ends[0].order + ends[1].order == bender->order)
        weight =
            fringe_weight(length_m - qs_vec3_distance(bender->trees[0]->beams[ends[0].beam].image,
                                                      bender->trees[1]->beams[ends[1].beam].image));
    if (weight == 0 || length_m > collector->longest_m + collector->geometry->tolerance_m)
        return true;
    qs_leg legs[2];
    for (int i = 0; i < 2; i++)
        if (!qs_leg_start(&legs[i], bender->trees[i], edge, &ends[i],
                          qs_bend_apex_m(&ends[0], &ends[1])))
            return true;
    if (!qs_legs_reach(bender, legs))
        return true;
    double gains[QS_MAX_BANDS];
    bend_gains(bender, legs, length_m, gains);
    for (int band = 0; band < QS_MAX_BANDS; band++)
        gains[band] *= weight;
    qs_bend_end exact[2];
    qs_legs_exact_ends(collector, legs, exact);
    return qs_legs_add(collector, legs, bent_length_m(&exact[0], &exact[1]), gains, error);
}
