#include "support/testing.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/random.h"
#include "modal/eigenpairs.h"

#include <stdlib.h>

static void join(qs_operator *op, int from, int to, int axis, float weight)
{
    assert_true(qs_operator_couple(op, (qs_operator_extra){from, 2 * axis + 1, to, weight}, NULL));
    assert_true(qs_operator_couple(op, (qs_operator_extra){to, 2 * axis, from, weight}, NULL));
    op->rows[from].diagonal += weight;
    op->rows[to].diagonal += weight;
}

/* Separate rigid boxes of unit cells. */
static qs_operator lattices(int nx, int ny, int nz, int copies)
{
    qs_operator op;
    assert_true(qs_operator_init(&op, nx * ny * nz * copies, NULL));
    for (int i = 0; i < op.size; i++) {
        if (i % nx + 1 < nx)
            join(&op, i, i + 1, 0, 1);
        if (i / nx % ny + 1 < ny)
            join(&op, i, i + nx, 1, 1);
        if (i / nx / ny % nz + 1 < nz)
            join(&op, i, i + nx * ny, 2, 1);
    }
    return op;
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double line_value(int index, int cells)
{
    return 2 - 2 * cos(QS_PI * index / cells);
}

static void assert_orthonormal_eigenvectors(const qs_operator *op, const qs_eigenpairs *found)
{
    float *image = qs_alloc(op->size, sizeof *image, NULL);
    for (size_t i = 0; i < found->count; i++) {
        const qs_eigenpair *pair = &found->pairs[i];
        double residual = 0;
        qs_operator_apply(op, pair->vector, image);
        for (int row = 0; row < op->size; row++)
            residual += pow(image[row] - pair->value * pair->vector[row], 2);
        assert_between(sqrt(residual), 0, 2e-3);
        for (size_t j = i > 24 ? i - 24 : 0; j <= i; j++) {
            double product = 0;
            for (int row = 0; row < op->size; row++)
                product += pair->vector[row] * found->pairs[j].vector[row];
            assert_near(product, i == j, 1e-4);
        }
    }
    qs_free(image);
}

static void check_lattices(int nx, int ny, int nz, int copies, qs_eigen_request request)
{
    qs_operator op = lattices(nx, ny, nz, copies);
    double *exact = qs_alloc(op.size, sizeof *exact, NULL);
    for (int i = 0; i < op.size; i++)
        exact[i] =
            line_value(i % nx, nx) + line_value(i / nx % ny, ny) + line_value(i / nx / ny % nz, nz);
    qsort(exact, op.size, sizeof *exact, rising);
    int expected = 0;
    while (expected < QS_MIN(request.count, op.size) && exact[expected] <= request.bound)
        expected++;

    qs_eigenpairs found = {0};
    assert_true(qs_eigenpairs_find(&op, request, &found, NULL, NULL));
    assert_int_equal(found.count, expected);
    for (int i = 0; i < expected; i++)
        assert_near(found.pairs[i].value, exact[i], 1e-5 * exact[i] + 2e-7);
    assert_orthonormal_eigenvectors(&op, &found);
    qs_eigenpairs_free(&found);
    qs_free(exact);
    qs_operator_free(&op);
}

TEST(finds_all_below_a_bound_on_every_instruction_set)
{
    check_lattices(17, 13, 7, 1, (qs_eigen_request){1.9, 1000, QS_SIMD_BASELINE});
    check_lattices(17, 13, 7, 1, (qs_eigen_request){1.9, 1000, qs_simd_best()});
}

TEST(stops_at_a_count)
{
    check_lattices(17, 13, 7, 1, (qs_eigen_request){1.2, 21, qs_simd_best()});
    check_lattices(17, 13, 7, 1, (qs_eigen_request){1.2, 1, qs_simd_best()});
}

TEST(finds_every_repeat_even_beyond_the_block_size)
{
    check_lattices(12, 12, 12, 1, (qs_eigen_request){3.1, 1000, qs_simd_best()});
    check_lattices(5, 5, 5, 7, (qs_eigen_request){2.2, 1000, qs_simd_best()});
    check_lattices(5, 5, 5, 7, (qs_eigen_request){2.2, 40, qs_simd_best()});
}

TEST(survives_a_krylov_space_that_runs_out)
{
    check_lattices(3, 1, 1, 100, (qs_eigen_request){0.5, 150, qs_simd_best()});
}

TEST(handles_lines_and_tiny_grids)
{
    check_lattices(300, 1, 1, 1, (qs_eigen_request){1.9, 1000, qs_simd_best()});
    check_lattices(2000, 1, 1, 1, (qs_eigen_request){0.001, 1000, qs_simd_best()});
    check_lattices(3, 2, 1, 1, (qs_eigen_request){100, 1000, qs_simd_best()});
    check_lattices(1, 1, 1, 1, (qs_eigen_request){1, 5, qs_simd_best()});
}

TEST(lanczos_equals_the_dense_method_on_an_irregular_operator)
{
    qs_operator op = lattices(9, 7, 5, 1);
    qs_random random = qs_random_start(3, 0);
    for (int i = 0; i + 11 < op.size; i += 3)
        join(&op, i, i + 11, i % 3, (float)(2 * qs_random_uniform(&random)));
    assert_true(op.extra_count > 0);
    qs_eigen_request request = {2.5, 100, qs_simd_best()};
    qs_eigenpairs fast = {0}, plain = {0};
    assert_true(qs_eigenpairs_lanczos(&op, request, &fast, NULL, NULL));
    assert_true(qs_eigenpairs_dense(&op, request, &plain, NULL));
    assert_between(plain.count, 20, 99);
    assert_int_equal(fast.count, plain.count);
    for (size_t i = 0; i < plain.count; i++)
        assert_near(fast.pairs[i].value, plain.pairs[i].value, 1e-5);
    qs_eigenpairs_free(&fast);
    qs_eigenpairs_free(&plain);
    qs_operator_free(&op);
}

RUN_TESTS(cmocka_unit_test(finds_all_below_a_bound_on_every_instruction_set),
          cmocka_unit_test(stops_at_a_count),
          cmocka_unit_test(finds_every_repeat_even_beyond_the_block_size),
          cmocka_unit_test(survives_a_krylov_space_that_runs_out),
          cmocka_unit_test(handles_lines_and_tiny_grids),
          cmocka_unit_test(lanczos_equals_the_dense_method_on_an_irregular_operator))
