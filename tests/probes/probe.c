/* [probe <label>]: appends each message to probe.jsonl in the working folder, with its logical
 * time and at full precision, which [print] lacks. */
#include "common/object.h"

#include <math.h>
#include <stdio.h>

typedef struct {
    t_object pd;
    t_symbol *label;
} t_probe;

static t_class *probe_class;
static FILE *log_file;

static void write_string(const char *text)
{
    fputs(",\"", log_file);
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || *text == '"' || *text == '\\')
            fprintf(log_file, "\\u%04x", *text);
        else
            fputc(*text, log_file);
    }
    fputc('"', log_file);
}

static void probe_anything(t_probe *x, t_symbol *selector, int argc, t_atom *argv)
{
    fprintf(log_file, "[%.17g", clock_gettimesince(0));
    write_string(x->label->s_name);
    write_string(selector ? selector->s_name : "list");
    for (int i = 0; i < argc; i++) {
        double value = atom_getfloat(&argv[i]);
        if (argv[i].a_type != A_FLOAT)
            write_string(atom_getsymbol(&argv[i])->s_name);
        else if (isfinite(value))
            fprintf(log_file, ",%.17g", value);
        else
            fputs(",NaN", log_file);
    }
    fputs("]\n", log_file);
}

static void *probe_new(t_symbol *label)
{
    t_probe *x = (t_probe *)pd_new(probe_class);
    x->label = label;
    return x;
}

QS_SETUP(probe_setup)
{
    log_file = fopen("probe.jsonl", "w");
    if (!log_file)
        return;
    probe_class = class_new(gensym("probe"), (t_newmethod)(t_method)probe_new, NULL,
                            sizeof(t_probe), CLASS_DEFAULT, A_SYMBOL, 0);
    class_addanything(probe_class, probe_anything);
}
