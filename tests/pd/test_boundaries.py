"""What [sphpaths~] plays while the receiver of [sphearly] crosses a boundary."""
import numpy as np
import pytest
from harness.patch import Patch
from harness.sets import OCTAVES


SCREEN = ("reset, vertex 0 -40 0, vertex 0 40 0, vertex 0 40 -40, vertex 0 -40 -40,"
          "face screen 0 1 2 3, order 1, ")
L_ROOM = "polygon 3 0 0 9 0 9 4 4 4 4 8 0 8, source 7 2 1.2, "
LINED = "material walls plywood, material floor carpet, material ceiling ceiling_tile, "
FRAMES = 14400


def heard(scene, places):
    """The level of each octave's impulse response at each place, and the counts of paths."""
    patch = Patch()
    room = patch.add("sphearly -sync 1")
    player = patch.add("sphpaths~ -channels 1")
    patch.connect(room, player)
    patch.listen(room)
    patch.send(room, scene)
    clicks = np.zeros((len(places), FRAMES))
    clicks[:, FRAMES // 3] = 1
    for index, (x, y, z) in enumerate(places):
        patch.send(room, f"receiver {x} {y} {z}, bang", index * FRAMES / 48)
    patch.feed(player, clicks.ravel())
    patch.record(player)
    result = patch.run(clicks.size / 48000)
    power = np.abs(np.fft.rfft(result.audio[0].reshape(clicks.shape), 48000)) ** 2
    octaves = [power[:, round(hz / 2 ** 0.5):round(hz * 2 ** 0.5)].mean(axis=1) for hz in OCTAVES]
    return 10 * np.log10(octaves).T, result.values("begin")


@pytest.mark.parametrize("scene, place, across", [
    (SCREEN + "source -4 0 -1", (4, 1, 1), (0, 0, 1)),
    (SCREEN + "source -4 0 -1", (-4, 1, 1), (0, 0, 1)),
    (SCREEN + "source -4 0 -1, material all thick_carpet", (-4, 1, 1), (0, 0, 1)),
    (L_ROOM + "order 0", (1, 6, 1.7), (0, 1, 0)),
    (L_ROOM + LINED + "order 3", (1, 6, 1.7), (0, 1, 0)),
    (L_ROOM + "material walls curtain, order 2", (1, 2, 1.7), (0, 1, 0)),
], ids=["shadow", "reflection", "coloured reflection", "corner", "lined corner", "corner's echo"])
def test_no_octave_steps_at_a_boundary(scene, place, across):
    places = [np.add(place, np.multiply(across, step)) for step in (-3e-4, 3e-4)]
    levels, counts = heard(scene + ", diffraction 1", places)
    step = np.abs(levels[1] - levels[0]).max()
    print(f"{step:.3f} dB")
    assert counts[0] != counts[1] and step < 0.3


def test_on_a_screens_shadow_boundary_half_the_sound_is_heard():
    levels, _ = heard(SCREEN + "air off, source -10 0 0, diffraction 1", [(10, 0, 0)])
    np.testing.assert_allclose(20 * 10 ** (levels[0, 3:] / 20), 0.5, atol=0.035)


@pytest.mark.parametrize("sets_per_second, hz, speed", [(10, 500, 0.01), (60, 2000, 1)])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("scene, place, heading", [
    (SCREEN + "source -4 0 -1", (4, 1, 1), (0.8, 0, -0.6)),
    (L_ROOM + "order 0", (1, 6, 1.7), (0, 1, 0))], ids=["screen", "corner"])
def test_a_tone_stays_level_while_the_receiver_walks_across(scene, place, heading, way,
                                                            sets_per_second, hz, speed):
    """One path comes or goes while another turns its sign, and the two must keep in step."""
    patch = Patch()
    room = patch.add("sphearly -sync 1")
    player = patch.add("sphpaths~ -channels 1")
    patch.connect(room, player)
    patch.send(room, scene + ", diffraction 1")
    for seconds in np.arange(0, 1.5, 1 / sets_per_second):
        x, y, z = np.add(place, np.multiply(heading, way * speed * (seconds - 0.96)))
        patch.send(room, f"receiver {x} {y} {z}, bang", seconds * 1000)
    patch.feed(player, np.sin(np.arange(72000) * 2 * np.pi * hz / 48000))
    patch.record(player)
    stretches = patch.run(1.5).audio[0, 38400:62400].reshape(-1, 96)
    levels = 10 * np.log10(np.mean(stretches ** 2, axis=1))
    time = np.arange(len(levels))
    ripple = np.abs(levels - np.polyval(np.polyfit(time, levels, 1), time)).max()
    print(f"{ripple:.2f} dB")
    assert ripple < 0.6
