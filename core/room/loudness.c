#include "room/loudness.h"

/* In the open, nobody listens from a mean free path away. */
static const double open_distance_m = 4;

/* Each band's share of the loudness of speech and music: a bell two octaves wide round 700 Hz. */
static void weigh_bands(const double *band_hz, int count, double *shares)
{
    double total = 0;
    for (int band = 0; band < count; band++)
        total += shares[band] = 1 / (1 + pow(log2(band_hz[band] / 700) / 1.5, 4));
    for (int band = 0; band < count; band++)
        shares[band] /= total;
}

double qs_usual_energy(const qs_geometry *geometry, const qs_acoustics *acoustics,
                       const double *t30_ms)
{
    if (!(geometry->volume_m3 > 0))
        return pow(fmin(geometry->size_m / 4, open_distance_m), -2);
    double shares[QS_MAX_BANDS], distance_m = 4 * geometry->volume_m3 / geometry->area_m2;
    double energy = pow(distance_m, -2);
    weigh_bands(acoustics->band_hz, acoustics->band_count, shares);
    for (int band = 0; band < acoustics->band_count; band++) {
        double constant_m = t30_ms[band] / 1000 * acoustics->speed_m_per_s / (2 * QS_LN_1000);
        if (constant_m > 0)
            energy += shares[band] * 4 * QS_PI * constant_m / geometry->volume_m3 *
                      exp(-distance_m / constant_m);
    }
    return energy;
}

double qs_matching_gain(double usual_energy, const qs_path_set *paths, const qs_echogram *echogram)
{
    double shares[QS_MAX_BANDS], energy = 0;
    weigh_bands(paths->bands_hz, paths->band_count, shares);
    for (const qs_path *path = paths->paths; path < paths->paths + paths->count; path++)
        for (int band = 0; band < paths->band_count; band++)
            energy +=
                shares[band] * qs_path_gains(paths, path)[band] * qs_path_gains(paths, path)[band];
    weigh_bands(echogram->slopes.band_hz, echogram->slopes.band_count, shares);
    for (int bin = 0; bin < echogram->bin_count; bin++)
        for (int band = 0; band < echogram->slopes.band_count; band++)
            energy += shares[band] * echogram->bins[bin].energy[band];
    return pow(usual_energy * fmax(energy, usual_energy), -0.25);
}
