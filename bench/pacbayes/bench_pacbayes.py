import math

import numpy as np
import pytest
from scipy import optimize, special

from pacbandit import pacbayes


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="module", params=["bool", "float32"])
def losses(request):
    """10⁵ examples and 10³ hypotheses."""
    draws = np.random.default_rng(0).integers(256, size=(100_000, 1000), dtype=np.uint8)
    return (draws < np.linspace(25, 75, 1000).astype(np.uint8)).astype(request.param)


def test_logsumexp(versus, rng):
    a = rng.normal(size=10**6)
    versus(lambda: pacbayes.logsumexp(a), lambda: special.logsumexp(a), target=8, repeats=15)


def test_gibbs_short_rows(versus, rng):
    risks = rng.random((10**5, 10))
    exponents = -5 * risks
    versus(
        lambda: pacbayes.gibbs(risks, 5),
        lambda: special.softmax(exponents, axis=1),
        target=4,
        repeats=15,
    )


@pytest.mark.parametrize("axis", [0, 1])
def test_gibbs_square(versus, rng, axis):
    risks = rng.random((1000, 1000))
    exponents = -5 * risks
    versus(lambda: pacbayes.gibbs(risks, 5, axis=axis), lambda: special.softmax(exponents, axis))


def test_kl(versus, rng):
    posterior, prior = rng.dirichlet(np.ones(10**6), 2)
    versus(lambda: pacbayes.kl(posterior, prior), lambda: special.rel_entr(posterior, prior).sum())


def test_kl_inverse(versus, rng):
    q, budgets = rng.uniform(0.001, 0.9, 10**5), 10 ** rng.uniform(-5, -0.5, 10**5)
    pairs = list(zip(q[:1000].tolist(), budgets[:1000].tolist(), strict=True))

    def excess(p, q, budget):
        return q * math.log(q / p) + (1 - q) * math.log((1 - q) / (1 - p)) - budget

    versus(
        lambda: pacbayes.kl_inverse(q, budgets),
        lambda: [optimize.brentq(excess, x, 1 - 1e-15, (x, b), rtol=1e-9) for x, b in pairs],
        target=100,
        units=len(q),
        baseline_units=len(pairs),
    )


def test_certify(versus, losses):
    """The baseline only takes the column means, without validating or optimising."""
    versus(lambda: pacbayes.certify(losses), lambda: losses.mean(axis=0, dtype=float), repeats=3)


def test_select_temperature(versus, losses):
    """The baseline is the same O(nd) algebra through BLAS, on a float64 copy."""
    grid = pacbayes.select_temperature(losses).grid

    def with_numpy():
        copy = losses.astype(float)
        posteriors = special.softmax(-np.outer(grid, copy.mean(axis=0)), axis=1)
        return np.einsum("ij,ij->j", copy, copy), (posteriors @ copy.T) @ copy

    versus(lambda: pacbayes.select_temperature(losses), with_numpy, repeats=2)
