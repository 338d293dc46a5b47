#include "qfdn/calibration.h"

#include "base/numbers.h"

static const int short_delays[QS_QFDN_MAX_LINES] = {31, 37, 23, 41, 29, 43, 19, 47,
                                                    17, 53, 26, 33, 35, 22, 39, 25};
enum { SHORTEST_DELAY = 17, LONGEST_DELAY = 64 };

/* Of the noise, relative to the envelope: music's peaks stand about 10 dB above its mean. */
static const double noise_rms = 0.3;

/* A network that passes less than this of its input is left quiet. */
static const double least_gain = 0.002;
static const double most_balance = 4;

/* Damping takes some of all music, so a room's gain without it is set 0.7 dB high. */
static const double room_lift = 1.084;

typedef struct {
    double sum, squares;
} moments;

bool qs_qfdn_calibration_init(qs_qfdn_calibration *calibration, const qs_qfdn_settings *settings,
                              qs_qfdn_working *working, qs_error *error)
{
    qs_qfdn_loop *loop = &calibration->loop;
    for (int i = 0; i < QS_QFDN_CHUNK; i++)
        calibration->feed.envelope[i] = calibration->feed.inverse[i] = 1;
    if (!qs_qfdn_loop_init(loop, settings, working, error))
        return false;
    for (int cell = 0; !loop->cells && cell < loop->cell_count; cell++)
        if (!qs_delay_line_reserve(&loop->lines[cell], LONGEST_DELAY, NULL, error))
            return false;
    return true;
}

/* Lines of equal length behave differently from unequal ones, so they stay equal. */
static void shorten(qs_qfdn_tuning *copy, const qs_qfdn_tuning *tuning)
{
    copy->max_frames = QS_QFDN_CHUNK;
    for (int cell = 0; cell < tuning->circuit.cell_count; cell++) {
        int first = 0;
        while (tuning->taps[first].delay != tuning->taps[cell].delay)
            first++;
        int delay = tuning->taps[cell].delay;
        bool is_short = delay >= SHORTEST_DELAY && delay <= LONGEST_DELAY;
        qs_qfdn_tap_place(&copy->taps[cell], is_short ? delay : short_delays[first]);
        copy->max_frames = QS_MIN(copy->max_frames, qs_qfdn_tap_most_frames(&copy->taps[cell]));
    }
}

/* It runs within one audio block, so dearer circuits calibrate less. */
static int calibration_frames(const qs_qfdn_circuit *circuit)
{
    if (qs_qfdn_has_register(circuit->structure))
        return (int)qs_clamp(8192.0 / circuit->cell_count, 32, 512);
    return circuit->shots > 0 ? 384 : 1536;
}

static void gather(moments *total, const double *values, int count)
{
    moments part = {0, 0};
    for (int i = 0; i < count; i++) {
        part.sum += values[i];
        part.squares += values[i] * values[i];
    }
    total->sum += part.sum;
    total->squares += part.squares;
}

static double deviation(moments total, int count)
{
    double mean = total.sum / count;
    return sqrt(fmax(total.squares / count - mean * mean, 0));
}

/* The gain from the input to each outlet, over the last two thirds. */
static void play_noise(qs_qfdn_calibration *calibration, qs_qfdn_pass *pass, double gains[2])
{
    qs_qfdn_tuning *tuning = &calibration->tuning;
    qs_qfdn_feed *feed = &calibration->feed;
    qs_random noise = qs_random_start(0, 0);
    int frames = calibration_frames(&tuning->circuit);
    moments heard[2] = {{0, 0}, {0, 0}};
    int counted = 0;
    tuning->random = qs_random_start(0, 1);
    feed->frames = tuning->max_frames;
    for (int done = 0; done < frames; done += feed->frames) {
        for (int i = 0; i < feed->frames; i++)
            feed->relative[i] = noise_rms * sqrt(12) * (qs_random_uniform(&noise) - 0.5);
        qs_qfdn_loop_pass(&calibration->loop, tuning, feed, pass);
        qs_qfdn_loop_store(&calibration->loop, pass, feed->frames);
        if (done >= frames / 3) {
            gather(&heard[0], pass->left, feed->frames);
            gather(&heard[1], pass->right, feed->frames);
            counted += feed->frames;
        }
    }
    for (int side = 0; side < 2; side++)
        gains[side] = deviation(heard[side], counted) / noise_rms;
}

/* A room shares what goes round equally among its lines, so its gains are a geometric series. */
static void reckon(const qs_qfdn_tuning *tuning, double gains[2])
{
    const double *entry = tuning->linear.entry;
    double returned = 0;
    double lost = 1e-9;
    for (int line = 0; line < QS_QFDN_MAX_LINES; line++) {
        returned += pow(tuning->taps[line].loss * entry[line], 2);
        lost += 1 - pow(tuning->taps[line].loss, 2);
    }
    for (int side = 0; side < 2; side++) {
        const double *weights = side ? tuning->right : tuning->left;
        double power = 0;
        for (int line = 0; line < QS_QFDN_MAX_LINES; line++)
            power += weights[line] * weights[line] * (entry[line] * entry[line] + returned / lost);
        gains[side] = tuning->drive * sqrt(power) / room_lift;
    }
}

void qs_qfdn_match_level(qs_qfdn_calibration *calibration, qs_qfdn_tuning *tuning,
                         qs_qfdn_pass *pass)
{
    double gains[2];
    if (tuning->is_room) {
        reckon(tuning, gains);
    } else {
        calibration->tuning = *tuning;
        if (!calibration->loop.cells)
            shorten(&calibration->tuning, tuning);
        qs_qfdn_loop_clear(&calibration->loop);
        play_noise(calibration, pass, gains);
    }
    for (int side = 0; side < 2; side++)
        gains[side] = fmax(gains[side], (tuning->is_room ? 1e-6 : least_gain) * tuning->drive);

    double louder = fmax(gains[0], gains[1]);
    tuning->level = 1 / louder;
    for (int line = 0; line < QS_QFDN_MAX_LINES; line++) {
        tuning->left[line] *= fmin(louder / gains[0], most_balance);
        tuning->right[line] *= fmin(louder / gains[1], most_balance);
    }
}
