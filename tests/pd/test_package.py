"""The ways in which the library reaches a user: the demo, make install and the deken package."""
import hashlib
import os
import re
import subprocess
import zipfile

import numpy as np
import pytest
from scipy.io import wavfile

from harness import BUILD, LIBRARY, ROOT
from harness.run import PD
from harness.signals import level_db, sine

pytestmark = pytest.mark.skipif(BUILD != ROOT / "build", reason="only the plain build is packaged")
TAKES = {"qreverb", "qfdn", "poisson", "sphearly", "sphlate", "sphtail", "sphmodal", "sphroom"}
NAMES = sorted(path.name.removesuffix("-help.pd") for path in ROOT.glob("help-patches/*-help.pd"))


def run(*command, **options):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          timeout=600, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


def make(*arguments):
    run("make", "-C", ROOT, *arguments)


def render_demo(library, out, *recording):
    run("sh", ROOT / "tools/render-demo.sh", library, out, *recording,
        env=os.environ | {"PD": PD[0]})
    takes = {path.stem: wavfile.read(path)[1] / 2 ** 31 for path in out.glob("*.wav")
             if path.stem != "input"}
    assert set(takes) == TAKES
    return takes


def assert_everything_loads(folder):
    """With no search path but [declare -path qspace] in a patch beside the library."""
    boxes = "".join(f"#X obj 0 0 {name};\n" for name in NAMES)
    (folder / "all.pd").write_text(f"#N canvas 0 0 99 99 12;\n#X declare -path qspace;\n{boxes}")
    console = run(*PD, "-noprefs", "-batch", "-nosound", "-open", folder / "all.pd",
                  "-send", "pd quit", cwd="/")
    assert not re.search("error|couldn't create", console), console


def test_the_demo_renders_its_phrase_at_a_safe_level(tmp_path):
    for name, audio in render_demo(LIBRARY, tmp_path / "a, b").items():
        assert level_db(audio) > -36 and np.abs(audio).max() < 0.9, name


def test_the_demo_plays_a_recording_of_any_rate_at_its_pitch(tmp_path):
    recording = tmp_path / "my $voice; take 1.wav"
    wavfile.write(recording, 22050, (32767 * sine(777, 1, rate=22050)).astype(np.int16))
    takes = render_demo(LIBRARY, tmp_path / "out", recording)
    for name in TAKES - {"poisson"}:
        spectrum = np.abs(np.fft.rfft(takes[name][:48000, 0]))
        assert abs(np.argmax(spectrum) - 777) <= 3, name


def test_install_and_uninstall(tmp_path):
    place = [f"DESTDIR={tmp_path}/the stage", "PDLIBDIR=/Pd externals"]
    installed = tmp_path / "the stage/Pd externals/qspace"
    make("install", *place)
    assert ({path.relative_to(installed) for path in installed.rglob("*")}
            == {path.relative_to(LIBRARY) for path in LIBRARY.rglob("*")})
    assert_everything_loads(installed.parent)
    (installed / "rooms/mine.obj").touch()
    make("uninstall", *place)
    assert [path.name for path in sorted(installed.rglob("*"))] == ["rooms", "mine.obj"]


def test_the_deken_package_works_wherever_it_is_unpacked(tmp_path):
    make("dist")
    package, = (BUILD / "dist").glob("*.dek")
    assert re.fullmatch(r"qspace\[v[\d.]+\]\(Linux-\w+-32\)\(Sources\)\.dek", package.name)
    listed = package.with_suffix(".dek.txt").read_text().splitlines()
    assert sorted(line.split("\t")[0] for line in listed if line.split("\t")[1]) == NAMES
    assert (package.with_suffix(".dek.sha256").read_text().strip()
            == hashlib.sha256(package.read_bytes()).hexdigest())
    zipfile.ZipFile(package).extractall(tmp_path)
    library = tmp_path / "qspace"
    found = re.findall(r"lib(?:gsl|lapack|blas|embree|tbb|gfortran)\S* => (\S+)",
                       run("ldd", *library.glob("*.pd_linux")))
    assert found and all(path.startswith(str(library)) for path in found)
    assert "/core/base/error.c" in run("tar", "-tzf", *library.glob("sources/qspace-*"))
    credits = (library / "licences/README.txt").read_text()
    assert all(path.name in credits for path in library.glob("libs/*"))
    assert {"GPL-3", "Apache-2.0"} <= {path.name for path in library.glob("licences/*")}
    assert "KEMAR" in credits and (library / "default.sofa").is_file()
    assert_everything_loads(tmp_path)
    assert all(audio.any() for audio in render_demo(library, tmp_path / "demo").values())
