/* [ticktimer <ticks> <cpu 0|1>]: writes to ticks.bin, as pairs of doubles, the nanoseconds from
 * each of Pd's first ticks to the next: of CPU time on Pd's thread if asked, and on the wall clock.
 * Reading the CPU time is a system call, which in a virtual machine can slow the tick after it. */
#include "base/memory.h"
#include "common/object.h"

#include <stdio.h>
#include <time.h>

typedef struct {
    t_object pd;
    t_clock *clock;
    double (*times_ns)[2];
    size_t count, capacity;
    bool reads_cpu;
} t_ticktimer;

static t_class *ticktimer_class;

static double now_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

static void ticktimer_tick(t_ticktimer *x)
{
    x->times_ns[x->count][0] = x->reads_cpu ? now_ns(CLOCK_THREAD_CPUTIME_ID) : 0;
    x->times_ns[x->count][1] = now_ns(CLOCK_MONOTONIC);
    if (++x->count < x->capacity) {
        clock_delay(x->clock, sys_getblksize());
        return;
    }
    FILE *file = fopen("ticks.bin", "wb");
    for (size_t i = 1; file && i < x->count; i++) {
        double spans[] = {x->times_ns[i][0] - x->times_ns[i - 1][0],
                          x->times_ns[i][1] - x->times_ns[i - 1][1]};
        fwrite(spans, sizeof spans, 1, file);
    }
    if (file)
        fclose(file);
}

static void *ticktimer_new(t_floatarg ticks, t_floatarg cpu)
{
    t_ticktimer *x = (t_ticktimer *)pd_new(ticktimer_class);
    x->capacity = (size_t)ticks + 1;
    x->reads_cpu = cpu != 0;
    x->times_ns = qs_alloc(x->capacity, sizeof *x->times_ns, NULL);
    x->clock = clock_new(x, (t_method)ticktimer_tick);
    clock_setunit(x->clock, 1, 1);
    if (x->times_ns)
        clock_delay(x->clock, 0.5);
    return x;
}

static void ticktimer_free(t_ticktimer *x)
{
    clock_free(x->clock);
    qs_free(x->times_ns);
}

QS_SETUP(ticktimer_setup)
{
    ticktimer_class =
        class_new(gensym("ticktimer"), (t_newmethod)(t_method)ticktimer_new,
                  (t_method)ticktimer_free, sizeof(t_ticktimer), 0, A_FLOAT, A_FLOAT, 0);
}
