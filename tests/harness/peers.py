"""Other people's reverbs, from Debian's packages, to measure beside ours in `make bench`.

    response = zita_rev1([impulse(4 * 48000)], t30_s=2.4).audio     # [channel, frame], wet only
    cost = dragonfly_hall([noise(4), noise(4)]).frame_ns
    cost = convolver_ns(inputs=1, outputs=2, seconds=2.4)

One input feeds the left channel alone. The plug-ins are hosted here through ctypes, because
lv2apply cannot run Dragonfly.
"""
import ctypes as c
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .run import BUILD, ROOT

ZITA = Path("/usr/lib/ladspa/zita-reverbs.so")
DRAGONFLY = Path("/usr/lib/lv2/DragonflyHallReverb.lv2/DragonflyHallReverb_dsp.so")
BLOCK = 1024  # so that Python's share of the time is small


@dataclass
class Played:
    audio: np.ndarray
    frame_ns: float


def _function(address, result, *arguments):
    return c.CFUNCTYPE(result, *arguments)(address)


def _fields(descriptor, count):
    return c.cast(descriptor, c.POINTER(c.c_void_p * count)).contents


def _play(plugin, connect, activate, run, cleanup, controls, inputs, settle=lambda: None):
    """Ports 0 to 3 are the audio. Silence comes first, while the plug-in glides to its settings."""
    connect = _function(connect, None, c.c_void_p, c.c_ulong, c.c_void_p)
    run = _function(run, None, c.c_void_p, c.c_ulong)
    ports = np.zeros((4, BLOCK), np.float32)
    values = {port: c.c_float(value) for port, value in controls.items()}
    for port, samples in enumerate(ports):
        connect(plugin, port, samples.ctypes.data)
    for port, value in values.items():
        connect(plugin, port, c.addressof(value))
    _function(activate, None, c.c_void_p)(plugin)
    frames, lead = len(inputs[0]), 16 * BLOCK
    sound = np.zeros((4, lead + frames + -frames % BLOCK), np.float32)
    sound[:len(inputs), lead:lead + frames] = inputs
    times = []
    for at in range(0, sound.shape[1], BLOCK):
        ports[:2] = sound[:2, at:at + BLOCK]
        settle()
        start = time.thread_time_ns()
        run(plugin, BLOCK)
        times.append(time.thread_time_ns() - start)
        sound[2:, at:at + BLOCK] = ports[2:]
    _function(cleanup, None, c.c_void_p)(plugin)
    return Played(sound[2:, lead:lead + frames].astype(np.float64), np.median(times) / BLOCK)


def zita_rev1(inputs, t30_s=2.4, rate=48000):
    """At its defaults, but for the decay and the shortest pre-delay."""
    library = c.CDLL(str(ZITA))
    library.ladspa_descriptor.restype = c.c_void_p
    descriptor = library.ladspa_descriptor(c.c_ulong(0))
    instantiate, connect, activate, run, _, _, _, cleanup = _fields(descriptor, 19)[11:]
    plugin = _function(instantiate, c.c_void_p, c.c_void_p, c.c_ulong)(descriptor, rate)
    controls = [0.02, 200, t30_s, t30_s, 6000, 160, 0, 2500, 0, 1]
    return _play(plugin, connect, activate, run, cleanup, dict(enumerate(controls, 4)), inputs)


class _Feature(c.Structure):
    _fields_ = [("uri", c.c_char_p), ("data", c.c_void_p)]


class _Option(c.Structure):
    _fields_ = [(name, c.c_uint32) for name in ("context", "subject", "key", "size", "type")] + [
        ("value", c.c_void_p)]


def dragonfly_hall(inputs, t30_s=2.4, rate=48000):
    """At its defaults, but for the decay and no dry sound."""
    numbers = {}

    def number(name):
        return numbers.setdefault(name, len(numbers) + 1)

    lv2 = b"http://lv2plug.in/ns/ext/"
    map_uri = c.CFUNCTYPE(c.c_uint32, c.c_void_p, c.c_char_p)(lambda _, uri: number(uri))
    mapper = (c.c_void_p * 2)(None, c.cast(map_uri, c.c_void_p))
    worker, block = (c.c_void_p * 2)(), c.c_int32(BLOCK)
    options = (_Option * 2)(_Option(0, 0, number(lv2 + b"buf-size#maxBlockLength"), 4,
                                    number(lv2 + b"atom#Int"), c.addressof(block)))
    features = [_Feature(lv2 + name, c.addressof(data)) for name, data in (
        (b"urid#map", mapper), (b"options#options", options), (b"worker#schedule", worker))]
    library = c.CDLL(str(DRAGONFLY))
    library.lv2_descriptor.restype = c.c_void_p
    descriptor = library.lv2_descriptor(0)
    instantiate, connect, activate, run, _, cleanup = _fields(descriptor, 7)[1:]
    plugin = _function(instantiate, c.c_void_p, c.c_void_p, c.c_double, c.c_char_p, c.c_void_p)(
        descriptor, rate, bytes(DRAGONFLY.parent), (c.c_void_p * 4)(*map(c.addressof, features)))
    events = np.zeros((2, 1024), np.uint32)
    for port, sequence in enumerate(events, 4):
        _function(connect, None, c.c_void_p, c.c_uint32, c.c_void_p)(
            plugin, port, sequence.ctypes.data)

    def empty_events():
        events[:, :2] = [[8, number(lv2 + b"atom#Sequence")], [4000, number(lv2 + b"atom#Chunk")]]

    controls = [0, 10, 20, 24, 100, 4, 90, 4, 500, 1.3, 7600, 5500, 0.5, 3.3, 15, t30_s, 20, 15]
    return _play(plugin, connect, activate, run, cleanup, dict(enumerate(controls, 6)), inputs,
                 empty_events)


def convolver_ns(inputs, outputs, seconds, block=64, rate=48000):
    """zita-convolver's CPU time per frame, in all its threads, with no latency beyond the block.
    Every input reaches every output through a response of that length. At Pd's block of 64 much of
    the time goes to waking threads; 1024 shows the arithmetic alone."""
    source, program = ROOT / "tests/bench/convolver.cpp", BUILD / "tests/bench/convolver"
    if not program.exists() or program.stat().st_mtime < source.stat().st_mtime:
        program.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run(["g++", "-O2", "-o", program, source, "-lzita-convolver", "-lfftw3f",
                        "-pthread"], check=True)
    arguments = map(str, (inputs, outputs, round(seconds * rate), block))
    return float(subprocess.check_output([program, *arguments], timeout=600))
