#include "qfdn/chance.h"

#include <math.h>

static int below(int count, qs_random *random)
{
    return (int)(qs_random_uniform(random) * count);
}

/* Either end, or anything between. */
static double fraction(qs_random *random)
{
    return below(3, random) == 0 ? below(2, random) : qs_random_uniform(random);
}

bool set_number(qs_qfdn_settings *settings, const char *name, double value)
{
    const qs_param *param = qs_param_find(qs_qfdn_params, name);
    const char *word = qs_param_word(param, value);
    qs_qfdn_settings next = *settings;
    bool stored = word ? qs_param_set_word(param, &next, word, NULL)
                       : qs_param_set(param, &next, &value, 1, NULL);
    if (!stored || !qs_qfdn_reconcile(&next, param, NULL))
        return false;
    *settings = next;
    return true;
}

qs_qfdn_settings any_settings(qs_qfdn_structure structure, qs_random *random)
{
    qs_qfdn_settings settings;
    double samples[QS_QFDN_MAX_LINES];
    qs_qfdn_settings_init(&settings);
    for (int line = 0; line < QS_QFDN_MAX_LINES; line++)
        samples[line] = 1 + below(below(8, random) == 0 ? 6 : 300, random);
    qs_qfdn_set_samples(&settings, samples, QS_QFDN_MAX_LINES, NULL);
    set_number(&settings, "structure", structure);
    set_number(&settings, "qubits", 1 + below(QS_QFDN_MAX_QUBITS, random));
    set_number(&settings, "gate", below(5, random));
    set_number(&settings, "join", below(2, random));
    if (below(4, random) == 0)
        set_number(&settings, "measure", below(settings.qubits, random));
    if (below(4, random) == 0)
        set_number(&settings, "shots", 1 + below(40, random));
    if (below(2, random) == 0)
        settings.radians[0][below(QS_QFDN_AXES, random)] = qs_random_gaussian(random);
    settings.swap = below(2, random);
    settings.gain = sqrt(fraction(random));
    settings.feedback = fraction(random);
    settings.damping = fraction(random);
    settings.drive = pow(0.001, fraction(random));
    settings.ring_ms = 20 + 80 * fraction(random);
    settings.wet = 1;
    settings.dry = 0;
    return settings;
}
