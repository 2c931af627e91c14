"""A bound that is printed is still a bound."""

import re

import numpy as np
import pytest

from pacbandit import aggregation, bandits, confidence, pacbayes, regression

X = np.random.default_rng(0).random((300, 2))


def printed(result, name):
    return float(re.search(rf"\b{name}[= ]([-+.\de]+)", repr(result))[1])


@pytest.mark.parametrize("offset", [0, -0.5, 1e3, 1e9, -1e12])
def test_a_printed_interval_holds_the_real_one_and_is_hardly_wider(offset):
    values, bounds = offset + X[:, 0], (offset, offset + 1)
    sequence = confidence.ConfidenceSequence(bounds=bounds)
    sequence.update(values)
    estimate = confidence.estimate_mean(values, atol=0.05, bounds=bounds)
    for result in (sequence, estimate):
        lower, upper = printed(result, "lower"), printed(result, "upper")
        assert lower <= result.lower < result.upper <= upper
        assert upper - lower < 1.2 * (result.upper - result.lower)
    assert estimate.lower < printed(estimate, "mean") < estimate.upper


@pytest.mark.parametrize("n", range(20, 26))
def test_printed_risk_bounds_are_rounded_up(n):
    table, y = X[:n], X[:n, 0]
    known = {"domain": regression.Box(0, 1), "sigma": 1, "diameter": 2}
    drawn = regression.truncated_gibbs_regression(
        table, y, fit_intercept=False, n_draws=200, seed=0, **known
    )
    for result, name in (
        (aggregation.star(table, y, bound=1), "excess_risk_bound"),
        (pacbayes.certify(table), "bound"),
        (drawn, "excess_risk_bound"),
    ):
        bound = getattr(result, name)
        assert bound <= printed(result, name) <= bound * 1.001


@pytest.mark.parametrize("runs", range(100, 104))
def test_the_printed_interval_of_an_error_rate_holds_the_real_one(runs):
    found = bandits.identify(
        bandits.Uniform(), bandits.Bernoulli([0.5, 0.4]), 10, runs=runs, seed=0
    )
    lower, upper = found.error_interval()
    assert lower - 1e-3 < printed(found, "interval") <= lower
    assert upper <= printed(found, "to") < upper + 1e-3
