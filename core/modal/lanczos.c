/* Thick-restart block Lanczos on the filtered operator, with locking.
 *
 * The basis is a list of blocks: the locked ones, which hold converged vectors; the active ones,
 * onto which the operator is projected; and one more, the next to become active. The largest
 * eigenvalues of the projection, called gains here, belong to the operator's lowest. */
#include "modal/eigenpairs.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "base/random.h"
#include "modal/blocks.h"
#include "modal/filter.h"

#include <string.h>

enum { MIN_ACTIVE = 10, MAX_ACTIVE = 20, MAX_WIDTH = MAX_ACTIVE * QS_BLOCK, MAX_STALLS = 100 };

/* A pair has converged when its residual is this share of its gain. The eigenvalue's error goes
 * with the square. */
#define TOLERANCE 2e-4

typedef struct {
    const qs_operator *op;
    qs_block_space space;
    qs_spectral_filter filter;
    double least_gain;
    int wanted;
    qs_random random;
    qs_task *task;
    qs_error *error;

    float **blocks, *scratch;
    double *locked_gains; /* 0 for a lane left empty */
    double *tiles;
    int capacity, locked, active, active_limit;

    double projection[MAX_WIDTH][MAX_WIDTH]; /* [column][row], the upper triangle */
    double leftover[QS_TILE];                /* w^T w of what the last step could not project */
    double ritz_vectors[MAX_WIDTH * MAX_WIDTH], gains[MAX_WIDTH], residuals[MAX_WIDTH];
} lanczos;

static float *block_at(lanczos *s, int index)
{
    if (!s->blocks[index])
        s->blocks[index] = qs_alloc(s->space.rows, sizeof(float) * QS_BLOCK, s->error);
    return s->blocks[index];
}

/* Makes the block after the active ones orthonormal, and orthogonal to all before it. */
static bool orthonormalise_next(lanczos *s)
{
    int count = s->locked + s->active;
    double gram[QS_TILE];
    for (int pass = 0; pass < 4; pass++) {
        double shortest;
        qs_blocks_project_out(s->space, s->blocks, count, s->blocks[count], s->tiles);
        if (!qs_block_normalise(s->space, s->blocks[count], gram, &shortest, s->error))
            return false;
        if (shortest > 0.5)
            break;
    }
    return true;
}

static bool start_at_random(lanczos *s)
{
    float *start = block_at(s, s->locked);
    if (!start)
        return false;
    for (int i = 0; i < s->space.rows * QS_BLOCK; i++)
        start[i] = (float)(qs_random_uniform(&s->random) - 0.5);
    s->active = 0;
    return orthonormalise_next(s);
}

/* One step. In exact arithmetic only active blocks from `first_coupled` on overlap the new one;
 * taking those out first leaves mere rounding errors for the pass over the whole basis. */
static bool extend(lanczos *s, int first_coupled)
{
    int column = s->active++, coupled = s->active - first_coupled;
    float *w = block_at(s, s->locked + s->active);
    if (!w ||
        !qs_spectral_filter_apply(&s->filter, s->space.kernels, s->op,
                                  s->blocks[s->locked + column], w, s->scratch, s->task, s->error))
        return false;
    qs_blocks_project_out(s->space, s->blocks + s->locked + first_coupled, coupled, w, s->tiles);
    for (int b = 0; b < QS_BLOCK; b++) {
        double *entries = s->projection[column * QS_BLOCK + b];
        memset(entries, 0, sizeof s->projection[0]);
        for (int a = 0; a < coupled * QS_BLOCK; a++)
            entries[first_coupled * QS_BLOCK + a] = s->tiles[a * QS_BLOCK + b];
    }
    double shortest;
    return qs_block_normalise(s->space, w, s->leftover, &shortest, s->error) &&
           orthonormalise_next(s);
}

/* The projection's eigenpairs, largest first, and how far each is from being one of p(A). */
static bool find_ritz_pairs(lanczos *s)
{
    int width = s->active * QS_BLOCK;
    for (int i = 0; i < width * width; i++)
        s->ritz_vectors[i] = -s->projection[i / width][i % width];
    if (!qs_symmetric_eigen(s->ritz_vectors, width, s->gains, s->error))
        return false;
    for (int i = 0; i < width; i++) {
        const double *last = s->ritz_vectors + (i + 1) * width - QS_BLOCK;
        double square = 0;
        for (int j = 0; j < QS_TILE; j++)
            square += last[j / QS_BLOCK] * s->leftover[j] * last[j % QS_BLOCK];
        s->gains[i] = -s->gains[i];
        s->residuals[i] = sqrt(fabs(square));
    }
    return true;
}

static int count_locked(const lanczos *s, int first_block, double low_gain, double high_gain)
{
    int count = 0;
    for (int i = first_block * QS_BLOCK; i < s->locked * QS_BLOCK; i++)
        count += s->locked_gains[i] >= low_gain && s->locked_gains[i] <= high_gain;
    return count;
}

/* How many Ritz pairs, from the first, are converged and wanted; and whether that is all. */
static int count_converged(const lanczos *s, bool *complete)
{
    int width = s->active * QS_BLOCK;
    *complete = false;
    for (int i = 0; i < width; i++) {
        double gain = s->gains[i];
        bool converged = s->residuals[i] <= TOLERANCE * gain;
        double at_most = converged ? gain : gain + s->residuals[i];
        *complete = at_most < s->least_gain ||
                    i + count_locked(s, 0, at_most * (1 - TOLERANCE), HUGE_VAL) >= s->wanted;
        if (*complete || !converged)
            return i;
    }
    return width;
}

/* Turns the first active blocks into Ritz vectors, and locks `count` of these. */
static bool lock(lanczos *s, int kept_blocks, int count)
{
    int width = s->active * QS_BLOCK, filled = (count + QS_BLOCK - 1) / QS_BLOCK;
    if (s->locked + filled + s->active_limit >= s->capacity)
        return qs_fail(s->error, "the modes could not be found: too many are alike");
    for (int i = count * width; i < filled * QS_BLOCK * width; i++)
        s->ritz_vectors[i] = 0;
    if (!qs_blocks_combine(s->space, s->blocks + s->locked, s->active, s->ritz_vectors, kept_blocks,
                           s->error))
        return false;
    memcpy(s->locked_gains + s->locked * QS_BLOCK, s->gains, sizeof *s->gains * count);
    s->locked += filled;
    return true;
}

/* Locks whole blocks of converged pairs, and carries on from the best of the others. */
static bool restart(lanczos *s, int converged)
{
    int done = converged / QS_BLOCK, carried = QS_MIN(s->active - done, s->active_limit * 2 / 5);
    int next_was = s->locked + s->active;
    if (!lock(s, done + carried, done * QS_BLOCK))
        return false;
    s->active = carried;
    float *next = s->blocks[next_was];
    s->blocks[next_was] = s->blocks[s->locked + carried];
    s->blocks[s->locked + carried] = next;
    memset(s->projection, 0, sizeof s->projection);
    for (int i = 0; i < carried * QS_BLOCK; i++)
        s->projection[i][i] = s->gains[done * QS_BLOCK + i];
    return true;
}

/* The share of the work done, taking pairs to be spread as the modes of a room are. */
static double progress(const lanczos *s)
{
    double by_count = (double)s->locked * QS_BLOCK / s->wanted;
    double depth = acosh(QS_MAX(s->gains[0], 1)), top = s->filter.degree * acosh(s->filter.shift);
    double bottom = acosh(s->least_gain);
    double by_value = qs_clamp((top * top - depth * depth) / (top * top - bottom * bottom), 0, 1);
    return qs_clamp(QS_MAX(by_count, pow(by_value, 1.5)), 0, 1);
}

/* Locks every wanted pair that can be reached from one random block. */
static bool search(lanczos *s)
{
    if (!start_at_random(s))
        return false;
    for (int stalls = 0; stalls < MAX_STALLS;) {
        for (int first_coupled = 0; s->active < s->active_limit; first_coupled = s->active - 1)
            if (!extend(s, first_coupled))
                return false;
        if (!find_ritz_pairs(s) || !qs_task_continue(s->task, progress(s), s->error))
            return false;
        bool complete;
        int converged = count_converged(s, &complete);
        if (complete)
            return lock(s, (converged + QS_BLOCK - 1) / QS_BLOCK, converged);
        if (!restart(s, converged))
            return false;
        stalls = converged < QS_BLOCK ? stalls + 1 : 0;
    }
    return qs_fail(s->error, "the modes did not converge; try another spacing");
}

/* One block reaches at most eight vectors of a repeated eigenvalue: with eight, there may be more.
 */
static bool may_hide_repeats(const lanczos *s, int first_block)
{
    for (int i = first_block * QS_BLOCK; i < s->locked * QS_BLOCK; i++) {
        double gain = s->locked_gains[i];
        if (gain > 0 && count_locked(s, first_block, gain, gain * (1 + TOLERANCE)) >= QS_BLOCK)
            return true;
    }
    return false;
}

/* The Rayleigh quotient. */
static double eigenvalue_of(const qs_operator *op, const float *vector, float *scratch)
{
    double stiffness = 0, mass = 0;
    qs_operator_apply(op, vector, scratch);
    for (int row = 0; row < op->size; row++) {
        stiffness += (double)vector[row] * scratch[row];
        mass += (double)vector[row] * vector[row];
    }
    return stiffness / mass;
}

static bool hand_over(lanczos *s, qs_eigenpairs *found)
{
    for (int i = 0; i < s->locked * QS_BLOCK; i++) {
        float **block = &s->blocks[i / QS_BLOCK];
        if (s->locked_gains[i] > 0) {
            qs_eigenpair *pair = qs_eigenpairs_add(found, s->op->size, s->error);
            if (!pair || !qs_task_continue(s->task, 0, s->error))
                return false;
            for (int row = 0; row < s->op->size; row++)
                pair->vector[row] = (*block)[row * QS_BLOCK + i % QS_BLOCK];
            pair->value = eigenvalue_of(s->op, pair->vector, s->scratch);
        }
        if (i % QS_BLOCK == QS_BLOCK - 1) {
            qs_free(*block);
            *block = NULL;
        }
    }
    qs_eigenpairs_keep_lowest(found, s->wanted);
    return true;
}

static bool prepare(lanczos *s, qs_eigen_request request)
{
    double ceiling;
    if (!qs_operator_ceiling(s->op, &ceiling, s->error))
        return false;
    double bound = QS_MIN(request.bound, ceiling);
    s->space = (qs_block_space){QS_SIMD_PICK(&qs_block_kernels, request.simd), s->op->size};
    s->filter = qs_spectral_filter_design(bound, ceiling);
    s->least_gain = qs_spectral_filter_gain(&s->filter, bound);
    s->wanted = QS_MIN(request.count, s->op->size / 2);
    s->random = qs_random_start(1, 0);
    int spare_blocks = (s->op->size - s->wanted) / QS_BLOCK - 4;
    s->active_limit =
        (int)qs_clamp(MIN_ACTIVE + s->wanted / 6.0, MIN_ACTIVE, QS_MIN(MAX_ACTIVE, spare_blocks));
    s->capacity = s->wanted / 2 + 4 * MAX_ACTIVE;
    return (s->blocks = qs_alloc(s->capacity, sizeof *s->blocks, s->error)) &&
           (s->locked_gains = qs_alloc(s->capacity, sizeof(double) * QS_BLOCK, s->error)) &&
           (s->tiles = qs_alloc(s->capacity, sizeof(double) * QS_TILE, s->error)) &&
           (s->scratch = qs_alloc(s->op->size, sizeof(float) * QS_BLOCK, s->error));
}

bool qs_eigenpairs_lanczos(const qs_operator *op, qs_eigen_request request, qs_eigenpairs *found,
                           qs_task *task, qs_error *error)
{
    lanczos *s = qs_alloc(1, sizeof *s, error);
    if (!s)
        return false;
    s->op = op;
    s->task = task;
    s->error = error;
    qs_float_mode saved = qs_flush_denormals();
    bool ok = prepare(s, request);
    for (bool again = true; ok && again;) {
        int first_block = s->locked;
        ok = search(s);
        again = may_hide_repeats(s, first_block);
    }
    ok = ok && hand_over(s, found);
    qs_restore_float_mode(saved);
    for (int i = 0; s->blocks && i < s->capacity; i++)
        qs_free(s->blocks[i]);
    qs_free(s->blocks);
    qs_free(s->locked_gains);
    qs_free(s->tiles);
    qs_free(s->scratch);
    qs_free(s);
    return ok;
}
