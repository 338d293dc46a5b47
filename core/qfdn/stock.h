/* Empty lines made ahead of time, on any thread, so that a change to very long delays need not
 * allocate on the thread that plays. Lines that a network takes are replaced by its old ones. */
#ifndef QS_QFDN_STOCK_H
#define QS_QFDN_STOCK_H

#include "qfdn/circuit.h"
#include "qfdn/line.h"

/* Starts zeroed. */
typedef struct {
    qs_qfdn_line lines[QS_QFDN_MAX_LINE_CELLS];
} qs_qfdn_stock;

/* How many lines these settings have, and how much room one of them needs. */
int qs_qfdn_stock_lines(const qs_qfdn_settings *settings);
int qs_qfdn_stock_room(const qs_qfdn_settings *settings, int cell, double rate_hz);

/* The frames at the old end of a line that no tap reads; see qs_qfdn_line_reserve. */
int qs_qfdn_taper_frames(double rate_hz);

/* Release the stock afterwards, even if this fails. */
bool qs_qfdn_stock_fill(qs_qfdn_stock *stock, const qs_qfdn_settings *settings, double rate_hz,
                        qs_error *error);
void qs_qfdn_stock_free(qs_qfdn_stock *stock);

#endif
