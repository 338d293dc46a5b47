/* A live room's low band, from the walls to the sound. */
#include "support/testing.h"

#include "base/memory.h"
#include "dsp/crossover.h"
#include "modal/low_modes.h"
#include "modal/pickup.h"
#include "render/low_band.h"
#include "rooms.h"

#include <complex.h>

enum { RATE = 48000, BLOCK = 64 };

static test_room *room;
static const qs_low_modes *modes;

static int set_up(__attribute__((unused)) void **state)
{
    room = room_new(qs_geometry_box((qs_vec3){7, 5, 3}, NULL), 0);
    room->settings.reach = 1.25;
    room->settings.count = QS_LOW_MAX_MODES;
    room->scene.source = (qs_pose){{2, 1.2, 1.4}, 30, 10, 0.5};
    room->scene.receiver = (qs_pose){{5.1, 3.3, 1.1}, 100, -20, 0.2};
    qs_layout_stereo(&room->layout);
    room_absorb(room, "all", 0.2);
    room_listen(room);
    modes = qs_low_modes_new(&room->walls, NULL, NULL, NULL);
    return !modes;
}

static int tear_down(__attribute__((unused)) void **state)
{
    qs_low_modes_release(modes);
    room_free(room);
    return 0;
}

static qs_mode_coupling *couple(qs_pose source, qs_vec3 listener, double advance_ms)
{
    qs_mode_coupling *coupling =
        qs_low_modes_couple(modes, &source, &advance_ms, 1, listener, NULL);
    assert_non_null(coupling);
    return coupling;
}

/* Frees the coupling. */
static qs_low_band *band_new(qs_mode_coupling *coupling, const float *gains)
{
    qs_low_band *band = qs_low_band_new(1, 1, RATE, NULL);
    qs_low_bank *bank =
        qs_low_bank_new(modes->resonances, modes->count, 1, RATE, qs_simd_best(), NULL);
    assert_true(band && bank);
    qs_low_band_play(band, bank, coupling);
    qs_low_band_aim(band, gains, 1);
    qs_free(coupling);
    return band;
}

static void run(qs_low_band *band, const float *input, float *output)
{
    qs_low_band_process(band, &input, &output, BLOCK);
}

TEST(the_response_is_that_of_the_modal_set_and_may_be_advanced)
{
    assert_int_equal(modes->count, room->set.count);
    assert_near(modes->crossover_hz, room->range.schroeder_hz, 1e-9);
    qs_pickup pickup;
    qs_frame head = qs_pose_frame(&room->scene.receiver);
    float gains[2 * QS_FIELD_PARTS];
    qs_pickup_init(&pickup, &room->layout, room->scene.receiver.directivity);
    qs_pickup_gains(&pickup, &head, gains);
    for (int advance_ms = 0; advance_ms <= 7; advance_ms += 7) {
        qs_low_band *band =
            band_new(couple(room->scene.source, room->scene.receiver.position, advance_ms),
                     gains + QS_FIELD_PARTS);
        double error = 0, energy = 0;
        for (int at = 0; at < 2400; at += BLOCK) {
            float input[BLOCK] = {(float)(at == 0)}, output[BLOCK];
            run(band, input, output);
            for (int i = 0; i < BLOCK; i++) {
                double t = (double)(at + i) / RATE + advance_ms / 1000.0, sum = 0;
                for (const qs_mode *m = room->set.modes; m < room->set.modes + room->set.count;
                     m++) {
                    qs_mode_output right = qs_mode_outputs(&room->set, m)[1];
                    sum += right.amplitude * pow(10, -3000 * t / m->t60_ms) *
                           cos(QS_TWO_PI * m->frequency_hz * t + right.phase);
                }
                error += pow(output[i] - sum, 2);
                energy += sum * sum;
            }
        }
        assert_between(10 * log10(error / energy), -200, -90);
        qs_low_band_free(band);
    }
}

/* The share of a signal's power that lies more than 10 Hz from a tone, under a Hann window. */
static double sidebands_db(const float *signal, int frames, double rate_hz, double tone_hz)
{
    double total = 0, beyond = 0;
    for (int bin = 0; bin < frames / 2; bin++) {
        double complex sum = 0, turn = cexp(-I * QS_TWO_PI * bin / frames), phasor = 1;
        for (int i = 0; i < frames; i++, phasor *= turn)
            sum += signal[i] * phasor * (1 - cos(QS_TWO_PI * i / frames));
        double power = creal(sum * conj(sum));
        total += power;
        beyond += fabs(bin * rate_hz / frames - tone_hz) > 10 ? power : 0;
    }
    return 10 * log10(beyond / total);
}

TEST(a_held_note_stays_clean_while_both_ends_walk)
{
    enum { SKIP = 32, KEPT = 2 * RATE / SKIP, SETTLE = RATE };
    static const double tones_hz[] = {55, 130};
    for (size_t tone = 0; tone < QS_COUNT(tones_hz); tone++) {
        qs_pose source = {{1, 1, 1.4}};
        qs_vec3 listener = {6.2, 4, 1.6};
        qs_low_band *band = band_new(couple(source, listener, 0), (float[]){1, 0.5F, 0.5F, 0});
        qs_crossover crossover = {modes->crossover_hz};
        qs_crossover_reset(&crossover, RATE);
        static float kept[KEPT];
        for (int at = 0, due = 0; at < SETTLE + KEPT * SKIP; at += BLOCK) {
            float input[BLOCK], output[BLOCK], low[BLOCK], high[BLOCK];
            if (at >= due) {
                source.position.x = 1 + 1.4 * at / RATE;
                listener.x = 6.2 - 1.4 * at / RATE;
                qs_mode_coupling *coupling = couple(source, listener, 0);
                qs_low_band_couple(band, coupling);
                qs_free(coupling);
                due += 1000 + due % 1201; /* every 20 to 45 ms */
            }
            for (int i = 0; i < BLOCK; i++)
                input[i] = (float)sin(QS_TWO_PI * tones_hz[tone] * (at + i) / RATE);
            run(band, input, output);
            qs_crossover_run(&crossover, output, low, high, BLOCK);
            for (int i = 0; at >= SETTLE && i < BLOCK; i += SKIP)
                kept[(at - SETTLE + i) / SKIP] = low[i];
        }
        double db = sidebands_db(kept, KEPT, (double)RATE / SKIP, tones_hz[tone]);
        print_message("%g Hz: %.1f dB\n", tones_hz[tone], db);
        assert_between(db, -200, -50);
        qs_low_band_free(band);
    }
}

/* At 10 cm and less the room adds little to 1 / r. */
TEST(with_its_lack_added_the_direct_sound_is_whole)
{
    for (int cm = 2; cm <= 10; cm += 4) {
        double distance_m = cm / 100.0;
        qs_mode_coupling *coupling =
            couple((qs_pose){{2, 2, 1.4}}, (qs_vec3){2 + distance_m, 2, 1.4}, 0);
        double lack = coupling->direct_lack[0];
        qs_low_band *band = band_new(coupling, (float[]){1, 0, 0, 0});
        double complex response[2] = {0};
        for (int at = 0; at < RATE; at += BLOCK) {
            float input[BLOCK] = {(float)(at == 0)}, output[BLOCK];
            run(band, input, output);
            for (int i = 0; i < 2 * BLOCK; i++)
                response[i % 2] += output[i / 2] * cexp(-I * QS_TWO_PI * (i % 2 ? 63 : 15) *
                                                        (at + (i >> 1)) / RATE);
        }
        for (int i = 0; i < 2; i++)
            assert_near(qs_gain_to_db(cabs(response[i] * distance_m + lack)), 0, 1.5);
        qs_low_band_free(band);
    }
}

TEST(only_those_in_the_air_are_served)
{
    const qs_pose sources[] = {{{1, 1, 1}}, {{-1, 1, 1}}};
    for (int outside = 0; outside < 2; outside++) {
        qs_mode_coupling *coupling =
            qs_low_modes_couple(modes, sources, NULL, 2, (qs_vec3){5, 4, outside ? 9 : 2}, NULL);
        assert_non_null(coupling);
        assert_int_equal(coupling->served[0], !outside);
        assert_near(coupling->direct_lack[0], outside, 0);
        assert_false(coupling->served[1]);
        assert_near(coupling->direct_lack[1], 1, 0);
        qs_free(coupling);
    }
}

static bool is_served(test_room *other, qs_vec3 source, qs_vec3 listener)
{
    qs_scene_settings_resolve(&other->scene, other->geometry, &other->acoustics);
    qs_walls_init(&other->walls, other->geometry, &other->acoustics, &other->impedances);
    const qs_low_modes *found = qs_low_modes_new(&other->walls, NULL, NULL, NULL);
    assert_non_null(found);
    qs_mode_coupling *coupling =
        qs_low_modes_couple(found, &(qs_pose){source}, NULL, 1, listener, NULL);
    assert_non_null(coupling);
    bool served = coupling->served[0];
    qs_free(coupling);
    qs_low_modes_release(found);
    return served;
}

TEST(modes_serve_neither_through_a_crack_nor_in_an_anechoic_room)
{
    static const double plan[] = {0, 0, 8, 0, 8, 2, 5, 2, 5, 0.005, 4, 0.005, 4, 2, 0, 2};
    test_room *pair = room_new(qs_geometry_polygon(2, plan, 8, NULL), 0);
    room_absorb(pair, "all", 0.7);
    assert_true(is_served(pair, (qs_vec3){7, 1, 1}, (qs_vec3){6, 1, 1}));
    assert_false(is_served(pair, (qs_vec3){1, 1, 1}, (qs_vec3){6, 1, 1}));
    room_absorb(pair, "all", 0.9);
    assert_false(is_served(pair, (qs_vec3){7, 1, 1}, (qs_vec3){6, 1, 1}));
    room_free(pair);
}

TEST(a_small_change_of_material_needs_no_new_shapes)
{
    room_absorb(room, "all", 0.201);
    room_listen(room);
    long calls = heap_and_lock_calls();
    const qs_low_modes *damper = qs_low_modes_new(&room->walls, modes, NULL, NULL);
    assert_non_null(damper);
    assert_int_equal(heap_and_lock_calls() - calls, 1);
    assert_true(damper->resonances[3].frequency_hz == modes->resonances[3].frequency_hz);
    assert_true(damper->resonances[3].t60_ms < modes->resonances[3].t60_ms);
    qs_low_modes_release(damper);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_response_is_that_of_the_modal_set_and_may_be_advanced),
        cmocka_unit_test(a_held_note_stays_clean_while_both_ends_walk),
        cmocka_unit_test(with_its_lack_added_the_direct_sound_is_whole),
        cmocka_unit_test(only_those_in_the_air_are_served),
        cmocka_unit_test(modes_serve_neither_through_a_crack_nor_in_an_anechoic_room),
        cmocka_unit_test(a_small_change_of_material_needs_no_new_shapes)};
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
