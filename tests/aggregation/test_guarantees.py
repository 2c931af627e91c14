"""The theorems: their formulas, and their claims by enumeration or simulation."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import binom

from pacbandit import aggregation


def test_reported_bounds(sample):
    data = sample(99, 5)
    star = aggregation.star(*data, bound=2)
    assert star.excess_risk_bound == pytest.approx(400 * 4 * math.log(15) / 99)
    assert star.deviation_bound(delta=0.1) == pytest.approx(200 * 4 * math.log(600) / 99)
    for function, expected in [
        (aggregation.progressive_mixture, 8 * 4 * math.log(5) / 100),
        (aggregation.progressive_indirect_mixture, 2 * 4 * math.log(5) / 100),
        (aggregation.exponentiated_gradient, 4 * 4 * math.sqrt(2 * math.log(5) / 100)),
    ]:
        result = function(*data, bound=(-1, 3))
        assert expected < result.excess_risk_bound < expected * (1 + 1e-13)
        assert result.deviation_bound() is None


def test_an_estimated_range_gives_no_bound(method, sample):
    result = method(*sample(30, 3))
    assert result.bound is result.excess_risk_bound is result.deviation_bound() is None


@pytest.mark.parametrize(
    "name", ["best_single", "lecue_mendelson", "q_aggregate", "convex", "simplex_least_squares"]
)
def test_unknown_constants_give_no_bound(name, sample):
    assert getattr(aggregation, name)(*sample(30, 3), bound=1).excess_risk_bound is None


def test_too_large_an_inverse_temperature(sample):
    data, options = sample(30, 3), {"bound": 1, "inverse_temperature": 0.51}
    assert aggregation.progressive_mixture(*data, **options).excess_risk_bound is None
    with pytest.raises(ValueError, match=r"inverse_temperature must be at most .* 0\.5, got 0\.51"):
        aggregation.progressive_indirect_mixture(*data, **options)


@pytest.mark.parametrize(
    ("name", "rate", "holds"),
    [
        ("progressive_indirect_mixture", 1 / 2, True),
        ("progressive_indirect_mixture", 1 / 20, True),
        ("progressive_mixture", 1 / 8, True),
        ("progressive_mixture", 1 / 2, False),
    ],
)
def test_the_forecast_loses_at_most_the_mix_loss_for_every_y(name, rate, holds):
    rng = np.random.default_rng(0)
    mixture = aggregation.OnlineMixture(3, method=name, bound=1, inverse_temperature=rate)
    outcomes, worst = np.linspace(-1, 1, 201), -np.inf
    for row in rng.uniform(-1.5, 1.5, (100, 3)).clip(-1, 1):
        exponents = -rate * (outcomes[:, None] - row) ** 2
        mix_losses = -logsumexp(exponents, b=mixture.weights, axis=1) / rate
        worst = max(worst, ((outcomes - mixture.predict(row)) ** 2 - mix_losses).max())
        mixture.update(row, rng.uniform(-1, 1))
    assert (worst < 1e-13) == holds


@pytest.mark.parametrize(
    "name", ["progressive_mixture", "progressive_indirect_mixture", "exponentiated_gradient"]
)
def test_the_expected_excess_risk_is_within_the_bound(name):
    """Four equally likely inputs; the first model is the regression function."""
    rng = np.random.default_rng(0)
    truth = np.array([0.8, -0.8, 0.8, -0.8])
    models = np.column_stack([truth, -np.sign(truth), np.full(4, -1), np.ones(4)])
    excesses = []
    for _ in range(100):
        inputs = rng.integers(4, size=400)
        y = np.where(rng.random(400) < (1 + truth[inputs]) / 2, 1, -1)
        result = getattr(aggregation, name)(models[inputs], y, bound=1)
        excesses.append(np.mean((result.predict(models) - truth) ** 2))
    assert np.mean(excesses) + 3 * np.std(excesses) / 10 < result.excess_risk_bound
    assert np.mean((models.mean(axis=1) - truth) ** 2) > result.excess_risk_bound  # Not vacuous.


def signs(ones, n):
    return np.where(np.arange(n) < ones, 1.0, -1.0)


def constants(n):
    return np.tile([1.0, -1.0], (n, 1))


@pytest.mark.parametrize("n", [101, 401, 1601])
def test_picking_the_best_costs_one_over_root_n_where_the_star_costs_one_over_n(n):
    """The models are +1 and -1, and y = ±1. Expectations are exact sums over the count of ones."""

    def expected_excess(function, mean):
        ones = np.arange(max(n // 2 - 3 * int(n**0.5), 0), n + 1)
        ones = ones[binom.pmf(ones, n, (1 + mean) / 2) > 1e-9]
        forecasts = [function(constants(n), signs(k, n)).predict([1, -1]) for k in ones]
        excesses = (np.array(forecasts) - mean) ** 2 - (1 - mean) ** 2
        return binom.pmf(ones, n, (1 + mean) / 2) @ excesses

    mean = 0.75 / math.sqrt(n)
    selection = expected_excess(aggregation.best_single, mean)
    assert aggregation.selection_lower_bound(n, 2) <= selection <= 0.7 / math.sqrt(n)
    # The star mixes its way below both models, to within 1/n of the best mixture.
    star = expected_excess(aggregation.star, mean)
    assert star + (1 - mean) ** 2 == pytest.approx(1 / n, rel=0.02)


@pytest.mark.parametrize("name", ["progressive_mixture", "progressive_indirect_mixture"])
def test_the_mixtures_deviate_by_one_over_root_n_and_the_star_does_not(name):
    """With y = ±1 of mean h, a sample can favour the wrong model for its whole length.

    The sample below is a random walk that stays at -c·log n. With h = 1/√n, staying below that
    level has a probability that falls only as a power of n, and the excess risk is then near 4h.
    """
    for n in (1000, 4000, 16_000, 64_000):
        mean, lead = 1 / math.sqrt(n), 4 * int(math.log(n))
        y = np.concatenate([-np.ones(lead), np.tile([1.0, -1.0], (n - lead) // 2)])

        def excess(function, n=n, y=y, mean=mean):
            forecast = function(constants(n), y, bound=1).predict([1, -1])
            return (forecast - mean) ** 2 - (1 - mean) ** 2

        assert 3.5 < excess(getattr(aggregation, name)) * math.sqrt(n) <= 4
        assert excess(aggregation.star) < 0


@pytest.mark.parametrize("n", [900, 8100])
def test_such_deviations_are_not_rare(n):
    """An excess of 1/√n has a probability above 1/n, so the tail is not exponential in n·excess."""
    rng = np.random.default_rng(0)
    mean, runs, models = 1 / math.sqrt(n), 400, constants(n)
    # Importance sampling: draw walks that drift down, and weigh each by its likelihood ratio.
    drifts = -0.6 / np.sqrt(np.arange(n) + 3)
    terms = np.zeros(runs)
    for run in range(runs):
        y = np.where(rng.random(n) < (1 + drifts) / 2, 1.0, -1.0)
        forecast = aggregation.progressive_mixture(models, y, bound=1).predict([1, -1])
        if (forecast - mean) ** 2 - (1 - mean) ** 2 > 1 / math.sqrt(n):
            terms[run] = np.prod((1 + mean * y) / (1 + drifts * y))
    assert terms.mean() - 3 * terms.std() / math.sqrt(runs) > 1 / n


def test_minimax_rates():
    assert aggregation.minimax_rate("model-selection", 1000, 50) == math.log(50) / 1000
    assert aggregation.minimax_rate("convex", 1e4, 10) == 1e-3
    assert aggregation.minimax_rate("convex", 100, 1000) == math.sqrt(math.log(101) / 100)
    assert aggregation.minimax_rate("linear", 1000, 50) == 0.05
    assert aggregation.minimax_rate("linear", 10, 50) == 1
    with pytest.raises(ValueError, match="problem must be one of"):
        aggregation.minimax_rate("sparse", 10, 50)


def test_lower_bounds_are_rounded_down():
    for n in range(3, 60):
        selection = Fraction(aggregation.selection_lower_bound(n, 31)) ** 2 / Fraction(4, 4 * n)
        vc = Fraction(aggregation.vc_lower_bound(n, 12)) ** 2 / Fraction(12, 64 * n)
        assert 1 - 1e-13 < selection <= 1
        assert 1 - 1e-13 < vc <= 1
    assert aggregation.selection_lower_bound(1, 2**40) == pytest.approx(1)
    assert aggregation.selection_lower_bound(10, 1) == 0
    with pytest.raises(ValueError, match="n must be at least vc_dimension / 4"):
        aggregation.vc_lower_bound(2, 12)
