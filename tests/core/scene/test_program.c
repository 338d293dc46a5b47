/* The limits on a child process. */
#include "scene/files/program.h"
#include "support/testing.h"

#include <stdio.h>

static bool run(const char *name, const char *argument, qs_program_limits limits, qs_error *error)
{
    char program[QS_LONGEST_PATH], folder[QS_LONGEST_PATH], printed[QS_LONGEST_PATH + 8];
    if (!qs_program_find(name, program))
        skip();
    assert_true(qs_scratch_make(folder, error));
    snprintf(printed, sizeof printed, "%s/log", folder);
    bool ok =
        qs_program_run((const char *[]){program, argument, NULL}, printed, limits, NULL, error);
    qs_scratch_remove(folder);
    return ok;
}

TEST(a_program_is_stopped_at_either_limit)
{
    qs_error error;
    assert_true(run("sleep", "0", (qs_program_limits){60, 1000}, &error));
    assert_false(run("sleep", "60", (qs_program_limits){0.1, 1000}, &error));
    assert_contains(error.text, "did not finish");
    assert_false(run("sleep", "60", (qs_program_limits){30, 0}, &error));
    assert_contains(error.text, "memory");
}

RUN_TESTS(cmocka_unit_test(a_program_is_stopped_at_either_limit))
