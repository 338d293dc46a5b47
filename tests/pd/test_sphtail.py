"""sphtail~ through Pd. Run with -s to see the figures that the documents quote."""
from pathlib import Path

import numpy as np
import pytest
from scipy import signal, special

from harness import Patch, render
from harness.run import SUFFIX
from harness.signals import burst_db, impulse, level_db, noise, octave, sine, t30_s

BANDS = [125, 250, 500, 1000, 2000, 4000, 8000]
FREEVERB = Path("/usr/lib/pd/extra/freeverb~")
ROOMS = {
    "hall": ("11000 4400 10", [2100, 2200, 2200, 2100, 1900, 1600, 1100],
             [0.01, 0.012, 0.012, 0.01, 0.008, 0.005, 0.002]),
    "studio": ("900 650 5.5", [1300, 1100, 1000, 1000, 900, 800, 600],
               [0.1, 0.08, 0.06, 0.06, 0.05, 0.04, 0.02]),
    "room": ("105 142 2.96", [600, 500, 450, 400, 400, 350, 300],
             [0.5, 0.4, 0.3, 0.3, 0.2, 0.15, 0.1])}


def words(numbers):
    return " ".join(map(str, numbers))


def survey(name, onset_ms=40):
    room, t60, energy = ROOMS[name]
    return f"bands {words(BANDS)}, room {room}, t60 {words(t60)}, late {onset_ms} {words(energy)}"


def respond(messages, seconds, channels=2, rate=48000):
    return render(f"sphtail~ -channels {channels} -sync 1", messages, [impulse()], seconds,
                  channels, rate).audio


def band_energies(response, rate=48000):
    power = np.abs(np.fft.rfft(response)) ** 2
    hz = np.fft.rfftfreq(response.shape[-1], 1 / rate)
    return np.array([power[..., (hz > band / 2 ** 0.5) & (hz < band * 2 ** 0.5)].mean(-1)
                     for band in BANDS])


def decay_errors(response, t60_ms, rate=48000):
    """Of the energy in all the channels given."""
    return np.array([t30_s(np.linalg.norm(octave(response, band, rate), axis=0), rate)
                     for band in BANDS]) * 1000 / np.array(t60_ms) - 1


def echo_density(response):
    """The share of samples beyond a deviation, over Gaussian noise's; over 20 ms, every 10."""
    windows = np.lib.stride_tricks.sliding_window_view(response, 960)[::480]
    outside = np.abs(windows) > windows.std(axis=1, keepdims=True)
    return outside.mean(axis=1) / special.erfc(2 ** -0.5)


def flatness(response):
    """Geometric over arithmetic mean of the power from 200 to 8000 Hz, in the second after the
    first 100 ms and with the decay undone; Gaussian noise has 0.56."""
    seconds = np.arange(48000) / 48000
    tail = response[4800:52800] * 10 ** (3 * seconds / t30_s(response))
    power = np.abs(np.fft.rfft(tail * signal.windows.hann(48000)))[200:8000] ** 2
    return np.exp(np.mean(np.log(power))) / np.mean(power)


@pytest.mark.parametrize("t60", [[500], [1000], [2000], [4000],
                                 [3000, 2500, 2000, 1600, 1200, 800, 500],
                                 [1000, 1400, 2000, 2400, 2000, 1400, 1000]])
def test_every_octave_decays_as_asked(t60):
    response = respond(f"t60 {words(t60)}", max(t60) / 1000, 16)
    alone, together = decay_errors(response[:1], t60), decay_errors(response, t60)
    print(f"\nT30 error {np.abs(alone).max():.1%} in channel 0, {np.abs(together).max():.1%} in 16")
    assert np.abs(alone).max() < 0.05 and np.abs(together).max() < 0.03


@pytest.mark.parametrize("rate", [44100, 48000])
def test_each_stereo_channel_holds_any_decay(rate):
    errors = [decay_errors(channel[None], t60, rate) for t60 in np.geomspace(300, 5000, 13).round()
              for channel in respond(f"t60 {t60}", t60 / 800, 2, rate)]
    print(f"\nworst T30 error of either channel at {rate} Hz: {np.abs(errors).max():.1%}")
    assert np.abs(errors).max() < 0.05


@pytest.mark.parametrize("rate", [22050, 192000])
def test_the_decay_holds_at_other_rates(rate):
    t60 = ROOMS["studio"][1]
    response = respond(f"t60 {words(t60)}", 1.2, 16, rate)
    assert np.abs(decay_errors(response, t60, rate)).max() < 0.03


def test_short_decays_get_short_lines():
    t60 = [400, 350, 300, 300, 250, 200, 120]
    assert np.abs(decay_errors(respond(f"t60 {words(t60)}", 0.5, 16), t60)).max() < 0.05


def test_a_dead_band_leaves_the_others_alone():
    response = respond("t60 1000 1000 1000 1000 1000 1000 0", 1, 16)
    assert np.abs(decay_errors(response, 1000)[:6]).max() < 0.03


@pytest.mark.parametrize("name", ROOMS)
def test_a_survey_gives_its_onset_energy_and_decay(name):
    _, t60, energy = ROOMS[name]
    response = respond(["layout mono", survey(name)], max(t60) / 1000 + 0.1)
    assert not response[1].any() and np.flatnonzero(response[0])[0] == 40 * 48 + 1
    level_error = np.abs(10 * np.log10(band_energies(response[0]) / energy)).max()
    decay_error = np.abs(decay_errors(response[:1], t60)).max()
    print(f"\n{name}: energy within {level_error:.2f} dB, T30 within {decay_error:.1%}")
    assert level_error < 0.8 and decay_error < 0.05


def test_one_microphone_in_any_room_hears_its_decay():
    random = np.random.default_rng(2)
    errors = []
    for middle_ms in np.geomspace(300, 2500, 12):
        slopes = random.normal([0, -0.03, -0.03, -0.03, -0.08, -0.15, -0.35], 0.08)
        t60 = np.round(middle_ms * np.exp(np.cumsum(slopes)))
        response = respond(f"layout mono, room 1 1 {middle_ms / random.uniform(130, 300)}, "
                           f"t60 {words(t60)}, late 20 {words(t60 / 1e4)}", t60.max() / 1000 + 0.05)
        errors.append(np.abs(decay_errors(response[:1], t60)))
    print("\n12 random rooms, worst T30 error per band:", np.max(errors, axis=0).round(3))
    assert np.max(errors) < 0.05


@pytest.mark.parametrize("room", ["11000 4400 10", "105 142 2.96"])
def test_the_tail_starts_dense_and_at_its_full_level(room):
    tail = respond(f"layout mono, room {room}, t60 1000, late 25 0.1", 0.4)[0, 1200:]
    fall = 10 ** (-6 * np.arange(14400) / 48000)
    expected = 0.1 * (1 - fall[1]) * fall
    ratio_db = 10 * np.log10((tail[:14400] ** 2 / expected).reshape(-1, 480).mean(axis=1))
    assert np.abs(ratio_db).max() < 1.5 and echo_density(tail[:4800]).min() > 0.85


@pytest.mark.parametrize("layout, channels, total", [("stereo", 2, 1), ("ring 8", 8, 1),
                                                     ("ring 40", 40, 1), ("ambisonic 1", 4, 2)])
def test_channels_share_the_energy_and_are_decorrelated(layout, channels, total):
    response = respond([f"layout {layout}", survey("room")], 0.7, channels)
    energy = band_energies(response).sum(axis=1) / total
    assert np.abs(10 * np.log10(energy / ROOMS["room"][2])).max() < 0.6
    assert np.abs(np.corrcoef(response) - np.eye(channels)).max() < 0.25


def test_an_open_scene_is_silent():
    assert not respond("room 0 0 0, t60 0, late 0 0", 0.2).any()


def rival(name):
    """Its left channel's impulse response, set to about two seconds with no damping."""
    patch = Patch()
    if name == "freeverb~":
        if not (FREEVERB / f"freeverb~.{SUFFIX}").exists():
            pytest.skip("needs pd-freeverb, built for this Pd")
        box = patch.add(f"{FREEVERB}/freeverb~")
        patch.send(box, "roomsize 0.7, damping 0, wet 1, dry 0")
    else:
        box = patch.add("rev3~ 100 81 3000 0")
    patch.feed(box, impulse(4900, at=4800))
    patch.record(box)
    return patch.run(3.1).audio[0, 4800:]


@pytest.mark.parametrize("name", ["rev3~", "freeverb~"])
def test_it_is_denser_and_flatter_than(name):
    other = rival(name)
    figures = []
    for response in respond(f"t60 {1000 * t30_s(other):g}", 3)[0], other:
        density = echo_density(response[np.flatnonzero(response)[0]:][:24000])
        figures.append((density[:9].mean(), density.mean(), flatness(response)))
    print(f"\n{name}, T30 {t30_s(other):.2f} s: density over 100 ms, over 500 ms, flatness:\n",
          np.round(figures, 3))
    assert np.all(np.greater(*figures))


SWEEPS = {
    "t60": lambda k: f"t60 {100 + 40 * k}",
    "t60 per band": lambda k: f"t60 {2000 + 30 * k} 2000 {1500 + 9 * k} 1500 1000 900 500",
    "gains": lambda k: f"gains {0.3 + k % 7 / 10}",
    "room": lambda k: f"room 1 1 {0.1 + k * 37 % 100 / 7}",
    "delays": lambda k: "delays " + words(10 + k * 3 + 7.1 * i for i in range(2 + k % 17)),
    "mix": lambda k: f"mix random {k}",
    "input": lambda k: "input " + words((k + i) % 3 - 1 for i in range(16)),
    "layout": lambda k: "layout " + ("mono", "stereo")[k % 2],
    "diffuse": lambda k: f"diffuse {k % 2}",
    "late": lambda k: f"late {20 + k * 7 % 300} {1 + k % 5} 1 2 1 {1 + k % 3} 1 0.1"}


@pytest.mark.parametrize("sweep", SWEEPS)
def test_a_sweep_makes_no_click(sweep):
    tone = sine(220, 1.6) * np.sin(np.minimum(np.arange(76800) / 4800, 1) * np.pi / 2) ** 2
    changes = [(200 + 13 * k, SWEEPS[sweep](k)) for k in range(80)]
    assert burst_db(render("sphtail~ -sync 1", changes, [tone], 1.5).audio) < -75


def test_a_walking_listener_keeps_the_level():
    def level(messages):
        heard = render("sphtail~", ["t60 500, late 30 0.1", *messages], [noise(2)], 2).audio
        return level_db(heard[:, 24000:])
    walk = [(16 * k, f"late {30 + 0.07 * k} 0.1") for k in range(1, 125)]
    assert level(walk) == pytest.approx(level([]), abs=0.5)


def test_a_sweep_through_the_worker_makes_no_click():
    tone = sine(220, 1) * np.sin(np.minimum(np.arange(48000) / 4800, 1) * np.pi / 2) ** 2
    changes = [(150 + 13 * k, SWEEPS[("t60 per band", "late", "room")[k % 3]](k))
               for k in range(50)]
    changed = render("sphtail~", changes, [tone], 0.9, realtime=True).audio
    assert burst_db(changed) < -75
    assert not np.allclose(changed, render("sphtail~", [], [tone], 0.9).audio, atol=0.01)


@pytest.mark.parametrize("later", ["", "late 12 0.3", "t60 300, late off", "sync 1, late 12 0.3"])
def test_the_worker_arrives_at_the_network_that_was_asked_for_last(later):
    messages = [(10, survey("room")), (11.5, later or "quiet 0")]
    heard = render("sphtail~", messages, [impulse(48001, at=48000)], 1.2, realtime=True).audio
    expected = respond([text for _, text in messages], 0.2)
    assert expected.any() and np.allclose(heard[:, 48000:], expected, atol=1e-7)


def test_a_change_keeps_the_tail_and_clear_ends_it():
    plain = respond([], 0.6)
    changed = respond([(200, "room 1 1 5"), (500, "clear")], 0.6)
    assert abs(level_db(changed[:, 15000:23000]) - level_db(plain[:, 15000:23000])) < 2
    assert not changed[:, 24100:].any()


@pytest.mark.parametrize("message, said", [
    ("layout ring 4", "-channels 4"), ("output 2 1 1", "-channels 3"), ("gains 1.2", "unstable"),
    ("gains 0.45 0.45 0.45 0.45 0.4 0.4 0.4", "same loss in all bands")])
def test_a_refusal_leaves_the_sound_alone(message, said):
    network = "samples 9 9, gains 0.3, mix 3 -1 1 1, gains 0.45"
    result = render("sphtail~", [network, (2, message)], [impulse()], 0.02, allow_errors=True)
    assert len(result.errors) == 1 and said in result.errors[0]
    assert np.array_equal(result.audio, respond(network, 0.02))
