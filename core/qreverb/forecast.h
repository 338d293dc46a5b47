/* The most pages that a set of combs will ever hold at once, if nothing more changes. A new pattern
 * starts only if that many exist, so that a comb never finds the spare pages gone.
 */
#ifndef QS_QREVERB_FORECAST_H
#define QS_QREVERB_FORECAST_H

#include "qreverb/comb.h"

/* The forecast's resolution, and enough steps to outlast the longest delay at 384 kHz. */
enum { QS_FORECAST_STEP_CHUNKS = 8, QS_FORECAST_STEPS = 12288 };

/* Working room; starts zeroed and is left so. */
typedef struct {
    int changes[QS_FORECAST_STEPS + 1];
} qs_forecast;

/* Never too low. Combs that have not started count as holding their first page. */
size_t qs_forecast_peak(qs_forecast *room, const qs_comb *combs, int count);

#endif
