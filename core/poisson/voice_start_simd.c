/* A new voice's tables, which depend on the vectors' width. */
#include "poisson/voice.h"

#include "base/numbers.h"
#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES };

/* A slow voice's first and last chunks are filled in on their own, which a short one cannot repay.
 */
enum { SHORTEST_SLOW_FRAMES = 10 * QS_POISSON_CHUNK };

typedef struct {
    double cos, sin;
} phasor;

static phasor phasor_at(double angle)
{
    return (phasor){cos(angle), sin(angle)};
}

QS_INLINE phasor turned(phasor a, phasor b)
{
    return (phasor){a.cos * b.cos - a.sin * b.sin, a.sin * b.cos + a.cos * b.sin};
}

/* Returns the turn of a whole chunk. */
static phasor tabulate_lanes(qs_voice *voice, int which, double amplitude, double step)
{
    phasor frame_turn = phasor_at(step);
    phasor turn = {1, 0};
    for (int lane = 0; lane < LANES; lane++) {
        voice->lane_cos[which][lane] = (float)(amplitude * turn.cos);
        voice->lane_sin[which][lane] = (float)(amplitude * turn.sin);
        turn = turned(turn, frame_turn);
    }
    voice->vector_cos[which] = (float)turn.cos;
    voice->vector_sin[which] = (float)turn.sin;
    for (int frames = LANES; frames < QS_POISSON_CHUNK; frames *= 2)
        turn = turned(turn, turn);
    return turn;
}

/* Within 1e-8 up to 6 radians, and unlike libm's it vectorises: a series, doubled four times. */
QS_INLINE phasor phasor_near(double angle)
{
    double x = angle / 16, square = x * x;
    phasor turn = {1, 1};
    for (int n = 7; n > 0; n -= 2) {
        turn.cos = 1 - turn.cos * square * (1.0 / (n * (n + 1)));
        turn.sin = 1 - turn.sin * square * (1.0 / ((n + 1) * (n + 2)));
    }
    turn.sin *= x;
    for (int i = 0; i < 4; i++)
        turn = turned(turn, turn);
    return turn;
}

static phasor tabulate_nodes(qs_voice *voice, int which, double amplitude, double step,
                             const qs_outline_basis *basis)
{
    for (int pair = 0; pair < QS_NODE_PAIRS; pair++) {
        phasor turn = phasor_near(step * basis->node_frames[pair]);
        voice->lane_cos[which][pair] = (float)(amplitude * turn.cos);
        voice->lane_sin[which][pair] = (float)(amplitude * turn.sin);
    }
    return phasor_at(step * QS_POISSON_CHUNK);
}

static void start_sinusoid(qs_voice *voice, int which, double amplitude, double phase, double step,
                           const qs_outline_basis *basis)
{
    phasor turn = voice->is_slow ? tabulate_nodes(voice, which, amplitude, step, basis)
                                 : tabulate_lanes(voice, which, amplitude, step);
    voice->chunk_cos[which] = turn.cos;
    voice->chunk_sin[which] = turn.sin;
    phasor middle = phasor_at(phase);
    voice->phasor_cos[which] = middle.cos;
    voice->phasor_sin[which] = middle.sin;
}

void QS_SIMD(qs_voice_start)(qs_voice *voice, const qs_voice_shape *shape,
                             const qs_outline_basis *basis)
{
    double window_step = QS_TWO_PI / shape->length_frames;
    voice->is_slow = !shape->is_multiplied && shape->length_frames >= SHORTEST_SLOW_FRAMES &&
                     shape->step + window_step <= QS_OUTLINE_MAX_STEP;
    double age =
        (voice->is_slow ? QS_OUTLINE_MIDDLE : QS_POISSON_CHUNK / 2.0) - shape->onset_frames;
    start_sinusoid(voice, QS_CARRIER, shape->amplitude / 2, shape->step * age, shape->step, basis);
    if (shape->is_multiplied)
        start_sinusoid(voice, QS_WINDOW, 1, -QS_PI / 2, 0, basis);
    else
        start_sinusoid(voice, QS_WINDOW, 1, QS_PI / 2 + window_step * age, window_step, basis);
    voice->first_frame = (int32_t)ceil(QS_MAX(shape->onset_frames, 0));
    voice->end_frame = (int64_t)ceil(shape->onset_frames + shape->length_frames);
}
