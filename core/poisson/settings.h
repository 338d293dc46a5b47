/* Everything about a Poisson cloud that is a plain number or a word. */
#ifndef QS_POISSON_SETTINGS_H
#define QS_POISSON_SETTINGS_H

#include "base/param.h"
#include "poisson/envelope.h"

enum { QS_POISSON_MAX_LAYERS = 64, QS_POISSON_MAX_VOICES = 32768 };

/* Every draw's number fits the six digits that Pd saves. */
enum { QS_POISSON_DRAWS = 1000000 };

typedef enum {
    QS_POISSON_STANDARD,
    QS_POISSON_DENSE,
    QS_POISSON_SPARSE,
    QS_POISSON_RHYTHMIC,
    QS_POISSON_CHAOTIC
} qs_poisson_mode;

typedef enum {
    QS_POISSON_MONO,
    QS_POISSON_WIDE,
    QS_POISSON_ROTATING,
    QS_POISSON_BINAURAL,
    QS_POISSON_SCATTER, /* from here on, each grain has gains of its own */
    QS_POISSON_APART
} qs_poisson_spatial;

typedef struct {
    int preset; /* the first five are those of the modes */
    qs_poisson_mode mode;
    double base_hz, range_hz;
    double low_per_s, high_per_s;
    int layers;
    bool randomize;
    qs_poisson_spatial spatial;
    double duration_ms, fade_ms;
    qs_list length_ms;         /* empty, one length, or the two ends of a range */
    double usual_length_ms[2]; /* the preset's or the mode's, for when that is empty */
    qs_list scale;             /* pitch classes; C is 0 */
    qs_list transpose;         /* semitones, and a spread to either side */
    qs_envelope_shape envelope;
    double reverse;
    qs_list grid; /* empty, or a period in ms and a pull */
    double root_hz, history_ms;
    qs_list position; /* empty, one place, or the two ends of a range */
    int voices;
    bool match, normalize, raw, report;
    int seed, draw;
} qs_poisson_settings;

/* `preset` and `seed` precede what they reset, so that replaying the rows in order restores any
 * settings. */
extern const qs_param qs_poisson_params[];

void qs_poisson_settings_init(qs_poisson_settings *settings);

/* For `ramp`: the fields without a message of their own, and the changes that cannot be gradual. */
extern const qs_param qs_poisson_ramped[];
bool qs_poisson_jumps(const qs_param *row, const void *before, const void *after);

/* Refuses what the table's ranges cannot: the second numbers of `transpose` and `grid`. */
bool qs_poisson_check(const qs_poisson_settings *settings, qs_error *error);

/* The length of an offline render: `duration`, or the preset's while that is 0. */
double qs_poisson_render_ms(const qs_poisson_settings *settings);

#endif
