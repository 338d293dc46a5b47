/* Settings drawn at random, for tests that must hold for all of them. */
#ifndef QS_TESTS_QFDN_CHANCE_H
#define QS_TESTS_QFDN_CHANCE_H

#include "base/random.h"
#include "qfdn/settings.h"

/* Stores a parameter as a message would. */
bool set_number(qs_qfdn_settings *settings, const char *name, double value);

/* Audio mode, wet only, a ring of 20 to 100 ms, and lines of 1 to 300 samples. */
qs_qfdn_settings any_settings(qs_qfdn_structure structure, qs_random *random);

#endif
