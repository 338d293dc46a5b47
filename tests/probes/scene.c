/* [scene]: the scene's messages alone. `bang` sends what a job would see: `shape <walls> <volume>
 * <area>`, `medium <speed> <dB/m per band>`, `poses <source> <receiver>`, and for each material
 * `surface <name> <reflectivity per band> <scattering per band>`. */
#include "common/scene/messages.h"

typedef struct {
    qs_object object;
    qs_scene scene;
    bool automatic;
    int source_count;
} t_scene;

typedef struct {
    qs_job job;
    const qs_geometry *geometry;
    qs_acoustics acoustics;
} look_job;

static bool look_start(qs_object *object, qs_job *job, qs_error *error)
{
    look_job *look = (look_job *)job;
    look->geometry = qs_scene_snapshot(&((t_scene *)object)->scene, &look->acoustics, error);
    return look->geometry != NULL;
}

static void put_pose(qs_message *message, const qs_pose *pose)
{
    qs_vec3 p = pose->position;
    qs_put_numbers(message,
                   (double[]){p.x, p.y, p.z, pose->yaw_deg, pose->pitch_deg, pose->directivity}, 6);
}

static bool look_finish(qs_object *object, qs_job *job, qs_error *error)
{
    (void)error;
    const qs_geometry *room = ((look_job *)job)->geometry;
    const qs_acoustics *acoustics = &((look_job *)job)->acoustics;
    qs_put_numbers(qs_result(object, "shape"),
                   (double[]){room->wall_count, room->volume_m3, room->area_m2}, 3);
    qs_message *message = qs_result(object, "medium");
    qs_put_number(message, acoustics->speed_m_per_s);
    qs_put_numbers(message, acoustics->air_db_per_m, acoustics->band_count);
    message = qs_result(object, "poses");
    put_pose(message, &acoustics->source);
    put_pose(message, &acoustics->receiver);
    for (int i = 0; i < room->material_count; i++) {
        message = qs_result(object, "surface");
        qs_put_word(message, room->materials[i].text);
        qs_put_numbers(message, acoustics->surfaces[i].reflectivity, acoustics->band_count);
        qs_put_numbers(message, acoustics->surfaces[i].scattering, acoustics->band_count);
    }
    qs_result(object, "end");
    return true;
}

static void look_release(qs_job *job)
{
    qs_geometry_release(((look_job *)job)->geometry);
}

static const qs_job_kind look_kind = {sizeof(look_job), look_start, .finish = look_finish,
                                      .release = look_release};

static bool look(qs_object *object, qs_error *error)
{
    qs_job *job = qs_job_new(&look_kind, error);
    return job && qs_scene_submit(&((t_scene *)object)->scene, job, error);
}

static bool scene_bang(const qs_call *call)
{
    return look(call->object, call->error);
}

static bool scene_changes(const qs_call *call)
{
    qs_scene_changes changes = qs_scene_take_changes(&((t_scene *)call->object)->scene);
    qs_put_numbers(
        qs_result(call->object, "changes"),
        (double[]){changes.shape, changes.acoustics, changes.receiver, (double)changes.sources}, 4);
    return true;
}

static bool scene_bare(const qs_call *call)
{
    return qs_scene_reset_materials(&((t_scene *)call->object)->scene, call->error);
}

static bool scene_changed(qs_object *object, qs_error *error)
{
    return !((t_scene *)object)->automatic || look(object, error);
}

static bool scene_create(qs_object *object, qs_error *error)
{
    t_scene *x = (t_scene *)object;
    if (!qs_scene_create(&x->scene, object, scene_changed, error))
        return false;
    qs_scene_set_source_count(&x->scene, x->source_count);
    return true;
}

static void scene_destroy(qs_object *object)
{
    qs_scene_destroy(&((t_scene *)object)->scene);
}

static const qs_param params[] = {
    {"auto", QS_SWITCH(t_scene, automatic), .help = "bang on changes"}, {0}};
static const qs_param flags[] = {{"sources", QS_WHOLE(t_scene, source_count), .min = 1,
                                  .max = QS_MAX_SOURCES, .initial = 1, .help = "how many"},
                                 {0}};
static const qs_command commands[] = {{"bang", NULL, "sends the scene", scene_bang},
                                      {"changes", NULL, "sends what has changed", scene_changes},
                                      {"bare", NULL, "resets the materials", scene_bare},
                                      {0}};
static const qs_section sections[] = {
    {flags, .creation_only = true}, QS_SCENE_SECTION(t_scene, scene), {params, commands}, {0}};

static const qs_class scene_class = {"scene",
                                     sizeof(t_scene),
                                     sections,
                                     .has_results = true,
                                     .create = scene_create,
                                     .destroy = scene_destroy};

QS_SETUP(scene_setup)
{
    qs_class_register(&scene_class, CLASS_DEFAULT);
}
