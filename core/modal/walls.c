#include "modal/walls.h"

#include "base/numbers.h"

#include <stdio.h>
#include <string.h>

/* A wall that reflects nothing would make a mode decay infinitely fast. */
#define LEAST_REFLECTION 0.01

/* Stands for no loss at all. */
#define LONGEST_T60_MS 1e6

/* With more of the area open, the room is taken for an anechoic chamber. */
#define MOST_OPEN_SHARE 0.4

/* What a hole radiates, as an admittance beside its mass: (ka)^2 / 2 over (0.82 ka)^2 in a wall,
 * and (ka)^2 / 4 over (0.61 ka)^2 at the end of a pipe. */
#define RADIATION_ADMITTANCE 0.7

#define NEPERS_PER_DB (QS_LN_1000 / 60)

static int find_name(const qs_impedances *impedances, const char *name)
{
    int index = 0;
    while (index < impedances->count &&
           !qs_material_name_equal(impedances->names[index].text, name))
        index++;
    return index;
}

bool qs_impedances_set(qs_impedances *impedances, const char *name, const qs_impedance *value,
                       qs_error *error)
{
    qs_impedance z = value ? *value : (qs_impedance){0};
    double size = hypot(z.resistance, z.reactance);
    if (value && !(z.resistance >= 0 && size >= QS_MIN_IMPEDANCE && size <= QS_MAX_IMPEDANCE))
        return qs_fail(error,
                       "impedance %g %g is out of range: the real part must be 0 or more, and the "
                       "magnitude %g to %g times the air's",
                       z.resistance, z.reactance, QS_MIN_IMPEDANCE, QS_MAX_IMPEDANCE);
    if (qs_material_name_equal(name, "all")) {
        impedances->all = z;
        impedances->count = 0;
        return true;
    }
    int index = find_name(impedances, name);
    if (strlen(name) >= QS_NAME_SIZE || index == QS_MAX_MATERIALS)
        return qs_fail(error, "impedance %.64s: up to %d names of up to %d bytes are allowed", name,
                       QS_MAX_MATERIALS, QS_NAME_SIZE - 1);
    (void)snprintf(impedances->names[index].text, QS_NAME_SIZE, "%s", name);
    impedances->values[index] = z;
    impedances->count += index == impedances->count;
    return true;
}

static qs_boundary boundary_of(const qs_walls *walls, int material)
{
    qs_impedance z = walls->impedances[material];
    if (qs_impedance_is_given(z))
        return hypot(z.resistance, z.reactance) < 1 ? QS_BOUNDARY_SOFT : QS_BOUNDARY_HARD;
    const double *reflectivity = walls->acoustics->surfaces[material].reflectivity;
    if (reflectivity[0] < 0)
        return QS_BOUNDARY_SOFT;
    for (int band = 0; band < walls->acoustics->band_count; band++)
        if (reflectivity[band] != 0)
            return QS_BOUNDARY_HARD;
    return QS_BOUNDARY_OPEN;
}

static void find_boundaries(qs_walls *walls)
{
    const qs_geometry *geometry = walls->geometry;
    double open_m2 = 0;
    for (int i = 0; i < geometry->material_count; i++)
        open_m2 += boundary_of(walls, i) == QS_BOUNDARY_OPEN ? geometry->material_areas_m2[i] : 0;
    walls->boundaries = (qs_boundaries){0};
    for (int i = 0; i < geometry->material_count; i++) {
        qs_boundary kind = boundary_of(walls, i);
        if (kind != QS_BOUNDARY_OPEN || open_m2 <= MOST_OPEN_SHARE * geometry->area_m2)
            walls->boundaries.kinds[i] = (unsigned char)kind;
    }
}

void qs_walls_init(qs_walls *walls, const qs_geometry *geometry, const qs_acoustics *acoustics,
                   const qs_impedances *impedances)
{
    walls->geometry = geometry;
    walls->acoustics = acoustics;
    for (int i = 0; i < geometry->material_count; i++) {
        int index = find_name(impedances, geometry->materials[i].text);
        walls->impedances[i] =
            index < impedances->count ? impedances->values[index] : impedances->all;
    }
    find_boundaries(walls);
}

static double at_frequency(const qs_acoustics *acoustics, const double *values, double hz)
{
    return qs_bands_interpolate(acoustics->band_hz, values, acoustics->band_count, hz);
}

static double absorption_at(const qs_walls *walls, int material, double hz)
{
    double absorption[QS_MAX_BANDS];
    for (int band = 0; band < walls->acoustics->band_count; band++)
        absorption[band] = 1 - pow(walls->acoustics->surfaces[material].reflectivity[band], 2);
    return at_frequency(walls->acoustics, absorption, hz);
}

typedef struct {
    double real, imaginary;
} admittance;

/* -ln(R) / 2 for the reflection factor R = (z - 1) / (z + 1), or for -R at a soft wall. That is
 * 1 / z for any usual wall and z for a very soft one, and keeps a mode between two facing walls
 * exact whatever they are. */
static admittance admittance_of_impedance(qs_impedance z, qs_boundary kind)
{
    double reflection = hypot(z.resistance - 1, z.reactance) / hypot(z.resistance + 1, z.reactance);
    double angle = kind == QS_BOUNDARY_SOFT ? atan2(-z.reactance, 1 - z.resistance)
                                            : atan2(z.reactance, z.resistance - 1);
    angle -= atan2(z.reactance, z.resistance + 1);
    return (admittance){-log(fmax(reflection, LEAST_REFLECTION)) / 2, -angle / 2};
}

/* An absorption coefficient holds for sound from every side. Head on, the wall reflects
 * sqrt(1 - absorption), as it does for a path; the admittance at grazing incidence is the one that
 * gives a diffuse field Sabine's absorption / 8 on average. */
static double loss_by_absorption(double absorption, qs_boundary kind, qs_contact contact)
{
    double head_on = kind == QS_BOUNDARY_OPEN
                         ? RADIATION_ADMITTANCE
                         : -log(fmax(sqrt(1 - absorption), LEAST_REFLECTION)) / 2;
    double grazing = absorption / 16;
    return head_on * contact.head_on + grazing * (contact.total - contact.head_on);
}

/* Adds the integral of beta phi^2 over one material. */
static void add_contact(const qs_walls *walls, int material, qs_contact contact, double hz,
                        admittance *integral)
{
    qs_boundary kind = walls->boundaries.kinds[material];
    if (qs_impedance_is_given(walls->impedances[material])) {
        admittance beta = admittance_of_impedance(walls->impedances[material], kind);
        integral->real += beta.real * contact.total;
        integral->imaginary += beta.imaginary * contact.total;
    } else {
        integral->real += loss_by_absorption(absorption_at(walls, material, hz), kind, contact);
    }
}

/* Robin walls of admittance beta move the wavenumber by (i / 2) * the integral of beta phi^2. */
qs_resonance qs_walls_resonance(const qs_walls *walls, const qs_room_mode *mode)
{
    const qs_acoustics *acoustics = walls->acoustics;
    double hz_per_wavenumber = acoustics->speed_m_per_s / QS_TWO_PI;
    double hz = mode->wavenumber * hz_per_wavenumber;
    admittance integral = {0};
    for (int i = 0; i < walls->geometry->material_count; i++)
        add_contact(walls, i, mode->contacts[i], hz, &integral);
    double air_per_m = NEPERS_PER_DB * at_frequency(acoustics, acoustics->air_db_per_m, hz);
    double decay_per_ms = acoustics->speed_m_per_s / 1000 * (integral.real / 2 + air_per_m);
    return (qs_resonance){fmax(hz - integral.imaginary / 2 * hz_per_wavenumber, hz / 4),
                          QS_LN_1000 / fmax(decay_per_ms, QS_LN_1000 / LONGEST_T60_MS)};
}

/* It must swing faster than it decays, and lie clear of 0 Hz. */
bool qs_walls_have_helmholtz_mode(const qs_walls *walls)
{
    const qs_geometry *geometry = walls->geometry;
    admittance integral = {0};
    for (int i = 0; i < geometry->material_count; i++) {
        double share = geometry->material_areas_m2[i] / geometry->volume_m3;
        add_contact(walls, i, (qs_contact){share, share}, walls->acoustics->band_hz[0], &integral);
    }
    return -integral.imaginary >
           fmax(integral.real, 0.03 / qs_vec3_length(qs_bounds_extent(geometry->air_bounds)));
}

double qs_walls_mean_absorption(const qs_walls *walls, double hz)
{
    double absorbing_m2 = 0;
    for (int i = 0; i < walls->geometry->material_count; i++)
        if (!qs_impedance_is_given(walls->impedances[i]))
            absorbing_m2 += walls->geometry->material_areas_m2[i] * absorption_at(walls, i, hz);
    return absorbing_m2 / walls->geometry->area_m2;
}

/* Of a diffuse field. A soft wall meets only the flow across it, a third of the whole. */
static double diffuse_absorption(const qs_walls *walls, int material, double hz)
{
    qs_boundary kind = walls->boundaries.kinds[material];
    if (!qs_impedance_is_given(walls->impedances[material]))
        return absorption_at(walls, material, hz);
    double beta = admittance_of_impedance(walls->impedances[material], kind).real;
    return -expm1(-8 * beta / (kind == QS_BOUNDARY_SOFT ? 3 : 1));
}

static double sabine_t60_s(const qs_walls *walls, double hz)
{
    const qs_geometry *geometry = walls->geometry;
    const qs_acoustics *acoustics = walls->acoustics;
    double absorption[QS_MAX_MATERIALS], absorbing_m2 = 0, area_m2 = 0;
    for (int i = 0; i < geometry->material_count; i++)
        absorption[i] = diffuse_absorption(walls, i, hz);
    for (int i = 0; i < geometry->wall_count; i++) {
        absorbing_m2 += geometry->walls[i].area_m2 * absorption[geometry->walls[i].material];
        area_m2 += geometry->walls[i].area_m2;
    }
    double decay_per_m = absorbing_m2 / area_m2 * geometry->area_m2 / (8 * geometry->volume_m3) +
                         NEPERS_PER_DB * at_frequency(acoustics, acoustics->air_db_per_m, hz);
    return decay_per_m > 0 ? QS_LN_1000 / (acoustics->speed_m_per_s * decay_per_m) : HUGE_VAL;
}

double qs_walls_schroeder_hz(const qs_walls *walls)
{
    double constant = 2000 * pow(walls->acoustics->speed_m_per_s / 343, 1.5), hz = 100;
    for (int round = 0; round < 16 && isfinite(hz); round++)
        hz = sqrt(hz * constant * sqrt(sabine_t60_s(walls, hz) / walls->geometry->volume_m3));
    return hz;
}
