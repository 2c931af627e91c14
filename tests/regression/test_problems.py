import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from pacbandit import regression as rg


def noise_of(n=200_000, **options):
    problem = rg.INC(1, sigma=1, **options)
    X, y = problem.sample(n, seed=0)
    return y - X @ problem.coef


@pytest.mark.parametrize("options", [{}, {"noise": "mixture"}, {"noise": "mixture", "rho": 0.4}])
def test_light_noises_are_standardised(options):
    noise = noise_of(**options)
    for moment, expected in ((noise, 0), (noise**2, 1)):
        assert abs(moment.mean() - expected) < 4 * stats.sem(moment)


@pytest.mark.parametrize("name", ["heavy", "asymmetric"])
def test_heavy_noises_have_pareto_tails(name):
    noise = noise_of(20_000, noise=name)
    assert stats.kstest(noise[noise > 0], stats.pareto(2.01).cdf).pvalue > 1e-3
    assert stats.binomtest(np.count_nonzero(noise > 0), len(noise)).pvalue > 1e-3
    if name == "heavy":
        assert stats.kstest(-noise[noise < 0], stats.pareto(2.01).cdf).pvalue > 1e-3
    else:
        assert_allclose(noise[noise < 0], -stats.pareto(2.01).mean())


@pytest.mark.parametrize("problem", [rg.INC(3), rg.HCC(3, seed=0), rg.TS(4)], ids=repr)
def test_excess_risk_is_the_gap_in_test_error(problem):
    X, y = problem.sample(200_000, seed=1)
    coef = problem.coef + np.linspace(-1, 2, problem.d)
    gaps = (y - X @ coef - 1.5) ** 2 - (y - X @ problem.coef) ** 2
    assert abs(gaps.mean() - problem.excess_risk(coef, 1.5)) < 4 * stats.sem(gaps)


def test_trigonometric_positions_give_back_the_mean():
    problem = rg.TS(6, sigma=0)
    X, y = problem.sample(100, seed=0)
    assert_allclose(problem.conditional_mean(problem.positions(X)), y, atol=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rg.TS(3), "d must be even"),
        (lambda: rg.INC(0), "d must be at least 1"),
        (lambda: rg.INC(1, noise="cauchy"), "noise must be one of"),
        (lambda: rg.INC(1, p=0.2, rho=0.1), "rho must be at least 0.2"),
        (lambda: rg.INC(2).excess_risk([1]), "coef has 1 values"),
        (lambda: rg.INC(1).excess_risk([math.nan]), "coef must not be NaN"),
        (lambda: rg.TS(2).positions([[1]]), "X has 1 columns"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
