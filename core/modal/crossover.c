#include "modal/crossover.h"

#include "base/numbers.h"
#include "modal/probe.h"

#define LOWEST_CROSSOVER_HZ 5.0

/* In a deader room the modes fall short, by 9 dB in an anechoic one, and a few paths are exact. */
#define MOST_ABSORPTION 0.75

/* Modes up to the wavenumber K carry Si(K r) / (pi / 2) of the direct sound: -1 dB at this K r. */
#define NEAREST_RADIANS 1.6

bool qs_modes_suit(const qs_walls *walls)
{
    return walls->geometry->closed &&
           qs_walls_mean_absorption(walls, qs_walls_schroeder_hz(walls) / 2) <= MOST_ABSORPTION;
}

double qs_crossover_hz(const qs_modal_range *range)
{
    double hz = range->complete_hz / QS_MODAL_REACH;
    return range->count > 0 && hz >= LOWEST_CROSSOVER_HZ ? hz : 0;
}

double qs_crossover_hz_at_poses(const qs_modal_solution *solution, const qs_modal_range *range,
                                const qs_walls *walls)
{
    const qs_acoustics *acoustics = walls->acoustics;
    qs_probe source, receiver;
    qs_probe_place(&source, &solution->grid, acoustics->source.position);
    qs_probe_place(&receiver, &solution->grid, acoustics->receiver.position);
    double radians = QS_TWO_PI * range->complete_hz / acoustics->speed_m_per_s *
                     qs_vec3_distance(acoustics->source.position, acoustics->receiver.position);
    bool served = source.in_air && receiver.in_air && source.space == receiver.space &&
                  radians >= NEAREST_RADIANS;
    return served ? qs_crossover_hz(range) : 0;
}
