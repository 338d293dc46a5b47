"""`layout binaural` of [sphroom~], against the SOFA data itself."""
import numpy as np
import pytest
from scipy.io import wavfile

from harness import Patch, hearing, render
from harness.signals import burst_db, level_db, sine

OPEN = "box 40 40 40, material all 1, air off, order 0, align 1, receiver 20 20 20"
ROOM = "box 12 9 5, material all 0.3, source 3 2 1.5, receiver 9 6.5 1.2"


@pytest.fixture(scope="module")
def kemar():
    return hearing.read_sofa(hearing.KEMAR)


def test_the_direct_sound_has_the_cues_of_the_data_within_a_block(kemar, tmp_path):
    horizon = kemar.horizon(step=5)
    render("sphroom~ -sync 1 -layout binaural", [OPEN, *(
        "source {:.4f} {:.4f} {:.4f}, write {}/{}".format(*(20 + 3 * direction), tmp_path, index)
        for index, direction in enumerate(horizon.directions))], seconds=0.01)
    heard = np.array([wavfile.read(tmp_path / f"{index}.wav")[1][:4800].T
                      for index in range(len(horizon.directions))])
    time_us, level, colour = hearing.errors(heard, 48000, horizon)
    assert time_us.max() < 40 and level.max() < 2 and colour.max() < 2
    assert np.abs(heard).argmax(-1).min(-1).max() < 64


def test_the_tail_has_the_colour_and_coherence_of_a_diffuse_field(kemar, tmp_path):
    render("sphroom~ -sync 1", "box 17 15 13, material all 0.1, scattering all 0.8, air off, "
           f"source 4 5 4, receiver 10 8 7, layout binaural, write {tmp_path}/ears, layout mono, "
           f"write {tmp_path}/omni", seconds=0.01)
    omni, ears = (wavfile.read(tmp_path / name)[1][9600:200000].T
                  for name in ("omni.wav", "ears.wav"))
    frames = np.arange(len(omni))
    decay = np.exp(np.polyval(np.polyfit(frames, np.log(np.abs(omni) + 1e-15), 1), frames))
    (level, coherence), (omni_level, _) = (
        hearing.diffuse_cues(hearing.steps(pair / decay, 48000), 48000)
        for pair in (ears, np.stack([omni, omni])))
    wanted_level, wanted_coherence = hearing.diffuse_cues(kemar.diffuse(), kemar.rate)
    colour = level - omni_level - wanted_level
    assert np.abs(colour - colour.mean()).max() < 2
    assert coherence == pytest.approx(wanted_coherence, abs=0.2)


def tone(*messages, flags="-layout binaural"):
    return render(f"sphroom~ -sync 1 {flags}", [ROOM, *messages], [sine(500, 0.8)], 0.8)


def test_a_turn_of_the_whole_room_is_over_in_20_ms_without_a_click():
    result, there = tone((600, "head 170 20")), tone("head 170 20").audio
    assert burst_db(result.audio[:, 24000:-1000]) < -45
    assert level_db((result.audio - there)[:, 620 * 48:625 * 48]) < level_db(there) - 40
    assert max(message.ms for message in result.messages()) < 600  # nothing was traced


def test_the_speakers_play_on_until_the_ears_are_loaded():
    patch = Patch()
    box = patch.chain("osc~ 500", f"sphroom~ -sync 1 -{OPEN.replace(', ', ' -')} -source 23 20 20")
    patch.send(box, "sync 0, layout binaural", 200)
    patch.record(box, 2)
    peaks = np.abs(patch.run(1, realtime=True).audio[0, 4800:]).reshape(-1, 96).max(1)
    assert np.sum(peaks < peaks[0] / 10) * 2 < 30  # ms
