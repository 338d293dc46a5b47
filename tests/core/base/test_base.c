#include "support/testing.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "base/random.h"
#include "base/task.h"

#include <float.h>
#include <gsl/gsl_rng.h>
#include <math.h>

TEST(an_error_can_quote_itself)
{
    qs_error error;
    assert_false(qs_fail(&error, "no %s", "100%s"));
    qs_error_set(&error, "line %d: %s", 7, error.text);
    assert_string_equal(error.text, "line 7: no 100%s");
}

TEST(an_impossible_size_is_an_error)
{
    qs_error error;
    assert_null(qs_alloc(SIZE_MAX / 4, 8, &error));
    assert_contains(error.text, "out of memory");
}

TEST(growing_keeps_contents_even_when_it_fails)
{
    int *items = NULL;
    size_t capacity = 0;
    for (int i = 0; i < 1000; i++) {
        assert_true(qs_grow(&items, &capacity, (size_t)i + 1, sizeof *items, NULL));
        assert_int_equal(items[i], 0);
        items[i] = i;
    }
    fail_allocation_after(0);
    assert_false(qs_grow(&items, &capacity, 100000, sizeof *items, NULL));
    assert_true(allocation_has_failed());
    assert_int_equal((uintptr_t)items % QS_ALIGNMENT, 0);
    for (int i = 0; i < 1000; i++)
        assert_int_equal(items[i], i);
    qs_free(items);
}

TEST(the_generator_state_fits)
{
    assert_true(gsl_rng_taus2->size <= sizeof(qs_random));
}

TEST(streams_repeat_and_are_uncorrelated)
{
    enum { DRAWS = 100000 };
    qs_random a = qs_random_start(7, 0);
    qs_random again = qs_random_start(7, 0);
    qs_random b = qs_random_start(7, 1);
    long calls = heap_and_lock_calls();
    double product = 0, square = 0, gaps = 0;
    for (int i = 0; i < DRAWS; i++) {
        double value = qs_random_gaussian(&a);
        assert_true(value == qs_random_gaussian(&again));
        product += value * qs_random_gaussian(&b);
        square += value * value;
        gaps += qs_random_exponential(&b, 3);
    }
    assert_near(product / DRAWS, 0, 4 / sqrt(DRAWS));
    assert_near(square / DRAWS, 1, 4 * sqrt(2.0 / DRAWS));
    assert_near(gaps / DRAWS, 3, 4 * 3 / sqrt(DRAWS));
    assert_int_equal(heap_and_lock_calls(), calls);
}

TEST(a_task_maps_stages_and_stops)
{
    qs_task task = {0};
    qs_task_stage(&task, 0.5, 0.75);
    assert_true(qs_task_continue(&task, 0.5, NULL));
    assert_true(qs_task_continue(&task, 0.1, NULL));
    assert_near(qs_task_progress(&task), 0.625, 1e-6);
    qs_task_cancel(&task);
    assert_false(qs_task_continue(&task, 0.6, NULL));
}

TEST(denormals_are_flushed_only_inside_the_guard)
{
    volatile float smallest = FLT_MIN;
    qs_float_mode saved = qs_flush_denormals();
    volatile float inside = smallest / 4;
    qs_restore_float_mode(saved);
    assert_true(inside == 0);
    assert_true(smallest / 4 > 0);
}

TEST(a_probability_out_of_range_counts_as_the_nearest_end)
{
    qs_random random = qs_random_start(7, 0);
    assert_int_equal(qs_random_binomial(&random, NAN, 1000), 0);
    assert_int_equal(qs_random_binomial(&random, 1.5, 1000), 1000);
}

RUN_TESTS(cmocka_unit_test(a_probability_out_of_range_counts_as_the_nearest_end),
          cmocka_unit_test(an_error_can_quote_itself),
          cmocka_unit_test(an_impossible_size_is_an_error),
          cmocka_unit_test(growing_keeps_contents_even_when_it_fails),
          cmocka_unit_test(the_generator_state_fits),
          cmocka_unit_test(streams_repeat_and_are_uncorrelated),
          cmocka_unit_test(a_task_maps_stages_and_stops),
          cmocka_unit_test(denormals_are_flushed_only_inside_the_guard))
