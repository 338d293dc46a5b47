#include "qreverb/comb.h"

#include "base/numbers.h"

#include <string.h>

void qs_pages_prepend(qs_pages *pages, qs_pages more)
{
    if (!more.front)
        return;
    more.back->next = pages->front;
    if (!pages->front)
        pages->back = more.back;
    pages->front = more.front;
}

static void append_page(qs_pages *pages, qs_page *page)
{
    *(pages->front ? &pages->back->next : &pages->front) = page;
    pages->back = page;
}

static qs_page *take_page(qs_pages *pages)
{
    qs_page *page = pages->front;
    pages->front = page == pages->back ? NULL : qs_page_after(page);
    return page;
}

qs_comb qs_comb_design(double delay_samples, double gain, bool feedback, int slot)
{
    int whole = QS_MAX((int)delay_samples, 1);
    double fraction = QS_MAX(delay_samples - whole, 0);
    int ring_chunks = QS_MAX(whole / QS_CHUNK + 1, 2);
    /* Chunk 0 is a silent lead-in, because each chunk is read together with the next. */
    return (qs_comb){.far_gain = (float)(gain * fraction),
                     .near_gain = (float)(gain * (1 - fraction)),
                     .ring_chunks = ring_chunks,
                     .age = 1,
                     .closing_age = QS_COMB_OPEN,
                     .slot = (uint16_t)slot,
                     .skip = (uint8_t)(ring_chunks * QS_CHUNK - whole - 1),
                     .feedback = feedback};
}

bool qs_comb_same_design(const qs_comb *a, const qs_comb *b)
{
    return a->ring_chunks == b->ring_chunks && a->skip == b->skip && a->far_gain == b->far_gain &&
           a->near_gain == b->near_gain && a->pole == b->pole && a->lowpasses == b->lowpasses &&
           a->feedback == b->feedback;
}

void qs_comb_start(qs_comb *comb, qs_pages *spare)
{
    comb->page = take_page(spare);
    memset(comb->page->samples, 0, sizeof(float[QS_CHUNK]));
    comb->head = comb->page->samples + QS_CHUNK;
}

void qs_comb_close(qs_comb *comb, int chunks)
{
    comb->age -= comb->plain_chunks;
    comb->plain_chunks = 0;
    comb->reads = comb->writes = false;
    comb->closing_age = QS_MIN(comb->closing_age, comb->age + chunks);
}

void qs_comb_discard(qs_comb *comb, qs_pages *spare)
{
    qs_pages_prepend(spare, comb->ahead);
    if (comb->page)
        qs_pages_prepend(spare, (qs_pages){comb->page, comb->page});
    comb->ahead.front = comb->page = NULL;
    comb->head = NULL;
}

/* Leaves a page that was entered at age `entered`. It is kept if it has been written since: with
 * sound, or with the silent chunk that closes the line. */
static void turn_page(qs_comb *comb, int entered, qs_pages *spare)
{
    if (comb->page && entered <= comb->closing_age)
        append_page(&comb->ahead, comb->page);
    else if (comb->page)
        qs_pages_prepend(spare, (qs_pages){comb->page, comb->page});

    if (comb->age >= comb->ring_chunks)
        comb->page = take_page(&comb->ahead);
    else
        comb->page = comb->age <= comb->closing_age ? take_page(spare) : NULL;
    comb->head = comb->page ? comb->page->samples : NULL;
}

static void plan_plain_chunks(qs_comb *comb)
{
    bool open = qs_comb_is_open(comb);
    if (open && comb->age >= 2 * comb->ring_chunks)
        comb->age -= comb->ring_chunks;
    bool fading = open ? comb->fading_in : comb->age <= comb->closing_age;
    if (fading || qs_comb_is_short(comb))
        return;
    comb->reads = comb->age >= comb->ring_chunks;
    comb->writes = open;
    int chunks = comb->head ? qs_comb_chunks_left(comb) : comb->ring_chunks - 1 - comb->age;
    if (!open)
        chunks = QS_MIN(chunks, comb->closing_age + comb->ring_chunks - 1 - comb->age);
    comb->plain_chunks = (uint8_t)QS_MIN(chunks, UINT8_MAX);
    comb->age += comb->plain_chunks;
    if (qs_comb_is_steady(comb) && comb->ahead.front) {
        comb->page->next = comb->ahead.front;
        comb->ahead.back->next = comb->page;
    }
}

void qs_comb_advance(qs_comb *comb, qs_pages *spare)
{
    if (comb->plain_chunks) {
        comb->plain_chunks--;
        comb->head = comb->head ? comb->head + QS_CHUNK : NULL;
        return;
    }
    if (qs_comb_is_spent(comb))
        return;
    bool page_ends = qs_comb_chunks_left(comb) == 0;
    int entered = comb->age - (comb->head ? (int)(comb->head - comb->page->samples) / QS_CHUNK : 0);
    comb->age++;
    if (qs_comb_is_spent(comb)) {
        qs_comb_discard(comb, spare);
        return;
    }
    if (page_ends)
        turn_page(comb, entered, spare);
    else if (comb->head)
        comb->head += QS_CHUNK;
    plan_plain_chunks(comb);
}
