#include "early/diffraction/edge_path.h"

#include "early/diffraction/seam.h"

static double fringe_weight(double detour_m)
{
    return detour_m < QS_FRINGE_M ? 0.5 + 0.5 * cos(QS_PI * detour_m / QS_FRINGE_M) : 0;
}

/* A reflection by the wedge's own walls is already in its coefficient. */
static bool holds_edge(const qs_geometry *geometry, int index, const qs_edge *edge)
{
    const qs_wall *wall = &geometry->walls[index];
    double clearance_m = qs_edge_clearance_m(geometry);
    return fabs(qs_wall_height(wall, edge->start)) < clearance_m &&
           fabs(qs_wall_height(wall, edge->end)) < clearance_m;
}

bool qs_edge_leg_start(qs_edge_leg *leg, const qs_geometry *geometry, int index,
                       const qs_chain *chain, const qs_edge_image *end, double along_m)
{
    const qs_edge *edge = &geometry->edges[index];
    if (!(along_m >= 0 && along_m < qs_vec3_distance(edge->start, edge->end)) ||
        (chain->count > 0 && holds_edge(geometry, chain->walls[chain->count - 1], edge)))
        return false;
    qs_vec3 apex = qs_edge_point(edge, along_m);
    *leg = (qs_edge_leg){index,
                         *end,
                         apex,
                         qs_vec3_step(apex, qs_edge_bisector(edge), qs_edge_clearance_m(geometry)),
                         qs_edge_angle_rad(edge, qs_chain_end(chain)),
                         chain};
    return leg->angle_rad <= edge->angle_rad;
}

/* Where a sight line ends: short of whatever the edge's own walls stick out. */
static qs_vec3 sight_end(const qs_geometry *geometry, const qs_edge_leg *leg)
{
    double share = geometry->edges[leg->edge].slack_m / leg->end.radius_m;
    return share > 0 ? qs_vec3_mix(leg->clear_point, qs_chain_end(leg->chain), QS_MIN(share, 0.5))
                     : leg->clear_point;
}

bool qs_edge_legs_reach(const qs_diffraction_search *diffraction, const qs_edge_leg legs[2])
{
    for (int i = 0; i < 2; i++)
        if (!qs_chain_reaches(legs[i].chain, diffraction->rays,
                              sight_end(diffraction->collector->geometry, &legs[i])))
            return false;
    return true;
}

bool qs_edge_end_detours(const qs_edge_span *span, const qs_edge_image *a, const qs_edge_image *b,
                         double detours_m[2])
{
    double length_m = qs_edge_path_length_m(a, b);
    for (int i = 0; i < 2; i++) {
        double end_m = i ? span->to_m : span->from_m;
        double from_a = end_m - a->along_m;
        double from_b = end_m - b->along_m;
        double over_m = sqrt(a->radius_m * a->radius_m + from_a * from_a) +
                        sqrt(b->radius_m * b->radius_m + from_b * from_b);
        detours_m[i] = QS_MAX(over_m - length_m, 0);
    }
    return !isinf(span->from_m) || !isinf(span->to_m);
}

void qs_edge_legs_exact_ends(const qs_collector *collector, const qs_edge_leg legs[2],
                             qs_edge_image ends[2])
{
    const qs_geometry *geometry = collector->geometry;
    const qs_pose *poses[2] = {&collector->acoustics->source, &collector->acoustics->receiver};
    for (int i = 0; i < 2; i++)
        ends[i] = qs_edge_image_at(&geometry->edges[legs[i].edge],
                                   qs_chain_image(legs[i].chain, geometry, poses[i]->position));
}

bool qs_edge_legs_add(qs_collector *collector, const qs_edge_leg legs[2], double length_m,
                      double *gains, qs_error *error)
{
    double strongest = 0;
    for (int band = 0; band < collector->acoustics->band_count; band++)
        strongest = QS_MAX(strongest, fabs(gains[band]));
    if (strongest < QS_FAINTEST_DIFFRACTION)
        return true;
    qs_vec3 outwards[2];
    for (int i = 0; i < 2; i++) {
        const qs_chain *chain = legs[i].chain;
        qs_vec3 heading = qs_vec3_unit(qs_vec3_sub(legs[i].apex, qs_chain_end(chain)));
        outwards[i] = qs_chain_departure(chain, collector->geometry, heading);
        qs_collector_reflect(collector, chain->walls, chain->count, gains);
    }
    int32_t entries[QS_EARLY_MAX_ORDER + 1];
    int order = 0;
    for (int i = 0; i < legs[0].chain->count; i++)
        entries[order++] = legs[0].chain->walls[i];
    entries[order++] = -1 - legs[0].edge;
    if (legs[1].edge != legs[0].edge)
        entries[order++] = -1 - legs[1].edge;
    for (int i = legs[1].chain->count - 1; i >= 0; i--)
        entries[order++] = legs[1].chain->walls[i];
    qs_route route = {length_m, outwards[0], outwards[1], order, entries, gains};
    return qs_collector_add(collector, &route, error);
}

void qs_wedge_gains(const qs_collector *collector, const qs_edge *edge,
                    const qs_utd_term terms[QS_UTD_TERMS], int most_reflections, double distance_m,
                    const double *end_detours_m, double gains[QS_MAX_BANDS])
{
    const qs_acoustics *acoustics = collector->acoustics;
    int bands = acoustics->band_count;
    double wavenumbers[QS_MAX_BANDS];
    for (int band = 0; band < QS_MAX_BANDS; band++) {
        wavenumbers[band] = qs_wavenumber(acoustics, band);
        gains[band] = 0;
    }
    for (const qs_utd_term *term = terms; term < terms + QS_UTD_TERMS; term++) {
        if (qs_utd_reflections(term) > most_reflections)
            continue;
        double share[QS_MAX_BANDS];
        qs_utd_gains(term, edge->angle_rad, distance_m, end_detours_m, wavenumbers, bands, share);
        for (int side = 0; side < 2; side++)
            for (int i = 0; i < term->reflections[side]; i++)
                qs_collector_reflect(collector, &(int32_t){edge->walls[side]}, 1, share);
        for (int band = 0; band < bands; band++)
            gains[band] += share[band];
    }
}

static void edge_path_gains(const qs_diffraction_search *diffraction, const qs_edge_leg legs[2],
                            double length_m, double *gains)
{
    const qs_geometry *geometry = diffraction->collector->geometry;
    const qs_edge *edge = &geometry->edges[legs[0].edge];
    int spare = diffraction->order - legs[0].chain->count - legs[1].chain->count;
    double distance_m = qs_utd_distance_m(legs[0].end.radius_m, legs[1].end.radius_m, length_m);
    qs_utd_term terms[QS_UTD_TERMS];
    qs_utd_terms(edge->angle_rad, legs[0].angle_rad, legs[1].angle_rad, terms);
    qs_vec3 images[2] = {qs_chain_end(legs[0].chain), qs_chain_end(legs[1].chain)};
    for (qs_utd_term *term = terms; term < terms + QS_UTD_TERMS; term++)
        if (qs_utd_reflections(term) <= spare)
            term->angle_rad = qs_seam_angle_rad(geometry, edge, term, images, distance_m);
    double ends_m[2];
    bool has_ends = qs_edge_end_detours(&diffraction->table->spans[legs[0].edge], &legs[0].end,
                                        &legs[1].end, ends_m);
    qs_wedge_gains(diffraction->collector, edge, terms, spare, distance_m, has_ends ? ends_m : NULL,
                   gains);
}

bool qs_edge_path_add(const qs_diffraction_search *diffraction, int edge, const qs_chain chains[2],
                      qs_error *error)
{
    qs_collector *collector = diffraction->collector;
    qs_edge_image ends[2];
    for (int i = 0; i < 2; i++)
        ends[i] = qs_edge_image_at(&collector->geometry->edges[edge], qs_chain_end(&chains[i]));
    double length_m = qs_edge_path_length_m(&ends[0], &ends[1]);
    double weight = 1;
    if (chains[0].count + chains[1].count == diffraction->order)
        weight = fringe_weight(
            length_m - qs_vec3_distance(qs_chain_end(&chains[0]), qs_chain_end(&chains[1])));
    if (weight == 0 || length_m > collector->longest_m + collector->geometry->tolerance_m)
        return true;
    qs_edge_leg legs[2];
    for (int i = 0; i < 2; i++)
        if (!qs_edge_leg_start(&legs[i], collector->geometry, edge, &chains[i], &ends[i],
                               qs_edge_apex_m(&ends[0], &ends[1])))
            return true;
    if (!qs_edge_legs_reach(diffraction, legs))
        return true;
    double gains[QS_MAX_BANDS];
    edge_path_gains(diffraction, legs, length_m, gains);
    for (int band = 0; band < QS_MAX_BANDS; band++)
        gains[band] *= weight;
    qs_edge_image exact[2];
    qs_edge_legs_exact_ends(collector, legs, exact);
    return qs_edge_legs_add(collector, legs, qs_edge_path_length_m(&exact[0], &exact[1]), gains,
                            error);
}
