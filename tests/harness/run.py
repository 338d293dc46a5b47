"""Starting Pd, and reading what it leaves behind."""
import json
import os
import shlex
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("QSPACE_BUILD", "build")
LIBRARY = ROOT / os.environ.get("QSPACE_LIBRARY", BUILD / "qspace")
PD = shlex.split(os.environ.get("QSPACE_PD") or "pd")
SUFFIX = os.environ.get("QSPACE_SUFFIX", "pd_linux")
SANITIZE = os.environ.get("QSPACE_SANITIZE", "")


class Message(list):
    """[selector, atom, ...], with the logical time at which it was sent."""
    ms = 0.0


@dataclass
class Result:
    console: str = ""
    audio: np.ndarray = None  # [channel, frame]
    arrays: dict = field(default_factory=dict)
    heard: dict = field(default_factory=dict)  # a list of Message for each label
    tick_cpu_ns: np.ndarray = None
    tick_wall_ns: np.ndarray = None

    @property
    def errors(self):
        """The console's error lines."""
        return [line for line in self.console.splitlines()
                if line.startswith(("error", "verbose(0)", "consistency check"))
                or "couldn't create" in line or "connection failed" in line]

    def messages(self, selector=None, label="out"):
        return [m for m in self.heard.get(label, []) if selector in (None, m[0])]

    def values(self, selector, label="out"):
        """The arguments of each message with that selector."""
        return [m[1:] for m in self.messages(selector, label)]


def _environment():
    """A library built with sanitizers needs their runtime loaded before Pd starts."""
    environment = dict(os.environ)
    for word, runtime in (("address", "libasan.so"), ("thread", "libtsan.so")):
        if word in SANITIZE:
            found = [subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
                     for name in (runtime, "libstdc++.so")]
            environment["LD_PRELOAD"] = " ".join(found)
    suppressions = Path(__file__).with_name("sanitizers")
    environment["LSAN_OPTIONS"] = f"suppressions='{suppressions}/leaks.txt':print_suppressions=0"
    environment["TSAN_OPTIONS"] = f"suppressions='{suppressions}/threads.txt'"
    return environment


def _read_probes(path):
    heard = {}
    for line in path.read_text(errors="replace").splitlines() if path.exists() else []:
        ms, label, *atoms = json.loads(line)
        message = Message(atoms)
        message.ms = ms
        heard.setdefault(label, []).append(message)
    return heard


def run_pd(arguments, folder, rate=48000, realtime=False, timeout=120, environment=None,
           waits=False):
    """Runs Pd in `folder` until it quits. A crash or a hang fails the test. So that real-time
    behaviour can be tested quickly, work stays in the background even in a batch Pd, unless the
    objects have `sync 1` or `waits` lets them wait as they do for a user."""
    environment = ({} if waits or realtime else {"QSPACE_WAIT": "never"}) | (environment or {})
    command = [*PD, "-noprefs", "-nosound", "-nomidi", "-nrt", "-stderr", "-r", str(rate),
               "-nogui" if realtime else "-batch", "-path", str(LIBRARY),
               "-path", str(BUILD / "probes"), *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, env=_environment() | environment,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, timeout=timeout)
    console = done.stdout.decode(errors="replace")
    assert done.returncode == 0, f"Pd ended with status {done.returncode}:\n{console[-6000:]}"
    return Result(console, heard=_read_probes(Path(folder) / "probe.jsonl"))
