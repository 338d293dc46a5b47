/* Room-acoustic figures from an impulse response, after ISO 3382-1. */
#ifndef QS_MEASURE_ISO3382_H
#define QS_MEASURE_ISO3382_H

#include "base/task.h"
#include "dsp/curve.h"

#include <stddef.h>

typedef enum {
    QS_FIGURE_T20, /* ms */
    QS_FIGURE_T30,
    QS_FIGURE_EDT,
    QS_FIGURE_C50, /* dB */
    QS_FIGURE_C80,
    QS_FIGURE_G,
    QS_FIGURE_D50, /* shares */
    QS_FIGURE_LF,
    QS_FIGURE_COUNT
} qs_figure;

extern const char *const qs_figure_names[QS_FIGURE_COUNT];

typedef struct {
    const float *omni;
    const float *lateral; /* a figure of eight, with its null towards the source; or NULL */
    size_t frames;
    double rate_hz;
    double gain_at_1_m; /* of the same source in a free field, for G */
} qs_impulse_response;

/* A figure that the response does not show is NaN: a time whose decay is cut off or lost in noise,
 * anything in a band that is silent or above half the rate. */
typedef struct {
    int band_count;
    double band_hz[QS_MAX_BANDS]; /* centres of octaves; 0 is the whole signal */
    double values[QS_FIGURE_COUNT][QS_MAX_BANDS];
} qs_figures;

/* Fills in the values for the bands that `figures` has. */
bool qs_measure_figures(const qs_impulse_response *response, qs_figures *figures, qs_task *task,
                        qs_error *error);

#endif
