#include "scene/air.h"

#include <math.h>

#define REFERENCE_KELVIN 293.15
#define TRIPLE_POINT_KELVIN 273.16

/* The molar concentration of water vapour. */
static double vapour_percent(double kelvin, double humidity_percent)
{
    return humidity_percent * pow(10, 4.6151 - 6.8346 * pow(TRIPLE_POINT_KELVIN / kelvin, 1.261));
}

static double oxygen_relaxation_hz(double vapour)
{
    return 24 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour);
}

static double nitrogen_relaxation_hz(double vapour, double warmth)
{
    return (9 + 280 * vapour * exp(-4.170 * (1 / cbrt(warmth) - 1))) / sqrt(warmth);
}

static double relaxation(double hz, double relaxation_hz)
{
    return 1 / (relaxation_hz + hz * hz / relaxation_hz);
}

double qs_air_db_per_m(double hz, double celsius, double humidity_percent)
{
    double kelvin = celsius + 273.15, warmth = kelvin / REFERENCE_KELVIN;
    double vapour = vapour_percent(kelvin, humidity_percent);
    double oxygen = 0.01275 * exp(-2239.1 / kelvin) * relaxation(hz, oxygen_relaxation_hz(vapour));
    double nitrogen =
        0.1068 * exp(-3352.0 / kelvin) * relaxation(hz, nitrogen_relaxation_hz(vapour, warmth));
    return 8.686 * hz * hz * (1.84e-11 * sqrt(warmth) + (oxygen + nitrogen) * pow(warmth, -2.5));
}
