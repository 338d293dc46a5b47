/* The inside of a model, for the files that make and read it. */
#ifndef QS_SURVEY_PARTS_H
#define QS_SURVEY_PARTS_H

#include "survey/model.h"
#include "survey/transfer.h"

#include <stdatomic.h>

enum {
    QS_SURVEY_GROUPS = QS_MAX_BANDS / QS_TRANSFER_BANDS,
    QS_SURVEY_TREBLES = 2,
    QS_SURVEY_LOOKS = 192,
    QS_SURVEY_MOST_LOOKS = 5 * QS_SURVEY_LOOKS
};

/* A leg of one of the rays that are kept for trying other absorptions. */
typedef struct {
    float length_m;
    uint8_t material; /* at its end */
    uint8_t bin;
    bool is_last;
} qs_trial_leg;

/* What the walls in view of a point reflect of one zone's sound, and the sums of its directions. */
typedef struct {
    float reflected;
    qs_arrival arrival;
} qs_seen_zone;

/* The share of sound that the walls in view reflect, and from how far it then comes. */
typedef struct {
    double kept[QS_MAX_BANDS];
    double depth_m;
    qs_seen_zone zones[QS_MAX_ZONES]; /* in the middle band */
} qs_surroundings;

struct qs_survey_model {
    atomic_int references;
    const qs_geometry *geometry;
    qs_acoustics acoustics;
    bool scatter, convex;
    double *sides_m;
    double free_path_m; /* in an open scene, a length of the same kind */
    double edges_m[QS_SURVEY_BINS + 1];
    qs_zones zones;
    int look_count;
    qs_vec3 looks[QS_SURVEY_MOST_LOOKS];        /* directions in which a point seeks its zones */
    float routes_m[QS_MAX_ZONES][QS_MAX_ZONES]; /* from centre to centre, by way of others */
    int group_count, middle_group, middle_band;
    qs_transfer groups[QS_SURVEY_GROUPS];
    qs_surroundings surroundings[QS_MAX_ZONES];

    /* Without air. Decays are the distances in which they fall by 60 dB. */
    double slopes_m[QS_SLOPES][QS_MAX_BANDS];
    double mean_decay_m[QS_MAX_BANDS];
    double exposures[QS_MAX_ZONES];

    qs_trial_leg *trial_legs;
    size_t trial_leg_count;
    double trial_stretch[QS_MAX_BANDS]; /* the mean decay over what the legs alone give */
};

/* Sets the slopes, the mean decay and the exposures from the transfers. */
void qs_survey_find_slopes(qs_survey_model *model);

bool qs_survey_keep_trial_rays(qs_survey_model *model, const qs_rays *rays, qs_error *error);

/* Where an echogram's band gets its walls from, and how much its air takes. */
typedef struct {
    int band; /* of the scene */
    double hz, air_db_per_m;
} qs_survey_band;

/* Returns their number, at most QS_ECHOGRAM_BANDS. */
int qs_survey_echogram_bands(const qs_acoustics *acoustics, qs_survey_band *bands);

/* Multiplies bins that fall by about `loss_per_m` by what the air leaves after `before_m` more, and
 * returns the two losses together, held to the longest decay. */
double qs_survey_apply_air(const qs_survey_model *model, const double *edges_m, double air_db_per_m,
                           double before_m, double loss_per_m, double *energy);

/* What each of the model's looks meets from a point; the wall is -1 where it meets none. */
typedef struct {
    qs_vec3 point;
    qs_hit hits[QS_SURVEY_MOST_LOOKS];
    int misses;
} qs_survey_sight;

/* The zones round a point. Their weights add up to 1 and change smoothly with it. */
typedef struct {
    int count;
    int zones[QS_MAX_ZONES];
    double weights[QS_MAX_ZONES];
    double spreading; /* below 1 for a point beyond the grid of an open scene */
} qs_survey_blend;

/* Also looks round from the point, or from just inside the room if it lies on a wall. */
void qs_survey_locate(const qs_survey_model *model, const qs_rays *rays, qs_vec3 point,
                      qs_survey_blend *blend, qs_survey_sight *sight);

/* The edges of the model's bins for two points that are `straight_m` apart, and together
 * `deeper_m` further from the walls than their zones, and a factor on the energy in each. */
void qs_survey_place_bins(const qs_survey_model *model, const qs_survey_blend *from,
                          const qs_survey_blend *to, double straight_m, double deeper_m,
                          double *edges_m, double *gains);

void qs_survey_find_surroundings(qs_survey_model *model, const qs_rays *rays);

/* A source or a receiver. */
typedef struct {
    qs_survey_blend blend;
    qs_surroundings own, usual; /* of the point, and of its zones */
} qs_survey_end;

/* Sets the surroundings of an end that has its blend. */
void qs_survey_look_round(const qs_survey_model *model, const qs_survey_sight *sight,
                          qs_survey_end *end);

/* How a point differs from its zones: by factors on the energy, and terms for the directions. */
typedef struct {
    float factors[QS_SURVEY_BINS][QS_TRANSFER_BANDS];
    qs_arrival arrivals[QS_SURVEY_BINS]; /* only of the middle group */
} qs_survey_change;

/* For one end, in the sound of the other. */
void qs_survey_gather(const qs_survey_model *model, const qs_transfer *group,
                      const qs_survey_end *end, const qs_survey_end *other,
                      qs_survey_change *change);

/* Adds the energy, without air, that a single wall scatters from one point to the other. */
void qs_survey_scatter_once(const qs_survey_model *model, const qs_rays *rays,
                            const qs_survey_sight *source, const qs_survey_sight *receiver,
                            const double *edges_m, double (*bands)[QS_SURVEY_BINS]);

void qs_survey_find_routes(qs_survey_model *model, const qs_rays *rays);

/* The length of a real way between two points, and so no less than the shortest; their distance if
 * none is found. */
double qs_survey_route_m(const qs_survey_model *model, const qs_rays *rays, qs_vec3 from,
                         qs_vec3 to);

#endif
