#include "render/low_kernel.h"
#include "render/mode_vectors.h"

static void listen(const qs_low_poles *poles, const qs_low_ear *ears,
                   const qs_mode_floats *amplitudes, int groups, float *sums)
{
    for (int first = 0; first < QS_LOW_TERMS; first += 2) {
        qs_vf totals[2][QS_FIELD_PARTS] = {0};
        for (int group = 0; group < groups; group++) {
            for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES) {
                for (int k = 0; k < 2; k++) {
                    complex_vector z = multiply(load(&amplitudes[group], lane),
                                                load(&poles[group].terms[first + k], lane));
                    for (int part = 0; part < QS_FIELD_PARTS; part++)
                        totals[k][part] +=
                            qs_vf_load(ears[group].parts[part] + lane) * (part ? z.re : z.im);
                }
            }
        }
        for (int k = 0; k < 2; k++)
            for (int part = 0; part < QS_FIELD_PARTS; part++)
                *sums++ = qs_vf_fold(totals[k][part]);
    }
}

typedef float field_vector __attribute__((vector_size(QS_FIELD_PARTS * sizeof(float))));

/* What the sources add to the sums in the frames that fill eight registers. */
enum { SUM_VECTORS = QS_LOW_SUMS / QS_FLOAT_LANES, FEED_FRAMES = 8 / SUM_VECTORS };

QS_INLINE void feed(const qs_low_drive *drives, int drive_count, int frame, float *fed)
{
    qs_vf totals[FEED_FRAMES][SUM_VECTORS] = {0};
    for (const qs_low_drive *drive = drives; drive < drives + drive_count; drive++) {
        for (size_t v = 0; v < SUM_VECTORS; v++) {
            qs_vf onset = qs_vf_load_once(drive->onset + v * QS_FLOAT_LANES);
            for (int i = 0; i < FEED_FRAMES; i++)
                totals[i][v] += drive->input[frame + i] * onset;
        }
    }
    for (int i = 0; i < FEED_FRAMES; i++)
        for (int v = 0; v < SUM_VECTORS; v++, fed += QS_FLOAT_LANES)
            qs_vf_store(fed, totals[i][v]);
}

static void sound(float *sums, const qs_low_drive *drives, int drive_count, int from, int to,
                  int start, qs_field_chunk field)
{
    _Alignas(QS_VECTOR_BYTES) field_vector fed[QS_CHUNK][QS_LOW_TERMS];
    field_vector running[QS_LOW_TERMS];
    for (int frame = from - from % FEED_FRAMES; frame < to; frame += FEED_FRAMES)
        feed(drives, drive_count, frame, (float *)fed[frame]);
    memcpy(running, sums, sizeof running);
    for (int frame = from; frame < to; frame++) {
        for (int k = 0; k < QS_LOW_TERMS; k++)
            running[k] += fed[frame][k]; // NOLINT(clang-analyzer-core.uninitialized.Assign)
        for (int part = 0; part < QS_FIELD_PARTS; part++)
            field[part][start + frame] = running[0][part];
        for (int k = 0; k + 1 < QS_LOW_TERMS; k++)
            running[k] += running[k + 1];
    }
    memcpy(sums, running, sizeof running);
}

QS_INLINE void find_moments(const qs_low_hop *hop, const float *input, float *moments)
{
    enum { WAYS = 4 };
    for (int lane = 0; lane < QS_LOW_TERMS; lane += QS_FLOAT_LANES) {
        qs_vf sums[WAYS] = {0};
        for (int frame = 0; frame < hop->hop; frame += WAYS)
            for (int way = 0; way < WAYS; way++)
                sums[way] += input[frame + way] * qs_vf_load(hop->binomials[frame + way] + lane);
        qs_vf_store(moments + lane, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
}

/* The sum over the sources of weight * input[n] * p^(hop - 1 - n), four terms at a time. */
QS_INLINE complex_vector gather(const qs_low_hop *hop, float (*moments)[QS_LOW_TERMS], int group,
                                int lane)
{
    enum { WAYS = 4 };
    complex_vector total = {0};
    for (int first = 0; first < QS_LOW_TERMS; first += WAYS) {
        complex_vector sums[WAYS] = {0};
        for (int drive = 0; drive < hop->drive_count; drive++) {
            const qs_mode_floats *weight = &hop->drives[drive].weights[group];
            qs_vf re = qs_vf_load_once(weight->re + lane), im = qs_vf_load_once(weight->im + lane);
            for (int k = 0; k < WAYS; k++) {
                sums[k].re += moments[drive][first + k] * re;
                sums[k].im += moments[drive][first + k] * im;
            }
        }
        for (int k = 0; k < WAYS; k++)
            total = multiply_add(total, sums[k], load(&hop->poles[group].terms[first + k], lane));
    }
    return total;
}

static void step(const qs_low_hop *hop, qs_mode_doubles *states, qs_mode_floats *amplitudes)
{
    float moments[QS_LOW_MAX_SOURCES][QS_LOW_TERMS];
    for (int drive = 0; drive < hop->drive_count; drive++)
        find_moments(hop, hop->drives[drive].input, moments[drive]);
    for (int group = 0; group < hop->groups; group++)
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES)
            store(&amplitudes[group], lane,
                  hop->drive_count ? gather(hop, moments, group, lane) : (complex_vector){0});
    for (int group = 0; group < hop->groups; group++) {
        const qs_low_poles *poles = &hop->poles[group];
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_DOUBLE_LANES) {
            complex_doubles gathered = {qs_vd_load_floats(amplitudes[group].re + lane),
                                        qs_vd_load_floats(amplitudes[group].im + lane)};
            complex_doubles z = multiply_add_doubles((complex_doubles){0}, gathered,
                                                     load_doubles(&poles->pole, lane));
            z = multiply_add_doubles(z, load_doubles(&states[group], lane),
                                     load_doubles(&poles->steps[hop->frozen], lane));
            store_state(&states[group], &amplitudes[group], lane, z);
        }
    }
}

static void glide(const float *target, float *middle, float *value, size_t count, float share)
{
    for (size_t i = 0; i < count; i += QS_FLOAT_LANES) {
        qs_vf first = qs_vf_load(middle + i), second = qs_vf_load(value + i);
        first += share * (qs_vf_load(target + i) - first);
        qs_vf_store(middle + i, first);
        qs_vf_store(value + i, second + share * (first - second));
    }
}

const qs_low_kernels QS_SIMD(qs_low_kernels) = {listen, sound, step, glide};
