"""[poisson~]: timing, the modes' rules, spatial modes and level, through Pd."""
import numpy as np
import pytest
from scipy import signal, stats

from harness import as_text, ask, render
from harness.signals import burst_db, level_db

RATE = 48000
PRESETS = ["standard", "dense", "sparse", "rhythmic", "chaotic"]
ONSET, LAYER, HZ, LENGTH, AMPLITUDE = range(5)


def play(messages, seconds, flags="", later=(), **options):
    return render(f"poisson~ -seed 3 {flags}", [messages + ", 1", *later], seconds=seconds,
                  **options)


def grains_of(result):
    return np.array(result.values("grain"))


def sum_of(grains, frames, rate=RATE):
    total = np.zeros(frames)
    for onset, _, hz, length, amplitude in grains:
        index = np.arange(np.ceil(onset * rate / 1000),
                          min(np.ceil((onset + length) * rate / 1000), frames), dtype=int)
        t = index / rate - onset / 1000
        total[index] += (amplitude * np.sin(2 * np.pi * hz * t)
                         * (1 - np.cos(2000 * np.pi * t / length)) / 2)
    return total


def error_db(audio, expected):
    return level_db(audio - expected) - level_db(expected)


def test_each_layer_has_exponential_gaps_at_its_own_rate():
    grains = grains_of(play("report 1, randomize 0, low 100, high 500, length 1", 20))
    counts = []
    for layer, per_s in [(1, 100), (2, 300), (3, 500)]:
        onsets = grains[grains[:, LAYER] == layer, ONSET]
        gaps = np.diff(onsets)
        assert stats.kstest(gaps, "expon", (0, 1000 / per_s)).pvalue > 0.01
        assert abs(np.corrcoef(gaps[1:], gaps[:-1])[0, 1]) < 4 / np.sqrt(len(gaps))
        counts.append(np.histogram(onsets, 1000, (0, 20000))[0])
    assert np.max(np.abs(np.corrcoef(counts) - np.eye(3))) < 0.12
    frames = grains[grains[:, ONSET] < 4000, ONSET] * RATE / 1000
    assert stats.kstest(frames % 1, "uniform").pvalue > 0.01
    assert stats.kstest(frames % 64 / 64, "uniform").pvalue > 0.01


@pytest.mark.parametrize("simd", ["baseline", "best"])
@pytest.mark.parametrize("preset", PRESETS)
def test_audio_is_the_sum_of_the_reported_grains(preset, simd):
    """A Pd float rounds an onset at 2 s by up to 60 ns, which sets the tolerance."""
    result = play(f"preset {preset}, spatial mono, raw 1, report 1", 3,
                  environment={"QSPACE_SIMD": simd})
    assert np.array_equal(*result.audio)
    assert error_db(result.audio[0], sum_of(grains_of(result), 3 * RATE)) < -75


def test_long_grains_stay_accurate():
    result = play("raw 1, report 1, low 300, high 300, base 2000, range 3000, length 30000, "
                  "duration 4", 30)
    assert error_db(result.audio[0], sum_of(grains_of(result), 30 * RATE)) < -100


def test_onsets_count_from_a_start_that_interrupts_a_run():
    result = play("raw 1, report 1, low 50, high 50, length 20", 1.4, later=[(400, "1")])
    grains = grains_of(result)
    grains[np.argmin(np.diff(grains[:, ONSET])) + 1:, ONSET] += 400
    assert error_db(result.audio[0], sum_of(grains, result.audio.shape[1])) < -80


@pytest.mark.parametrize("mode, lowest, spread, lengths, amplitude, rates", [
    ("standard", [200] * 3, 100, (100, 300), 0.5, [40, 70, 100]),
    ("dense", [160, 220, 280], 100, (30, 110), 0.4, [150] * 3),
    ("sparse", [140, 220, 300], 50, (300, 800), 2 / 3, [20] * 3),
    ("rhythmic", [200, 400, 600], 30, (80, 200), 0.6, [70] * 3),
    ("chaotic", [100] * 3, 500, (50, 350), 0.5, None)])
def test_modes_follow_the_guides_tables(mode, lowest, spread, lengths, amplitude, rates):
    result = play(f"mode {mode}, base 200, range 100, low 40, high 100, randomize 0, report 1, "
                  "status", 10, rate=8000)
    grains, drawn = grains_of(result), result.values("rates")[0]
    assert drawn == pytest.approx(rates) if rates else all(40 < rate < 100 for rate in drawn)
    assert grains[:, AMPLITUDE] == pytest.approx(amplitude)
    assert stats.kstest((grains[:, LENGTH] - lengths[0]) / np.ptp(lengths), "uniform").pvalue > 1e-3
    for layer in range(3):
        place = (grains[grains[:, LAYER] == layer + 1, HZ] - lowest[layer]) / spread
        assert 0 <= place.min() < 0.08 and 0.92 < place.max() <= 1
        assert abs(len(place) - 10 * drawn[layer]) < 4 * np.sqrt(10 * drawn[layer])


@pytest.mark.parametrize("mode, least, most", [
    ("dense", 105, 195), ("sparse", 12, 28), ("rhythmic", 63, 77), ("chaotic", 20, 150)])
def test_bang_draws_rates_across_their_range(mode, least, most):
    result = ask("poisson~ -seed 1 -layers 64 -low 40 -high 100",
                 [f"mode {mode}"] + ["bang, status"] * 20, outlets=[2])
    place = (np.array(result.values("rates")) - least) / (most - least)
    assert 0 <= place.min() < 0.05 and 0.9 < place.max() <= 1
    assert not np.array_equal(place[0], place[1])


def test_one_standard_layer_runs_at_the_low_rate():
    assert ask("poisson~ -layers 1", "status", outlets=[2]).values("rates") == [[3]]


@pytest.mark.parametrize("preset, values", [
    ("standard", [100, 300, 3, 15, 3, 1, "mono"]), ("dense", [150, 400, 10, 25, 4, 1, "wide"]),
    ("sparse", [80, 500, 1, 5, 3, 1, "rotating"]), ("rhythmic", [120, 200, 5, 12, 4, 0, "mono"]),
    ("chaotic", [100, 600, 2, 20, 5, 1, "wide"])])
def test_presets_are_the_guides(preset, values):
    result = ask("poisson~ -base 7 -layers 9", f"preset {preset}, dump", outlets=[2])
    names = "base range low high layers randomize spatial mode duration".split()
    assert [result.values(name)[0][0] for name in names] == values + [preset, 0]


def test_no_grain_sounds_above_nyquist():
    result = play("raw 1, report 1, base 3000, range 3000, low 100, high 100", 1, rate=8000)
    grains = grains_of(result)
    assert 3900 < grains[:, HZ].max() < 4000
    assert error_db(result.audio[0], sum_of(grains, 8000, 8000)) < -65


def test_scale_snaps_to_the_nearest_pitch_class():
    free, snapped = (69 + 12 * np.log2(grains_of(play(f"report 1, range 2000, {scale}", 9))[:, HZ]
                                       / 440) for scale in ("scale 1, scale", "scale 0 3.5 67"))
    allowed = (12 * np.arange(12)[:, None] + [0, 3.5, 7]).ravel()
    assert snapped == pytest.approx(allowed[np.abs(free[:, None] - allowed).argmin(1)], abs=1e-4)


def ear_responses(spatial):
    """Frequencies, and each ear's response to the mono sound."""
    cloud = "raw 1, base 10, range 15000, length 20, low 2000, high 2000, duration 500, spatial "
    dry, wet = (np.fft.rfft(play(cloud + name, 1).audio) for name in ("mono", spatial))
    return np.arange(dry.shape[1]), wet / dry


@pytest.mark.parametrize("spatial, gain, bands, delay_ms", [
    ("wide", 0.8, [(0, 4000), (200, 8000)], 0), ("binaural", 1, [(50, 3000), (200, 6000)], 0.68)])
def test_each_ear_gets_its_band(spatial, gain, bands, delay_ms):
    hz, ears = ear_responses(spatial)
    for response, (low, high) in zip(np.abs(ears) / gain, bands):
        assert response[2 * low + 50:high // 2] == pytest.approx(1, abs=0.01)
        assert response[high] == pytest.approx(0.5, abs=0.01)
        assert np.median(response[high * 18 // 10:][:100]) < 0.01
        if low:
            assert response[low] == pytest.approx(0.5, abs=0.01) and response[low // 2] < 0.005
    shared = slice(200, 3000)
    lag = ears[0, shared] / ears[1, shared] * np.exp(-2j * np.pi * hz[shared] * delay_ms / 1000)
    assert np.max(np.abs(np.angle(lag))) < 0.01


def test_rotating_follows_the_guides_formula():
    dry, wet = (play(f"raw 1, spatial {name}", 5).audio for name in ("mono", "rotating"))
    angle = 2 * np.pi * 0.25 * np.arange(5 * RATE) / RATE
    assert error_db(wet, dry * (0.6 + 0.4 * np.array([np.cos(angle), np.sin(angle)]))) < -110


def test_presets_are_equally_loud():
    """Plain RMS, and with the low cut of a loudness meter."""
    audio = [play(f"preset {preset}, fade 0", 120, rate=16000).audio for preset in PRESETS]
    low_cut = signal.butter(1, 76, "highpass", fs=16000, output="sos")
    assert np.ptp([level_db(each) for each in audio]) < 2
    assert np.ptp([level_db(signal.sosfilt(low_cut, each)) for each in audio]) < 3
    assert max(np.abs(each).max() for each in audio) <= 0.9


def test_the_level_holds_through_a_thousandfold_change_of_density():
    audio = play("fade 0, base 300, range 4000, low 10, high 10", 9, later=[
        (3000, "low 10000, high 10000"), (6000, "low 10, high 10")], flags="-voices 8000").audio[0]
    assert [level_db(part) for part in audio.reshape(18, -1)[1:]] == pytest.approx([-22] * 17,
                                                                                   abs=3.5)


def test_normalising_is_one_steady_gain():
    raw, live = (play(f"fade 0, raw {raw}", 30, rate=16000).audio[0] for raw in (1, 0))
    assert error_db(live, raw * (live @ raw) / (raw @ raw)) < -100


def test_a_run_fades_in_and_out_and_says_when_it_has_stopped():
    t = np.arange(2 * RATE) / RATE
    steady = play("raw 1", 2).audio[0]
    expected = steady * np.clip(np.minimum(t, 1.5 - t) / 0.3, 0, 1)
    for result in (play("normalize 0, fade 300, duration 1500", 2),
                   play("normalize 0, fade 300", 2, later=[(1200 - 32 / 3 + 0.1, "0")])):
        assert error_db(result.audio[0], expected) < -90
        assert not result.audio[:, 1501 * 48:].any()
        assert [each.ms for each in result.messages("stopped")] == pytest.approx([1500], abs=4)


def test_it_is_silent_until_started_and_grains_ring_out_without_a_fade():
    assert not render("poisson~", seconds=0.5).audio.any()
    result = play("raw 1, report 1, high 100", 1, later=[(500, "0")])
    assert grains_of(result)[-1, ONSET] < 512
    assert error_db(result.audio[0], sum_of(grains_of(result), RATE)) < -85
    assert len(result.messages("stopped")) == 1


def test_the_voice_limit_drops_new_grains_and_cuts_none():
    cloud = "raw 1, report 1, low 100, high 100, duration 1000"
    unlimited = grains_of(play(cloud, 1.5))
    result = play(cloud + ", voices 20", 1.5, later=[(500, "voices 5")])
    grains = grains_of(result)
    assert result.values("dropped")[-1] == [len(unlimited) - len(grains)]
    assert len(result.values("dropped")) <= 6
    ends = grains[:, ONSET] + grains[:, LENGTH]
    assert max(np.sum((grains[:, ONSET] <= at) & (at < ends)) for at in grains[:, ONSET]) == 20
    assert error_db(result.audio[0], sum_of(grains, result.audio.shape[1])) < -85


@pytest.mark.parametrize("block", [1, 16, 1024])
def test_the_output_is_the_same_at_any_block_size(block):
    cloud = "preset chaotic, high 200, fade 100, duration 900"
    usual, other = (play(cloud, 1, block=size).audio for size in (64, block))
    assert usual.any() and np.array_equal(usual, other)


@pytest.mark.parametrize("changes", [
    [f"spatial {name}" for name in "wide scatter binaural rotating mono binaural wide".split()],
    [f"preset {name}" for name in PRESETS], ["base 50", "base 400", "range 0", "range 500"],
    ["low 2000", "low 0", "high 0", "high 900", "layers 1", "layers 20", "bang", "seed 5"],
    ["raw 1", "raw 0", "normalize 0", "normalize 1", "voices 1", "voices 9000"],
    ["0", "1", "fade 0", "0", "fade 900", "1", "duration 20", "duration 0", "clear", "fade 1"],
    ["length 20", "scale 0 7", "length 900", "scale", "mode dense", "clear"]],
    ids=lambda changes: changes[0])
def test_changes_do_not_click(changes):
    later = [(300 + 31 * step, changes[step % len(changes)]) for step in range(50)]
    assert burst_db(play("fade 100, low 20", 2, later=later).audio) < -70


def test_a_dump_restores_the_sound():
    first = render("poisson~", "preset chaotic, base 133.3, mode dense, spatial scatter, "
                   "scale 0 2 7, length 20 90, fade 10, bang, bang, dump, 1")
    again = render("poisson~ -preset sparse -scale 1", [*map(as_text, first.messages()), "1"])
    assert first.audio.any() and np.array_equal(first.audio, again.audio)


def test_events_past_a_million_a_second_are_counted_and_the_level_holds():
    result = play("layers 64, low 1e5, high 1e5, length 2, base 2000, range 8000, fade 0", 0.2,
                  later=[(200, "status")])
    assert result.values("dropped")[-1][0] == pytest.approx(5.4e6 * 0.21, rel=0.03)
    assert result.values("sounding")[0][0] == pytest.approx(2000, rel=0.1)
    assert level_db(result.audio[:, 480:]) == pytest.approx(-22, abs=1)
