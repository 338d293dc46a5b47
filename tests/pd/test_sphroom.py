import numpy as np
import pytest
from scipy import signal

from harness import Canvas, Patch, as_text, ask, render
from harness.rooms import RATE, responses
from harness.signals import burst_db, level_db, octave, sine, t30_s


SIZE = np.array([7, 5, 3])
ABSORPTION = 0.2
BOX = f"layout mono, box 7 5 3, air off, material all {ABSORPTION}"
DEAD = "sphroom~ -sync 1 -material all 0.5"
PLACES = 0.6 + (SIZE - 1.2) * np.random.default_rng(5).random((6, 5, 3))
PAIRS = [(group[0], receiver) for group in PLACES for receiver in group[1:]]


def place(source, receiver):
    return "source {:.3f} {:.3f} {:.3f}, receiver {:.3f} {:.3f} {:.3f}".format(*source, *receiver)


@pytest.fixture(scope="module")
def box():
    """Mirror walls, so that image sources give the exact answer."""
    return responses(BOX + ", scattering all 0", [place(*pair) for pair in PAIRS], seconds=0.8)


def images(source, receiver, reach=24):
    """The delay in seconds and the gain of each image source."""
    index = np.stack(np.meshgrid(*[np.arange(-reach, reach + 1)] * 3), -1).reshape(-1, 3)
    at = index * SIZE + np.where(index % 2, SIZE - source, source)
    distance = np.linalg.norm(at - receiver, axis=1)
    return distance / 343, np.sqrt(1 - ABSORPTION) ** np.abs(index).sum(1) / distance


def test_there_is_no_step_where_the_tail_enters(box):
    """Energy from 2 to 12 kHz in windows round each response's onset, against the images'."""
    band = signal.butter(4, [2000, 12000], "bandpass", fs=RATE, output="sos")
    scale = np.sum(signal.sosfilt(band, np.eye(1, 999)[0]) ** 2)
    ratios = []
    for pair, h, late in zip(PAIRS, box.audio[:, 0], box.values("late")):
        edges_s = late[0] / 1000 + np.array([-20, -10, 0, 10, 20, 30, 50, 80]) / 1000
        delays_s, gains = images(*pair)
        heard = np.histogram(np.arange(len(h)) / RATE, edges_s,
                             weights=signal.sosfilt(band, h) ** 2 / scale)[0]
        ratios.append([heard, np.histogram(delays_s, edges_s, weights=gains ** 2)[0]])
    heard, exact = np.sum(ratios, axis=0)
    errors_db = 10 * np.log10(heard / exact)
    print("\nlevel round the onset against the images, dB", errors_db.round(2))
    assert np.abs(errors_db).max() < 1.5


def test_there_is_no_step_at_the_schroeder_frequency(box):
    """Third octaves, averaged over the positions, against the images' coherent sum."""
    crossover_hz = box.values("frequency")[0][0]
    assert crossover_hz == pytest.approx(2000 * np.sqrt(0.161 / (142 * ABSORPTION)), rel=0.01)
    edges_hz = crossover_hz * 2 ** (np.arange(-3.5, 7) / 3)
    hz = np.fft.rfftfreq(box.audio.shape[-1], 1 / RATE)
    power = np.mean(np.abs(np.fft.rfft(box.audio[:, 0])) ** 2, axis=0)
    exact = 0
    for pair in PAIRS:
        delays_s, gains = images(*pair)
        h = np.histogram(delays_s * RATE, np.arange(box.audio.shape[-1] + 1), weights=gains)[0]
        exact += np.abs(np.fft.rfft(h)) ** 2 / len(PAIRS)
    errors_db = 10 * np.log10(np.histogram(hz, edges_hz, weights=power)[0]
                              / np.histogram(hz, edges_hz, weights=exact)[0])
    print("\nthird octaves round the crossover against the images, dB", errors_db.round(2))
    assert abs(errors_db[:3].mean() - errors_db[4:7].mean()) < 1
    assert np.abs(errors_db).max() < 2  # every position has the same tail, whose ripple stays


def test_the_direct_sound_is_on_time_and_there_is_no_offset(box):
    for (source, receiver), h in zip(PAIRS, box.audio[:, 0]):
        distance = np.linalg.norm(source - receiver)
        first = np.flatnonzero(np.abs(h) > 0.3 / distance)[0]
        assert first == pytest.approx(distance / 343 * RATE, abs=2)
    steady = render(DEAD, inputs=[np.ones(3 * RATE)], seconds=3).audio
    assert np.abs(steady[:, -RATE // 10:]).max() < 1e-3


def test_decay_and_level_do_not_depend_on_the_order():
    heard = responses(BOX + ", scattering all 0.5", ["order 0", "order 3", "order 8"], 1).audio
    for h in heard[:, 0]:
        assert t30_s(octave(h, 4000)) == pytest.approx(0.161 * 105 / 142 / -np.log(0.8), rel=0.1)
    assert np.ptp([level_db(h) for h in heard]) < 0.5


def test_an_impulse_at_time_0_rings_alike_at_orders_0_to_6():
    heard = [render("sphroom~", f"sync 1, layout mono, material all 0.4, order {order}", [[1]],
                    0.5).audio[0] for order in (0, 6)]
    t30s = [t30_s(octave(h, 4000)) for h in heard]
    assert t30s[0] == pytest.approx(t30s[1], rel=0.1)
    assert level_db(heard[0]) == pytest.approx(level_db(heard[1]), abs=0.5)


def test_a_halls_tail_fills_in_between_its_later_reflections():
    """From 55 to 155 ms after the direct sound, no 4 ms are 10 dB below the 100 ms that follow."""
    seats = [(19, 13.5, 2.3), (12, 8, 1.8), (34, 9, 8.7)]
    heard = responses("layout mono, open rooms/hall.obj, modes 0",
                      [place((4.5, 10, 2.5), seat) for seat in seats], 0.4).audio
    for seat, h in zip(seats, heard[:, 0]):
        start = round((np.linalg.norm(np.subtract(seat, (4.5, 10, 2.5))) / 343 + 0.055) * RATE)
        energies = np.sum(h[start:start + 192 * 50].reshape(50, 192) ** 2, axis=1)
        assert energies[:25].min() > 0.1 * energies[25:].mean()


def test_many_speakers_share_the_level_of_one_microphone():
    heard = responses("material all 0.3, source 3 4.5 1.5, receiver 3 2.5 1.5",
                      ["layout mono", "layout ring 16", "layout ambisonic 3"], 0.5,
                      "sphroom16~", channels=16).audio
    mono, ring, ambisonic = np.sum(heard ** 2, axis=2)
    assert mono[1:].max() < 1e-12 and ring.all() and ambisonic.all()
    assert 10 * np.log10([ring.sum(), ambisonic[0]] / mono[0]) == pytest.approx(0, abs=0.7)
    assert ring.argmax() == 4


def test_the_level_is_the_same_at_any_rate():
    levels = [level_db(render(DEAD, [], [sine(50, 1, rate=rate)], rate=rate).audio[:, rate // 2:])
              for rate in (8000, 96000)]
    assert levels[0] > -40 and levels[0] == pytest.approx(levels[1], abs=0.1)


def test_walking_makes_no_click_and_updates_by_itself():
    steps = [(300 + 20 * i, f"receiver {5.2 - 0.03 * i:.3f} 3.3 1.7") for i in range(40)]
    result = render(DEAD, steps, [sine(130, 1.5) * np.minimum(np.arange(72000) / 9000, 1) ** 2],
                    seconds=1.4)
    assert len(result.values("done")) == 41
    assert burst_db(result.audio) < -70


def test_walking_past_a_wall_of_limited_size_makes_no_click():
    steps = [(300 + 20 * i, f"receiver {1.8 + 0.03 * i:.3f} {4.2 - 0.05 * i:.3f} 1.6")
             for i in range(30)]
    result = render(DEAD + " -open rooms/corner.obj -source 9.5 1.5 1.5 -receiver 1.8 4.2 1.6",
                    steps, [sine(250, 1.5) * np.minimum(np.arange(72000) / 9000, 1) ** 2], 1.1)
    assert not result.values("warning") and burst_db(result.audio) < -70


def test_updates_in_the_background_end_with_one_done_and_the_same_result():
    patch = Patch()
    patch.files = {"my room.obj": "v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 9\n"
                                  "f 1 2 3\nf 1 2 4\nf 1 3 4\nf 2 3 4\n"}
    room = patch.add("sphroom~ -material all 0.5 -open my room.obj -receiver 1 1 1")
    patch.send(room, "receiver 2 1 1", at_ms=1)
    patch.listen(room, 2)
    patch.stop_on(room, outlet=2)
    result = patch.run(timeout=60)
    at_once = ask(DEAD, "open my room.obj, receiver 2 1 1", [2], patch.files)
    for selector in ("late", "frequency", "path"):
        assert result.values(selector)[-1] == at_once.values(selector)[-1]
    assert len(result.values("done")) == 1


def test_each_bad_message_gives_one_error_and_the_sound_stays():
    bad = ["box 1 2", "order -1", "layout ring 8", "gain loud", "open missing.obj", "sync 2",
           "material all 7", "nonsense", "receiver 1"]
    plain = render(DEAD, inputs=[sine(100, 0.3)], seconds=0.3)
    result = render(DEAD, [(100, text) for text in bad], [sine(100, 0.3)], 0.3, allow_errors=True)
    assert len(result.errors) == len(result.values("error")) == len(bad)
    assert np.array_equal(result.audio, plain.audio)


def test_a_scene_that_fails_every_part_gives_one_error():
    result = render(DEAD, "reset", allow_errors=True, seconds=0.01)
    assert len(result.values("error")) == len(result.errors) == 1


def test_qs_room_and_the_renderers_play_the_same_room():
    patch = Patch()
    control, split = patch.add("qs-room"), patch.add("sphsplit~ -frequency off")
    sums = [patch.add("+~") for _ in range(2)]
    patch.connect(control, split)
    for part, name in enumerate(["sphpaths~", "sphtail~", "sphmodes~"]):
        player = patch.add(name)
        patch.connect(control, player, part + 1)
        patch.connect(split, player, part)
        patch.connect(player, control, 2, 1)
        for channel, total in enumerate(sums):
            patch.connect(player, total, channel)
    scene = "sync 1, box 9 6 3.5, material all 0.25, gain 0.5, receiver 6 4 1.5 120"
    patch.send(control, scene)
    patch.send(control, "layout ring 8", 500)
    patch.feed(split, np.eye(1, 9601, 9600)[0])
    for total in sums:
        patch.record(total)
    patch.listen(control, 4)
    result = patch.run(0.8, allow_errors=True)
    assert len(result.errors) == len(result.values("error")) == len(result.values("done")) == 1
    engine = render("sphroom~", scene, [[1]], 0.6).audio
    for hz in 63, 250, 1000, 4000:
        assert level_db(octave(result.audio[:, 9600:], hz)) == pytest.approx(
            level_db(octave(engine, hz)), abs=1)


@pytest.mark.parametrize("at", ["begin", "late", "frequency"])
def test_it_can_be_deleted_in_the_middle_of_an_update(at):
    patch, doomed = Patch(), Canvas()
    room = doomed.add("sphroom~ -material all 0.5")
    heard = doomed.add(f"route {at}")
    doomed.connect(room, heard, outlet=2)
    doomed.chain(heard, "s heard")
    patch.subpatch("doomed", doomed)
    patch.chain("r heard", "b", "delay 0", patch.message("; pd-doomed clear; deleted done"))
    deleted = patch.add("r deleted")
    patch.listen(deleted)
    patch.stop_on(deleted)
    assert patch.run(timeout=60).values("done") == [[]]


def test_an_open_scene_has_paths_at_all_frequencies():
    scene = ("layout mono, air off, order 0, material all 1, reset, vertex 0 0 0, vertex 9 0 0, "
             "vertex 0 9 0, face floor 0 1 2, source 1 1 1, receiver 3 1 1")
    result = render("sphroom~ -sync 1", scene, [sine(50, 0.5)], seconds=0.5)
    assert result.values("frequency") == [["off"]]
    assert np.abs(result.audio[0, 12000:]).max() == pytest.approx(0.125, rel=0.01)


def test_dump_restores_the_sound():
    settings = "box 6 4 3, layout speakers 40 0 -100 0, order 2, tail 0.5, receiver 4 1 1 30 0"
    dumped = ask(DEAD, settings + ", dump", [2]).messages()
    dumped = dumped[:[message[0] for message in dumped].index("layout") + 1]
    first, second = (render(box, messages, [[1]], 0.2).audio for box, messages in
                     [(DEAD, settings), ("sphroom~", [as_text(message) for message in dumped])])
    assert first.any() and np.array_equal(first, second)
