/* Late in a decay, the echogram between two zones rests on a few rays. Reciprocity lets those of
 * all zones speak for it, and shows how much of it is chance. */
#include "survey/transfer.h"

#include "base/numbers.h"

#include <stddef.h>

enum { SCALING_ROUNDS = 3 };

static const double mixing_free_paths = 12;
/* A reading blends several pairs of zones, and has about this much less noise than one. */
static const double pairs_per_reading = 16;

typedef struct {
    float at[QS_MAX_ZONES][QS_MAX_ZONES];
} by_pair;

/* By reciprocity a zone sends to the whole room what it gets from the whole room. Late in a decay
 * the first rests on a few of its own rays, and the second on those of all zones. */
static void balance(by_pair *traced, const qs_zones *zones, double trust)
{
    double sent[QS_MAX_ZONES] = {0}, got[QS_MAX_ZONES] = {0};
    for (int from = 0; from < zones->count; from++)
        for (int to = 0; to < zones->count; to++) {
            sent[from] += traced->at[from][to] * zones->zones[to].volume_m3;
            got[to] += traced->at[from][to] * zones->zones[from].volume_m3;
        }
    for (int from = 0; from < zones->count; from++) {
        double factor = sent[from] > 0 ? pow(qs_clamp(got[from] / sent[from], 0.03, 30), trust) : 1;
        for (int to = 0; to < zones->count; to++)
            traced->at[from][to] *= (float)factor;
    }
}

/* Bins count from the direct sound, so between distant zones they lie later in the decay. */
static void find_delay_losses(const qs_transfer *transfer, const qs_zones *zones, int band,
                              by_pair *kept)
{
    double loss_per_m = 0;
    for (int a = 0; a < zones->count; a++)
        loss_per_m += QS_MAX(transfer->last_loss_per_m[a][band], 0) / zones->count;
    for (int a = 0; a < zones->count; a++)
        for (int b = 0; b <= a; b++) {
            double apart_m = qs_vec3_distance(zones->zones[a].centre, zones->zones[b].centre);
            kept->at[a][b] = kept->at[b][a] = (float)exp(-QS_MIN(loss_per_m * apart_m, 10));
        }
}

/* Once sound has forgotten where it came from, a pair's energy is a product of one factor for each
 * end. Sinkhorn's scaling finds those with which every zone sends as much as it did. */
static void find_mixed(const by_pair *traced, const by_pair *kept, const qs_zones *zones,
                       by_pair *mixed)
{
    double sent[QS_MAX_ZONES] = {0}, factors[QS_MAX_ZONES] = {0};
    for (int a = 0; a < zones->count; a++)
        for (int b = 0; b < zones->count; b++)
            factors[a] = sent[a] += traced->at[a][b] * zones->zones[b].volume_m3;
    double own[QS_MAX_ZONES] = {0};
    for (int round = 0; round < SCALING_ROUNDS; round++) {
        for (int a = 0; a < zones->count && round > 0; a++)
            factors[a] = sqrt(factors[a] * own[a]);
        for (int a = 0; a < zones->count; a++) {
            double sum = 0;
            for (int b = 0; b < zones->count; b++)
                sum += kept->at[a][b] * factors[b] * zones->zones[b].volume_m3;
            own[a] = sum > 0 ? sent[a] / sum : 0;
        }
    }
    for (int a = 0; a < zones->count; a++)
        for (int b = 0; b < zones->count; b++)
            mixed->at[a][b] = (float)(own[a] * kept->at[a][b] * factors[b]);
}

/* The two ways of a pair are traced by different rays. Where both depart from mixed sound alike,
 * the departure is real, and where they differ it is noise. Returns the share that is noise. */
static double share_of_chance(const by_pair *traced, const by_pair *mixed, int count)
{
    double real = 0, noise = 0;
    for (int a = 0; a < count; a++)
        for (int b = 0; b < a; b++) {
            double mean = ((double)mixed->at[a][b] + mixed->at[b][a]) / 2;
            double there = traced->at[a][b] - mean, back = traced->at[b][a] - mean;
            real += mean > 0 ? there * back / mean : 0;
            noise += mean > 0 ? (there - back) * (there - back) / (2 * mean) : 0;
        }
    return noise > 0 ? noise / (noise + pairs_per_reading * QS_MAX(real, 0)) : 0;
}

/* The share of all zones that each one sees. Behind a doorway or a corner, sound mixes slowly. */
static void find_views(const qs_transfer_room *room, float *views)
{
    const qs_zones *zones = room->zones;
    for (int a = 0; a < zones->count; a++)
        for (int b = 0; b < zones->count; b++)
            if (a == b ||
                !qs_rays_blocked(room->rays, zones->zones[a].centre, zones->zones[b].centre))
                views[a] += 1 / (float)zones->count;
}

/* Shrinks every pair towards mixed sound, as a Wiener filter would. */
static void pool(by_pair *traced, const qs_zones *zones, const by_pair *kept, const float *views,
                 double trust)
{
    by_pair mixed;
    find_mixed(traced, kept, zones, &mixed);
    float share = (float)(trust * share_of_chance(traced, &mixed, zones->count));
    for (int a = 0; a < zones->count; a++)
        for (int b = 0; b < zones->count; b++)
            traced->at[a][b] += share * views[a] * views[b] * (mixed.at[a][b] - traced->at[a][b]);
}

/* Scattered sound mixes sooner than mirrored sound, so each is treated by itself. */
static void reconcile_bin(qs_transfer *transfer, const qs_transfer_room *room, const by_pair *kept,
                          const float *views, int bin, int band)
{
    int count = room->zones->count;
    by_pair parts[2];
    bool has_mirrored = false;
    for (int a = 0; a < count; a++)
        for (int b = 0; b < count; b++) {
            const qs_transfer_cell *cell = &transfer->pairs[a * count + b].bins[bin];
            parts[1].at[a][b] = room->sides_m ? cell->mirrored[band] : 0;
            parts[0].at[a][b] = QS_MAX(cell->all[band] - parts[1].at[a][b], 0);
            has_mirrored = has_mirrored || parts[1].at[a][b] > 0;
        }
    double mixing = room->edges_m[bin] / room->free_path_m / mixing_free_paths;
    double trust = QS_MIN(mixing * mixing, 1);
    for (int part = 0; part <= has_mirrored; part++) {
        balance(&parts[part], room->zones, trust);
        pool(&parts[part], room->zones, kept, views, trust);
    }
    for (int a = 0; a < count; a++)
        for (int b = 0; b < count; b++) {
            qs_transfer_cell *cell = &transfer->pairs[a * count + b].bins[bin];
            cell->all[band] = parts[0].at[a][b] + parts[1].at[a][b];
            cell->mirrored[band] = has_mirrored ? parts[1].at[a][b] : cell->mirrored[band];
        }
}

/* By reciprocity both ways carry the same energy; the larger zone has caught more rays of it. */
static void join_both_ways(qs_transfer *transfer, const qs_zones *zones)
{
    enum { SHARED = offsetof(qs_transfer_cell, arriving) / sizeof(float) };
    for (int a = 0; a < zones->count; a++)
        for (int b = 0; b < a; b++) {
            double volume_m3 = zones->zones[b].volume_m3;
            float share = (float)(volume_m3 / (volume_m3 + zones->zones[a].volume_m3));
            for (int bin = 0; bin < QS_SURVEY_BINS; bin++) {
                float *there = (float *)&transfer->pairs[a * zones->count + b].bins[bin];
                float *back = (float *)&transfer->pairs[b * zones->count + a].bins[bin];
                for (int i = 0; i < SHARED; i++)
                    there[i] = back[i] = share * there[i] + (1 - share) * back[i];
            }
        }
}

void qs_transfer_reconcile(qs_transfer *transfer, const qs_transfer_room *room)
{
    float views[QS_MAX_ZONES] = {0};
    find_views(room, views);
    for (int band = 0; band < transfer->band_count; band++) {
        by_pair kept;
        find_delay_losses(transfer, room->zones, band, &kept);
        for (int bin = 1; bin < QS_SURVEY_BINS; bin++)
            reconcile_bin(transfer, room, &kept, views, bin, band);
    }
    join_both_ways(transfer, room->zones);
}
