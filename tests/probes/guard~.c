/* [guard~ 1] and [guard~ 0] pass a signal through. Between the two in the DSP chain, every call
 * that allocates, frees, locks, waits or writes is counted; a bang to either sends the count.
 * [guard~ 2] allocates, to show that this works. The binary must also be in LD_PRELOAD. */
#include "common/object.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

typedef struct {
    t_object pd;
    t_float scalar;
    int role;
    t_outlet *count;
} t_guard;

enum { ROLE_END, ROLE_START, ROLE_OFFEND };

static t_class *guard_class;
static _Thread_local __attribute__((tls_model("initial-exec"))) bool watching;
static long offences;

#define WATCH(type, name, parameters, arguments)                                                   \
    QS_EXPORT type watched_##name parameters __asm__(#name);                                       \
    type watched_##name parameters                                                                 \
    {                                                                                              \
        static __typeof__(name) *real;                                                             \
        if (!real)                                                                                 \
            *(void **)&real = dlsym(RTLD_NEXT, #name);                                             \
        if (watching)                                                                              \
            offences++;                                                                            \
        return real arguments;                                                                     \
    }

WATCH(void *, malloc, (size_t size), (size))
WATCH(void *, calloc, (size_t count, size_t size), (count, size))
WATCH(void *, realloc, (void *memory, size_t size), (memory, size))
WATCH(int, posix_memalign, (void **memory, size_t align, size_t size), (memory, align, size))
WATCH(void, free, (void *memory), (memory))
WATCH(int, pthread_mutex_lock, (pthread_mutex_t * mutex), (mutex))
WATCH(int, nanosleep, (const struct timespec *time, struct timespec *left), (time, left))
WATCH(ssize_t, write, (int file, const void *data, size_t size), (file, data, size))
WATCH(int, vsnprintf, (char *text, size_t size, const char *format, va_list arguments),
      (text, size, format, arguments))

static t_int *guard_perform(t_int *arguments)
{
    if (arguments[1] == ROLE_OFFEND)
        freebytes(getbytes(1), 1);
    else
        watching = arguments[1] == ROLE_START;
    return arguments + 2;
}

static void guard_dsp(t_guard *x, t_signal **signals)
{
    dsp_add_copy(signals[0]->s_vec, signals[1]->s_vec, signals[0]->s_n);
    dsp_add(guard_perform, 1, (t_int)x->role);
}

static void guard_bang(t_guard *x)
{
    outlet_float(x->count, (t_float)offences);
}

static void *guard_new(t_floatarg role)
{
    t_guard *x = (t_guard *)pd_new(guard_class);
    x->role = (int)role;
    outlet_new(&x->pd, gensym("signal"));
    x->count = outlet_new(&x->pd, gensym("float"));
    return x;
}

QS_SETUP(guard_tilde_setup)
{
    guard_class = class_new(gensym("guard~"), (t_newmethod)(t_method)guard_new, NULL,
                            sizeof(t_guard), CLASS_DEFAULT, A_FLOAT, 0);
    CLASS_MAINSIGNALIN(guard_class, t_guard, scalar);
    class_addmethod(guard_class, (t_method)guard_dsp, gensym("dsp"), A_CANT, 0);
    class_addbang(guard_class, guard_bang);
}
