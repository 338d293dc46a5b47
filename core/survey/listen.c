/* Reading a model between two points: the echograms of the zones round both ends are blended, and
 * what the paths play is taken out. */
#include "survey/parts.h"

#include "base/denormal.h"

#include <string.h>

enum { BINS = QS_SURVEY_BINS };

/* The onset is placed so that the energy before and after this long is right, as clarity needs. */
static const double early_ms = 80;

typedef struct {
    const qs_survey_model *model;
    const qs_acoustics *acoustics;
    const qs_survey_route *route;
    qs_survey_end from, to;
    qs_survey_change at_source, at_receiver; /* in the group being read */
    double straight_m, shortest_m;
    double edges_m[BINS + 1]; /* of the bins, beyond the straight way */
    double stretches[BINS];
    qs_arrival arrivals[BINS];
    double sent[BINS], caught[BINS]; /* by the source's and the receiver's directivity */
    /* Without air, for an omnidirectional receiver. */
    double all[QS_MAX_BANDS][BINS], late[QS_MAX_BANDS][BINS];
    double loss_per_m[QS_MAX_BANDS];
} reading;

static void blend_pairs(const reading *r, const qs_transfer *group, const qs_survey_blend *from,
                        const qs_survey_blend *to, qs_transfer_pair *sum)
{
    float *sums = (float *)sum;
    memset(sum, 0, sizeof *sum);
    for (int a = 0; a < from->count; a++)
        for (int b = 0; b < to->count; b++) {
            float weight =
                (float)(from->weights[a] * to->weights[b] * from->spreading * to->spreading);
            const float *pair =
                (const float *)&group->pairs[from->zones[a] * r->model->zones.count + to->zones[b]];
            for (int i = 0; i < BINS * QS_TRANSFER_CELL_FLOATS; i++)
                sums[i] += weight * pair[i];
        }
}

/* A bin that no ray has reached keeps the directions of the one before. */
static void read_arrivals(const qs_transfer_pair *pair, const qs_survey_change *change,
                          qs_arrival *arrivals)
{
    qs_arrival arrival = {.spread = {1 / 3.0F, 1 / 3.0F, 1 / 3.0F}};
    for (int bin = 0; bin < BINS; bin++) {
        const qs_transfer_cell *cell = &pair->bins[bin];
        for (int i = 0; i < 3 && cell->arriving > 1e-30F; i++)
            arrival.flow[i] = cell->arrival.flow[i] / cell->arriving;
        for (int i = 0; i < 6 && cell->arriving > 1e-30F; i++)
            arrival.spread[i] = cell->arrival.spread[i] / cell->arriving;
        arrivals[bin] = arrival;
        qs_arrival_add(&arrivals[bin], &change->arrivals[bin], 1);
    }
}

/* The mean square of a directivity's gain over the directions of each bin. */
static void weigh_directivity(const qs_pose *pose, const qs_arrival *arrivals, double *shares)
{
    qs_vec3 front = qs_pose_frame(pose).front;
    const double axis[3] = {front.x, front.y, front.z};
    double d = pose->directivity;
    for (int bin = 0; bin < BINS; bin++)
        shares[bin] =
            QS_MAX((1 - d) * (1 - d) + 2 * d * (1 - d) * qs_arrival_flow(&arrivals[bin], axis) +
                       d * d * qs_arrival_spread(&arrivals[bin], axis, axis),
                   1e-6);
}

/* The share of a cell's mirrored energy that has an order up to this one. */
static double share_up_to(const qs_transfer_cell *cell, int order)
{
    const float *high = cell->high_orders;
    double all = high[0];
    double below = 0;
    for (int k = 0; k < QS_COUNTED_ORDERS; k++) {
        all += cell->low_orders[k];
        below += k < order ? cell->low_orders[k] : 0;
    }
    if (order > QS_COUNTED_ORDERS && high[0] > 0) {
        double mean = high[1] / high[0];
        double variance = QS_MAX(high[2] / high[0] - mean * mean, 0.01);
        below += high[0] * erfc((mean - order - 0.5) / sqrt(2 * variance)) / 2;
    }
    return all > 0 ? below / all : 0;
}

/* The played paths' energy without air or the receiver's directivity: by bin for chains beyond the
 * order, and as a sum for the others. First reflections depend too much on the exact place for the
 * zones to know them, and are left out. */
static double sum_played(const reading *r, int band, double *beyond)
{
    const qs_path_set *played = r->route->played;
    double within = 0;
    for (size_t i = 0; i < played->count; i++) {
        const qs_path *path = &played->paths[i];
        const int32_t *chain = qs_path_chain(played, path);
        bool mirrored = path->order > 1;
        for (int k = 0; k < path->order; k++)
            mirrored = mirrored && chain[k] >= 0;
        if (!mirrored)
            continue;
        double length_m = path->delay_ms * r->acoustics->speed_m_per_s / 1000;
        int bin = 0;
        while (bin < BINS - 1 && r->edges_m[bin + 1] < length_m - r->straight_m)
            bin++;
        double air_db = QS_MIN(r->acoustics->air_db_per_m[band] * length_m, 200);
        double energy = pow(qs_path_gains(played, path)[band], 2) * exp(air_db * QS_LN_1000 / 30) /
                        r->caught[bin];
        *(path->order > r->route->order ? &beyond[bin] : &within) += energy;
    }
    return within;
}

typedef struct {
    double first[BINS], sought[BINS]; /* shares of the mirrored energy */
} order_shares;

static void take_out_paths(reading *r, int band, const double *mirrored, const order_shares *shares)
{
    double beyond[BINS] = {0};
    double found = 1;
    if (r->route->played && band < r->route->played->band_count) {
        double expected = 0;
        for (int bin = 0; bin < BINS; bin++)
            expected += mirrored[bin] * (shares->sought[bin] - shares->first[bin]);
        double played = sum_played(r, band, beyond);
        found = played < expected ? played / expected : 1;
    }
    /* Where the paths carry more than a bin can give, the next ones pay. */
    double debt = 0;
    for (int bin = 0; bin < BINS; bin++) {
        double all = r->all[band][bin];
        double share = shares->first[bin] + found * (shares->sought[bin] - shares->first[bin]);
        debt += mirrored[bin] * share + beyond[bin];
        double paid = QS_MIN(debt, r->model->scatter ? QS_MIN(mirrored[bin], all) : all);
        r->late[band][bin] = all - paid;
        debt -= paid;
    }
}

static void read_group(reading *r, const qs_transfer *group, const qs_transfer_pair *pair)
{
    order_shares shares;
    for (int bin = 0; bin < BINS; bin++) {
        shares.first[bin] = share_up_to(&pair->bins[bin], QS_MIN(r->route->order, 1));
        shares.sought[bin] = share_up_to(&pair->bins[bin], r->route->order);
    }
    for (int lane = 0; lane < group->band_count; lane++) {
        int band = group->first_band + lane;
        double mirrored[BINS];
        for (int bin = 0; bin < BINS; bin++) {
            const qs_transfer_cell *cell = &pair->bins[bin];
            double local = r->stretches[bin] * r->at_source.factors[bin][lane] *
                           r->at_receiver.factors[bin][lane];
            double by_zones = QS_MAX(cell->all[lane] - cell->scattered_once[lane], 0) * local;
            r->all[band][bin] = (r->all[band][bin] + by_zones) * r->sent[bin];
            mirrored[bin] = cell->mirrored[lane] * r->sent[bin] * local;
        }
        take_out_paths(r, band, mirrored, &shares);
        r->loss_per_m[band] = 0;
        for (int a = 0; a < r->from.blend.count; a++)
            r->loss_per_m[band] +=
                r->from.blend.weights[a] * group->last_loss_per_m[r->from.blend.zones[a]][lane];
    }
}

static void gather_both(reading *r, const qs_transfer *group)
{
    qs_survey_gather(r->model, group, &r->from, &r->to, &r->at_source);
    qs_survey_gather(r->model, group, &r->to, &r->from, &r->at_receiver);
}

/* Sound leaves a source in the directions from which it would arrive there on the way back. */
static void read_groups(reading *r)
{
    const qs_survey_model *model = r->model;
    const qs_transfer *middle = &model->groups[model->middle_group];
    qs_transfer_pair pair = {0};
    gather_both(r, middle);
    if (r->route->source.directivity != 0)
        blend_pairs(r, middle, &r->to.blend, &r->from.blend, &pair);
    read_arrivals(&pair, &r->at_source, r->arrivals);
    weigh_directivity(&r->route->source, r->arrivals, r->sent);
    blend_pairs(r, middle, &r->from.blend, &r->to.blend, &pair);
    read_arrivals(&pair, &r->at_receiver, r->arrivals);
    weigh_directivity(&r->route->receiver, r->arrivals, r->caught);
    read_group(r, middle, &pair);
    for (const qs_transfer *group = model->groups; group < model->groups + model->group_count;
         group++)
        if (group != middle) {
            gather_both(r, group);
            blend_pairs(r, group, &r->from.blend, &r->to.blend, &pair);
            read_group(r, group, &pair);
        }
}

/* Zones blur the start of a hidden source's sound; what they have too early is moved up. */
static void write_echogram(const reading *r, qs_echogram *echogram)
{
    const double *edges_m = r->edges_m;
    double ms_per_m = 1000 / r->acoustics->speed_m_per_s;
    int first = 0;
    while (first < BINS - 1 &&
           r->straight_m + (edges_m[first] + 3 * edges_m[first + 1]) / 4 < r->shortest_m)
        first++;
    memset(echogram, 0, sizeof *echogram);
    qs_survey_slopes(r->model, r->acoustics, &echogram->slopes);
    echogram->start_ms = r->shortest_m * ms_per_m;
    for (int b = 0; b < r->to.blend.count; b++)
        echogram->exposure += r->to.blend.weights[b] * r->model->exposures[r->to.blend.zones[b]];
    for (int axis = 0; axis < 3; axis++)
        echogram->place[axis] = (qs_vec3_at(r->route->receiver.position, axis) +
                                 qs_vec3_at(r->route->source.position, (axis + 1) % 3)) /
                                r->model->free_path_m;
    if (r->from.blend.count == 0 || r->to.blend.count == 0)
        return;
    echogram->bin_count = BINS + 1 - first;
    for (int bin = first; bin <= BINS; bin++) {
        double end_m = bin < BINS ? edges_m[bin + 1] : 2 * edges_m[BINS];
        echogram->bins[bin - first].end_ms = (r->straight_m + end_m) * ms_per_m;
        echogram->bins[bin - first].arrival = r->arrivals[QS_MIN(bin, BINS - 1)];
    }
    qs_survey_band bands[QS_ECHOGRAM_BANDS];
    int count = qs_survey_echogram_bands(r->acoustics, bands);
    for (int i = 0; i < count; i++) {
        double late[BINS];
        memcpy(late, r->late[bands[i].band], sizeof late);
        double loss = qs_survey_apply_air(r->model, r->edges_m, bands[i].air_db_per_m,
                                          r->straight_m, r->loss_per_m[bands[i].band], late);
        for (int bin = 0; bin < BINS; bin++)
            echogram->bins[QS_MAX(bin - first, 0)].energy[i] += late[bin];
        echogram->bins[BINS - first].energy[i] = qs_decay_beyond(edges_m, late, loss);
    }
}

static void heard_curve(const reading *r, int band, const double *bins, qs_decay_curve *curve)
{
    double heard[BINS];
    for (int bin = 0; bin < BINS; bin++)
        heard[bin] = bins[bin] * r->caught[bin];
    double loss = qs_survey_apply_air(r->model, r->edges_m, r->acoustics->air_db_per_m[band],
                                      r->straight_m, r->loss_per_m[band], heard);
    qs_decay_curve_make(curve, r->edges_m, heard, loss);
}

static void write_survey(const reading *r, qs_survey *survey)
{
    const qs_acoustics *acoustics = r->acoustics;
    double ms_per_m = 1000 / acoustics->speed_m_per_s;
    *survey = (qs_survey){.band_count = acoustics->band_count,
                          .volume_m3 = r->model->geometry->volume_m3,
                          .area_m2 = r->model->geometry->area_m2,
                          .mean_free_path_m = r->model->free_path_m};
    memcpy(survey->band_hz, acoustics->band_hz, sizeof survey->band_hz);
    double onsets_m = 0;
    int heard = 0;
    for (int band = 0; band < acoustics->band_count; band++) {
        qs_decay_curve curve;
        heard_curve(r, band, r->all[band], &curve);
        double decay_m = qs_decay_curve_length(&curve, 5, 35);
        survey->t60_ms[band] = QS_MIN(decay_m * ms_per_m, QS_SURVEY_MAX_T60_MS);
        heard_curve(r, band, r->late[band], &curve);
        if (decay_m > 0 && curve.remaining[0] > 0) {
            survey->late_energy[band] = curve.remaining[0];
            onsets_m += qs_decay_curve_onset(&curve, decay_m, early_ms / ms_per_m);
            heard++;
        }
    }
    survey->onset_ms =
        QS_MAX(r->straight_m + (heard ? onsets_m / heard : 0), r->shortest_m) * ms_per_m;
}

void qs_survey_listen(const qs_survey_model *model, const qs_rays *rays,
                      const qs_acoustics *acoustics, const qs_survey_route *route,
                      qs_echogram *echogram, qs_survey *survey)
{
    qs_float_mode saved = qs_flush_denormals();
    qs_vec3 source = route->source.position, receiver = route->receiver.position;
    reading r = {model, acoustics, route};
    qs_survey_sight from_source, from_receiver;
    qs_survey_locate(model, rays, source, &r.from.blend, &from_source);
    qs_survey_locate(model, rays, receiver, &r.to.blend, &from_receiver);
    r.straight_m = qs_vec3_distance(source, receiver);
    qs_survey_look_round(model, &from_source, &r.from);
    qs_survey_look_round(model, &from_receiver, &r.to);
    double deeper_m =
        r.from.own.depth_m - r.from.usual.depth_m + r.to.own.depth_m - r.to.usual.depth_m;
    qs_survey_place_bins(model, &r.from.blend, &r.to.blend, r.straight_m, deeper_m, r.edges_m,
                         r.stretches);
    if (model->scatter)
        qs_survey_scatter_once(model, rays, &from_source, &from_receiver, r.edges_m, r.all);
    r.shortest_m = qs_survey_route_m(model, rays, source, receiver);
    for (size_t i = 0; route->played && i < route->played->count; i++)
        r.shortest_m = qs_clamp(route->played->paths[i].delay_ms * acoustics->speed_m_per_s / 1000,
                                r.straight_m, r.shortest_m);
    read_groups(&r);
    write_echogram(&r, echogram);
    if (survey)
        write_survey(&r, survey);
    qs_restore_float_mode(saved);
}
