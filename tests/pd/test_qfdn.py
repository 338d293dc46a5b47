"""qfdn~ as an effect: presets, levels, sweeps and messages."""
import itertools

import numpy as np
import pytest
from scipy import signal

from harness import Patch, as_text, ask, render
from harness.signals import burst_db, impulse, level_db, noise, octave, sine, t30_s

WET = "qfdn~ -seed 1 -wet 1 -dry 0"
MUSICAL = "hall cathedral gong pluck echo bounce drone static mist".split()
FIGURES = "fig2 fig3 fig4 fig6 fig9 fig12 fig13 fig14".split()


def each_preset(names, sound, seconds, rate=48000):
    patch = Patch(rate)
    for name in names:
        box = patch.add(f"{WET} -preset {name}")
        patch.feed(box, sound)
        patch.record(box, 2)
    return dict(zip(names, patch.run(seconds).audio.reshape(len(names), 2, -1)))


@pytest.fixture(scope="module")
def responses():
    return each_preset(MUSICAL, 0.5 * impulse(), 4)


def echo_density(samples):
    """The share of samples beyond one deviation, relative to that of Gaussian noise."""
    return np.mean(abs(samples) > samples.std()) / 0.3173


def test_presets_have_two_different_sides_and_no_offset():
    band = signal.butter(1, [100, 4000], "bandpass", fs=48000, output="sos")
    sound = signal.sosfilt(band, noise(3))
    heard = {name: pair[:, 48000:]
             for name, pair in each_preset(MUSICAL + FIGURES, sound, 3).items()}
    for name, (left, right) in heard.items():
        assert abs(level_db(left) - level_db(right)) < 2, name
        assert np.corrcoef(left, right)[0, 1] < 0.9, name
        assert abs(left.mean()) < 0.01 * left.std(), name


def test_the_default_is_a_dense_wide_reverb_that_darkens(responses):
    left, right = responses["hall"]
    assert t30_s(octave(left, 1000)) == pytest.approx(2.4, abs=0.2)
    assert t30_s(octave(left, 8000)) < 1.6
    assert echo_density(left[12000:13000]) > 0.85
    assert abs(np.corrcoef(left, right)[0, 1]) < 0.1
    assert np.array_equal(render(WET, [], [0.5 * impulse()], 4).audio[0], left)


def test_the_default_is_clean():
    spectrum = abs(np.fft.rfft(render(WET, [], [sine(500, 4)], 4).audio[0, -48000:]
                               * np.hanning(48000)))
    assert spectrum[750:].max() < 0.003 * spectrum[500]


def test_the_musical_presets_differ(responses):
    def traits(response):
        power = signal.welch(response, nperseg=8192)[1][10:2000]
        return [np.log2(t30_s(octave(response, 1000))) / 0.6,
                min(echo_density(response[14400:19200]), 1) / 0.3,
                np.log2(t30_s(octave(response, 8000)) / t30_s(octave(response, 1000))) / 0.6,
                10 * np.log10(np.exp(np.log(power).mean()) / power.mean()) / 4,
                level_db(response) / 10]
    found = {name: np.array(traits(pair[0])) for name, pair in responses.items()}
    for a, b in itertools.combinations(MUSICAL, 2):
        assert abs(found[a] - found[b]).max() > 1, (a, b, found[a], found[b])


@pytest.mark.parametrize("rate", [8000, 44100, 192000])
def test_the_string_is_in_tune_at_any_rate(rate):
    left = each_preset(["pluck"], impulse(), 1, rate)["pluck"][0]
    spectrum = abs(np.fft.rfft(left * np.hanning(rate), 20 * rate))
    assert (4000 + np.argmax(spectrum[4000:4800])) / 20 == pytest.approx(220, abs=0.1)


def test_a_note_on_a_resonance_is_held_near_its_own_level():
    heard = render(f"{WET} -preset pluck -ring 60000", [], [sine(220, 2)], 2).audio
    assert 0.35 < abs(heard[:, 48000:]).max() < 0.4 and abs(heard).max() < 0.55


def swept(message, low, high):
    values = np.concatenate([np.linspace(low, high, 60), [low, high, low]])
    return [(300 + 11 * step, message.format(value)) for step, value in enumerate(values)]


def switched(*messages):
    return [(300 + 75 * step, message) for step, message in enumerate(messages * 2)]


def sweep_burst_db(flags, score):
    tone = sine(220, 1.4) * np.minimum(np.arange(67200) / 4800, 1)**2
    return burst_db(render(f"{WET} -drive 0.01 {flags}", score, [tone], 1.4).audio)


@pytest.mark.parametrize("score", [
    swept("gain {}", 1, 0), swept("feedback {}", 0, 1), swept("ring {}", 200, 9000),
    swept("damping {}", 0, 1), swept("drive {}", 0.001, 1), swept("wet {}", 0, 1),
    swept("dry {}", 0, 1), swept("delays {} 20", 1, 400), swept("samples {:.0f} 900", 3, 9000),
    swept("rotate 0 x {}", 0, 3.1), swept("rotate 0 y {}", -3.1, 3.1),
    swept("rotate 0 z {}", 0, 6.2), switched("gate identity", "gate random", "gate hadamard"),
    switched("flip 0 1", "flip 0 0"), switched("swap 1", "swap 0"),
    switched("qubits 2", "qubits 3", "structure classic", "structure amplitude"),
    switched("preset cathedral", "preset pluck", "preset hall"), switched("clear", "seed 3"),
    switched("preset fig2, raw 1", "raw 0")],
    ids=lambda score: score[0][1])
def test_sweeps_do_not_click(score):
    assert sweep_burst_db("", score) < -60


@pytest.mark.parametrize("structure", ["comb", "comb2", "marginal -qubits 1", "statespace",
                                       "classic"])
def test_rotations_do_not_click_in_other_structures(structure):
    flags = f"-structure {structure} -gate identity -gain 0.9"
    assert sweep_burst_db(flags, swept("rotate 0 y {}", 0, 0.2)) < -60


def test_turning_a_driven_comb_adds_nothing_to_its_own_distortion():
    """Near a pole of its sphere the comb's square roots make harmonics, moving or not."""
    angles = np.linspace(1, 1.4, 9)
    held = [render(f"{WET} -preset fig2 -rotate 0 y {angle}", [], [sine(220, 0.3)], 0.3)
            for angle in angles]
    own_db = max(burst_db(each.audio[:, 9600:]) for each in held)
    assert sweep_burst_db("-preset fig2 -drive 1", swept("rotate 0 y {}", 0, 3.1)) < own_db + 3


def test_the_harmonics_of_a_cnot_join_grow_without_a_click():
    left = render(WET, [(500, "join cnot")], [sine(220, 1.5)], 1.5).audio[0]
    assert burst_db(left[19200:26400]) < min(burst_db(left[48000:]) - 20, -50)


def test_cutting_ring_short_does_not_overdrive_the_tail():
    assert sweep_burst_db("-preset fig2", swept("ring {}", 0, 100)) < -60


def test_measurement_noise_fades_in():
    left = render(f"{WET} -preset fig2", [(200, "measure 0")], [sine(220, 0.3)], 0.3).audio[0]
    hiss = np.diff(left, 4)
    assert level_db(hiss[9660:9760]) < level_db(hiss[12000:]) - 30


def test_a_note_sent_with_a_new_preset_is_heard_whole():
    late = render(WET, [(64, "preset pluck")], [impulse(4000, 3072)], 0.3).audio
    fresh = render(f"{WET} -preset pluck", [], [impulse()], 0.3).audio
    assert late[:, 3072:] == pytest.approx(fresh[:, :-3072], abs=1e-7)


@pytest.mark.parametrize("sync", [0, 1])
def test_very_long_lines_are_made_on_the_worker(sync):
    patch = Patch()
    box = patch.add(f"{WET} -sync {sync}")
    patch.send(box, "delays 1900, delays 2000, clear", at_ms=10)
    patch.listen(box, 2)
    patch.stop_on(box, outlet=2)
    assert "done" in [message[0] for message in patch.run().messages()]


def test_lines_from_the_worker_have_the_length_asked_for():
    left = render(f"{WET} -sync", [(10, "delays 2000")], [impulse(4801, 4800)], 2.2).audio[0]
    assert np.argmax(abs(left)) == 4800 + 96000


def test_a_dump_restores_the_sound_over_other_settings():
    messages = ("structure marginal, qubits 1, matrix 0 0.6 0.8 0 0.8 0 0 0.6, rotate 0 x 0.3, "
                "flip 0 1, delays 3.3, shots 30, feedback 0.8, seed 5, dump")
    first = render("qfdn~", messages, [noise(0.1)], 0.1)
    again = render("qfdn~ -structure statespace -qubits 3 -measure 2 -rotate 0 z 1",
                   [*map(as_text, first.messages()), "dump"], [noise(0.1)], 0.1)
    assert again.messages() == first.messages()
    assert np.array_equal(again.audio, first.audio)


def test_the_seed_draws_the_random_gate():
    def state(seed):
        return ask(f"qfdn~ -raw -gate random -seed {seed}", "state gate", outlets=[2]).messages()
    assert state(1) == state(1) != state(2)


def test_the_display_takes_every_size_of_state():
    patch = Patch()
    box = patch.add("qfdn~")
    patch.connect(box, patch.add("qs-qubits"), outlet=2)
    patch.listen(box, 2)
    patch.send(box, "state, dump, structure comb, state, structure statespace, samples 256, state")
    assert [len(each) for each in patch.run().values("probabilities")] == [16, 2, 1024]


def test_state_gate_shows_the_collapse():
    result = ask("qfdn~ -preset fig2 -measure 0 -seed 1", ["state gate"] * 20, outlets=[2])
    assert {message[-1] for message in result.messages() if message[0] == "bloch"} == {-1, 1}


@pytest.mark.parametrize("flags, message, words", [
    ("-preset fig2", "qubits 2", "comb always has 1"),
    ("-preset fig2", "matrix 1 0 0", "takes 4, or 8 as re/im pairs"),
    ("-preset fig2", "matrix 0.9 0 0 1", "row 1 has length 0.9"),
    ("-preset fig2", "matrix 0.6 0.8 0.8 0.6", "rows 1 and 2 have product 0.96"),
    ("-preset fig12", "measure 2", "no qubit 2"),
    ("-preset fig12", "rotate 2 x 1", "0 to 1"),
    ("", "rotate 0 w 1", "x, y or z"),
    ("", "delays 10 2001", "2000"),
    ("", "samples 10.5", "whole numbers"),
    ("", "samples" + " 9" * 17, "1 to 16"),
    ("", "preset fig5", "fig14"),
    ("-structure statespace", "samples 2 2 5 8", "sum to 17"),
    ("-structure statespace", "samples 512", "up to 1024"),
    ("-structure statespace", "samples 1 3 5 7", "2 samples or more")])
def test_a_bad_message_is_one_error_and_changes_nothing(flags, message, words):
    result = ask(f"qfdn~ {flags}", f"dump, {message}, dump", outlets=[2], allow_errors=True)
    heard = result.messages()
    assert len(result.errors) == 1 and words in result.errors[0]
    assert heard[:len(heard) // 2] == heard[len(heard) // 2 + 1:]
