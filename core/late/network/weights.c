#include "late/network/weights.h"

#include "base/random.h"
#include "dsp/orthogonal.h"

#include <string.h>

enum { SIGN_SEED = 1 };

typedef double matrix[QS_MAX_LINES][QS_MAX_LINES];

static void add_scaled(double *sum, const double *vector, double factor, int count)
{
    for (int i = 0; i < count; i++)
        sum[i] += factor * vector[i];
}

/* Uniform over the orthogonal matrices. */
static void random_orthogonal(matrix rows, int size, uint32_t seed)
{
    qs_random random = qs_random_start(seed, 0);
    for (int row = 0; row < size; row += qs_orthonormalise(*rows, QS_MAX_LINES, row, size))
        for (int column = 0; column < size; column++)
            rows[row][column] = qs_random_gaussian(&random);
}

void qs_weights_mix(qs_network *network, const qs_network_settings *settings)
{
    int size = network->lines;
    qs_mix_kind kind = qs_network_mix_kind(settings);
    network->mix_kind = kind;
    if (kind == QS_MIX_RANDOM) {
        random_orthogonal(network->mix, size, settings->mix_seed);
        return;
    }
    bool hadamard = kind == QS_MIX_HADAMARD;
    for (int row = 0; row < size; row++)
        for (int column = 0; column < size; column++)
            network->mix[row][column] = kind == QS_MIX_ROWS ? settings->rows[row * size + column]
                                        : hadamard          ? qs_hadamard(row, column, size)
                                                            : qs_householder(row, column, size);
}

/* One of `size` orthonormal vectors that weigh all lines about alike. Fixed random signs keep them
 * from being rows of the mixing matrix, which would hear a single line. */
static void even_vector(double *vector, int index, int size)
{
    qs_random signs = qs_random_start(SIGN_SEED, 0);
    for (int i = 0; i < size; i++) {
        double entry =
            qs_is_power_of_two(size) ? qs_hadamard(index, i, size) : qs_hartley(index, i, size);
        vector[i] = qs_random_uniform(&signs) < 0.5 ? -entry : entry;
    }
}

/* Fills `rows` with `wanted` unit vectors that are orthogonal to `avoid` (if any) and to each
 * other; once the dimensions run out, with random blends of the first ones. */
static void decorrelated_vectors(matrix rows, int wanted, const double *avoid, int size)
{
    matrix basis = {{0}};
    int first = 0;
    if (avoid && size > 1) {
        memcpy(basis[0], avoid, size * sizeof *avoid);
        first = qs_orthonormalise(*basis, QS_MAX_LINES, 0, size);
    }
    int found = first;
    for (int index = size - 1; index >= 0 && found < QS_MIN(size, first + wanted); index--) {
        even_vector(basis[found], index, size);
        found += qs_orthonormalise(*basis, QS_MAX_LINES, found, size);
    }
    qs_random random = qs_random_start(SIGN_SEED, 1);
    for (int row = 0; row < wanted; row++) {
        memset(rows[row], 0, sizeof rows[row]);
        for (int from = first; from < found; from++) {
            double share = first + row < found ? first + row == from : qs_random_gaussian(&random);
            add_scaled(rows[row], basis[from], share, size);
        }
        qs_orthonormalise(rows[row], QS_MAX_LINES, 0, size);
    }
}

/* A basis weighs x, y, z and pressure, which in a diffuse field are uncorrelated, with powers of a
 * third, a third, a third and one. */
static void blend_bases(qs_network *network, const qs_layout *layout, const double *avoid)
{
    matrix field;
    decorrelated_vectors(field, 4, avoid, network->lines);
    for (int channel = 0; channel < layout->channel_count; channel++)
        for (int part = 0; part < QS_MIN(layout->basis_length, 4); part++)
            add_scaled(network->outputs[channel], field[3 - part],
                       layout->bases[channel][part] * (part < 3 ? sqrt(1.0 / 3) : 1),
                       network->lines);
}

void qs_weights_vectors(qs_network *network, const qs_network_settings *settings, bool diffuse)
{
    int size = network->lines;
    if (settings->has_input)
        memcpy(network->input, settings->input, size * sizeof *settings->input);
    else
        even_vector(network->input, 0, size);

    const double *avoid = diffuse ? NULL : network->input;
    if (settings->layout.kind == QS_LAYOUT_BASES) {
        blend_bases(network, &settings->layout, avoid);
    } else {
        decorrelated_vectors(network->outputs, settings->layout.channel_count, avoid, size);
        for (int channel = 0; channel < settings->layout.channel_count; channel++)
            for (int i = 0; i < size; i++)
                network->outputs[channel][i] *=
                    qs_layout_diffuse_weight(&settings->layout, channel);
    }
    for (int channel = 0; channel < network->channels; channel++)
        if (settings->has_output[channel])
            memcpy(network->outputs[channel], settings->outputs[channel], size * sizeof(double));
}
