#include "qreverb/diffuser.h"

/* Each stage is longer than the last by a ratio that no small fraction is near. */
static const double shortest_ms[QS_SIDES] = {1.43, 1.57};
static const double ratios[QS_SIDES] = {1.361, 1.339};

/* A stage rings for about 14 times its delay, which must be well within `decay`. */
#define DELAYS_PER_DECAY 24

void qs_diffuser_free(qs_diffuser *diffuser)
{
    for (int i = 0; i < QS_DIFFUSER_STAGES; i++)
        qs_delay_line_free(&diffuser->stages[i].line);
}

void qs_diffuser_init(qs_diffuser *diffuser, qs_side side, double rate_hz)
{
    qs_diffuser_free(diffuser);
    *diffuser = (qs_diffuser){.rate_hz = rate_hz};
    for (int i = 0; i < QS_DIFFUSER_STAGES; i++)
        diffuser->stages[i].delay =
            (int)(shortest_ms[side] * pow(ratios[side], i) * rate_hz / 1000) | 1;
}

void qs_diffuser_clear(qs_diffuser *diffuser)
{
    for (int i = 0; i < diffuser->busy_stages; i++) {
        qs_allpass *stage = &diffuser->stages[i];
        qs_delay_line_clear(&stage->line);
        *stage = (qs_allpass){stage->line, .delay = stage->delay};
    }
    diffuser->busy_stages = 0;
}

void qs_diffuser_ask(const qs_diffuser *diffuser, qs_supply *supply)
{
    for (int i = 0; i < QS_DIFFUSER_STAGES; i++)
        qs_delay_line_ask(&diffuser->stages[i].line, diffuser->stages[i].delay, supply);
}

bool qs_diffuser_reserve(qs_diffuser *diffuser, qs_supply *supply, qs_error *error)
{
    for (int i = 0; i < QS_DIFFUSER_STAGES; i++)
        if (!qs_delay_line_reserve(&diffuser->stages[i].line, diffuser->stages[i].delay, supply,
                                   error))
            return false;
    return true;
}

void qs_diffuser_steer(qs_diffuser *diffuser, const qs_qreverb_settings *settings, int frames)
{
    double longest = settings->decay_ms == QS_DECAY_OFF
                         ? HUGE_VAL
                         : settings->decay_ms * diffuser->rate_hz / (1000 * DELAYS_PER_DECAY);
    for (int i = 0; i < QS_DIFFUSER_STAGES && diffuser->stages[i].line.samples; i++) {
        qs_allpass *stage = &diffuser->stages[i];
        bool is_on = settings->diffusion * QS_DIFFUSER_STAGES > i + 0.01 && stage->delay <= longest;
        qs_ramp_to(&stage->share, is_on, frames);
        if (is_on)
            diffuser->busy_stages = QS_MAX(diffuser->busy_stages, i + 1);
    }
}
