/* Truncation and compensation after Lundeby, Vigran, Bietz and Vorlaender, "Uncertainties of
 * measurements in room acoustics" (1995). The noise is also subtracted, as by Chu (1978). It is
 * taken from the first level stretch, since many files are faded out or padded after it. */
#include "measure/noise_floor.h"

#include "base/numbers.h"
#include "dsp/decay.h"

enum { PARTS = 12, MOST_BLOCKS = 400 };

static double mean(const double *energy, int first, int count)
{
    double sum = 0;
    for (int bin = first; bin < first + count; bin++)
        sum += energy[bin];
    return sum / count;
}

/* The first three parts that are level, or the last two. Writes where they end. */
static double find_noise(const double *energy, int count, double cycles, int *end)
{
    int length = count / PARTS;
    double levels[PARTS];
    if (length == 0)
        return 0;
    for (int part = 0; part < PARTS; part++)
        levels[part] = mean(energy, part * length, length);
    double spread = pow(10, (1 + 8 / sqrt(cycles * length)) / 10);
    for (int part = 1; part < PARTS - 1; part++) {
        int last = QS_MIN(part + 2, PARTS - 1);
        double high = fmax(fmax(levels[part], levels[part + 1]), levels[last]);
        double low = fmin(fmin(levels[part], levels[part + 1]), levels[last]);
        /* A slow decay is level too, but no lower than its fall so far explains. */
        if (high < spread * low && levels[0] > pow(high / low, part) * 100 * high) {
            *end = (last + 1) * length;
            return (levels[part + 1] + levels[last]) / 2;
        }
    }
    return 0;
}

qs_noise_floor qs_noise_floor_find(const double *energy, int count, double cycles)
{
    int whole = count;
    while (count > 0 && !(energy[count - 1] > 0))
        count--;
    qs_noise_floor floor = {.end = count};
    floor.noise = find_noise(energy, count, cycles, &floor.end);

    /* Blocks are long enough that noise alone does not reach four times its mean. */
    double blocks[MOST_BLOCKS];
    int length = (int)fmax(6 / cycles, floor.end / (double)MOST_BLOCKS) + 1;
    int unused = floor.end % length;
    int end = floor.end / length;
    for (int block = 0; block < end; block++)
        blocks[block] = fmax(mean(energy, unused + block * length, length) - floor.noise, 1e-300);
    while (floor.noise > 0 && end > 0 && blocks[end - 1] < 3 * floor.noise)
        end--;
    floor.end = unused + end * length;
    if (end < 2)
        return (qs_noise_floor){floor.noise > 0 ? floor.end : whole, floor.noise};

    /* The last 20 dB give the slope, and their energy the height. */
    int first = end - 2;
    double last = mean(blocks, first, 2);
    while (first > 0 && blocks[first] < 100 * last)
        first--;
    double fall = pow(1e-6, (end - first) / qs_decay_fit(blocks, first, end));
    double stretch = mean(blocks, first, end - first) * (end - first) * length;
    floor.beyond = fall < 0.9 ? stretch * fall / (1 - fall) : stretch;
    return floor;
}
