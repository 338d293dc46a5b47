"""Clicks every link of every shipped patch, and every link of what those open."""
import re
import shutil

import pytest

from harness import LIBRARY, Patch, pdfile


def escaped(path):
    return re.sub(r"([ ,;$\\])", r"\\\1", str(path))


def buttons(path):
    """The names that a page's link buttons send to."""
    return [box.words[5].removeprefix(r"\$0-") for box in pdfile.read(path)[0].boxes
            if box.words[:1] == ["bng"] and box.words[5].startswith(r"\$0-see-")]


def announce(page, name):
    """Makes a page report that it has opened, and lets a test click and close it."""
    extra = Patch()
    extra.chain("loadbang", extra.message("dir"), "pdcontrol", f"list prepend {name}",
                "s page-opened")
    extra.chain(f"r click-{name}", "list prepend $0", extra.message("; $1-$2 bang"))
    page.write_text(page.read_text() + f"#N canvas 0 0 300 300 test 0;\n{extra.text()}"
                    f"#X restore 0 0 pd test;\n#X obj 0 0 namecanvas window-{name};\n")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a library") / "qspace"
    shutil.copytree(LIBRARY, folder)
    pages = {path.stem: path for path in folder.rglob("*.pd")
             if pdfile.read(path)[0].find("links")}
    for name, path in pages.items():
        announce(path, name)
    return folder, pages


def target(button, pages):
    name = button.removeprefix("see-")
    return name if name in pages else f"{name}-help"


def test_every_link_opens_its_patch_whole(library, monkeypatch, tmp_path):
    """A link can leave a page in the wrong folder, which shows only in that page's own links. So
    those are clicked too wherever a link changes folder. The library is on no search path."""
    folder, pages = library
    monkeypatch.setattr("harness.run.LIBRARY", tmp_path)
    patch = Patch(8000)
    patch.listen(patch.add("r page-opened"))
    expected = []

    def click(name, button):
        patch.send(f"click-{name}", f"symbol {button}", len(expected))
        expected.append(target(button, pages))
        return expected[-1]

    def close(name):
        patch.send(f"window-{name}", "menuclose 1", len(expected))

    def start(name):
        patch.send("pd", f"open {name}.pd {escaped(pages[name].parent)}", len(expected))
        expected.append(name)

    for name, path in pages.items():
        start(name)
        for button in buttons(path):
            opened = click(name, button)
            if pages[opened].parent not in (folder, path.parent):
                close(name)
                for further in buttons(pages[opened]):
                    close(click(opened, further))
                start(name)
            close(opened)
        close(name)
    result = patch.run(len(expected) / 1000 + 0.01)
    assert [name for name, _ in result.values("list")] == expected
    assert not re.search("No such file|warning|no method", result.console), result.console[:2000]
