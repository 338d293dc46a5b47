#include "dsp/delay_line.h"
#include "support/testing.h"

/* Frame n holds n + 1, so every read says where it came from. */
static int write_counts(qs_delay_line *line, int written, int frames)
{
    float counts[QS_DELAY_SPAN];
    for (int i = 0; i < frames; i++)
        counts[i] = (float)(++written);
    qs_delay_line_write(line, counts, frames);
    return written;
}

TEST(every_span_is_the_past_across_the_rings_end_and_across_growth)
{
    qs_delay_line line = {0};
    int written = 0;
    for (int reach = 300; reach < 9000; reach *= 3) {
        assert_true(qs_delay_line_reserve(&line, reach, NULL, NULL));
        for (int step = 0, start = written; step < 400; step++) {
            int kept = QS_MIN(written, QS_MIN(reach, reach / 3 + written - start));
            for (int age = kept; age > 0; age -= 37)
                for (int i = 0; i < QS_MIN(age, QS_DELAY_SPAN); i++)
                    assert_near(qs_delay_line_read(&line, age)[i], written - age + i + 1, 0);
            written = write_counts(&line, written, 1 + step * 29 % QS_DELAY_SPAN);
        }
    }
    qs_delay_line_free(&line);
}

TEST(a_supply_lets_a_line_grow_without_the_heap_and_the_old_end_is_faded)
{
    qs_delay_line line = {0};
    qs_supply supply = {0};
    assert_true(qs_delay_line_reserve(&line, 1000, NULL, NULL));
    for (int i = 0; i < 5000; i++)
        qs_delay_line_write(&line, (float[]){1}, 1);
    qs_delay_line_ask(&line, 8000, &supply);
    assert_true(supply.lacking > 8000 * sizeof(float) && qs_supply_fill(&supply, NULL));
    long calls = heap_and_lock_calls();
    assert_true(qs_delay_line_reserve(&line, 9000, &supply, NULL));
    assert_int_equal(heap_and_lock_calls(), calls);
    assert_near(*qs_delay_line_read(&line, 1000), 1, 0);
    assert_near(*qs_delay_line_read(&line, 9000), 0, 0);
    for (int age = 2; age <= 9000; age++)
        assert_near(qs_delay_line_read(&line, age)[0], qs_delay_line_read(&line, age)[1], 0.003);
    qs_supply_free(&supply);
    qs_delay_line_free(&line);
}

RUN_TESTS(cmocka_unit_test(every_span_is_the_past_across_the_rings_end_and_across_growth),
          cmocka_unit_test(a_supply_lets_a_line_grow_without_the_heap_and_the_old_end_is_faded))
