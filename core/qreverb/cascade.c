#include "qreverb/cascade.h"

#include "base/numbers.h"

#include <string.h>

/* The cascade's gain below about 2 Hz is up to 110 dB, and every crossfade leaks a little there. So
 * a filter at the input is not enough: the offset is drained before it can grow. */
#define BLOCKER_HZ 5.0
#define BLOCKER_STEP (1.0F / 32)

enum { SLOTS_PER_GROUP = QS_STATES_PER_GROUP * QS_QREVERB_MAX_SUBSTATES, CHUNKS_PER_SWEEP = 16 };

struct qs_slab {
    qs_slab *next;
    qs_page pages[];
};

/* A comb holds at least one page, and has a place in each of two tables. */
static const size_t table_bytes_per_page = 2 * sizeof(qs_comb);

void qs_comb_cascade_free(qs_comb_cascade *cascade)
{
    for (qs_slab *slab = cascade->slabs, *next = NULL; slab; slab = next) {
        next = slab->next;
        qs_free(slab);
    }
    qs_free(cascade->tables);
}

void qs_comb_cascade_init(qs_comb_cascade *cascade, double rate_hz, qs_simd_level level)
{
    qs_comb_cascade_free(cascade);
    memset(cascade, 0, sizeof *cascade);
    cascade->leak = qs_blocker_leak(BLOCKER_HZ, rate_hz);
    cascade->run_combs = QS_SIMD_PICK(qs_combs_run, level);
    cascade->run_blocker = QS_SIMD_PICK(qs_blocker_run, level);
}

static size_t slab_bytes(size_t pages)
{
    return sizeof(qs_slab) + pages * sizeof(qs_page);
}

/* A supply made for half as many pages is better than none: the cascade asks again if it starves.
 */
void qs_comb_cascade_ask(const qs_comb_cascade *cascade, size_t pages, qs_supply *supply)
{
    size_t least = (pages + 1) / 2;
    qs_supply_ask(supply, slab_bytes(least), slab_bytes(pages));
    qs_supply_ask(supply, (cascade->pages + least) * table_bytes_per_page,
                  (cascade->pages + pages) * table_bytes_per_page);
}

bool qs_comb_cascade_grow(qs_comb_cascade *cascade, size_t pages, qs_supply *supply,
                          qs_error *error)
{
    size_t bytes = slab_bytes(pages);
    qs_slab *slab = qs_supply_take(supply, slab_bytes((pages + 1) / 2), &bytes, error);
    pages = (bytes - sizeof *slab) / sizeof(qs_page);
    bytes = (cascade->pages + pages) * table_bytes_per_page;
    qs_comb *tables = slab ? qs_supply_take(supply, bytes, &bytes, error) : NULL;
    if (!tables) {
        qs_supply_retire(supply, slab);
        return false;
    }
    if (cascade->tables)
        memcpy(tables, cascade->combs, (size_t)cascade->count * sizeof *tables);
    qs_supply_retire(supply, cascade->tables);
    cascade->pages += pages;
    cascade->pages_missed = 0;
    cascade->capacity = (int)cascade->pages;
    cascade->combs = cascade->tables = tables;
    cascade->planned = tables + cascade->capacity;
    slab->next = cascade->slabs;
    cascade->slabs = slab;
    qs_pages_prepend(&cascade->spare, (qs_pages){slab->pages, slab->pages + pages - 1});
    return true;
}

/* Drops the spent combs, and finds where each group ends. */
static void sweep(qs_comb_cascade *cascade)
{
    int kept = 0;
    cascade->groups = cascade->closing_combs = 0;
    for (int i = 0; i < cascade->count; i++) {
        const qs_comb *comb = &cascade->combs[i];
        if (qs_comb_is_spent(comb))
            continue;
        while (cascade->groups <= comb->slot / SLOTS_PER_GROUP)
            cascade->group_end[cascade->groups++] = kept;
        cascade->closing_combs += !qs_comb_is_open(comb);
        if (kept != i)
            cascade->combs[kept] = *comb;
        cascade->group_end[cascade->groups - 1] = ++kept;
    }
    cascade->count = kept;
    cascade->chunks_to_sweep = CHUNKS_PER_SWEEP;
}

void qs_comb_cascade_clear(qs_comb_cascade *cascade)
{
    for (int i = 0; i < cascade->count; i++)
        qs_comb_discard(&cascade->combs[i], &cascade->spare);
    cascade->count = 0;
    sweep(cascade);
    memset(cascade->blockers, 0, (size_t)cascade->busy_blockers * sizeof *cascade->blockers);
    memset(cascade->blocker_weights, 0, sizeof cascade->blocker_weights);
    cascade->busy_blockers = 0;
    cascade->has_run = false;
}

static qs_comb design(const qs_draw *draw, const qs_reflection *reflection, double gain_scale,
                      qs_topology topology, int slot)
{
    qs_comb comb =
        qs_comb_design(reflection->delay_ms * draw->rate_hz / 1000, reflection->gain * gain_scale,
                       topology == QS_TOPOLOGY_CASCADE, slot);
    if (!qs_comb_is_short(&comb))
        comb.lowpasses = (uint8_t)qs_loss_lowpasses(draw->loss, reflection->delay_ms);
    if (comb.lowpasses)
        comb.pole =
            (float)qs_loss_pole(draw->loss, reflection->delay_ms / comb.lowpasses, draw->rate_hz);
    return comb;
}

size_t qs_comb_cascade_pages_for(const qs_draw *draw)
{
    size_t pages = 0;
    for (int state = 0; state < draw->shape.states; state++) {
        qs_reflection reflections[QS_QREVERB_MAX_SUBSTATES];
        int count = qs_draw_reflections(draw, state, reflections);
        for (int i = 0; i < count; i++)
            pages += (size_t)qs_pages_for(
                design(draw, &reflections[i], 1, QS_TOPOLOGY_CASCADE, 0).ring_chunks);
    }
    return pages;
}

/* Merges the running combs with the wanted ones, slot by slot. */
typedef struct {
    qs_comb_cascade *cascade;
    int taken, fade_chunks;
} merger;

static void plan_comb(qs_comb_cascade *cascade, const qs_comb *comb)
{
    if (cascade->planned_count < cascade->capacity)
        cascade->planned[cascade->planned_count] = *comb;
    cascade->planned_count++;
}

/* Carries over the combs up to `wanted`'s slot, closing all but one that already is `wanted`, and
 * tells whether there was one. NULL carries over and closes all the rest. */
static bool carry_over(merger *merge, const qs_comb *wanted)
{
    qs_comb_cascade *cascade = merge->cascade;
    bool found = false;
    for (; merge->taken < cascade->count; merge->taken++) {
        qs_comb comb = cascade->combs[merge->taken];
        if (wanted && comb.slot > wanted->slot)
            break;
        if (wanted && comb.slot == wanted->slot && qs_comb_is_open(&comb) &&
            qs_comb_same_design(&comb, wanted))
            found = true;
        else
            qs_comb_close(&comb, merge->fade_chunks);
        if (!qs_comb_is_spent(&comb))
            plan_comb(cascade, &comb);
    }
    return found;
}

bool qs_comb_cascade_plan(qs_comb_cascade *cascade, const qs_draw *draw, double gain_scale,
                          qs_topology topology, int fade_chunks)
{
    merger merge = {cascade, 0, fade_chunks};
    cascade->planned_count = 0;
    for (int state = 0; state < draw->shape.states; state++) {
        qs_reflection reflections[QS_QREVERB_MAX_SUBSTATES];
        int count = qs_draw_reflections(draw, state, reflections);
        for (int i = 0; i < count; i++) {
            qs_comb wanted = design(draw, &reflections[i], gain_scale, topology,
                                    state * QS_QREVERB_MAX_SUBSTATES + i);
            wanted.fading_in = fade_chunks > 0;
            if (!carry_over(&merge, &wanted))
                plan_comb(cascade, &wanted);
        }
    }
    carry_over(&merge, NULL);

    size_t needed = (size_t)cascade->planned_count;
    if (cascade->planned_count <= cascade->capacity)
        needed = qs_forecast_peak(&cascade->forecast, cascade->planned, cascade->planned_count);
    bool fits = needed <= cascade->pages;
    cascade->pages_missed = fits || cascade->closing_combs ? 0 : needed;
    return fits;
}

void qs_comb_cascade_commit(qs_comb_cascade *cascade)
{
    qs_comb *combs = cascade->planned;
    cascade->planned = cascade->combs;
    cascade->combs = combs;
    cascade->count = cascade->planned_count;
    for (int i = 0; i < cascade->count; i++)
        if (qs_comb_is_open(&combs[i]) && !combs[i].page)
            qs_comb_start(&combs[i], &cascade->spare);
    sweep(cascade);
}

void qs_comb_cascade_end_fade(qs_comb_cascade *cascade)
{
    for (int i = 0; i < cascade->count; i++) {
        cascade->combs[i].fading_in = false;
        if (!qs_comb_is_open(&cascade->combs[i]))
            qs_comb_close(&cascade->combs[i], 0);
    }
}

/* Blockers come and go by small steps, and one that has gone runs on until it holds nothing. */
static void steer_blockers(qs_comb_cascade *cascade, int wanted)
{
    float step = cascade->has_run ? BLOCKER_STEP : 1;
    int count = QS_MAX(wanted, cascade->busy_blockers);
    cascade->has_run = true;
    cascade->busy_blockers = 0;
    for (int group = 0; group < count; group++) {
        float *weight = &cascade->blocker_weights[group];
        *weight = (float)qs_clamp(group < wanted ? *weight + step : *weight - step, 0, 1);
        if (*weight > 0 || fabsf(cascade->blockers[group].offset[0]) > 1e-12F)
            cascade->busy_blockers = group + 1;
        else
            cascade->blockers[group] = (qs_blocker){0};
    }
}

void qs_comb_cascade_run(qs_comb_cascade *cascade, const float *input, float *output,
                         qs_frame_span span, const qs_crossfade *fade, bool block_offset)
{
    qs_comb_pass pass = {span,           input,         output, fade, &cascade->spare,
                         cascade->combs, cascade->count};
    memcpy(output + span.from, input + span.from, (size_t)(span.to - span.from) * sizeof *output);
    if (span.from == 0)
        steer_blockers(cascade, block_offset ? cascade->groups : 0);
    for (int group = 0; group < QS_MAX(cascade->groups, cascade->busy_blockers); group++) {
        if (group < cascade->groups) {
            int start = group ? cascade->group_end[group - 1] : 0;
            cascade->run_combs(cascade->combs + start, cascade->group_end[group] - start, &pass);
        }
        if (group < cascade->busy_blockers)
            cascade->run_blocker(&cascade->blockers[group], cascade->leak,
                                 cascade->blocker_weights[group], input, output, span);
    }
    if (span.to == QS_CHUNK && cascade->closing_combs && --cascade->chunks_to_sweep == 0)
        sweep(cascade);
}
