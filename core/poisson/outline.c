#include "poisson/outline.h"

#include "base/numbers.h"

/* Lagrange's polynomial in the square of time: 1 at one pair of nodes, and 0 at the others. */
static double even_curve(const double *nodes, int pair, double time)
{
    double value = 1;
    for (int other = 0; other < QS_NODE_PAIRS; other++) {
        double root = nodes[other] * nodes[other];
        if (other != pair)
            value *= (time * time - root) / (nodes[pair] * nodes[pair] - root);
    }
    return value;
}

void qs_outline_basis_init(qs_outline_basis *basis)
{
    double *nodes = basis->node_frames;
    for (int pair = 0; pair < QS_NODE_PAIRS; pair++)
        nodes[pair] = QS_OUTLINE_MIDDLE * cos(QS_PI * (pair + 0.5) / (2 * QS_NODE_PAIRS));
    for (int pair = 0; pair < QS_NODE_PAIRS; pair++) {
        for (int frame = 0; frame < QS_POISSON_CHUNK; frame++) {
            double time = frame - QS_OUTLINE_MIDDLE;
            double even = even_curve(nodes, pair, time);
            basis->curves[QS_EVEN][pair][frame] = (float)even;
            basis->curves[QS_ODD][pair][frame] = (float)(even * time / nodes[pair]);
        }
    }
}
