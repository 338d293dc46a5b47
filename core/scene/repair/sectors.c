#include "scene/repair/sectors.h"

#define PROBE_MARGIN_RAD 0.05
#define PROBE_SPACING_GAPS 20
enum { PROBE_STEPS = 5, MAX_PROBES = 16 };

static qs_vec3 turned(qs_vec3 axis, qs_vec3 tangent, double angle_rad)
{
    return qs_vec3_step(qs_vec3_scale(tangent, cos(angle_rad)), qs_vec3_cross(axis, tangent),
                        sin(angle_rad));
}

/* Circles the segment closely, and ends the sector at a wall that runs by without sharing it, as a
 * floor does under a screen. False if there is none. */
static bool cut_short(const qs_repair *repair, qs_sector *s, double share)
{
    const qs_geometry *geometry = repair->geometry;
    qs_vec3 axis = qs_direction_of(repair, s->from, s->to), tangent = s->leaves[0].tangent;
    qs_vec3 centre = qs_vec3_mix(repair->points[s->from], repair->points[s->to], share);
    double radius_m = QS_GAP_TOLERANCES * geometry->tolerance_m;
    double step_rad = (s->angle_rad - 2 * PROBE_MARGIN_RAD) / PROBE_STEPS;
    qs_vec3 to = qs_vec3_step(centre, turned(axis, tangent, PROBE_MARGIN_RAD), radius_m);
    for (int i = 1; i <= PROBE_STEPS; i++) {
        qs_vec3 from = to;
        to = qs_vec3_step(centre, turned(axis, tangent, PROBE_MARGIN_RAD + i * step_rad), radius_m);
        qs_vec3 way = qs_vec3_unit(qs_vec3_sub(to, from));
        qs_hit hit;
        if (!qs_geometry_nearest(geometry, from, way, qs_vec3_distance(from, to), &hit) ||
            hit.wall == s->leaves[0].wall || hit.wall == s->leaves[1].wall ||
            fabs(qs_vec3_dot(geometry->walls[hit.wall].normal, axis)) > 0.1)
            continue;
        qs_vec3 along = qs_vec3_unit(qs_vec3_cross(geometry->walls[hit.wall].normal, axis));
        qs_vec3 outwards = qs_vec3_sub(qs_vec3_step(from, way, hit.distance_m), centre);
        along = qs_vec3_scale(along, copysign(1, qs_vec3_dot(along, outwards)));
        s->rim = (qs_rim){s->leaves[0].wall, qs_vec3_scale(tangent, -1),
                          s->leaves[0].wall == s->leaves[1].wall};
        s->leaves[1] = (qs_leaf){hit.wall, along};
        s->angle_rad = fmin(s->angle_rad, qs_angle_about(axis, tangent, along));
        /* Unless it is sharp, the corner must be about where the rim is. */
        qs_vec3 normal = geometry->walls[hit.wall].normal;
        double slope = fabs(qs_vec3_dot(normal, tangent));
        return s->angle_rad < QS_PI / 2 || slope < QS_IN_LINE_RAD ||
               fabs(qs_vec3_dot(normal, outwards)) < slope * radius_m;
    }
    return false;
}

/* What is left of a sector at one point of its segment, from either of its walls. */
typedef struct {
    qs_sector parts[2];
    int count;
} section;

static section section_at(const qs_repair *repair, qs_sector s, double share)
{
    section cut = {{s, qs_sector_reversed(s)}, 2};
    if (cut_short(repair, &cut.parts[0], share) && cut_short(repair, &cut.parts[1], 1 - share))
        return cut;
    return (section){{s, s}, 1};
}

static bool alike(const section *a, const section *b)
{
    return a->count == b->count && a->parts[0].leaves[1].wall == b->parts[0].leaves[1].wall &&
           a->parts[1].leaves[1].wall == b->parts[1].leaves[1].wall;
}

static bool hand_on(qs_sector_sink sink, void *context, section cut, double from, double to)
{
    for (int i = 0; i < cut.count; i++) {
        qs_sector *part = &cut.parts[i];
        part->cut[i] = from;
        part->cut[!i] = 1 - to;
        if (!sink(context, *part))
            return false;
    }
    return true;
}

/* A rim may touch another wall along part of its length only, and is divided where that changes. */
bool qs_sector_divide(const qs_repair *repair, qs_sector s, qs_sector_sink sink, void *context)
{
    if (s.angle_rad < QS_PI + QS_FLAT_RAD || repair->geometry->watertight)
        return sink(context, s);
    double step = repair->geometry->tolerance_m /
                  qs_vec3_distance(repair->points[s.from], repair->points[s.to]);
    int probes = (int)qs_clamp(1 / (step * QS_GAP_TOLERANCES * PROBE_SPACING_GAPS), 1, MAX_PROBES);
    double start = 0, known = QS_PROBE_SHARE / probes;
    section present = section_at(repair, s, known);
    for (int i = 1; i < probes; i++) {
        double share = (i + QS_PROBE_SHARE) / probes;
        section next = section_at(repair, s, share);
        if (!alike(&present, &next)) {
            for (double beyond = share; beyond - known > step;) {
                double middle = (known + beyond) / 2;
                section between = section_at(repair, s, middle);
                *(alike(&present, &between) ? &known : &beyond) = middle;
            }
            if (!hand_on(sink, context, present, start, known))
                return false;
            start = known;
            present = next;
        }
        known = share;
    }
    return hand_on(sink, context, present, start, 1);
}
