"""Every header can be included with every other."""
import subprocess

import pytest

from harness.run import ROOT

HEADERS = sorted(str(path) for folder in ("core", "externals")
                 for path in (ROOT / folder).rglob("*.h"))


@pytest.mark.parametrize("order", [1, -1])
def test_all_headers_compile_in_one_file(order):
    source = "".join(f'#include "{header}"\n' for header in HEADERS[::order])
    done = subprocess.run(["cc", "-std=c11", "-D_GNU_SOURCE", "-DQS_EMBREE=0", "-Werror",
                           "-fsyntax-only", "-Icore", "-Iexternals", "-I/usr/include/pd",
                           "-I/usr/local/include/pd", "-xc", "-"],
                          input=source, cwd=ROOT, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr[:6000]


def test_no_two_headers_share_a_guard():
    guards = [next(line for line in open(header) if line.startswith("#ifndef"))
              for header in HEADERS]
    assert [guard for guard in guards if guards.count(guard) > 1] == []
