#include "late/network/table.h"

#include "base/memory.h"

bool qs_response_table_make(qs_response_table *table, const qs_network *network, double low_hz,
                            double high_hz, int count, qs_task *task, qs_error *error)
{
    qs_response *points = qs_alloc(count, sizeof *points, error);
    qs_analysis *analysis = qs_analysis_new(network, error);
    bool going = points && analysis;
    for (int k = 0; going && k < count; k++) {
        qs_response channels[QS_MAX_CHANNELS];
        double hz = low_hz + (high_hz - low_hz) * k / (count - 1);
        going = qs_task_continue(task, (double)k / count, error) &&
                qs_analysis_response(analysis, hz, channels, error);
        if (going)
            points[k] = channels[0];
    }
    qs_analysis_free(analysis);
    if (going)
        *table = (qs_response_table){count, points};
    else
        qs_free(points);
    return going;
}

qs_response qs_response_table_lookup(const qs_response_table *table, double hz)
{
    int last = table->count - 1;
    double low_hz = table->points[0].hz;
    double position = qs_clamp((hz - low_hz) / (table->points[last].hz - low_hz) * last, 0, last);
    int index = QS_MIN((int)position, last - 1);
    double part = position - index;
    const qs_response *a = &table->points[index];
    const qs_response *b = a + 1;
    double turn = remainder(b->phase - a->phase, QS_TWO_PI);
    return (qs_response){hz, a->gain + part * (b->gain - a->gain),
                         a->t60_ms + part * (b->t60_ms - a->t60_ms),
                         remainder(a->phase + part * turn, QS_TWO_PI)};
}
