/* Where a measured decay sinks into its background noise, and how it would have gone on. */
#ifndef QS_MEASURE_NOISE_FLOOR_H
#define QS_MEASURE_NOISE_FLOOR_H

typedef struct {
    int end;       /* the bins before this hold the decay */
    double noise;  /* energy in each bin; 0 if the decay never meets any */
    double beyond; /* the decay's energy from `end` on */
} qs_noise_floor;

/* `energy` starts at the onset. `cycles` is the band's width times a bin's duration, which tells
 * how much noise of itself varies. */
qs_noise_floor qs_noise_floor_find(const double *energy, int count, double cycles);

#endif
