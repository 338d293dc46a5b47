/* [example~]: the smallest object that uses all of externals/common. It is what the tests of that
 * folder drive, and a pattern for new objects, whose settings and table would live in the core. */
#include "base/random.h"
#include "common/files.h"
#include "common/job.h"
#include "common/signal_object.h"
#include "dsp/ramp.h"

#include <time.h>

typedef enum { POLARITY_PLAIN, POLARITY_INVERTED } polarity;

typedef struct {
    double gain, limit_db;
    polarity sign;
    qs_list notes;
    int seed;
} example_settings;

typedef struct {
    qs_signal_object signal;
    example_settings settings;
    qs_ramp gain;
    int sources;
    bool started;
} t_example;

static const char *const polarities[] = {"plain", "inverted", NULL};

static const qs_param example_params[] = {
    {"gain", QS_REAL(example_settings, gain), .max = 0.99, .initial = 0.5, .help = "level"},
    {"limit", QS_REAL(example_settings, limit_db), .unit = "dB", .min = -60, .word = "off",
     .word_value = 1, .initial = 1, .help = "refuses gains above it"},
    {"polarity", QS_CHOICE(example_settings, sign), .choices = polarities, .help = "sign"},
    {"notes", QS_LIST(example_settings, notes), .max = 127, .max_count = 3, .help = "a list"},
    QS_SEED_PARAM(example_settings, seed),
    {0}};

static bool example_changed(const qs_call *call)
{
    t_example *x = (t_example *)call->object;
    const example_settings *settings = &x->settings;
    if (settings->gain > qs_db_to_gain(settings->limit_db))
        return qs_fail(call->error, "gain %g is over the limit", settings->gain);
    qs_ramp_to(&x->gain, settings->sign == POLARITY_PLAIN ? settings->gain : -settings->gain,
               x->started ? (int)(QS_RAMP_MS * x->signal.rate_hz / 1000) : 0);
    return true;
}

typedef struct {
    qs_job job;
    int lines, sleep_ms;
} count_job;

static bool count_run(qs_job *job, qs_error *error)
{
    int sleep_ms = ((count_job *)job)->sleep_ms;
    for (int ms = 0; ms < sleep_ms; ms++) {
        if (!qs_task_continue(&job->task, (double)ms / sleep_ms, error))
            return false;
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
    return ((count_job *)job)->lines > 0 || qs_fail(error, "nothing to count");
}

static void write_line(const void *data, size_t index, qs_message *message)
{
    (void)data;
    qs_message_start(message, "line");
    qs_put_number(message, (double)index);
}

static bool count_finish(qs_object *object, qs_job *job, qs_error *error)
{
    (void)error;
    qs_reply_stream(object, (qs_stream){(size_t)((count_job *)job)->lines, write_line});
    return true;
}

static const qs_job_kind count_kind = {sizeof(count_job), .run = count_run, .finish = count_finish};

static const qs_job_kind aside_kind = {sizeof(count_job), .run = count_run, .finish = count_finish,
                                       .lane = 1};

static bool example_count(const qs_call *call)
{
    int lines = 0, sleep_ms = 0;
    if (!qs_call_count(call, 2, 2) || !qs_call_whole(call, 0, "lines", 0, 100000, &lines) ||
        !qs_call_whole(call, 1, "sleep", 0, 100000, &sleep_ms))
        return false;
    count_job *job =
        qs_job_new(qs_call_named(call, "aside") ? &aside_kind : &count_kind, call->error);
    if (!job)
        return false;
    job->lines = lines;
    job->sleep_ms = sleep_ms;
    return qs_job_submit(call->object, &job->job, call->error);
}

static bool example_find(const qs_call *call)
{
    char name[MAXPDSTRING], path[MAXPDSTRING];
    if (!qs_call_text(call, 0, call->argc, name, sizeof name) ||
        !qs_find_file(call->object, name, path, call->error))
        return false;
    qs_put_word(qs_reply(call->object, "found"), path);
    return true;
}

static const qs_command example_commands[] = {
    {"count", "<lines> <sleep ms>", "sleeps on the worker, then sends lines", example_count},
    {"aside", "<lines> <sleep ms>", "counts in a lane of its own", example_count},
    {"find", "<file>", "sends a file's full path", example_find},
    {0}};

static const qs_param example_flags[] = {{"sources", QS_WHOLE(t_example, sources), .min = 1,
                                          .max = QS_MAX_INPUTS, .initial = 1, .help = "inlets"},
                                         {0}};

static const qs_section example_sections[] = {
    {example_flags, .creation_only = true},
    QS_CHANNEL_FLAGS,
    {example_params, example_commands, QS_PART(t_example, settings), example_changed},
    {0}};

static bool example_create(qs_object *object, qs_error *error)
{
    t_example *x = (t_example *)object;
    x->settings.seed = qs_fresh_seed();
    qs_ramp_to(&x->gain, x->settings.gain, 0);
    return qs_signal_create(&x->signal, x->sources, x->signal.channels, error);
}

static void example_destroy(qs_object *object)
{
    qs_signal_destroy(&((t_example *)object)->signal);
}

static bool example_set_rate(qs_object *object, double rate_hz, qs_error *error)
{
    (void)error;
    qs_put_number(qs_reply(object, "rate"), rate_hz);
    return true;
}

/* Channel n carries input n, counted round, n + 1 times over. */
static void example_process(qs_object *object, const float *const *inputs, float *const *outputs,
                            int frames)
{
    t_example *x = (t_example *)object;
    float gains[QS_MAX_FRAMES];
    x->started = true;
    qs_ramp_fill(&x->gain, gains, frames);
    for (int channel = 0; channel < x->signal.channels; channel++)
        for (int i = 0; i < frames; i++)
            outputs[channel][i] = (float)(channel + 1) * gains[i] * inputs[channel % x->sources][i];
}

static const qs_signal_class example_class = {{"example~", sizeof(t_example), example_sections,
                                               .create = example_create,
                                               .destroy = example_destroy},
                                              .has_input = true,
                                              .takes_channels = true,
                                              .set_rate = example_set_rate,
                                              .process = example_process};

QS_SETUP(example_tilde_setup)
{
    qs_signal_class_register(&example_class);
}
