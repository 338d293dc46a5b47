#include "late/poles/residues.h"

/* At a simple pole (I - G)^-1 is a huge multiple of v w^T, so the residue
 * (c^T v)(w^T B) / (w^T D v) is the transfer over the slope, tr((I - G)^-1 D). */
static void simple_term(const qs_pole *pole, qs_resolvent *loop, qs_terms *terms)
{
    qs_resolvent_at(loop, pole->z);
    qs_resolvent_transfer(loop, pole->z, terms->residues[0]);
    for (int channel = 0; channel < loop->network->channels; channel++)
        terms->residues[0][channel] /= loop->slope;
    terms->points[0] = pole->z;
    terms->count = 1;
}

typedef struct {
    double radius;
    int moments, channels;
    double sizes[QS_MAX_CHANNELS]; /* the sum of the magnitudes that made each moment */
} ring;

/* Cauchy's integrals of H(z) / z times ((z - p) / radius)^j round the pole, by the trapezoid rule.
 * Moment 0 weighs p^n, moment 1 weighs n p^n, and so on. No other pole may lie within `room`. False
 * if the ring does not hold the pole's number of roots. */
static bool integrate(const qs_pole *pole, double room, qs_resolvent *loop, qs_terms *terms,
                      ring *r)
{
    *r = (ring){fmax(room / 8, sqrt(pole->spread * room)), pole->multiplicity + 8,
                loop->network->channels};
    if (!(r->radius < 0.85 * room) || r->moments > QS_MAX_TERMS)
        return false;
    int points = r->moments + (int)ceil(log(1e-14) / log(r->radius / room));
    for (int j = 0; j < r->moments; j++)
        for (int channel = 0; channel < r->channels; channel++)
            terms->moments[j][channel] = 0;

    double complex roots_inside = 0;
    for (int k = 0; k < points; k++) {
        double complex turn = cexp(I * QS_TWO_PI * (k + 0.5) / points);
        double complex z = pole->z + r->radius * turn;
        double complex weight = (z - pole->z) / (z * points);
        double complex transfer[QS_MAX_CHANNELS];
        qs_resolvent_at(loop, z);
        qs_resolvent_transfer(loop, z, transfer);
        roots_inside += weight * loop->slope;
        for (int channel = 0; channel < r->channels; channel++) {
            double complex term = weight * transfer[channel];
            r->sizes[channel] += cabs(term);
            for (int j = 0; j < r->moments; j++, term = qs_times(term, turn))
                terms->moments[j][channel] += term;
        }
    }
    return cabs(roots_inside - pole->multiplicity) < 0.01;
}

/* What a residue would be if nothing cancelled; rounding goes with this. */
static double usual_residue(const qs_network *network, int channel)
{
    double in = 0;
    double out = 0;
    for (int i = 0; i < network->lines; i++) {
        in = hypot(in, network->input[i]);
        out = hypot(out, network->outputs[channel][i]);
    }
    return in * out * network->lines / network->order + 1e-300;
}

/* Zeroes the moments that are rounding noise, and returns the distance from the pole at which terms
 * of ordinary size would have the rest; 0 for a plain exponential. */
static double natural_radius(const ring *r, const qs_network *network, qs_terms *terms)
{
    double radius = 0;
    for (int channel = 0; channel < r->channels; channel++) {
        double size = r->sizes[channel] + usual_residue(network, channel);
        for (int j = 1; j < r->moments; j++) {
            double share = cabs(terms->moments[j][channel]) / size;
            if (share < 1e-12 + 1e-14 / r->radius)
                terms->moments[j][channel] = 0;
            else
                radius = fmax(radius, r->radius * pow(share, 1.0 / j));
        }
    }
    return radius;
}

/* Terms on a circle about the pole that have its moments. The first moment they get wrong is number
 * `count`, and counts for (radius / (1 - |p|))^count over the time that the pole rings. */
static void match_moments(const qs_pole *pole, const ring *r, double radius, int count,
                          qs_terms *terms)
{
    terms->count = 0;
    for (int k = 0; k < count; k++) {
        bool on_axis = pole->real && (radius == 0 || 2 * k % count == 0);
        if (pole->real && !on_axis && 2 * k > count)
            continue;
        double complex turn = cexp(I * QS_TWO_PI * k / count);
        double complex z = pole->z + radius * turn;
        double complex step = radius > 0 ? conj(turn) * r->radius / radius : 0;
        for (int channel = 0; channel < r->channels; channel++) {
            double complex sum = 0;
            for (int j = QS_MIN(count, r->moments) - 1; j >= 0; j--)
                sum = terms->moments[j][channel] + qs_times(step, sum);
            terms->residues[terms->count][channel] = sum / count;
        }
        terms->points[terms->count++] = on_axis ? creal(z) : z;
    }
}

bool qs_pole_terms(const qs_pole *pole, qs_resolvent *loop, qs_terms *terms)
{
    const qs_network *network = loop->network;
    qs_resolvent_tune(loop, pole->z);
    if (qs_pole_is_simple(pole)) {
        simple_term(pole, loop, terms);
        return true;
    }
    /* Further out, the powers of z outgrow what a few points can follow. */
    double room = fmin(pole->clearance, 4 * cabs(pole->z) / network->longest);
    ring r;
    if (!integrate(pole, room, loop, terms, &r))
        return false;
    /* A wide ring gives the best moment 0, and one within the pole's bandwidth the best others. */
    double bandwidth = fmin(1 - cabs(pole->z), cabs(pole->z));
    double narrow = fmax(bandwidth, 16 * pole->spread);
    if (natural_radius(&r, network, terms) > 0 && narrow < room &&
        !integrate(pole, narrow, loop, terms, &r))
        return false;
    double radius = fmin(natural_radius(&r, network, terms), bandwidth / 8);
    double tolerance = 1e-12 * network->order / network->lines;
    double needed = radius > 0 ? ceil(log(tolerance) / log(radius / bandwidth)) : 0;
    /* Large moments, which only a Jordan block has, need as many terms again to die away. */
    needed += radius >= bandwidth / 8 ? pole->multiplicity : 0;
    match_moments(pole, &r, radius, (int)qs_clamp(needed, pole->multiplicity, QS_MAX_TERMS), terms);
    return true;
}
