"""[sphbinaural~] against the SOFA data itself."""
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from harness import Patch, hearing, render
from harness.hearing import KEMAR, Head, ball_head, even_directions, harmonics, unit, write_sofa
from harness.signals import burst_db, impulse, level_db, sine


def decoder(order=3, messages=(), rate=48000):
    """A function that gives both ears' responses to plane waves."""
    channels, gap = (order + 1) ** 2, rate // 60
    clicks = [impulse(channels * gap, channel * gap) for channel in range(channels)]
    audio = render(f"sphbinaural~ -sync 1 -order {order}", messages, clicks,
                   channels * gap / rate, rate=rate).audio
    filters = audio.reshape(2, channels, gap)
    return lambda directions: np.einsum("dc,ecn->den", harmonics(directions, order), filters)


def tone(messages, **options):
    """500 Hz from 40 degrees to the left."""
    inputs = np.outer(harmonics(unit(40), 1), sine(500, 0.6))
    return render("sphbinaural~ -sync 1", messages, inputs, 0.6, **options)


@pytest.fixture(scope="module")
def kemar():
    return hearing.read_sofa(KEMAR)


@pytest.fixture(scope="module")
def third_order():
    return decoder()


def test_third_order_gives_the_cues_of_the_data_round_the_horizon(kemar, third_order):
    horizon = kemar.horizon()
    time_us, level, colour = hearing.errors(third_order(horizon.directions), 48000, horizon)
    assert time_us.max() < 40
    assert level.mean() < 1.2 and level.max() < 2.6  # 16 channels cannot follow every notch
    assert colour.mean() < 1.7 and colour.max() < 3.8


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_diffuse_field_has_the_colour_and_coherence_of_the_data(kemar, order):
    level, coherence = hearing.diffuse_cues(decoder(order)(even_directions(200)), 48000)
    wanted_level, wanted_coherence = hearing.diffuse_cues(kemar.diffuse(), kemar.rate)
    assert np.ptp(level - wanted_level) < 1.5
    assert coherence == pytest.approx(wanted_coherence, abs=0.18)  # nothing is measured below


def test_equalized_it_is_flat_and_as_loud_as_its_input():
    responses = decoder(1, "equalize 1")(even_directions(200)) / np.sqrt(200)
    assert hearing.diffuse_cues(responses, 48000)[0] == pytest.approx(0, abs=1)


def test_the_near_ear_hears_within_a_block(third_order):
    left = np.abs(third_order(unit(np.array([0, 90])))[:, 0])
    assert np.argmax(left, -1).max() < 64


def test_a_turned_head_hears_the_field_turned_back(third_order):
    head = Rotation.from_euler("ZYX", [70, -25, 40], degrees=True)  # y is left, so up is negative
    x, y, z, w = head.as_quat()
    directions = even_directions(9)
    expected = third_order(head.inv().apply(directions))
    for message in "head 70 25 40", f"quaternion {2 * w} {2 * x} {2 * y} {2 * z}":
        assert level_db(decoder(3, message)(directions) - expected) < level_db(expected) - 70


def test_a_turn_is_over_in_20_ms_without_a_click():
    turned, there = tone([(200, "head 170")]).audio, tone("head 170").audio
    assert burst_db(turned[:, :-1000]) < -48
    assert level_db((turned - there)[:, 220 * 48:225 * 48]) < level_db(there) - 30


def test_a_tracker_leaves_a_tone_clean():
    audio = tone([(10 * step, f"head {2 * step}") for step in range(60)]).audio[:, 4800:24000]
    power = np.abs(np.fft.rfft(audio * np.blackman(19200))) ** 2
    assert power[:, np.abs(np.arange(9601) * 2.5 - 500) > 50].sum() < 1e-5 * power.sum()


RINGS = unit(*np.mgrid[0:360:15, -45:90:15].reshape(2, -1))


@pytest.mark.parametrize("directions, file_rate, rate, cartesian", [
    (even_directions(300), 96000, 44100, True), (RINGS, 32000, 96000, False),
    (unit(np.arange(0, 360, 10)), 48000, 48000, False)], ids=["even", "rings", "horizon"])
def test_files_of_any_grid_and_rate(tmp_path, directions, file_rate, rate, cartesian):
    path = write_sofa(tmp_path / "my ears.sofa", ball_head(directions, file_rate), cartesian)
    wanted = ball_head(unit(np.arange(5, 360, 25)), file_rate)
    heard = decoder(3, f"sofa {path}", rate)(wanted.directions)
    time_us, level, colour = hearing.errors(heard, rate, wanted)
    assert time_us.max() < 40 and level.max() < 2 and colour.max() < 2


def test_delays_that_a_file_keeps_apart_are_heard(tmp_path):
    clicks = Head(RINGS, np.tile(impulse(64, 8), (len(RINGS), 2, 1)), 48000)
    path = write_sofa(tmp_path / "a.sofa", clicks, delays=20 + 12 * np.outer(RINGS[:, 1], [-1, 1]))
    heard = decoder(3, f"sofa {path}")(unit(np.array([90, -30])))
    assert hearing.time_difference_us(heard, 48000) == pytest.approx([500, -250], abs=40)


def test_a_room_in_the_file_is_left_out_with_a_warning(tmp_path):
    head = ball_head(even_directions(20), 48000)
    head.responses = np.pad(head.responses, [(0, 0), (0, 0), (0, 9360)])
    warning, = tone(f"sofa {write_sofa(tmp_path / 'a.sofa', head)}").values("warning")
    assert "last 200 ms; only their direct sound" in " ".join(map(str, warning))


def test_a_new_file_fades_in(tmp_path):
    path = write_sofa(tmp_path / "a.sofa", ball_head(RINGS, 48000))
    changed, there = tone([(200, f"sofa {path}")]).audio, tone(f"sofa {path}").audio
    assert burst_db(changed[:, :-1000]) < -55
    assert changed[:, 14400:] == pytest.approx(there[:, 14400:], abs=1e-6)


def test_bad_files_are_refused_with_their_cause_and_the_sound_goes_on(tmp_path):
    good = ball_head(RINGS, 48000)
    whole = write_sofa(tmp_path / "good", good).read_bytes()

    def saved(directions=RINGS, responses=good.responses, rate=48000, **options):
        return write_sofa(tmp_path / "bad", Head(directions, responses, rate),
                          **options).read_bytes()
    right = RINGS[:, 1] <= 0
    files = {"not a SOFA file": b"<html>Not found</html>", "cut off after 5000 of": whole[:5000],
             "damaged": whole[:48] + bytes(len(whole) - 48), "DataType": saved(data_type="TF"),
             "1 receivers": saved(responses=good.responses[:, :1], delays=[[0]]),
             "rate is 48 Hz": saved(rate=48),
             "not numbers": saved(responses=good.responses * np.nan),
             "silent": saved(responses=good.responses * 0),
             "2 usable directions": saved(RINGS[:2], good.responses[:2]),
             "on the left": saved(RINGS[right], good.responses[right]), "256 MB": whole}
    for index, content in enumerate(files.values()):
        with open(tmp_path / f"{index}.sofa", "wb") as file:
            file.write(content)
            file.truncate(1 << 32 if content is whole else None)
    result = tone([(100, f"sofa {tmp_path}/{index}.sofa") for index in range(len(files))]
                  + [(200, "dump")], allow_errors=True)
    assert len(result.errors) == len(files), result.console
    for cause, error in zip(files, result.errors):
        assert cause in error
    assert result.values("sofa") == [[]]
    assert np.array_equal(result.audio, tone([]).audio)


def test_in_real_time_it_loads_behind_the_sound():
    patch = Patch()
    box = patch.chain("osc~ 500", f"sphbinaural~ -sofa {KEMAR}")
    patch.listen(box, 2)
    patch.stop_on(box, outlet=2)
    assert patch.run(realtime=True).messages("done")[0].ms > 0
