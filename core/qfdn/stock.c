#include "qfdn/stock.h"

#include "qfdn/fade.h"
#include "qfdn/tuning.h"

int qs_qfdn_stock_lines(const qs_qfdn_settings *settings)
{
    return qs_qfdn_has_register(settings->structure) ? 0 : qs_qfdn_cell_count(settings);
}

int qs_qfdn_taper_frames(double rate_hz)
{
    return qs_qfdn_fade_frames(rate_hz) / 3;
}

int qs_qfdn_stock_room(const qs_qfdn_settings *settings, int cell, double rate_hz)
{
    return qs_qfdn_reach(settings, cell, rate_hz) + qs_qfdn_taper_frames(rate_hz);
}

bool qs_qfdn_stock_fill(qs_qfdn_stock *stock, const qs_qfdn_settings *settings, double rate_hz,
                        qs_error *error)
{
    for (int cell = 0; cell < qs_qfdn_stock_lines(settings); cell++) {
        /* A slider may have moved on by the time the stock is used. */
        int room = qs_qfdn_stock_room(settings, cell, rate_hz);
        if (!qs_qfdn_line_reserve(&stock->lines[cell], room + room / 4, 0, NULL, error))
            return false;
    }
    return true;
}

void qs_qfdn_stock_free(qs_qfdn_stock *stock)
{
    for (int cell = 0; cell < QS_QFDN_MAX_LINE_CELLS; cell++)
        qs_qfdn_line_free(&stock->lines[cell]);
}
