/* The inside of a qs_late_room.
 *
 *     source -> diffuser -> an equaliser per slope -> delay -> taps -+-> first pass -+-> weights
 *                                                                    +-> networks ---+
 *
 * Gains move once a tick of QS_CHUNK frames, in a straight line from `gain` by `change`. They
 * follow a feed through two one-pole filters, so that its steps leave no sidebands on a note. */
#ifndef QS_LATE_FIELD_ROOM_H
#define QS_LATE_FIELD_ROOM_H

#include "dsp/delay_line.h"
#include "dsp/ramp.h"
#include "late/field/hearing.h"
#include "late/field/player.h"
#include "late/tail/shelves.h"

enum {
    QS_FIELD_SHELVES = QS_ECHOGRAM_BANDS + 1,
    QS_FIELD_SIGNALS = QS_FEED_PARTS * QS_FIELD_LINES,
    QS_FIELD_BANK = 16, /* sources whose equalisers share rows of shelves */
    QS_FIELD_ALLPASSES = 4,
    QS_FIELD_ALLPASS_REACH = 256
};

typedef struct {
    float gain, change;
} qs_glide;

typedef struct {
    qs_late_feed feed;
    qs_glide *taps;                                /* by slope, then cell; with their signs */
    float *targets, *eased;                        /* the same for the feed, and on the way to it */
    int first_cell, end_cell;                      /* outside these every tap is 0 */
    float levels[2][QS_SLOPES][QS_ECHOGRAM_BANDS]; /* eased, and heard */
    int ticks_to_glide;
    float allpasses[QS_FIELD_ALLPASSES][QS_FIELD_ALLPASS_REACH + QS_CHUNK + QS_MAX_LANES];
    qs_delay_line line;                         /* a row per slope */
    int frames_to_sound;                        /* until all that came in has passed the taps */
    float tick_energy, energies[QS_FEED_PARTS]; /* of the input, as long as each part keeps it */
} qs_field_source;

typedef struct {
    qs_shelf_row shelves[QS_FIELD_SHELVES];
    float gains[QS_SHELF_LANES];
} qs_field_filters;

/* A step in an equaliser would click, so for one tick the old one runs on and is faded out. */
typedef struct {
    qs_field_filters equalisers, before;
    bool fades;
} qs_field_bank;

/* Plays at most the rest of a tick, of which `phase` frames have passed, and adds to the outputs.
 * Returns the power that circulates at the first frame. */
typedef float qs_field_kernel(qs_late_room *room, const float *const *inputs, float *const *outputs,
                              int phase, int frames);
QS_SIMD_DECLARE(qs_field_kernel, qs_field_run);

struct qs_late_room {
    qs_field_filters losses, next_losses;
    qs_field_bank banks[QS_LATE_MAX_SOURCES / QS_FIELD_BANK];
    float fed[QS_FIELD_ALL_LINES][QS_CHUNK];
    float signals[QS_FIELD_SIGNALS][QS_CHUNK];
    qs_glide weights[QS_MAX_CHANNELS][QS_FIELD_SIGNALS];

    qs_field_kernel *run;
    uint64_t fingerprint;
    qs_field_plan plan;
    qs_shelves level; /* the corners of all shelves */
    int *tap_delays;  /* by slope, then cell */
    int allpass_delays[QS_FIELD_ALLPASSES];
    qs_delay_line lines[QS_FIELD_ALL_LINES];
    int source_count;
    qs_field_source *sources;
    float tap_pace, weight_pace, energy_kept[QS_FEED_PARTS]; /* per tick */

    /* A network holds its sound as the room at large does, and the listener is more or less
     * exposed to it. So a step through a doorway changes a tail that is already ringing. */
    float exposure[QS_SLOPES], eased_exposure[QS_SLOPES], wanted_exposure[QS_SLOPES];
    qs_glide shelter[QS_SLOPES]; /* its reciprocal */

    float eased_shares[QS_FEED_PARTS][QS_FEED_DIRECTIONS];
    float shares[QS_FEED_PARTS][QS_FEED_DIRECTIONS]; /* that the wanted weights are for */
    float wanted_weights[QS_MAX_CHANNELS][QS_FIELD_SIGNALS];
    float plain_weights[QS_MAX_CHANNELS][QS_FIELD_SIGNALS]; /* without exposure and volume */
    int channels, ticks_to_weigh, ticks_to_lose, ticks_to_equalise;
    bool is_misaimed;

    qs_ramp open, held, volume;
    int frames_to_sound; /* 0 while asleep */
};

bool qs_field_room_takes_over(qs_late_room *room, const qs_late_room *newer);
void qs_field_room_feed(qs_late_room *room, int index, const qs_late_feed *feed);
void qs_field_room_clear(qs_late_room *room);

/* Sets the gains for the next tick, and the directions too unless `ticks_since_aimed` is 0. While
 * the room is asleep they jump. */
void qs_field_room_tick(qs_late_room *room, const qs_field_hearing *hearing, int ticks_since_aimed);

#endif
