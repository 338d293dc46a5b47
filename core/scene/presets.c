/* Random-incidence coefficients in octaves from 125 Hz. The figures are those that pyroomacoustics
 * tabulates from the annex of M. Vorlaender, Auralization (Springer, 2008); `rigid` and `open` are
 * the two ideal cases. */
#include "scene/presets.h"

#include <stddef.h>

typedef struct {
    const char *name;
    int count;
    double values[7];
} preset;

static const preset absorptions[] = {
    {"concrete", 7, {0.01, 0.01, 0.02, 0.02, 0.02, 0.05, 0.05}},
    {"rough_concrete", 7, {0.02, 0.03, 0.03, 0.03, 0.04, 0.07, 0.07}},
    {"brick", 7, {0.08, 0.09, 0.12, 0.16, 0.22, 0.24, 0.24}},
    {"painted_brick", 7, {0.01, 0.01, 0.02, 0.02, 0.02, 0.02, 0.02}},
    {"plaster", 7, {0.01, 0.02, 0.02, 0.03, 0.03, 0.04, 0.04}},
    {"stone", 7, {0.02, 0.02, 0.03, 0.04, 0.05, 0.05, 0.05}},
    {"marble", 7, {0.01, 0.01, 0.01, 0.02, 0.02, 0.02, 0.02}},
    {"tile", 7, {0.01, 0.01, 0.01, 0.02, 0.02, 0.02, 0.02}},
    {"plasterboard", 7, {0.15, 0.1, 0.06, 0.04, 0.04, 0.05, 0.05}},
    {"glass", 7, {0.08, 0.04, 0.03, 0.03, 0.02, 0.02, 0.02}},
    {"double_glazing", 7, {0.1, 0.07, 0.05, 0.03, 0.02, 0.02, 0.02}},
    {"wood", 7, {0.18, 0.12, 0.1, 0.09, 0.08, 0.07, 0.07}},
    {"wood_panel", 7, {0.27, 0.23, 0.22, 0.15, 0.1, 0.07, 0.06}},
    {"plywood", 6, {0.42, 0.21, 0.1, 0.08, 0.06, 0.06}},
    {"wood_floor", 6, {0.09, 0.06, 0.05, 0.05, 0.05, 0.04}},
    {"stage_floor", 6, {0.1, 0.07, 0.06, 0.06, 0.06, 0.06}},
    {"door", 7, {0.14, 0.1, 0.06, 0.08, 0.1, 0.1, 0.1}},
    {"linoleum", 6, {0.02, 0.03, 0.03, 0.03, 0.03, 0.02}},
    {"thin_carpet", 6, {0.02, 0.04, 0.08, 0.2, 0.35, 0.4}},
    {"carpet", 7, {0.03, 0.09, 0.25, 0.31, 0.33, 0.44, 0.44}},
    {"thick_carpet", 7, {0.08, 0.08, 0.3, 0.6, 0.75, 0.8, 0.8}},
    {"curtain", 7, {0.3, 0.45, 0.65, 0.56, 0.59, 0.71, 0.71}},
    {"velvet", 7, {0.05, 0.12, 0.35, 0.45, 0.38, 0.36, 0.36}},
    {"heavy_curtain", 7, {0.12, 0.6, 0.98, 1, 1, 1, 1}},
    {"wooden_seats", 6, {0.05, 0.08, 0.1, 0.12, 0.12, 0.12}},
    {"seats", 6, {0.49, 0.66, 0.8, 0.88, 0.82, 0.7}},
    {"audience", 7, {0.6, 0.74, 0.88, 0.96, 0.93, 0.85, 0.85}},
    {"orchestra", 7, {0.27, 0.53, 0.67, 0.93, 0.87, 0.8, 0.8}},
    {"acoustic_panel", 7, {0.21, 0.66, 1, 1, 0.97, 0.98, 0.98}},
    {"mineral_wool", 7, {0.22, 0.6, 0.92, 0.9, 0.88, 0.88, 0.88}},
    {"foam", 6, {0.12, 0.33, 0.83, 0.97, 0.98, 0.95}},
    {"acoustic_plaster", 6, {0.17, 0.36, 0.66, 0.65, 0.62, 0.68}},
    {"ceiling_tile", 6, {0.49, 0.53, 0.53, 0.75, 0.92, 0.99}},
    {"plaster_ceiling", 6, {0.2, 0.15, 0.1, 0.08, 0.04, 0.02}},
    {"rigid", 1, {0}},
    {"open", 1, {1}},
    {NULL},
};

static const preset scatterings[] = {
    {"audience", 7, {0.3, 0.5, 0.6, 0.6, 0.7, 0.7, 0.7}},
    {"desks", 7, {0.2, 0.3, 0.4, 0.5, 0.5, 0.6, 0.6}},
    {"steps", 5, {0.05, 0.45, 0.75, 0.9, 0.9}},
    {"diffuser", 6, {0.06, 0.15, 0.45, 0.95, 0.88, 0.91}},
    {NULL},
};

static const preset *presets_of(qs_quantity quantity)
{
    return quantity == QS_SCATTERING ? scatterings : absorptions;
}

const char *qs_material_preset_name(qs_quantity quantity, int index)
{
    return presets_of(quantity)[index].name;
}

bool qs_material_preset(qs_quantity quantity, const char *name, qs_curve *curve)
{
    for (const preset *p = presets_of(quantity); p->name; p++) {
        if (!qs_material_name_equal(p->name, name))
            continue;
        *curve = (qs_curve){.count = p->count};
        for (int i = 0; i < p->count; i++) {
            curve->hz[i] = 125 << i;
            curve->values[i] = p->values[i];
        }
        return true;
    }
    return false;
}
