import os
from pathlib import Path
from unittest.mock import patch

import pytest

# Two test processes share the cores, and idle BLAS threads would spin on them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import megafloat


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("MEGAFLOAT_REFERENCE_DATA")
    if not folder:
        pytest.skip("MEGAFLOAT_REFERENCE_DATA does not name the folder of other people's results")
    return Path(folder)


@pytest.fixture(scope="session", autouse=True)
def _blank_pictures():
    """Drawing takes most of a small run's time. The figures are still built, and test_formats.py draws them."""
    with patch("megafloat.report.canvas.Picture.source", "data:,"):
        yield


@pytest.fixture
def load(tmp_path):
    def load(text):
        path = tmp_path / "case.toml"
        path.write_text(text, encoding="utf-8")
        return megafloat.load_case(path)

    return load


@pytest.fixture
def solve(load):
    return lambda text, **options: megafloat.run(load(text), **options)
