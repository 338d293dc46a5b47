"""The conventions that all objects keep, and the faults that none may have."""
import itertools
import re
import subprocess

import numpy as np
import pytest

from harness import LIBRARY, ROOT, Canvas, Patch, as_text, pdfile, render
from harness.objects import ALL, EFFECTS, FILES, SIGNAL
from harness.run import SANITIZE, SUFFIX
from harness.signals import level_db, noise


def each(subjects):
    return pytest.mark.parametrize("subject", subjects, ids=str)


def bursts(subject, rate=48000):
    return [noise(0.2, rate=rate, seed=seed) for seed in range(subject.inputs)]


def play(subject, later=(), inputs=None, seconds=1.0, rate=48000, **options):
    inputs = bursts(subject, rate) if inputs is None else inputs
    return render(f"{subject.name} -sync 1", [subject.start, *later], inputs, seconds,
                  subject.outputs, rate, **options).audio


def talk(subject, messages, **options):
    """What the rightmost outlet says."""
    patch = Patch()
    patch.files = FILES
    patch.array("a", noise(0.01))
    patch.array("b")
    box = patch.add(f"{subject.name} -sync 1")
    for message in filter(None, messages):
        patch.send(box, message)
    patch.listen(box, subject.report_outlet)
    return patch.run(**options)


def between_helps(heard):
    """The replies to whatever was sent between one `help` and the next."""
    groups = itertools.groupby(heard, lambda message: message[0] == "help")
    runs = [(is_help, list(messages)) for is_help, messages in groups]
    return [messages for is_help, messages in runs[1:-1] if not is_help]


def test_every_binary_is_listed():
    assert {path.name.split(".")[0] for path in LIBRARY.glob(f"*.{SUFFIX}")} == set(map(str, ALL))


@each(ALL)
def test_it_exports_its_setup_and_loads_only_what_it_uses(subject):
    binary = LIBRARY / f"{subject.name}.{SUFFIX}"
    symbols = subprocess.check_output(["nm", "-Dj", "--defined-only", binary], text=True).split()
    name = subject.name.replace("~", "_tilde")
    assert symbols == ["setup_" + name.replace("-", "0x2d") if "-" in name else name + "_setup"]
    needed = subprocess.check_output(["objdump", "-p", binary], text=True)
    assert SANITIZE or set(re.findall(r"NEEDED +lib(gsl|lapack|embree)", needed)) <= set(
        subject.libraries)


@each(ALL)
def test_it_imports_nothing_that_belongs_to_one_pd_instance(subject):
    """A multi-instance libpd has none of these, or not one for each instance."""
    binary = LIBRARY / f"{subject.name}.{SUFFIX}"
    imports = subprocess.check_output(["nm", "-Dj", "--undefined-only", binary], text=True)
    assert "gensym" in imports.split()
    assert not re.findall(r"^(s_\w*|pd_maininstance|pd_this|canvas_dspstate)$", imports, re.M)
    assert "gsl_set_error_handler" not in imports  # it is the whole process's


@each(ALL)
def test_the_reference_pages_and_the_help_patch_name_every_message(subject):
    pages = [f"objects/{subject.name}.md", "messages.md", "rooms.md", "sets.md"]
    own = (ROOT / "docs" / pages[0]).read_text()
    linked = [page for page in pages[1:] if page in own or page == "messages.md"]
    linked += ["objects/sphlate.md"] * ("sphlate.md" in own)
    rows = [line for text in [own, *((ROOT / "docs" / page).read_text() for page in linked)]
            for line in text.splitlines() if line.startswith("|")]
    reference = pdfile.read(ROOT / "help-patches" / f"{subject.name}-help.pd")[0].find("reference")
    for name, _, default, _ in talk(subject, ["help"]).values("help"):
        word = "1" if name == "float" else re.escape(name)
        named = [row for row in rows if re.search(rf"`{word}[ `]", row.split(" | ")[0])]
        assert named, f"no row for {name}"
        assert any(default in row for row in named), f"{name}'s row lacks its default, {default}"
        assert name in ("ramp", "-k") or re.search(rf"(^|\s){word}\b", reference.text), (
            f"[pd reference] lacks {name}")


@each(ALL)
def test_a_dump_saved_as_text_restores_the_settings(subject):
    def dump(messages):
        heard = talk(subject, [*messages, "help", "dump", "help"], allow_errors=True).messages()
        return [as_text(message) for message in between_helps(heard)[0]]
    changed = [subject.start, *(m for m in subject.examples if m not in ("bang", "survey"))]
    for saved in dump([]), dump(changed):
        assert not talk(subject, saved).errors
        assert dump(saved) == saved


@each(ALL)
def test_the_dumps_of_released_versions_still_load_whole(subject):
    """Add a file to released/ when a release changes a dump, and never edit one."""
    files = sorted((ROOT / "tests/pd/released").glob(f"{subject.name}-*.txt"))
    assert files
    for file in files:
        saved = file.read_text().split(";\n")[:-1]
        heard = talk(subject, [*saved, "help", "dump", "help"]).messages()
        assert set(saved) <= {as_text(message) for message in between_helps(heard)[0]}


@each(ALL)
def test_nonsense_gets_one_error_and_changes_nothing(subject):
    # Pd strips or refuses arguments to the first two, and a renderer skips sets of the other kind.
    # Any words name a file to write.
    unfit = ("bang", "float", "bands", "begin", "path", "mode", "end", "write")
    names = [name for name, *_ in talk(subject, ["help"]).values("help")
             if name[0] != "-" and name not in unfit]
    bad = [f"{name} %s%n 1e39 [exit] 3" for name in names] + ["nonsense", "1 2 3"]
    script = [subject.start, "help", "dump", "help", *bad, "help", "dump", "help"]
    result = talk(subject, script, allow_errors=True, timeout=900)  # also run under emulation
    before, errors, after = between_helps(result.messages())
    assert len(result.errors) == len(bad), "\n".join(result.errors)
    assert [message[0] for message in errors if message[0] != "done"] == ["error"] * len(bad)
    assert after == before


@each(ALL)
@pytest.mark.parametrize("sync", [0, 1])
def test_it_can_be_deleted_by_its_own_message(subject, sync):
    inner = Canvas()
    asks = " ".join(f"-{message}" for message in subject.start.split(", ") if message[:1].isalpha())
    dumps = subject.outputs or subject.name == "sphmeasure"
    box = inner.add(f"{subject.name} -sync {sync} {asks} -{'dump' if dumps else 'bang'}")
    for _ in range(2):
        inner.connect(box, inner.add("s heard"), subject.report_outlet if dumps else 0)
    patch = Patch()
    patch.subpatch("doomed", inner)
    heard = patch.chain("r heard", "t b a")
    patch.listen(heard, 1)
    patch.chain(heard, patch.message("; pd-doomed clear; deleted done"))
    patch.stop_on(patch.add("r deleted"))
    assert len(patch.run().messages()) == 1


@each(SIGNAL)
@pytest.mark.parametrize("block", [1, 16, 2048, 65536])
def test_the_block_size_changes_nothing(subject, block):
    usual = play(subject, seconds=0.5)
    audio = play(subject, seconds=0.5 + block / 48000, block=block)
    late = np.argmax(audio.any(axis=0)) - np.argmax(usual.any(axis=0))  # Pd's own reblocking
    assert late in (0, block - 64)
    audio = audio[:, late:late + usual.shape[1]]
    assert level_db(usual) > -60
    assert level_db(audio - usual) < level_db(usual) - 110


@each(SIGNAL)
def test_a_batch_render_needs_no_sync(subject):
    audio = render(subject.name, [subject.start], bursts(subject), 0.5, subject.outputs,
                   waits=True).audio
    assert audio.any() and np.array_equal(audio, play(subject, seconds=0.5))


@each(SIGNAL)
def test_every_instruction_set_sounds_the_same(subject):
    best, baseline = play(subject), play(subject, environment={"QSPACE_SIMD": "baseline"})
    assert level_db(baseline - best) < level_db(best) - 70


@each(SIGNAL)
@pytest.mark.parametrize("rate", [8000, 44100, 384000])
def test_it_sounds_at_any_rate(subject, rate):
    audio = play(subject, rate=rate)
    assert -55 < level_db(audio) and np.abs(audio).max() < 2


@each(SIGNAL)
def test_the_rate_can_change_while_it_runs(subject):
    patch = Patch()
    box = patch.blocked(f"{subject.name} -sync 1", 64, subject.inputs, subject.outputs)
    patch.send(box, subject.start)
    for inlet in range(subject.inputs):
        patch.feed(box, noise(2, seed=inlet), inlet + 1)
    for step, factor in enumerate([8, 0.25, 1], 1):
        patch.send("block", f"set 64 1 {factor}", 500 * step)
    patch.record(box, subject.outputs)
    for stretch in np.split(patch.run(2).audio, 4, axis=1):
        assert -55 < level_db(stretch[:, 12000:]) and np.abs(stretch).max() < 4


@each(SIGNAL)
def test_rebuilding_the_graph_keeps_the_sound(subject):
    patch = Patch()
    box = patch.add(f"{subject.name} -sync 1")
    patch.send(box, subject.start)
    for inlet, samples in enumerate(bursts(subject)):
        patch.feed(box, samples, inlet)
    patch.send("pd", "dsp 0, dsp 1", 210)
    patch.record(box, subject.outputs)
    assert np.array_equal(patch.run(1).audio, play(subject))


@each(EFFECTS)
def test_silence_gives_silence(subject):
    assert not play(subject, inputs=[]).any()


@each(EFFECTS)
def test_numbers_that_are_not_sound_leave_no_trace(subject):
    clean, dirty = bursts(subject), bursts(subject)
    for good, bad in zip(clean, dirty):
        good[1000:1004] = 0
        bad[1000:1004] = np.nan, np.inf, -np.inf, 3e38
    assert np.array_equal(play(subject, inputs=dirty), play(subject, inputs=clean))


@each(EFFECTS)
def test_shared_buffers_change_nothing(subject):
    """Pd gives an object its input's buffer for output, unless something else still needs it."""
    def run(one_source, keeps_input):
        patch = Patch()
        box = patch.add(f"{subject.name} -sync 1")
        patch.send(box, subject.start)
        sources = [patch.add("+~") for _ in range(1 if one_source else subject.inputs)]
        for source in sources:
            patch.feed(source, noise(0.2))
        for inlet in range(subject.inputs):
            patch.connect(sources[inlet % len(sources)], box, inlet=inlet)
        for source in sources * keeps_input:
            later = patch.chain(box, "+~")
            patch.connect(source, later, inlet=1)
        patch.record(box, subject.outputs)
        return patch.run(0.4).audio
    apart = run(False, True)
    assert apart.any()
    for one_source, keeps_input in (False, False), (True, False), (True, True):
        assert np.array_equal(run(one_source, keeps_input), apart)
