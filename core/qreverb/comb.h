/* One reflection as a comb filter, y[n] = x[n] + gain * y[n - delay], and the pages that hold its
 * delay line.
 *
 * A comb's delay and gain never change. It is born empty, its input fades in, and one day its input
 * fades out; what it holds then still comes out on time. It takes pages as it fills and gives them
 * back as it drains, so an old pattern ringing out and a new one starting need little more memory
 * than one of them.
 *
 * Time passes in chunks. The line is a ring of whole chunks, just longer than the delay, so each
 * chunk is read and then overwritten in place: one stream through memory, not two.
 */
#ifndef QS_QREVERB_COMB_H
#define QS_QREVERB_COMB_H

#include "base/numbers.h"
#include "qreverb/loss.h"

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { QS_PAGE_CHUNKS = 32, QS_PAGE_FRAMES = QS_PAGE_CHUNKS * QS_CHUNK };

/* The link has a cache line to itself, which also staggers the pages across the cache's sets. */
typedef struct qs_page {
    struct qs_page *next;
    _Alignas(64) float samples[QS_PAGE_FRAMES];
} qs_page;

/* A page that was never used has no link, and is followed by its neighbour. */
static inline qs_page *qs_page_after(qs_page *page)
{
    return page->next ? page->next : page + 1;
}

/* A linked run of pages. It ends at `back`, whose link means nothing; `front` is NULL if empty. */
typedef struct {
    qs_page *front, *back;
} qs_pages;

/* Moves the run `more` to the front of `pages`. */
void qs_pages_prepend(qs_pages *pages, qs_pages more);

#define QS_COMB_OPEN INT_MAX

typedef struct {
    float *head;    /* the present chunk; NULL while all it holds is still on its way */
    qs_page *page;  /* the page of `head` */
    qs_pages ahead; /* its other pages, in the order they will be read */
    /* Linear interpolation: the weights of head[skip + i] and head[skip + i + 1] for frame i. */
    float far_gain, near_gain;
    float pole,
        last[QS_MAX_LOWPASSES]; /* of the lowpasses that a chunk passes once it is written */
    int ring_chunks;
    int age;         /* in chunks, once the plain chunks have passed; whole laps may be dropped */
    int closing_age; /* the age from which it takes no input, or QS_COMB_OPEN */
    uint16_t slot;   /* which reflection of the draw it stands for */
    uint8_t skip, lowpasses;
    bool feedback; /* false: a tap, which stores the cascade's input instead */
    bool fading_in;

    /* For this many chunks nothing happens but the filter, at full gain, and a step of `head`. */
    uint8_t plain_chunks;
    bool reads, writes; /* in those chunks */
} qs_comb;

/* A comb that holds no pages yet. The delay is at least 1. */
qs_comb qs_comb_design(double delay_samples, double gain, bool feedback, int slot);

bool qs_comb_same_design(const qs_comb *a, const qs_comb *b);

/* Gives a new comb its first page. Here and below, `spare` must hold enough pages. */
void qs_comb_start(qs_comb *comb, qs_pages *spare);

/* The comb's input ends after `chunks` more chunks, if not sooner. */
void qs_comb_close(qs_comb *comb, int chunks);

/* Moves on to the next chunk. */
void qs_comb_advance(qs_comb *comb, qs_pages *spare);

/* Returns all its pages. */
void qs_comb_discard(qs_comb *comb, qs_pages *spare);

static inline bool qs_comb_is_open(const qs_comb *comb)
{
    return comb->closing_age == QS_COMB_OPEN;
}

static inline bool qs_comb_is_spent(const qs_comb *comb)
{
    return comb->age - comb->ring_chunks >= comb->closing_age;
}

/* A delay shorter than a chunk reads what the same chunk has written. */
static inline bool qs_comb_is_short(const qs_comb *comb)
{
    return comb->skip >= QS_CHUNK;
}

/* How many chunks of the present page follow the one at `age`. */
static inline int qs_comb_chunks_left(const qs_comb *comb)
{
    int place = comb->age < comb->ring_chunks ? comb->age : comb->age - comb->ring_chunks;
    if (place >= comb->ring_chunks)
        place %= comb->ring_chunks;
    int in_page = ~place & (QS_PAGE_CHUNKS - 1), in_ring = comb->ring_chunks - 1 - place;
    return in_page < in_ring ? in_page : in_ring;
}

/* The page that is read after the present one. */
static inline qs_page *qs_comb_next_page(const qs_comb *comb)
{
    return comb->ahead.front ? comb->ahead.front : comb->page;
}

/* Full, open and at full gain. Its pages then form a circle, and all its chunks are plain but for
 * the last of each page. */
static inline bool qs_comb_is_steady(const qs_comb *comb)
{
    return comb->reads && comb->writes;
}

/* qs_comb_advance for a steady comb at the end of a page. It writes to no page. */
static inline void qs_comb_turn_steadily(qs_comb *comb)
{
    if (comb->ahead.front) {
        comb->ahead.back = comb->page;
        comb->page = comb->ahead.front;
        comb->ahead.front = comb->page->next;
    }
    comb->head = comb->page->samples;
    comb->age = comb->age + 1 < 2 * comb->ring_chunks ? comb->age + 1 : comb->ring_chunks;
    comb->plain_chunks = (uint8_t)qs_comb_chunks_left(comb);
    comb->age += comb->plain_chunks;
}

static inline int qs_pages_for(int chunks)
{
    return (chunks + QS_PAGE_CHUNKS - 1) / QS_PAGE_CHUNKS;
}

#endif
