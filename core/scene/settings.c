#include "scene/settings.h"

#include "scene/air.h"
#include "scene/place.h"
#include "scene/presets.h"

#include <string.h>

#define LOWEST_BAND_HZ 1.0
#define HIGHEST_BAND_HZ 192000.0
#define MAX_ATTENUATION_DB_PER_M 100.0

void qs_scene_settings_init(qs_scene_settings *settings)
{
    memset(settings, 0, sizeof *settings);
    settings->band_count = 7;
    for (int i = 0; i < settings->band_count; i++)
        settings->band_hz[i] = 125 << i;
    settings->air_model = QS_AIR_ISO;
    settings->celsius = 20;
    settings->humidity_percent = 50;
    settings->speed_m_per_s = 343;
    qs_poses poses;
    qs_poses_init(&poses, 1);
    settings->source = poses.sources[0];
    settings->receiver = poses.receiver;
}

static bool check_range(const char *what, const double *values, int count, double low, double high,
                        const char *unit, qs_error *error)
{
    for (int i = 0; i < count; i++)
        if (!(values[i] >= low && values[i] <= high))
            return qs_fail(error, "%s %g is out of range; %g to %g%s is allowed", what, values[i],
                           low, high, unit);
    return true;
}

static bool check_bands(const double *hz, int count, qs_error *error)
{
    if (count < 1 || count > QS_MAX_BANDS)
        return qs_fail(error, "%d bands; 1 to %d are allowed", count, QS_MAX_BANDS);
    if (!check_range("the band", hz, count, LOWEST_BAND_HZ, HIGHEST_BAND_HZ, " Hz", error))
        return false;
    for (int i = 1; i < count; i++)
        if (!(hz[i] > hz[i - 1] * (1 + 1e-4)))
            return qs_fail(error, "%g Hz follows %g Hz; bands must rise", hz[i], hz[i - 1]);
    return true;
}

bool qs_scene_settings_set_bands(qs_scene_settings *settings, const double *hz, int count,
                                 qs_error *error)
{
    if (!check_bands(hz, count, error))
        return false;
    settings->band_count = count;
    memcpy(settings->band_hz, hz, count * sizeof *hz);
    return true;
}

bool qs_scene_settings_set_air(qs_scene_settings *settings, double celsius, double humidity_percent,
                               qs_error *error)
{
    if (!check_range("the temperature", &celsius, 1, -50, 60, " Celsius", error) ||
        !check_range("the humidity", &humidity_percent, 1, 0, 100, " %", error))
        return false;
    settings->air_model = QS_AIR_ISO;
    settings->celsius = celsius;
    settings->humidity_percent = humidity_percent;
    return true;
}

bool qs_scene_settings_start_curve(const qs_scene_settings *settings, int count, qs_curve *curve,
                                   qs_error *error)
{
    if (count != 1 && count != settings->band_count)
        return qs_fail(error, "%d values; give one, or one for each of the %d bands", count,
                       settings->band_count);
    *curve = (qs_curve){.count = count};
    memcpy(curve->hz, settings->band_hz, count * sizeof *curve->hz);
    return true;
}

static bool curve_at_bands(const qs_scene_settings *settings, const double *values, int count,
                           qs_curve *curve, qs_error *error)
{
    if (!qs_scene_settings_start_curve(settings, count, curve, error))
        return false;
    memcpy(curve->values, values, count * sizeof *values);
    return true;
}

bool qs_scene_settings_set_attenuation(qs_scene_settings *settings, const double *db_per_m,
                                       int count, qs_error *error)
{
    if (!check_range("the value", db_per_m, count, 0, MAX_ATTENUATION_DB_PER_M, " dB/m", error) ||
        !curve_at_bands(settings, db_per_m, count, &settings->attenuation_db_per_m, error))
        return false;
    settings->air_model = QS_AIR_GIVEN;
    return true;
}

/* -1 if the name has no settings of its own. */
static int find_material(const qs_scene_settings *settings, const char *name)
{
    for (int i = 0; i < settings->material_count; i++)
        if (qs_material_name_equal(settings->materials[i].name.text, name))
            return i;
    return -1;
}

static qs_curve *curve_of(qs_material *material, qs_quantity quantity)
{
    return quantity == QS_SCATTERING ? &material->scattering : &material->loss;
}

bool qs_scene_settings_has(const qs_scene_settings *settings, const char *name,
                           qs_quantity quantity)
{
    int index = find_material(settings, name);
    if (index < 0)
        return false;
    const qs_material *material = &settings->materials[index];
    return (quantity == QS_SCATTERING ? material->scattering : material->loss).count > 0;
}

static void drop_unset_materials(qs_scene_settings *settings)
{
    int kept = 0;
    for (int i = 0; i < settings->material_count; i++) {
        const qs_material *material = &settings->materials[i];
        if (material->loss.count || material->scattering.count)
            memmove(&settings->materials[kept++], material, sizeof *material);
    }
    settings->material_count = kept;
}

static qs_material *material_for(qs_scene_settings *settings, const qs_material_name *name,
                                 qs_error *error)
{
    int index = find_material(settings, name->text);
    if (index >= 0)
        return &settings->materials[index];
    if (settings->material_count == QS_MAX_MATERIALS) {
        qs_error_set(error, "too many materials; up to %d are allowed", QS_MAX_MATERIALS);
        return NULL;
    }
    qs_material *material = &settings->materials[settings->material_count++];
    *material = (qs_material){.name = *name};
    return material;
}

bool qs_scene_settings_set_curve(qs_scene_settings *settings, const char *name,
                                 qs_quantity quantity, const qs_curve *curve, qs_error *error)
{
    static const char *const words[] = {"absorption", "reflectivity", "scattering"};
    qs_material_name repair;
    if (!qs_material_name_set(&repair, name, error) ||
        (curve->count > 1 && !check_bands(curve->hz, curve->count, error)) ||
        !check_range(words[quantity], curve->values, curve->count,
                     quantity == QS_REFLECTIVITY ? -1 : 0, 1, "", error))
        return false;
    bool is_all = qs_material_name_equal(repair.text, "all");
    qs_material *material = is_all ? &settings->all : material_for(settings, &repair, error);
    if (!material)
        return false;
    *curve_of(material, quantity) = *curve;
    if (quantity != QS_SCATTERING)
        material->loss_quantity = quantity;
    for (int i = 0; is_all && i < settings->material_count; i++)
        curve_of(&settings->materials[i], quantity)->count = 0;
    drop_unset_materials(settings);
    return true;
}

bool qs_scene_settings_set_values(qs_scene_settings *settings, const char *name,
                                  qs_quantity quantity, const double *values, int count,
                                  qs_error *error)
{
    qs_curve curve;
    return curve_at_bands(settings, values, count, &curve, error) &&
           qs_scene_settings_set_curve(settings, name, quantity, &curve, error);
}

bool qs_scene_settings_material(const qs_scene_settings *settings, const char *name,
                                qs_material *material)
{
    int index = find_material(settings, name);
    *material = index >= 0 ? settings->materials[index] : settings->all;
    if (!material->scattering.count)
        material->scattering = settings->all.scattering;
    if (!material->scattering.count &&
        !qs_material_preset(QS_SCATTERING, name, &material->scattering))
        material->scattering = (qs_curve){.count = 1, .values = {QS_DEFAULT_SCATTERING}};
    if (!material->loss.count) {
        material->loss = settings->all.loss;
        material->loss_quantity = settings->all.loss_quantity;
    }
    if (material->loss.count)
        return true;
    material->loss_quantity = QS_ABSORPTION;
    material->loss = (qs_curve){.count = 1, .values = {QS_DEFAULT_ABSORPTION}};
    return qs_material_preset(QS_ABSORPTION, name, &material->loss);
}

void qs_scene_settings_surface(const qs_scene_settings *settings, const char *name,
                               qs_surface *surface)
{
    qs_material material;
    qs_scene_settings_material(settings, name, &material);
    for (int band = 0; band < settings->band_count; band++) {
        double loss = qs_curve_at(&material.loss, settings->band_hz[band]);
        surface->reflectivity[band] =
            material.loss_quantity == QS_ABSORPTION ? sqrt(fmax(1 - loss, 0)) : loss;
        surface->scattering[band] = qs_curve_at(&material.scattering, settings->band_hz[band]);
    }
}

static double air_db_per_m(const qs_scene_settings *settings, double hz)
{
    if (settings->air_model == QS_AIR_ISO)
        return qs_air_db_per_m(hz, settings->celsius, settings->humidity_percent);
    return settings->air_model == QS_AIR_GIVEN ? qs_curve_at(&settings->attenuation_db_per_m, hz)
                                               : 0;
}

void qs_scene_settings_resolve(const qs_scene_settings *settings, const qs_geometry *geometry,
                               qs_acoustics *acoustics)
{
    /* Unused parts are zero, so that two results can be compared as bytes. */
    memset(acoustics, 0, sizeof *acoustics);
    acoustics->band_count = settings->band_count;
    for (int band = 0; band < settings->band_count; band++) {
        acoustics->band_hz[band] = settings->band_hz[band];
        acoustics->air_db_per_m[band] = air_db_per_m(settings, settings->band_hz[band]);
    }
    acoustics->speed_m_per_s = settings->speed_m_per_s;
    acoustics->source = settings->source;
    acoustics->receiver = settings->receiver;
    for (int i = 0; i < geometry->material_count; i++)
        qs_scene_settings_surface(settings, geometry->materials[i].text, &acoustics->surfaces[i]);
}
