/* A scene's settings as a user gives them: materials by name, each at the frequencies it was given
 * for, so that they outlast a change of room or of bands. A plain value of about 300 kB.
 *
 *     qs_scene_settings_init(settings);
 *     qs_scene_settings_set_values(settings, "floor", QS_ABSORPTION, &(double){0.3}, 1, &error);
 *     settings->source.position = (qs_vec3){1, 2, 1.5};
 *     qs_scene_settings_resolve(settings, geometry, acoustics);
 *
 * A setter that fails changes nothing. */
#ifndef QS_SCENE_SETTINGS_H
#define QS_SCENE_SETTINGS_H

#include "scene/acoustics.h"

#define QS_DEFAULT_ABSORPTION 0.1
#define QS_DEFAULT_SCATTERING 0.1

typedef enum qs_quantity { QS_ABSORPTION, QS_REFLECTIVITY, QS_SCATTERING } qs_quantity;

typedef struct qs_material {
    qs_material_name name;
    qs_quantity loss_quantity; /* QS_ABSORPTION or QS_REFLECTIVITY */
    qs_curve loss, scattering;
} qs_material;

typedef enum qs_air_model { QS_AIR_OFF, QS_AIR_ISO, QS_AIR_GIVEN } qs_air_model;

typedef struct qs_scene_settings {
    int band_count;
    double band_hz[QS_MAX_BANDS];
    qs_air_model air_model;
    double celsius, humidity_percent; /* for QS_AIR_ISO */
    qs_curve attenuation_db_per_m;    /* for QS_AIR_GIVEN */
    double speed_m_per_s;
    qs_pose source, receiver;
    qs_material all;
    int material_count;
    qs_material materials[QS_MAX_MATERIALS];
} qs_scene_settings;

/* Octaves from 125 to 8000 Hz, air at 20 Celsius and 50 %, 343 m/s. */
void qs_scene_settings_init(qs_scene_settings *settings);

bool qs_scene_settings_set_bands(qs_scene_settings *settings, const double *hz, int count,
                                 qs_error *error);
bool qs_scene_settings_set_air(qs_scene_settings *settings, double celsius, double humidity_percent,
                               qs_error *error);

/* One value, or one per band. */
bool qs_scene_settings_set_attenuation(qs_scene_settings *settings, const double *db_per_m,
                                       int count, qs_error *error);

/* A curve at the present bands, for `count` values yet to be filled in: one, or one per band. */
bool qs_scene_settings_start_curve(const qs_scene_settings *settings, int count, qs_curve *curve,
                                   qs_error *error);

/* The name "all" sets every material, those of later rooms too. An empty curve unsets. */
bool qs_scene_settings_set_curve(qs_scene_settings *settings, const char *name,
                                 qs_quantity quantity, const qs_curve *curve, qs_error *error);

/* The same from one value, or one per band. */
bool qs_scene_settings_set_values(qs_scene_settings *settings, const char *name,
                                  qs_quantity quantity, const double *values, int count,
                                  qs_error *error);

/* Whether a name has a setting of its own. */
bool qs_scene_settings_has(const qs_scene_settings *settings, const char *name,
                           qs_quantity quantity);

/* A name takes the first there is of: its own setting, that of "all", the preset of that name, the
 * default. False if its loss is only the default. */
bool qs_scene_settings_material(const qs_scene_settings *settings, const char *name,
                                qs_material *material);

/* The same at the present bands. */
void qs_scene_settings_surface(const qs_scene_settings *settings, const char *name,
                               qs_surface *surface);

/* Reads the air and each material of the geometry at the present bands. */
void qs_scene_settings_resolve(const qs_scene_settings *settings, const qs_geometry *geometry,
                               qs_acoustics *acoustics);

#endif
