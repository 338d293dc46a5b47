/* Splits measured responses into colour, shapes and delays. The colour is the diffuse-field
 * response at minimum phase, and what remains are directional transfer functions (Middlebrooks and
 * Green, 1990). The two ears pass through each transform together, as real and imaginary part. */
#include "binaural/tables.h"

#include "base/memory.h"
#include "binaural/spectrum.h"

enum { SINC_REACH = 16, SINC_PHASES = 512 };

/* A measurement is read from `margin` before the earlier ear's onset, for `span` in all. */
static const double margin_ms = 1;
static const double span_ms = 14;
static const double smoothing_ms = 0.14;
/* Under this a head hardly matters, and a measuring loudspeaker gives out. */
static const double bass_hz = 180;

/* A diffuse field weaker than this share of its usual level is not made up for. In the top octave
 * that would only raise the ringing of the measuring chain's filters. */
static double weakest_colour(double hz)
{
    return 0.03 + 0.47 * qs_taper(hz, 14000, 17000);
}

typedef struct {
    double area; /* the share of the sphere that it stands for; 0 if unused */
    int start;
    double onsets[2]; /* in the file's frames after `start` */
    float *shapes;
} measurement;

typedef struct {
    qs_hrtf *hrtf;
    const qs_hrirs *hrirs;
    measurement *measurements;
    int size;
    double complex *buffer, *colour;
    double *magnitudes; /* of the diffuse field */
    double level;       /* by which they were divided */
    float *shapes;
    float sinc[SINC_REACH * SINC_PHASES + 2];
} factoring;

static double ear_of(double complex both, int ear)
{
    return ear ? cimag(both) : creal(both);
}

static double file_frames(const factoring *work, double ms)
{
    return ms * work->hrirs->rate_hz / 1000;
}

/* Without the top octave, in which some sets ring long before their onset. */
static double smoothed_energy(const factoring *work, int frame, int ear)
{
    double reach = file_frames(work, smoothing_ms) / 2;
    double sum = 0;
    for (int n = -(int)reach; n <= (int)reach; n++)
        sum += ear_of(work->buffer[(frame + n) & (work->size - 1)], ear) *
               (1 - fabs((double)n) / reach);
    return sum * sum;
}

/* Where a tenth of the energy has arrived. Unlike a peak, this moves smoothly with direction. */
static double find_onset(const factoring *work, int ear)
{
    int count = (int)file_frames(work, 5 * margin_ms);
    double missing = 0;
    for (int n = 0; n < count; n++)
        missing += 0.1 * smoothed_energy(work, n, ear);
    for (int n = 0; n < count; n++) {
        double energy = smoothed_energy(work, n, ear);
        if (energy > missing)
            return n - 0.5 + missing / energy;
        missing -= energy;
    }
    return 0;
}

static const float *samples_of(const qs_hrirs *hrirs, int index)
{
    return hrirs->samples + 2 * (size_t)index * (size_t)hrirs->length;
}

static int find_start(const factoring *work, int index)
{
    int length = work->hrirs->length;
    const float *left = samples_of(work->hrirs, index);
    float peak = 0;
    for (int n = 0; n < 2 * length; n++)
        peak = QS_MAX(peak, fabsf(left[n]));
    int first = 0;
    while (fabsf(left[first]) < peak / 4 && fabsf(left[length + first]) < peak / 4)
        first++;
    return first - (int)file_frames(work, margin_ms);
}

static void read_measurement(factoring *work, int index)
{
    int length = work->hrirs->length;
    const float *left = samples_of(work->hrirs, index);
    double span = file_frames(work, span_ms);
    for (int n = 0, at = work->measurements[index].start; n < work->size; n++, at++)
        work->buffer[n] = at < 0 || at >= length
                              ? 0
                              : (left[at] + I * left[length + at]) * qs_taper(n, span, 0.8 * span);
}

static bool find_colour(factoring *work, qs_task *task, qs_error *error)
{
    int size = work->size;
    int bass_bin = (int)lround(2 * bass_hz * size / work->hrirs->rate_hz);
    double *power = work->magnitudes;
    for (int i = 0; i < work->hrirs->count; i++) {
        measurement *m = &work->measurements[i];
        if (m->area == 0)
            continue;
        m->start = find_start(work, i);
        read_measurement(work, i);
        qs_fft(work->buffer, size);
        for (int bin = 0; bin <= size / 2; bin++)
            for (int ear = 0; ear < 2; ear++) {
                double complex value = qs_fft_part(work->buffer, size, bin, ear);
                power[bin] += m->area * creal(value * conj(value));
            }
        if (!qs_task_continue(task, 0.3 * i / work->hrirs->count, error))
            return false;
    }
    double sum = 0; /* of pink noise */
    double weights = 0;
    for (int bin = bass_bin / 3; bin < fmin(size / 2.0, 28.0 * bass_bin); bin++) {
        sum += power[bin] / bin;
        weights += 1.0 / bin;
    }
    work->level = sqrt(sum / weights);
    if (!(work->level > 1e-20))
        return qs_fail(error, "its responses are silent");
    for (int bin = 0; bin <= size / 2; bin++) {
        work->magnitudes[bin] = sqrt(power[bin]) / work->level;
        work->colour[bin] =
            fmax(work->magnitudes[bin], weakest_colour(bin * work->hrirs->rate_hz / size));
    }
    qs_minimum_phase(work->colour, size);
    for (int bin = 0; bin < size; bin++)
        work->colour[bin] = 1 / (work->colour[bin] * work->level);
    return true;
}

/* Leaves the measurement in the buffer without the colour, and notes its onsets. */
static void remove_colour(factoring *work, int index)
{
    read_measurement(work, index);
    qs_fft(work->buffer, work->size);
    for (int bin = 0; bin < work->size; bin++)
        work->buffer[bin] *= work->colour[bin];
    qs_fft_inverse(work->buffer, work->size);
    for (int ear = 0; ear < 2; ear++)
        work->measurements[index].onsets[ear] = find_onset(work, ear);
}

/* Puts a plain impulse at each onset in place of the bass. */
static void restore_bass(factoring *work, const measurement *m)
{
    int size = work->size;
    qs_fft(work->buffer, size);
    double bass_bins = bass_hz * size / work->hrirs->rate_hz;
    for (int bin = -(int)bass_bins; bin <= (int)bass_bins; bin++) {
        double complex turn = -I * QS_TWO_PI * bin / size;
        double complex plain = cexp(turn * m->onsets[0]) + I * cexp(turn * m->onsets[1]);
        double complex *value = &work->buffer[(bin + size) % size];
        *value +=
            qs_taper(fabs((double)bin), bass_bins, bass_bins / 3) * (sqrt(0.5) * plain - *value);
    }
    qs_fft_inverse(work->buffer, size);
}

/* The measuring chain may invert, and turn the phase of the bass further than its magnitude tells.
 * That would make every shape long, so it joins the colour. A few directions show it. */
static void find_common_phase(factoring *work)
{
    enum { MOST_BINS = 128 };
    double complex sums[MOST_BINS] = {0};
    int size = work->size;
    int bins = (int)fmin(8 * bass_hz * size / work->hrirs->rate_hz, MOST_BINS);
    for (int i = 0, used = 0; i < work->hrirs->count; i++) {
        const measurement *m = &work->measurements[i];
        if (m->area == 0 || used++ % 7)
            continue;
        remove_colour(work, i);
        qs_fft(work->buffer, size);
        for (int bin = 0; bin < bins; bin++)
            for (int ear = 0; ear < 2; ear++)
                sums[bin] += qs_fft_part(work->buffer, size, bin, ear) *
                             cexp(I * QS_TWO_PI * bin * m->onsets[ear] / size);
    }
    double polarity = creal(sums[bins / 3] + sums[bins / 2] + sums[2 * bins / 3]) < 0 ? -1 : 1;
    for (int bin = 0; bin <= size / 2; bin++) {
        double phase =
            bin < bins ? carg(polarity * sums[bin]) * qs_taper(bin, bins, bins / 4.0) : 0;
        work->colour[bin] *= polarity * cexp(-I * phase);
        work->colour[(size - bin) % size] = conj(work->colour[bin]);
    }
}

static void resample_shape(const factoring *work, int ear, double onset, float *shape)
{
    const qs_hrtf_sizes *sizes = &work->hrtf->sizes;
    int count = sizes->taps - QS_SHIFT_TAPS;
    double step = work->hrirs->rate_hz / work->hrtf->rate_hz;
    double stretch = fmax(step, 1);
    for (int tap = 0; tap < count; tap++) {
        double at = onset + (tap - sizes->lead) * step;
        double sum = 0;
        int last = (int)floor(at + SINC_REACH * stretch);
        for (int n = (int)ceil(at - SINC_REACH * stretch); n <= last; n++)
            sum += ear_of(work->buffer[n & (work->size - 1)], ear) *
                   work->sinc[(int)(fabs(at - n) * (SINC_PHASES / stretch) + 0.5)];
        shape[tap] = (float)(sum * step / stretch * qs_taper(tap, -1, sizes->lead / 3.0) *
                             qs_taper(tap, count, 0.8 * count));
    }
}

static bool find_shapes(factoring *work, qs_task *task, qs_error *error)
{
    size_t taps = (size_t)work->hrtf->sizes.taps;
    size_t used = 0;
    for (int i = 0; i < work->hrirs->count; i++)
        used += work->measurements[i].area > 0;
    float *next = work->shapes = qs_alloc(2 * used * taps, sizeof *next, error);
    for (int n = 0; n < SINC_REACH * SINC_PHASES; n++)
        work->sinc[n] = (float)qs_windowed_sinc((double)n / SINC_PHASES, SINC_REACH);
    find_common_phase(work);
    for (int i = 0; next && i < work->hrirs->count; i++) {
        measurement *m = &work->measurements[i];
        if (m->area == 0)
            continue;
        remove_colour(work, i);
        restore_bass(work, m);
        m->shapes = next;
        for (int ear = 0; ear < 2; ear++, next += taps)
            resample_shape(work, ear, m->onsets[ear], next);
        if (!qs_task_continue(task, 0.3 + 0.7 * i / work->hrirs->count, error))
            return false;
    }
    return next != NULL;
}

/* Writes a node's shape, with the energy that its measurements have, and returns its delay. */
static double fill_node(const factoring *work, const qs_neighbours *round, int ear, float *shape)
{
    int taps = work->hrtf->sizes.taps;
    double delay = 0;
    double wanted = 0;
    double energy = 0;
    for (int k = 0; k < 3; k++) {
        const measurement *m = &work->measurements[round->indices[k]];
        if (round->weights[k] == 0)
            continue;
        delay += round->weights[k] * (m->start + m->onsets[ear] +
                                      work->hrirs->places[round->indices[k]].delay_frames[ear]);
        for (int tap = 0; tap < taps; tap++) {
            float value = m->shapes[ear * taps + tap];
            shape[tap] += round->weights[k] * value;
            wanted += round->weights[k] * value * value;
        }
    }
    for (int tap = 0; tap < taps; tap++)
        energy += shape[tap] * shape[tap];
    float gain = (float)fmin(sqrt(wanted / (energy + 1e-30)), 1.5);
    for (int tap = 0; tap < taps; tap++)
        shape[tap] *= gain;
    return delay * work->hrtf->rate_hz / work->hrirs->rate_hz;
}

/* Delays count from the earliest. A late pair is brought forward together. */
static void fill_nodes(const factoring *work, const qs_neighbours *nodes)
{
    qs_hrtf *hrtf = work->hrtf;
    float earliest = INFINITY;
    for (int node = 0; node < QS_SPHERE_NODES; node++)
        for (int ear = 0; ear < 2; ear++) {
            hrtf->delays[node][ear] =
                (float)fill_node(work, &nodes[node], ear, qs_hrtf_shape(hrtf, node, ear));
            earliest = fminf(earliest, hrtf->delays[node][ear]);
        }
    for (int node = 0; node < QS_SPHERE_NODES; node++) {
        float *delays = hrtf->delays[node];
        int longest = hrtf->sizes.longest_delay;
        float zero = fmaxf(earliest, fmaxf(delays[0], delays[1]) - (float)longest);
        for (int ear = 0; ear < 2; ear++)
            delays[ear] = (float)qs_clamp(delays[ear] - zero, 0, longest);
    }
}

/* The power spectrum of the shapes in a diffuse field, by way of their autocorrelation. */
static void find_shapes_power(const factoring *work, double complex *power, int size)
{
    int taps = work->hrtf->sizes.taps;
    for (int node = 0; node < QS_SPHERE_NODES; node += 7)
        for (int ear = 0; ear < 2; ear++) {
            const float *shape = qs_hrtf_shape(work->hrtf, node, ear);
            double area = 7 * qs_sphere_area(node);
            for (int first = 0; first < taps; first++)
                for (int lag = 0; lag < taps - first; lag++)
                    power[lag] += area * shape[first] * shape[first + lag];
        }
    for (int lag = 1; lag < taps; lag++)
        power[size - lag] = power[lag];
    qs_fft(power, size);
}

/* Also gives back what the shapes lost on average when they were cut short. */
static bool design_colour(const factoring *work, qs_error *error)
{
    qs_hrtf *hrtf = work->hrtf;
    int taps = hrtf->sizes.colour;
    int size = qs_fft_size(8 * taps);
    double complex *spectrum = qs_alloc((size_t)size, sizeof *spectrum, error);
    if (!spectrum)
        return false;
    find_shapes_power(work, spectrum, size);
    for (int bin = 0; bin <= size / 2; bin++) {
        double at = fmin(bin * hrtf->rate_hz / size / work->hrirs->rate_hz, 0.499) * work->size;
        const double *below = work->magnitudes + (int)at;
        double wanted = below[0] + (at - (int)at) * (below[1] - below[0]);
        double removed = fmax(wanted, weakest_colour(bin * hrtf->rate_hz / size));
        spectrum[bin] = qs_clamp(wanted / sqrt(fabs(creal(spectrum[bin])) + 1e-6), 0.7 * removed,
                                 1.4 * removed);
    }
    qs_minimum_phase(spectrum, size);
    qs_fft_inverse(spectrum, size);
    for (int tap = 0; tap < taps; tap++)
        hrtf->colour[tap] = (float)(creal(spectrum[tap]) * qs_taper(tap, taps, 0.8 * taps));
    qs_free(spectrum);
    return true;
}

bool qs_hrtf_factor(qs_hrtf *hrtf, const qs_hrirs *hrirs, const qs_neighbours *nodes, qs_task *task,
                    qs_error *error)
{
    factoring work = {hrtf, hrirs, .size = qs_fft_size(1.5 * span_ms * hrirs->rate_hz / 1000)};
    work.measurements = qs_alloc((size_t)hrirs->count, sizeof *work.measurements, error);
    work.buffer = qs_alloc((size_t)work.size, sizeof *work.buffer, error);
    work.colour = qs_alloc((size_t)work.size, sizeof *work.colour, error);
    work.magnitudes = qs_alloc((size_t)work.size, sizeof *work.magnitudes, error);
    bool going = work.measurements && work.buffer && work.colour && work.magnitudes;
    for (int node = 0; going && node < QS_SPHERE_NODES; node++)
        for (int k = 0; k < 3; k++)
            work.measurements[nodes[node].indices[k]].area +=
                nodes[node].weights[k] * qs_sphere_area(node);
    going = going && find_colour(&work, task, error) && find_shapes(&work, task, error);
    if (going)
        fill_nodes(&work, nodes);
    going = going && design_colour(&work, error);
    qs_free(work.measurements);
    qs_free(work.buffer);
    qs_free(work.colour);
    qs_free(work.magnitudes);
    qs_free(work.shapes);
    return going;
}
