/* [morph]: every kind of setting that `ramp` moves and -k saves. It replies with each value that it
 * is given, as an object would pass it to its core. */
#include "common/morph.h"

typedef struct {
    double level, limit, pitch_hz, fade_ms, costly;
    int voices, mode, scene;
    qs_list notes;
    double pair[2];
} probe_settings;

typedef struct {
    qs_object object;
    probe_settings settings;
    double place[2]; /* a distance and an angle */
    t_symbol *name;
} t_morph;

static const char *const scenes[] = {"calm", "wild", NULL};

static void apply_scene(void *part)
{
    probe_settings *settings = part;
    settings->level = settings->scene ? 80 : 0;
    settings->voices = settings->scene ? 5 : 0;
    settings->mode = settings->scene;
}

static const qs_param params[] = {
    {"preset", QS_CHOICE(probe_settings, scene), .choices = scenes, .apply = apply_scene,
     .help = ""},
    {"limit", QS_REAL(probe_settings, limit), .max = 1e9, .initial = 1e9, .jumps = true,
     .help = ""},
    {"level", QS_REAL(probe_settings, level), .max = 1e9, .help = ""},
    {"pitch", QS_REAL(probe_settings, pitch_hz), .unit = "Hz", .max = 20000, .initial = -1,
     .word = "off", .word_value = -1, .word_near = 100, .help = ""},
    {"fade", QS_REAL(probe_settings, fade_ms), .max = 100, .initial = -1, .word = "auto",
     .word_value = -1, .help = ""},
    {"costly", QS_REAL(probe_settings, costly), .max = 100, .step_ms = 100, .help = ""},
    {"voices", QS_WHOLE(probe_settings, voices), .max = 9, .ramps = true, .help = ""},
    {"mode", QS_WHOLE(probe_settings, mode), .max = 9, .help = ""},
    {"notes", QS_LIST(probe_settings, notes), .max = 127, .max_count = 3, .ramps = true,
     .help = ""},
    {0}};

static const qs_param ramped[] = {
    {"pair", QS_REAL(probe_settings, pair[0]), .max = 100, .max_count = 2}, {0}};

static bool changed(const qs_call *call)
{
    const probe_settings *settings = call->part;
    if (settings->level > settings->limit)
        return qs_fail(call->error, "over the limit");
    qs_message *message = qs_result(call->object, call->name);
    if (!call->param)
        qs_put_numbers(message, settings->pair, 2);
    else if (call->param->kind == QS_PARAM_LIST)
        qs_put_numbers(message, settings->notes.values, settings->notes.count);
    else
        qs_put_number(message, qs_param_get(call->param, settings));
    return true;
}

static bool set_pair(const qs_call *call)
{
    return qs_call_numbers(call, 0, 2, "each", 0, 100, ((probe_settings *)call->part)->pair);
}

static bool placed(qs_object *object, int index, qs_error *error)
{
    (void)index, (void)error;
    qs_put_numbers(qs_result(object, "place"), ((t_morph *)object)->place, 2);
    return true;
}

static bool set_place(const qs_call *call)
{
    double place[2];
    if (!qs_call_numbers(call, 0, 2, "each", -1e9, 1e9, place))
        return false;
    qs_morph_numbers(call->object, ((t_morph *)call->object)->place, place, 2,
                     (qs_morph_hook){placed, .angles = 2});
    return placed(call->object, 0, call->error);
}

static bool go_home(const qs_call *call)
{
    ((t_morph *)call->object)->place[0] = -1;
    return true;
}

static bool set_name(const qs_call *call)
{
    return qs_call_symbol(call, 0, &((t_morph *)call->object)->name);
}

/* For names that no patch file can hold as they are. */
static bool spell_name(const qs_call *call)
{
    char name[MAXPDSTRING] = "";
    for (int i = 0; i < call->argc && i + 1 < MAXPDSTRING; i++)
        name[i] = (char)atom_getint(&call->argv[i]);
    ((t_morph *)call->object)->name = gensym(name);
    return true;
}

static void dump_rest(qs_object *object, const void *part)
{
    (void)part;
    const t_morph *x = (t_morph *)object;
    qs_put_numbers(qs_reply(object, "place"), x->place, 2);
    if (x->name)
        qs_put_word(qs_reply(object, "name"), x->name->s_name);
}

static const qs_command commands[] = {{"pair", "<a> <b>", "", set_pair, .sets = true},
                                      {"place", "<m> <degrees>", "", set_place, .dump = dump_rest},
                                      {"home", NULL, "", go_home},
                                      {"name", "<word>", "", set_name},
                                      {"spell", "<bytes>", "", spell_name},
                                      {0}};

static const qs_section sections[] = {
    {params, commands, QS_PART(t_morph, settings), changed, .ramped = ramped}, {0}};

static bool create(qs_object *object, qs_error *error)
{
    (void)object, (void)error;
    return true;
}

static const qs_class morph_class = {"morph", sizeof(t_morph), sections, .has_results = true,
                                     .create = create};

QS_SETUP(morph_setup)
{
    qs_class_register(&morph_class, CLASS_DEFAULT);
}
