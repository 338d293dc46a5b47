"""-k: settings that are saved with the patch."""
import pytest

from harness import Canvas, Patch
from harness.objects import ALL, FILES
from harness.signals import noise


def holder(text, outlet):
    """A patch with the object, which takes messages at `object` and replies to `replies`."""
    inner = Canvas()
    box = inner.chain("r object", text)
    inner.connect(box, inner.add("s replies"), outlet)
    return inner


def dumps(folder, text, outlet, messages, then):
    """The object's dump, and the dumps that are heard after the messages `then` to Pd."""
    for name, content in (FILES | {"first.pd": holder(text, outlet).file()}).items():
        (folder / name).write_text(content)
    patch = Patch()
    patch.array("a", noise(0.01))
    patch.array("b")
    patch.listen(patch.add("r replies"))
    patch.send("pd", f"open first.pd {folder}")
    for message in messages:
        patch.send("object", message, 1)
    patch.send("object", "dump", 3)
    for index, (receiver, message) in enumerate(then):
        patch.send(receiver, message, 4 + index)
    patch.send("object", "dump", 20)
    result = patch.run(0.03, allow_errors=True)
    assert not [line for line in result.errors if "#A" in line or "consistency" in line]
    heard = result.messages()
    assert not [m for m in heard if m.ms > 3.5 and m[0] == "error"]
    return [[m for m in heard if round(m.ms) == ms and m[0] != "done"] for ms in (3, 20)]


def reopen(folder):
    return [("pd-first.pd", f"savetofile second.pd {folder}"), ("pd-second.pd", "menuclose 1"),
            ("pd", f"open second.pd {folder}")]


@pytest.mark.parametrize("subject", ALL, ids=str)
def test_every_object_comes_back_as_it_was(subject, tmp_path):
    changes = [m for m in (subject.start, *subject.examples) if m and m not in ("bang", "survey")]
    before, after = dumps(tmp_path, f"{subject.name} -k -sync", subject.report_outlet, changes,
                          reopen(tmp_path))
    assert len(before) > 2 and after == before


def test_a_fresh_seed_is_kept_only_with_the_flag(tmp_path):
    for flag, is_kept in ("-k", True), ("", False):
        before, after = dumps(tmp_path, f"example~ {flag}", 2, [], reopen(tmp_path))
        assert (after == before) == is_kept
        assert ("#A" in (tmp_path / "second.pd").read_text()) == is_kept


@pytest.mark.parametrize("name", [
    "my hall, take 2; $1 $0-x \\ {a} 100%41.obj", "12", "-1e3", "=5", "&b", ";", ",", "$2", "",
    "Säle/große Halle", "tab\there\nand there", " é" * 330], ids=lambda name: ascii(name[:12]))
def test_names_and_digits_survive(name, tmp_path):
    spelt = " ".join(map(str, name.encode()))
    before, after = dumps(tmp_path, "morph -k -level 3", 1,
                          [f"spell {spelt}, level 16777215, place 1234.5677 -0.33333334"],
                          reopen(tmp_path))
    assert ["name", name] in before and ["level", 16777215] in before and after == before
    (tmp_path / "second.pd").read_text(encoding="utf-8")


def test_it_survives_cut_and_paste_in_the_middle_of_a_ramp(tmp_path):
    before, after = dumps(tmp_path, "morph -k", 1, ["spell 97 32 36 49 59, ramp 900, level 0.1"],
                          [("pd-first.pd", "vis 1, editmode 1, selectall, cut, paste")])
    assert ["level", pytest.approx(0.1)] in before and after == before


def test_the_saved_form_still_opens(tmp_path):
    patch = Patch()
    box = patch.add("morph -k")
    patch.boxes[box] += ("\n#A keep name my%20hall &.obj;\n#A keep level =16777215;\n#A keep;"
                         "\n#X f 30;")
    patch.send(box, "dump")
    patch.listen(box, 1)
    heard = patch.run().messages()
    assert ["name", "my hall.obj"] in heard and ["level", 16777215] in heard
