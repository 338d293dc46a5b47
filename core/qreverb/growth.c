/* How much memory the delay lines get, and when. */
#include "qreverb/state.h"

#include "base/numbers.h"

/* Enough for any likely draw of this shape, with room for overlapping crossfades and part-filled
 * pages. Draws vary less the more states they have. */
static double pages_for_shape(const qs_shape *shape, double rate_hz)
{
    double reflections = qs_expected_reflections(shape);
    double pages_each = qs_expected_delay_ms(shape) * rate_hz / (1000 * QS_PAGE_FRAMES);
    return reflections * (pages_each * (1.2 + 3 / sqrt(shape->states)) + 2);
}

bool qs_qreverb_check_memory(const qs_qreverb_settings *settings, double rate_hz, qs_error *error)
{
    double megabytes = 0;
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_shape shape = qs_qreverb_shape(settings, side);
        megabytes += pages_for_shape(&shape, rate_hz) * sizeof(qs_page) / (1 << 20);
    }
    if (megabytes > QS_QREVERB_MAX_MB)
        return qs_fail(
            error,
            "%d states of %d substates with these delays need %.0f MB at %g Hz; up to %d "
            "MB are allowed",
            settings->left.states, settings->left.substates, megabytes, rate_hz, QS_QREVERB_MAX_MB);
    return true;
}

static size_t pages_to_add(const qs_qreverb *reverb, qs_side side)
{
    const qs_qreverb_channel *channel = &reverb->channels[side];
    size_t have = channel->cascade.pages;
    size_t for_shape = (size_t)pages_for_shape(&channel->draw.shape, reverb->rate_hz);
    size_t for_draw = qs_comb_cascade_pages_for(&channel->draw) * 9 / 8;
    size_t wanted = QS_MAX(QS_MAX(for_shape, for_draw), channel->cascade.pages_missed);
    /* A slider's many small steps make few allocations. */
    return wanted > have ? QS_MAX(wanted - have, have / 8) : 0;
}

static bool needs_sustain(const qs_qreverb *reverb)
{
    return reverb->settings.freeze || reverb->settings.decay_ms != QS_DECAY_OFF;
}

void qs_qreverb_ask(const qs_qreverb *reverb, qs_supply *supply)
{
    if (!qs_qreverb_check_memory(&reverb->settings, reverb->rate_hz, NULL))
        return;
    for (qs_side side = 0; side < QS_SIDES; side++) {
        size_t pages = pages_to_add(reverb, side);
        const qs_qreverb_channel *channel = &reverb->channels[side];
        if (pages)
            qs_comb_cascade_ask(&channel->cascade, pages, supply);
        if (reverb->settings.diffusion > 0)
            qs_diffuser_ask(&channel->diffuser, supply);
        if (needs_sustain(reverb))
            qs_sustain_ask(&channel->sustain, supply);
    }
}

bool qs_qreverb_reserve(qs_qreverb *reverb, qs_supply *supply, qs_error *error)
{
    if (!qs_qreverb_check_memory(&reverb->settings, reverb->rate_hz, error))
        return false;
    reverb->steering_is_due = true;
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_qreverb_channel *channel = &reverb->channels[side];
        size_t pages = pages_to_add(reverb, side);
        bool adds_sustain = needs_sustain(reverb) && !qs_sustain_has_memory(&channel->sustain);
        if ((pages && !qs_comb_cascade_grow(&channel->cascade, pages, supply, error)) ||
            (adds_sustain && !qs_sustain_reserve(&channel->sustain, supply, error)) ||
            (reverb->settings.diffusion > 0 &&
             !qs_diffuser_reserve(&channel->diffuser, supply, error)))
            return false;
        if ((pages || adds_sustain) && reverb->untouched)
            qs_qreverb_empty(reverb);
    }
    return true;
}

bool qs_qreverb_is_starved(const qs_qreverb *reverb)
{
    return reverb->channels[QS_LEFT].cascade.pages_missed ||
           reverb->channels[QS_RIGHT].cascade.pages_missed;
}

size_t qs_qreverb_bytes(const qs_qreverb *reverb)
{
    size_t bytes = sizeof *reverb;
    for (qs_side side = 0; side < QS_SIDES; side++)
        bytes += reverb->channels[side].cascade.pages * (sizeof(qs_page) + 2 * sizeof(qs_comb));
    return bytes;
}
