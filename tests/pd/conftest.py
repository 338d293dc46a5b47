import os
from pathlib import Path

import pytest


@pytest.fixture
def reference_dir():
    """Other people's outputs and room models, which are not part of the project."""
    folder = os.environ.get("QSPACE_REFERENCE")
    if not folder:
        pytest.skip("needs outside data: make test REFERENCE=<folder>")
    return Path(folder).resolve()
