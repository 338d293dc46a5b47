/* Constants and one-line conversions that every subject needs. */
#ifndef QS_BASE_NUMBERS_H
#define QS_BASE_NUMBERS_H

#include <math.h>

#define QS_PI 3.14159265358979323846
#define QS_TWO_PI (2 * QS_PI)

/* An amplitude falls by 60 dB in QS_LN_1000 time constants. */
#define QS_LN_1000 6.90775527898213705205

#define QS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define QS_MAX(a, b) ((a) > (b) ? (a) : (b))

enum {
    QS_MAX_CHANNELS = 64,
    QS_MAX_BANDS = 32,
    /* The most frames that a core process function is given in one call. */
    QS_MAX_FRAMES = 256,
    /* The frames that a kernel works on at once. */
    QS_CHUNK = 64
};

/* NaN gives `low`. */
static inline double qs_clamp(double value, double low, double high)
{
    return value > low ? QS_MIN(value, high) : low;
}

static inline double qs_db_to_gain(double db)
{
    return pow(10, db / 20);
}

static inline double qs_gain_to_db(double gain)
{
    return 20 * log10(gain);
}

static inline double qs_radians(double degrees)
{
    return degrees * (QS_PI / 180);
}

#endif
