#include "early/early.h"

#include "early/chain.h"

static const char *const method_names[] = {"auto", "image", "beam", NULL};

/* clang-format off */
#define EARLY_PARAMS(initial_diffraction, initial_flutter)                                         \
    {"method", QS_CHOICE(qs_early_settings, method), .choices = method_names,                      \
     .help = "how paths are searched for; the set is the same"},                                   \
    {"order", QS_WHOLE(qs_early_settings, order), .max = QS_EARLY_MAX_ORDER, .initial = 3,         \
     .help = "the most walls and edges along a path"},                                             \
    {"cap", QS_WHOLE(qs_early_settings, cap), .unit = "paths", .min = 1, .max = 250000,            \
     .initial = 100000, .help = "the most paths; the earliest are kept"},                          \
    {"diffraction", QS_WHOLE(qs_early_settings, diffraction), .max = 1, .word = "auto",            \
     .word_value = QS_DIFFRACTION_AUTO, .initial = (initial_diffraction),                          \
     .help = "sound bends round edges; under auto, only that of a hidden source"},                 \
    {"fringe", QS_SWITCH(qs_early_settings, fringe), .initial = 1,                                 \
     .help = "diffraction also softens the shadows of the highest order"},                         \
    {"flutter", QS_WHOLE(qs_early_settings, flutter), .unit = "paths", .max = 10000,               \
     .initial = (initial_flutter),                                                                 \
     .help = "the most echoes between facing hard walls that go on beyond the order"}
/* clang-format on */

const qs_param qs_early_params[] = {EARLY_PARAMS(0, 0), {0}};
const qs_param qs_early_live_params[] = {EARLY_PARAMS(QS_DIFFRACTION_AUTO, 256), {0}};
