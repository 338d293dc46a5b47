/* The late sound of one source at one place, as energy over time, band and direction: what the
 * survey finds and the late field plays. Plain values.
 *
 * Energies are on the scale of squared path gains: the direct sound at 1 m has 1 in every band. */
#ifndef QS_DSP_ECHOGRAM_H
#define QS_DSP_ECHOGRAM_H

enum { QS_SLOPES = 3, QS_ECHOGRAM_BANDS = 13, QS_ECHOGRAM_BINS = 40 };

/* What all positions in a room have in common: every decay in it is a blend of these slopes. */
typedef struct {
    int band_count;
    double band_hz[QS_ECHOGRAM_BANDS];           /* the scene's, and two for the treble above */
    double t60_ms[QS_SLOPES][QS_ECHOGRAM_BANDS]; /* the slowest first */
    double free_path_ms;                         /* from one wall to the next, on average */
    double reach_ms;                             /* no sound takes longer to first arrive */
} qs_slopes;

/* Where energy comes from: the means of u and of its products, for the unit vector u towards the
 * arriving sound. An even field has no flow, and squares of a third. */
typedef struct {
    float flow[3];
    float spread[6]; /* xx, yy, zz, xy, xz, yz */
} qs_arrival;

/* Of sound that all comes from one unit vector. */
static inline qs_arrival qs_arrival_from(float x, float y, float z)
{
    return (qs_arrival){{x, y, z}, {x * x, y * y, z * z, x * y, x * z, y * z}};
}

static inline void qs_arrival_add(qs_arrival *sum, const qs_arrival *arrival, float weight)
{
    for (int i = 0; i < 3; i++)
        sum->flow[i] += weight * arrival->flow[i];
    for (int i = 0; i < 6; i++)
        sum->spread[i] += weight * arrival->spread[i];
}

/* The mean of u . a */
static inline double qs_arrival_flow(const qs_arrival *arrival, const double a[3])
{
    return arrival->flow[0] * a[0] + arrival->flow[1] * a[1] + arrival->flow[2] * a[2];
}

/* The mean of (u . a) (u . b) */
static inline double qs_arrival_spread(const qs_arrival *arrival, const double a[3],
                                       const double b[3])
{
    const float *s = arrival->spread;
    return s[0] * a[0] * b[0] + s[1] * a[1] * b[1] + s[2] * a[2] * b[2] +
           s[3] * (a[0] * b[1] + a[1] * b[0]) + s[4] * (a[0] * b[2] + a[2] * b[0]) +
           s[5] * (a[1] * b[2] + a[2] * b[1]);
}

typedef struct {
    double end_ms; /* since the source sounded; a bin starts where the one before it ends */
    double energy[QS_ECHOGRAM_BANDS];
    qs_arrival arrival;
} qs_echogram_bin;

typedef struct {
    qs_slopes slopes;
    double start_ms; /* of the first bin: the shortest route */
    /* How much of the room's slowest decay reaches the listener, over the mean of all places. */
    double exposure;
    /* Changes by 1 when either end moves by a free path, and sets the fine grain of the tail. */
    double place[3];
    int bin_count; /* 0 for silence */
    qs_echogram_bin bins[QS_ECHOGRAM_BINS];
} qs_echogram;

#endif
