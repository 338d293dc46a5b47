#include "room/response.h"

#include "base/memory.h"

#include <string.h>

enum { MOST_SAMPLES = 1 << 27, STRETCH_MS = 100, RANGE_DB = 90 };

static const double longest_s = 60;
/* Time for the tail to set in, after the last path. */
static const double onset_ms = 300;
/* Too weak to reach the ceiling, and a power of two, so that scaling it back is exact. */
static const float click = 0x1p-10F;

typedef struct {
    qs_room_view *view;
    qs_room_player *player;
    qs_binaural *ears;
    qs_wet_stage wet;
    size_t capacities[QS_MAX_CHANNELS];
} playing;

static bool make_ears(playing *work, const qs_view_request *request,
                      const qs_room_listening *listening, qs_error *error)
{
    if (!listening->hrtf)
        return qs_fail(error, "no head-related responses are loaded; send sofa <file>");
    work->ears = qs_binaural_new(QS_ROOM_BINAURAL_ORDER, request->poses.source_count,
                                 request->rate_hz, error);
    if (!work->ears)
        return false;
    qs_binaural_use(work->ears, listening->hrtf);
    qs_binaural_equalize(work->ears, listening->equalize);
    qs_binaural_turn(work->ears, listening->head);
    return true;
}

static bool make_view(playing *work, qs_view_request request, qs_error *error)
{
    request.has_new_slopes = request.has_new_modes = request.sources[0].is_new = true;
    request.sources[0].jumps = qs_room_player_jumps(work->player, 0);
    work->view = qs_room_view_new(&request, error);
    return work->view && qs_room_player_adopt(work->player, work->view, NULL, error);
}

static bool prepare(playing *work, const qs_view_request *request,
                    const qs_room_listening *listening, qs_error *error)
{
    const qs_layout *layout = &listening->layout;
    work->wet.settings = qs_wet_neutral();
    qs_wet_stage_init(&work->wet, layout->channel_count, request->rate_hz);
    qs_wet_stage_set_layout(&work->wet, layout);
    work->wet.settings = listening->wet;
    work->player = qs_room_player_new(request->poses.source_count, layout->channel_count,
                                      request->rate_hz, error);
    if (!work->player || !qs_wet_stage_update(&work->wet, error) ||
        (layout->kind == QS_LAYOUT_BINAURAL && !make_ears(work, request, listening, error)))
        return false;
    qs_room_mix mix = listening->mix;
    mix.freeze = false;
    qs_room_player_set_mix(work->player, &mix);
    qs_room_player_set_layout(work->player, layout, work->ears);
    qs_room_player_move(work->player, &request->poses);
    qs_room_player_turn(work->player, listening->head);
    return make_view(work, *request, error);
}

/* Adds whole chunks to the recording, and gives their energy. */
static bool record(playing *work, qs_recording *recording, size_t frames, double *energy,
                   qs_error *error)
{
    static const float silence[QS_CHUNK];
    const float impulse[QS_CHUNK] = {click};
    size_t end = recording->frames + frames;
    for (int i = 0; i < recording->channel_count; i++)
        if (!qs_grow(&recording->channels[i], &work->capacities[i], end, sizeof(float), error))
            return false;
    const float *inputs[QS_MAX_SOURCES];
    for (int i = 0; i < QS_MAX_SOURCES; i++)
        inputs[i] = silence;
    for (; recording->frames < end; recording->frames += QS_CHUNK) {
        float *outputs[QS_MAX_CHANNELS];
        for (int i = 0; i < recording->channel_count; i++)
            outputs[i] = recording->channels[i] + recording->frames;
        inputs[0] = recording->frames ? silence : impulse;
        qs_room_player_process(work->player, &work->wet, inputs, outputs, QS_CHUNK);
    }
    for (int i = 0; i < recording->channel_count; i++)
        for (size_t n = end - frames; n < end; n++) {
            double sample = recording->channels[i][n] /= click;
            *energy += sample * sample;
        }
    return true;
}

/* Until then, silence need not be the end. */
static double last_arrival_ms(const qs_view_request *request, const qs_wet_settings *wet)
{
    const qs_path_set *paths = request->sources[0].paths;
    double ms = request->sources[0].report.shortest_ms;
    for (size_t i = 0; i < paths->count; i++)
        ms = fmax(ms, paths->paths[i].delay_ms);
    return ms + wet->predelay_ms + onset_ms;
}

static bool play_out(playing *work, double least_ms, qs_room_response *response, qs_task *task,
                     qs_error *error)
{
    qs_recording *recording = &response->recording;
    double frames_per_ms = recording->rate_hz / 1000;
    double most_frames =
        fmin(longest_s * recording->rate_hz, (double)MOST_SAMPLES / recording->channel_count);
    size_t stretch = QS_CHUNK * (size_t)ceil(STRETCH_MS * frames_per_ms / QS_CHUNK);
    size_t audible_frames = stretch;
    double loudest = 0;
    while (recording->frames <= audible_frames ||
           (double)recording->frames < least_ms * frames_per_ms) {
        response->is_cut_off = (double)recording->frames >= most_frames;
        if (response->is_cut_off)
            return true;
        double energy = 0;
        if (!record(work, recording, stretch, &energy, error))
            return false;
        loudest = fmax(loudest, energy);
        double fall = energy > 0 ? 10 * log10(loudest / energy) / RANGE_DB : 1;
        if (fall < 1)
            audible_frames = recording->frames;
        if (!qs_task_continue(task, fall < 1 ? fall : 0, error))
            return false;
    }
    recording->frames = audible_frames;
    return true;
}

bool qs_room_respond(const qs_view_request *request, const qs_room_listening *listening,
                     qs_room_response *response, qs_task *task, qs_error *error)
{
    playing work = {0};
    response->recording.channel_count = listening->layout.channel_count;
    response->recording.rate_hz = request->rate_hz;
    bool played = prepare(&work, request, listening, error) &&
                  play_out(&work, last_arrival_ms(request, &listening->wet), response, task, error);
    if (played)
        response->gain =
            listening->mix.gain * (listening->mix.match ? work.view->sources[0].matching_gain : 1);
    qs_room_view_free(work.view);
    qs_room_player_free(work.player);
    qs_binaural_free(work.ears);
    qs_wet_stage_free(&work.wet);
    return played;
}

/* Puts in channel 1 of first-order ambisonics a level figure of eight, its null to the source. */
static void aim_figure_of_eight(qs_recording *recording, const qs_poses *poses)
{
    qs_vec3 source = poses->sources[0].position, receiver = poses->receiver.position;
    double azimuth = atan2(source.y - receiver.y, source.x - receiver.x);
    qs_frame facing = qs_pose_frame(&poses->receiver);
    qs_vec3 axis = qs_frame_local(&facing, (qs_vec3){-sin(azimuth), cos(azimuth), 0});
    float *const *acn = recording->channels;
    for (size_t n = 0; n < recording->frames; n++)
        acn[1][n] = (float)(axis.y * acn[1][n] + axis.z * acn[2][n] + axis.x * acn[3][n]);
}

bool qs_room_measure(const qs_view_request *request, const qs_room_listening *listening,
                     qs_room_response *response, qs_figures *figures, qs_task *task,
                     qs_error *error)
{
    qs_room_listening microphones = {listening->mix, listening->wet, .head = {1}};
    microphones.wet.width = 1;
    qs_layout_ambisonic(&microphones.layout, 1, NULL);
    qs_task_stage(task, 0, 0.5);
    if (!qs_room_respond(request, &microphones, response, task, error))
        return false;
    qs_recording *recording = &response->recording;
    aim_figure_of_eight(recording, &request->poses);
    const qs_acoustics *acoustics = &request->room->acoustics;
    figures->band_count = acoustics->band_count;
    memcpy(figures->band_hz, acoustics->band_hz, (size_t)acoustics->band_count * sizeof(double));
    qs_impulse_response heard = {recording->channels[0], recording->channels[1], recording->frames,
                                 recording->rate_hz, response->gain};
    qs_task_stage(task, 0.5, 1);
    return qs_measure_figures(&heard, figures, task, error);
}
