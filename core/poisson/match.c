#include "poisson/match.h"

#include "base/numbers.h"

enum { PART_SAMPLES = 32 };

/* Quieter sources are taken for silence, and keep their level. */
static const double quietest_array = 1e-7, quietest_input = 1e-5;

static const double block_s = 0.01, memory_s = 3, gate = 0.01, highest_block = 10;

static double gain_for(double power, double quietest)
{
    return power > quietest ? sqrt(0.5 / power) : 1;
}

/* Steps of the golden ratio cover the array evenly, and fall in with no period that it may have. */
static void measure_part(qs_array_meter *meter, const qs_grain_source *source, int part)
{
    const uint32_t golden = 0x9e3779b9;
    float sum = 0;
    for (uint32_t i = 0; i < PART_SAMPLES; i++) {
        uint32_t place = ((uint32_t)part * PART_SAMPLES + i) * golden;
        float sample =
            qs_source_sample(source, (int64_t)(place * 0x1p-32 * (double)source->length));
        sum += sample * sample;
    }
    meter->parts[part] = sum;
}

bool qs_array_meter_advance(qs_array_meter *meter, const qs_grain_source *source)
{
    bool is_new = meter->length != source->length;
    meter->length = source->length;
    for (int i = 0; i < (is_new ? QS_ARRAY_METER_PARTS : 1); i++) {
        measure_part(meter, source, meter->next);
        meter->next = (meter->next + 1) % QS_ARRAY_METER_PARTS;
    }
    return is_new;
}

double qs_array_meter_gain(const qs_array_meter *meter)
{
    double sum = 0;
    for (int part = 0; part < QS_ARRAY_METER_PARTS; part++)
        sum += meter->parts[part];
    return gain_for(sum / (QS_ARRAY_METER_PARTS * PART_SAMPLES), quietest_array);
}

static double power_of(const qs_input_meter *meter)
{
    return meter->weight > 0 ? meter->sum / meter->weight : 0;
}

/* A block far above the mean pulls it up at once, before any grain reads that block. */
static void hear_block(qs_input_meter *meter, double power)
{
    if (power <= fmax(quietest_input, gate * power_of(meter)))
        return;
    const double kept = 1 - block_s / memory_s;
    meter->weight = kept * meter->weight + 1;
    meter->sum = fmax(kept * meter->sum + power, meter->weight * power / highest_block);
}

void qs_input_meter_hear(qs_input_meter *meter, const float *samples, int frames, double rate_hz)
{
    int block = (int)(block_s * rate_hz);
    for (int i = 0; i < frames; i++) {
        meter->block_sum += samples[i] * samples[i];
        if (++meter->block_frames < block)
            continue;
        hear_block(meter, meter->block_sum / meter->block_frames);
        meter->block_sum = 0;
        meter->block_frames = 0;
    }
}

double qs_input_meter_gain(const qs_input_meter *meter)
{
    return gain_for(power_of(meter), quietest_input);
}
