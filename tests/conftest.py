import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

import pacbandit

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close("all")


@pytest.fixture
def outside_data():
    """Find a data file that the repository does not hold, or skip."""
    folder = Path(os.environ.get("PACBANDIT_DATA", Path(__file__).parents[2] / "shared" / "data"))

    def find(name):
        if not (folder / name).exists():
            pytest.skip(f"{name} is outside data; set PACBANDIT_DATA to its folder")
        return folder / name

    return find


@pytest.fixture
def on_each_instruction_set():
    """Run Python code under each instruction set of this CPU; return what each run printed."""

    def run(code):
        return [
            subprocess.run(
                [sys.executable, "-c", code],
                env={**os.environ, "PACBANDIT_SIMD": simd},
                stdout=subprocess.PIPE,
                text=True,
                check=True,
            ).stdout
            for simd in pacbandit.build_info()["simd_supported"]
        ]

    return run
