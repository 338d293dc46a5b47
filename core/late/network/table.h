/* Channel 0's response at evenly spaced frequencies, and interpolation in it. */
#ifndef QS_LATE_NETWORK_TABLE_H
#define QS_LATE_NETWORK_TABLE_H

#include "base/task.h"
#include "late/network/response.h"

enum { QS_MAX_TABLE_POINTS = 1000000 };

typedef struct {
    int count;
    qs_response *points; /* free them with qs_free */
} qs_response_table;

/* `count` is at least 2, and low_hz is below high_hz; both ends are points. */
bool qs_response_table_make(qs_response_table *table, const qs_network *network, double low_hz,
                            double high_hz, int count, qs_task *task, qs_error *error);

/* Linear in gain, decay and phase, the phase going the short way round. Beyond the table's ends,
 * their values. */
qs_response qs_response_table_lookup(const qs_response_table *table, double hz);

#endif
