"""Impulse responses of sphroom~, and the measures of ISO 3382."""
import numpy as np

from .patch import Patch
from .signals import octave

RATE = 48000


def responses(scene, placings, seconds, box="sphroom~", channels=1, **options):
    """Plays an impulse after each of `placings`, which are messages. The result's audio is
    [placing, channel, frame]."""
    frames = round(seconds * RATE / 64) * 64
    lead_in = 256 * 64  # lets the change fade in
    step = lead_in + frames
    patch = Patch(RATE)
    room = patch.add(box + " -sync 1")
    patch.send(room, scene)
    for index, placing in enumerate(placings):
        patch.send(room, placing + ", clear", at_ms=index * step * 1000 / RATE)
    patch.feed(room, np.arange(len(placings) * step) % step == lead_in)
    patch.record(room, channels)
    patch.listen(room, 16 if "16" in box else 2)
    result = patch.run(len(placings) * step / RATE, **options)
    result.audio = result.audio.reshape(channels, -1, step)[:, :, lead_in:].swapaxes(0, 1)
    return result


def strength_db(response, hz):
    """G: the level against that of the same source 10 m away in the open."""
    free = octave(np.eye(1, len(response))[0] / 10, hz)
    return 10 * np.log10(np.sum(octave(response, hz) ** 2) / np.sum(free ** 2))


def clarity_db(response, hz, direct_s):
    """C80. The response is cut before it is filtered, so that the filter's delay does not count."""
    early = np.arange(len(response)) < (direct_s + 0.08) * RATE
    return 10 * np.log10(np.sum(octave(response * early, hz) ** 2)
                         / np.sum(octave(response * ~early, hz) ** 2))
