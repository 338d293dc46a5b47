/* Level matching. How loud a nonlinear network is cannot be read from its settings, so each new
 * tuning first plays a little noise through a copy of the network with very short lines. A
 * room's gain is worked out instead. */
#ifndef QS_QFDN_CALIBRATION_H
#define QS_QFDN_CALIBRATION_H

#include "qfdn/loop.h"

typedef struct {
    qs_qfdn_loop loop;
    qs_qfdn_tuning tuning;
    qs_qfdn_feed feed;
} qs_qfdn_calibration;

/* Release the calibration's loop afterwards, even if this fails. */
bool qs_qfdn_calibration_init(qs_qfdn_calibration *calibration, const qs_qfdn_settings *settings,
                              qs_qfdn_working *working, qs_error *error);

/* Sets the tuning's level and balance so that each outlet is about as loud as the input. The same
 * tuning always gets the same result. Allocates nothing; `pass` is scratch. */
void qs_qfdn_match_level(qs_qfdn_calibration *calibration, qs_qfdn_tuning *tuning,
                         qs_qfdn_pass *pass);

#endif
