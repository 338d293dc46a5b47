/* What every core test includes: cmocka, assertions on real numbers, and a watch on the heap. */
#ifndef QS_TESTS_TESTING_H
#define QS_TESTS_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <stdbool.h>

/* A failed cmocka assertion does not return; this tells static analysis so. */
#ifdef __clang_analyzer__
#include <stdlib.h>
#undef assert_true
#undef assert_false
#undef assert_non_null
#define assert_true(condition) ((condition) ? (void)0 : abort())
#define assert_false(condition) assert_true(!(condition))
#define assert_non_null(pointer) assert_true((pointer) != NULL)
#endif

/* Declares a test. */
#define TEST(name) static void name(__attribute__((unused)) void **state)

/* Defines main() to run the tests, each given as cmocka_unit_test(name). */
#define RUN_TESTS(...)                                                                             \
    int main(void)                                                                                 \
    {                                                                                              \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return cmocka_run_group_tests(tests, NULL, NULL);                                          \
    }

/* These fail for NaN, and print the values. */
#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

void check_between(double value, double low, double high, const char *name, const char *file,
                   int line);
void check_near(double value, double expected, double tolerance, const char *name, const char *file,
                int line);
void check_contains(const char *text, const char *part, const char *file, int line);

/* How often the core has allocated, freed or locked a mutex so far. */
long heap_and_lock_calls(void);

/* Lets `successes` more allocations succeed and fails the one after. Negative: fails none. */
void fail_allocation_after(long successes);

/* Whether the failure asked for has happened. */
bool allocation_has_failed(void);

#endif
