import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def losses(rng):
    """0-1 losses of 13 hypotheses that tend to err on the same examples."""
    difficulty = rng.random((403, 1))
    return rng.random((403, 13)) < 2 * difficulty**3 * np.linspace(0.15, 0.5, 13)
