"""[poisson~] with many speakers, and with arrays to read and to render into."""
import numpy as np
import pytest
from scipy import stats

from harness import Patch, ask, render
from harness.signals import burst_db, level_db, sine

RATE = 48000
CLOUD = "poisson~ -seed 3 -raw -low 30 -high 30"


def scattered(layout, channels):
    """Each channel's gain for each of many grains that never overlap."""
    cloud = f"{CLOUD} -channels {channels} -layout {layout} -voices 1 -length 10 -base 900 -report"
    mono, result = (render(cloud, f"spatial {name}, 1", seconds=10, channels=channels, rate=16000)
                    for name in ("mono", "scatter"))
    assert np.ptp(mono.audio, axis=0).max() == 0
    parts = [slice(int(grain[0] * 16) + 1, int(grain[0] * 16) + 160)
             for grain in result.values("grain")[:-2]]
    return np.array([result.audio[:, part] @ mono.audio[0, part] / np.sum(mono.audio[0, part] ** 2)
                     for part in parts])


@pytest.mark.parametrize("layout, channels, most", [
    ("stereo", 2, 2), ("ring 8", 8, 2), ("speakers 0 0 120 0 -120 0 0 90", 4, 3)])
def test_scatter_gives_each_grain_a_place_at_constant_power(layout, channels, most):
    gains = scattered(layout, channels)
    assert np.sum(gains ** 2, axis=1) == pytest.approx(1, abs=1e-4)
    assert np.max(np.sum(gains > 1e-4, axis=1)) == most
    assert np.mean(gains ** 2, axis=0) == pytest.approx(1 / channels, rel=0.35)


def test_ambisonic_scatter_covers_the_sphere():
    w, y, z, x = scattered("ambisonic 1", 4).T
    assert w == pytest.approx(1, abs=1e-4) and x * x + y * y + z * z == pytest.approx(1, abs=1e-4)
    assert all(stats.kstest(axis, "uniform", (-1, 2)).pvalue > 0.001 for axis in (x, y, z))


def test_rotating_circles_a_ring_in_four_seconds():
    audio = render(f"{CLOUD} -channels 4", "spatial rotating, 1", seconds=5.1, channels=4).audio
    loudest = [np.abs(audio[:, second * RATE:][:, :2400]).max(1).argmax() for second in range(1, 6)]
    assert loudest == [1, 2, 3, 0, 1]


@pytest.mark.parametrize("spatial", ["rotating", "scatter"])
def test_a_change_of_layout_does_not_click(spatial):
    layouts = ["stereo", "ambisonic 1", "ring 3", "mono", "ring 4"]
    later = [(200 + 37 * step, f"layout {layouts[step % 5]}") for step in range(20)]
    result = render(f"{CLOUD} -channels 4 -spatial {spatial}", ["1", *later], channels=4)
    assert burst_db(result.audio) < -70


def with_arrays(messages, arrays, seconds=1, flags="", others=(), keep=(), **options):
    patch = Patch()
    box = patch.add(f"{CLOUD} {flags}")
    for name, samples in arrays.items():
        patch.array(name, samples, keep=name in keep)
    for at_ms, text in messages:
        patch.send(box, text, at_ms)
    for at_ms, receiver, text in others:
        patch.send(receiver, text, at_ms)
    patch.record(box, 2)
    patch.listen(box, 2)
    return patch.run(seconds, **options)


def test_one_cycle_in_an_array_plays_like_the_sine():
    arrays = {"cycle": sine(100, 0.01, 1)}
    plain = with_arrays([(0, "1")], arrays).audio
    read = with_arrays([(0, "1")], arrays, flags="-source cycle -root 100 -position 0").audio
    assert level_db(read - plain) - level_db(plain) < -100


@pytest.mark.parametrize("position, hz", [("0 0.3", 2000), ("0.7 1", 6000)])
def test_position_and_root_choose_what_is_read_and_how_fast(position, hz):
    arrays = {"two": np.concatenate([sine(1000, 2), sine(3000, 2)])}
    messages = [(0, f"source two, range 0, root 50, position {position}, 1")]
    audio = with_arrays(messages, arrays).audio
    power = np.abs(np.fft.rfft(audio[0] * np.hanning(RATE))) ** 2
    assert power[hz - 100:hz + 100].sum() > 0.9999 * power.sum()


def test_changing_and_resizing_the_source_does_not_click():
    arrays = {name: sine(200, 2) for name in "ab"}
    messages = [(0, "source a, 1"), (300, "source b"), (350, "source"), (400, "source a")]
    assert burst_db(with_arrays(messages, arrays).audio) < -80
    resizes = [(300, "a", "resize 48000"), (600, "a", "resize 24000")]
    result = with_arrays(messages[:1], arrays, others=resizes)
    assert burst_db(result.audio) < -45 and level_db(result.audio[:, -9600:]) > -30


@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_a_tiny_or_broken_source_gives_finite_sound(size):
    arrays = {"a": [np.nan, 0.5, np.inf, -1e38] + [0.5] * 20}
    result = with_arrays([(0, "source a, 1")], arrays,
                         others=[(300, "a", f"resize {size}"), (400, "a", "const 0.5")])
    assert np.abs(result.audio).max() < 20 and result.audio[0, -1] > 0


def test_a_deleted_source_is_told_once_and_heard_again_when_it_returns():
    patch = Patch()
    patch.add("pd holder")
    box = patch.add(CLOUD)
    for at_ms in (0, 600):
        patch.send("pd-holder", "obj 0 0 array define a 1000", at_ms)
        patch.send("a", "const 0.5", at_ms)
    patch.send(box, "source a, 1")
    patch.send("pd-holder", "clear", 300)
    patch.record(box)
    patch.listen(box, 2)
    result = patch.run(1, allow_errors=True)
    audio = result.audio[0]
    assert len(result.messages("warning")) == 1 and burst_db(audio) < -45
    assert audio[290 * 48] > 0 and not audio[400 * 48:600 * 48].any() and audio[-1] > 0


@pytest.mark.parametrize("message, words", [
    ("source nowhere", "nowhere"), ("source twice", "one array"), ("source 3", "3"),
    ("render", "<left>"), ("render out nowhere", "nowhere"), ("2", "0 to 1"),
    ("layout ring 8", "-channels"), ("voices 40000", "32768"), ("length 0", "1 to 3600000")])
def test_a_bad_message_is_one_error_and_changes_nothing(message, words):
    def run(messages):
        patch = Patch()
        for text in ("array define out", "array define twice", "r twice"):
            patch.add(text)
        box = patch.add(CLOUD)
        patch.send(box, "1")
        patch.send(box, messages, 100)
        patch.record(box)
        return patch.run(0.3, allow_errors=True)
    result = run(message)
    assert len(result.errors) == 1 and words in result.errors[0]
    assert np.array_equal(result.audio, run("status").audio)


def rendered(messages, **options):
    return with_arrays([(0, "sync 1, " + messages)], {"l": [0], "r": [0], "a": sine(500, 1)},
                       keep="lr", **options)


@pytest.mark.parametrize("preset, seconds", [
    ("standard", 12), ("dense", 10), ("sparse", 20), ("rhythmic", 15), ("chaotic", 12)])
def test_render_has_the_presets_length_and_peaks_at_exactly_0_9(preset, seconds):
    result = rendered(f"raw 0, preset {preset}, render l r", seconds=0.01)
    audio = np.array([result.arrays["l"], result.arrays["r"]])
    assert audio.shape == (2, seconds * RATE) and np.abs(audio).max() == np.float32(0.9)
    assert np.abs(audio[:, [0, -1]]).max() < 1e-4 and len(result.messages("done")) == 1


@pytest.mark.parametrize("settings", ["spatial binaural", "source a, spatial scatter"])
def test_render_gives_what_a_live_run_does(settings):
    result = rendered(f"{settings}, raw 0, normalize 0, fade 200, duration 1000, render l r, 1")
    assert result.audio.any()
    assert np.array_equal([result.arrays["l"], result.arrays["r"]], result.audio)


def test_render_on_the_worker_into_one_array():
    patch = Patch()
    patch.array("l", keep=True)
    box = patch.add(f"{CLOUD} -duration 500")
    patch.send(box, "render l")
    patch.stop_on(box, outlet=2)
    assert np.array_equal(patch.run().arrays["l"], rendered("duration 500, render l").arrays["l"])


def test_too_long_a_render_is_refused():
    result = rendered("duration 1e+07, render l r", seconds=0.01, allow_errors=True)
    assert len(result.errors) == 1 and "699050 ms" in result.errors[0]
    assert ask("poisson~", "duration 1e+07", outlets=[2]).messages() == []
