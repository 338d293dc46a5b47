#include "early/diffraction/seam.h"

#include "base/numbers.h"
#include "early/chain.h"

#define WIDEST_SEAM_RAD 0.3

/* `touched` are the planes on which the line starts and ends, or -1. */
static bool wedge_blocks(const qs_geometry *geometry, const qs_edge *edge, qs_vec3 from, qs_vec3 to,
                         const int touched[2])
{
    for (int side = 0; side < 2; side++) {
        const qs_wall *wall = &geometry->walls[edge->walls[side]];
        qs_vec3 point;
        if (wall->plane != touched[0] && wall->plane != touched[1] &&
            qs_wall_crossing(wall, from, to, &point) &&
            qs_top_wall_at(geometry, edge->walls[side], point) >= 0)
            return true;
    }
    return false;
}

/* Whether the sound that the term mends would arrive if the wedge stood alone. Other obstacles have
 * edges of their own. */
static bool passes_wedge(const qs_geometry *geometry, const qs_edge *edge, const qs_utd_term *term,
                         const qs_vec3 images[2])
{
    qs_chain chain;
    chain.count = 0;
    chain.images[0] = images[0];
    for (int left = qs_utd_reflections(term) - 1; left >= 0; left--)
        qs_chain_extend(&chain, geometry, edge->walls[(term->last_wall + left) % 2]);
    qs_vec3 to = images[1];
    int touched[2] = {-1, -1};
    for (int i = chain.count; i > 0; i--) {
        const qs_wall *wall = &geometry->walls[chain.walls[i - 1]];
        qs_vec3 from;
        touched[0] = wall->plane;
        if (!qs_wall_crossing(wall, chain.images[i], to, &from) ||
            !qs_wall_holds(geometry, chain.walls[i - 1], from) ||
            wedge_blocks(geometry, edge, from, to, touched))
            return false;
        to = from;
        touched[1] = wall->plane;
    }
    return !wedge_blocks(geometry, edge, images[0], to, touched);
}

double qs_seam_angle_rad(const qs_geometry *geometry, const qs_edge *edge, const qs_utd_term *term,
                         const qs_vec3 images[2], double distance_m)
{
    /* Across the slack the term stays at its boundary value, and then catches up. */
    double slack_rad = QS_MIN(edge->slack_m / distance_m, WIDEST_SEAM_RAD);
    double off_rad = fabs(term->angle_rad);
    double eased_rad = qs_clamp(2 * (off_rad - slack_rad), 0, off_rad);
    if ((off_rad - slack_rad) * distance_m >= qs_edge_clearance_m(geometry))
        return copysign(eased_rad, term->angle_rad);
    return passes_wedge(geometry, edge, term, images) ? eased_rad : -eased_rad;
}
