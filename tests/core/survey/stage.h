/* A room, its model, its paths and its late field as they are played together. */
#ifndef QS_TESTS_SURVEY_STAGE_H
#define QS_TESTS_SURVEY_STAGE_H

#include "early/early.h"
#include "late/field/player.h"
#include "reference.h"
#include "scene/settings.h"
#include "survey/model.h"

enum { RATE = 48000, PER_MS = RATE / 1000, CHANNELS = 4 };
enum { AT_1_KHZ = 3, AT_8_KHZ = 6 };

typedef struct {
    qs_scene_settings settings;
    const qs_geometry *geometry;
    qs_rays *rays;
    const qs_survey_model *model;
    qs_acoustics acoustics;
    qs_early *early;
    qs_path_set paths;
    qs_echogram echogram;
    qs_survey survey;
    int length_ms;
    float tail[CHANNELS][LONGEST_MS * PER_MS]; /* W, Y, Z, X */
    reference reference;
} stage;

/* Takes over the geometry. */
stage *stage_new(const qs_geometry *geometry);
stage *stage_open(const char *room);
void stage_free(stage *s);

void stage_set(stage *s, const char *material, qs_quantity quantity, double value);

/* Finds the paths up to order 3 and the flutter, and the echogram of the rest. */
void stage_listen(stage *s, qs_vec3 source, qs_vec3 receiver);

/* A player for one source that has been fed the echogram. */
qs_late_player *stage_player(const stage *s, int outlets, qs_simd_level simd);

/* Records the tail's impulse response. */
void stage_play(stage *s);

/* A channel's energy by the millisecond in the band from `low_hz` to `high_hz`, over what an
 * impulse has there. */
void stage_band(const stage *s, int channel, double low_hz, double high_hz, double *energy);

/* The flow and the shares of energy along the axes, in an octave from `from_ms` on. */
void stage_directions(const stage *s, double hz, int from_ms, double *flow, double *shares);

/* The largest difference in dB between the decay curve of the paths and the tail, and that of the
 * reference until it has fallen by `depth_db`. Both have the direct sound. Bands are octaves, but
 * thirds from 4 kHz up, where the air's loss triples across an octave and the reference has one. */
double stage_curve_error_db(const stage *s, int band, double depth_db);

#endif
