"""Every shipped patch opens without an error, is laid out cleanly, and leads somewhere."""
import re

import pytest

from harness import LIBRARY, ROOT, Patch, pdfile
from harness.objects import ALL

HELP = ROOT / "help-patches"
ABSTRACTIONS = sorted(path.stem for path in (ROOT / "abstractions").glob("*.pd"))
PAGES = sorted(path for path in HELP.rglob("*.pd") if pdfile.read(path)[0].find("links"))
EVERYTHING = sorted([*HELP.rglob("*.pd"), *(ROOT / "abstractions").rglob("*.pd")])


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.name)


def links(path):
    window = pdfile.read(path)[0].find("links")
    folder = HELP if "qs-open" in window.text.split() else path.parent
    return [(folder / box.text).resolve() for inner in window.walk() for box in inner.boxes
            if box.kind == "msg" and box.text.endswith(".pd")]


@each(PAGES)
def test_it_opens_and_runs_without_an_error(path):
    built = LIBRARY / path.relative_to(HELP)
    patch = Patch()
    folder = re.sub(r"([ ,;$\\])", r"\\\1", str(built.parent))
    patch.send("pd", f"open {built.name} {folder}")
    patch.send(f"pd-{built.name}", "menuclose 1", 1000)  # an error if it did not open
    result = patch.run(1.1, realtime=True)
    assert not re.search("warning|no method|obsolete", result.console), result.console


@each(EVERYTHING)
def test_nothing_overlaps_or_is_cut_off(path):
    assert pdfile.layout_faults(path) == []


@pytest.mark.parametrize("name", [*map(str, ALL), *ABSTRACTIONS])
def test_it_has_a_help_patch_and_is_in_the_docs(name):
    window = pdfile.read(HELP / f"{name}-help.pd")[0]
    assert window.find("reference") and "DESCRIPTION" in window.find("META").text
    assert any(box.kind == "obj" and box.words[:1] == [name]
               for inner in window.walk() for box in inner.boxes)
    assert any(f"`{name}" in page.read_text() for page in (ROOT / "docs").rglob("*.md"))


@each(PAGES)
def test_its_links_lead_to_patches(path):
    assert [target for target in links(path) if not target.is_file()] == []


def test_the_overview_leads_to_everything():
    overview = HELP / "qspace-overview.pd"
    assert set(PAGES) - set(links(overview)) == {overview}
    assert set(HELP.glob("*-help.pd")) | set(HELP.glob("lessons/*.pd")) <= set(PAGES)


def test_links_in_the_docs_lead_to_files():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
