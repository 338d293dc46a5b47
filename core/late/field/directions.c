#include "late/field/directions.h"

#include "dsp/sphere.h"

enum { PARTS = QS_FEED_PARTS, DIRECTIONS = QS_FEED_DIRECTIONS, MOMENTS = 9 };
enum { SWEEPS = 8, DIRECTION_ROUNDS = 12 };

/* How firmly a part is held to the mean of the bins in which it plays. */
static const double ridge = 0.1;

typedef struct {
    float of[MOMENTS][DIRECTIONS];
} direction_table;

static void tabulate_directions(direction_table *table)
{
    for (int d = 0; d < DIRECTIONS; d++) {
        double u[3];
        qs_sphere_point(d, DIRECTIONS, 0, u);
        const double moments[MOMENTS] = {u[0],        u[1],        u[2],
                                         u[0] * u[0], u[1] * u[1], u[2] * u[2],
                                         u[0] * u[1], u[0] * u[2], u[1] * u[2]};
        for (int i = 0; i < MOMENTS; i++)
            table->of[i][d] = (float)moments[i];
    }
}

/* Shares that are nowhere negative and have the wanted moments. Each round multiplies them by the
 * correction that would be exact for an even field. */
static void spread_over_directions(const direction_table *table, const double *wanted,
                                   float *shares)
{
    static const float pulls[MOMENTS] = {3, 3, 3, 7.5F, 7.5F, 7.5F, 15, 15, 15};
    for (int d = 0; d < DIRECTIONS; d++)
        shares[d] = 1.0F / DIRECTIONS;
    for (int round = 0; round < DIRECTION_ROUNDS; round++) {
        float change[DIRECTIONS] = {0};
        for (int i = 0; i < MOMENTS; i++) {
            float moment = 0;
            for (int d = 0; d < DIRECTIONS; d++)
                moment += shares[d] * table->of[i][d];
            float pull = 0.6F * pulls[i] * ((float)wanted[i] - moment);
            for (int d = 0; d < DIRECTIONS; d++)
                change[d] += pull * (table->of[i][d] - moment);
        }
        float sum = 0;
        for (int d = 0; d < DIRECTIONS; d++)
            sum += shares[d] *= change[d] > 0 ? 1 + change[d] : 1 / (1 - change[d]);
        for (int d = 0; d < DIRECTIONS; d++)
            shares[d] /= sum;
    }
}

/* The normal equations for each moment of each part, in the least squares of the bins' moments. */
typedef struct {
    double overlaps[PARTS][PARTS], sums[PARTS][MOMENTS];
    double energies[PARTS];
} equations;

/* Late bins count for more than their energy, since they are heard alone. */
static void add_bin(equations *e, const qs_direction_bin *bin, double *remaining)
{
    double energy = 1e-60;
    for (int part = 0; part < PARTS; part++)
        energy += bin->energies[part];
    *remaining += energy;
    for (int part = 0; part < PARTS; part++) {
        double weight = bin->energies[part] / sqrt(*remaining);
        e->energies[part] += bin->energies[part];
        for (int other = 0; other < PARTS; other++)
            e->overlaps[part][other] += weight * ((1 - ridge) * bin->energies[other] / energy +
                                                  (other == part ? ridge : 0));
        for (int i = 0; i < MOMENTS; i++)
            e->sums[part][i] +=
                weight * (i < 3 ? bin->arrival.flow[i] : bin->arrival.spread[i - 3]);
    }
}

/* Gauss-Seidel sweeps; the first, with no overlaps, gives the means. */
static void solve(const equations *e, double (*moments)[MOMENTS])
{
    for (int sweep = 0; sweep <= SWEEPS; sweep++)
        for (int part = 0; part < PARTS; part++)
            for (int i = 0; i < MOMENTS && e->energies[part] > 0; i++) {
                double rest = e->sums[part][i], own = e->overlaps[part][part];
                for (int other = 0; other < PARTS; other++) {
                    double overlap = other == part ? 0 : e->overlaps[part][other];
                    rest -= sweep ? overlap * moments[other][i] : 0;
                    own += sweep ? 0 : overlap;
                }
                moments[part][i] = rest / own;
            }
}

void qs_directions_fit(const qs_direction_bin *bins, float (*arriving)[QS_FEED_DIRECTIONS])
{
    equations e = {0};
    double remaining = 0;
    for (int bin = QS_BLEND_BINS - 1; bin >= 0; bin--)
        add_bin(&e, &bins[bin], &remaining);
    double moments[PARTS][MOMENTS] = {{0}};
    solve(&e, moments);
    direction_table table;
    tabulate_directions(&table);
    for (int part = 0; part < PARTS; part++) {
        if (!(e.energies[part] > 0))
            continue;
        spread_over_directions(&table, moments[part], arriving[part]);
        for (int d = 0; d < DIRECTIONS; d++)
            arriving[part][d] *= (float)e.energies[part];
    }
}
