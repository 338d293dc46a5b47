#include "reference.h"

#include <stdint.h>
#include <string.h>

typedef struct {
    double at[3];
} triple;

static triple of(qs_vec3 v)
{
    return (triple){{v.x, v.y, v.z}};
}

static double dot(triple a, triple b)
{
    return a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2];
}

static triple step(triple from, triple along, double by)
{
    for (int i = 0; i < 3; i++)
        from.at[i] += by * along.at[i];
    return from;
}

static triple cross(triple a, triple b)
{
    triple c;
    for (int i = 0; i < 3; i++)
        c.at[i] = a.at[(i + 1) % 3] * b.at[(i + 2) % 3] - a.at[(i + 2) % 3] * b.at[(i + 1) % 3];
    return c;
}

static double uniform(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-53;
}

static triple any_direction(uint64_t *state)
{
    double z = 2 * uniform(state) - 1, angle = 2 * M_PI * uniform(state);
    return (triple){{sqrt(1 - z * z) * cos(angle), sqrt(1 - z * z) * sin(angle), z}};
}

static triple by_cosine_law(triple inward, uint64_t *state)
{
    for (;;) {
        triple direction = any_direction(state);
        double cosine = dot(direction, inward);
        if (uniform(state) < fabs(cosine))
            return step((triple){{0}}, direction, cosine < 0 ? -1 : 1);
    }
}

static bool holds(const qs_geometry *geometry, const qs_polygon *piece, triple point)
{
    const qs_vec3 *corners = geometry->corners + piece->first_corner;
    for (int i = 0; i < piece->corner_count; i++) {
        triple side = step(of(corners[(i + 1) % piece->corner_count]), of(corners[i]), -1);
        triple turn = cross(side, step(point, of(corners[i]), -1));
        if (dot(turn, of(geometry->walls[piece->wall].normal)) < -1e-9)
            return false;
    }
    return true;
}

/* Of two walls in one place, the smaller lies on top. */
static const qs_wall *first_wall(const qs_geometry *geometry, triple from, triple along,
                                 double *distance_m)
{
    const qs_wall *first = NULL;
    *distance_m = 1000;
    for (const qs_wall *wall = geometry->walls; wall < geometry->walls + geometry->wall_count;
         wall++) {
        double m = (wall->offset - dot(of(wall->normal), from)) / dot(of(wall->normal), along);
        if (!(m > 1e-7 && m <= *distance_m) ||
            (first && m == *distance_m && wall->area_m2 > first->area_m2))
            continue;
        for (int i = 0; i < wall->piece_count && first != wall; i++)
            if (holds(geometry, &geometry->pieces[wall->first_piece + i], step(from, along, m))) {
                first = wall;
                *distance_m = m;
            }
    }
    return first;
}

typedef struct {
    triple position, direction;
    double energy, sent, travelled_m;
    bool is_scattered;
} ray;

/* Of energy, for a first-order pattern that is level and has a yaw. */
static double pattern(const qs_pose *pose, triple direction)
{
    triple front = {{cos(pose->yaw_deg * M_PI / 180), sin(pose->yaw_deg * M_PI / 180), 0}};
    return pow(1 - pose->directivity + pose->directivity * dot(front, direction), 2);
}

static void catch_leg(reference *result, const qs_acoustics *acoustics, int band, const ray *r,
                      double length_m, double radius_m)
{
    triple to_centre = step(of(acoustics->receiver.position), r->position, -1);
    double along = dot(to_centre, r->direction);
    double half_squared = radius_m * radius_m - dot(to_centre, to_centre) + along * along;
    if (half_squared <= 0)
        return;
    double enters = fmax(along - sqrt(half_squared), 0);
    double leaves = fmin(along + sqrt(half_squared), length_m);
    double m = r->travelled_m + (enters + leaves) / 2;
    double ms = 1000 * m / acoustics->speed_m_per_s;
    if (leaves <= enters || ms >= LONGEST_MS)
        return;
    double energy = r->energy * r->sent * (leaves - enters) * 3 / pow(radius_m, 3) *
                    pattern(&acoustics->receiver, step((triple){{0}}, r->direction, -1)) *
                    pow(10, -acoustics->air_db_per_m[band] * m / 10);
    result->reflected[(int)ms] += energy;
    result->scattered[(int)ms] += r->is_scattered ? energy : 0;
    triple apart = step(of(acoustics->receiver.position), of(acoustics->source.position), -1);
    for (int i = 0; i < 3 && m > sqrt(dot(apart, apart)) + 0.08 * acoustics->speed_m_per_s; i++) {
        result->flow[i] -= energy * r->direction.at[i];
        result->shares[i] += energy * pow(r->direction.at[i], 2);
    }
}

/* Russian roulette for a ray that has fallen below a decay of that length. */
static bool survives(ray *r, double first_energy, double decay_m, uint64_t *state)
{
    double least = first_energy * pow(10, -6 * r->travelled_m / decay_m);
    bool lives = r->energy > least * uniform(state) && r->travelled_m < 1.2 * decay_m;
    r->energy = fmax(r->energy, least);
    return lives;
}

void reference_trace(reference *result, const qs_geometry *geometry, const qs_acoustics *acoustics,
                     int band, int rays, double radius_m, double decay_ms)
{
    memset(result, 0, sizeof *result);
    uint64_t state = 1;
    for (int i = 0; i < rays; i++) {
        ray r = {of(acoustics->source.position), any_direction(&state), 1.0 / rays};
        r.sent = pattern(&acoustics->source, r.direction);
        while (survives(&r, 1.0 / rays, decay_ms * acoustics->speed_m_per_s / 1000, &state)) {
            double length_m = 0;
            const qs_wall *wall = first_wall(geometry, r.position, r.direction, &length_m);
            if (r.travelled_m > 0)
                catch_leg(result, acoustics, band, &r, length_m, radius_m);
            if (!wall)
                break;
            const qs_surface *surface = &acoustics->surfaces[wall->material];
            r.position = step(r.position, r.direction, length_m);
            r.travelled_m += length_m;
            r.energy *= pow(surface->reflectivity[band], 2);
            double cosine = dot(r.direction, of(wall->normal));
            bool scatters = uniform(&state) < surface->scattering[band];
            r.is_scattered = r.is_scattered || scatters;
            r.direction =
                scatters ? by_cosine_law(step((triple){{0}}, of(wall->normal), cosine > 0 ? -1 : 1),
                                         &state)
                         : step(r.direction, of(wall->normal), -2 * cosine);
        }
    }
    double late = result->shares[0] + result->shares[1] + result->shares[2];
    for (int i = 0; i < 3; i++) {
        result->flow[i] /= late;
        result->shares[i] /= late;
    }
}
