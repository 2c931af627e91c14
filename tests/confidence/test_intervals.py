import math

import numpy as np
import pytest
from scipy import stats

from pacbandit.confidence import RunningMoments, mean_interval, variance_bound
from pacbandit.reference import confidence as reference

CLOSED_FORMS = ["bernstein", "bernstein-simple", "maurer-pontil", "hoeffding"]
METHODS = [*CLOSED_FORMS, "betting"]
MEANS = np.concatenate([np.geomspace(1e-4, 0.5, 150), 1 - np.geomspace(1e-4, 0.5, 150)])
SKEWED = np.random.default_rng(0).beta(2, 6, 800)


def every_count(n):
    """Column k holds k ones."""
    return np.arange(n)[:, None] < np.arange(n + 1)


def worst_failure(n, fails):
    return (stats.binom.pmf(np.arange(n + 1), n, MEANS[:, None]) * fails).sum(axis=1).max()


@pytest.mark.parametrize("method", CLOSED_FORMS)
@pytest.mark.parametrize("side", ["both", "lower", "upper"])
def test_radius_matches_the_twin(method, side):
    for horizon in [None] if method == "maurer-pontil" else [None, 2000]:
        radius = reference.mean_radius(SKEWED, 0.1, method, 2 if side == "both" else 1, horizon)
        lower, upper = mean_interval(SKEWED, delta=0.1, method=method, side=side, horizon=horizon)
        assert 0 <= (0 if side == "upper" else SKEWED.mean() - radius) - lower < 1e-12
        assert 0 <= upper - (1 if side == "lower" else SKEWED.mean() + radius) < 1e-12


@pytest.mark.parametrize(
    ("method", "horizon"), [("bernstein", None), ("bernstein", 2000), ("maurer-pontil", None)]
)
def test_variance_bound_matches_the_twin(method, horizon):
    expected = 100 * reference.variance_bound(SKEWED, 0.05, method, horizon)
    bound = variance_bound(10 * SKEWED - 3, bounds=(-3, 7), method=method, horizon=horizon)
    assert expected <= bound <= expected * (1 + 1e-11)


@pytest.mark.parametrize("side", ["both", "lower"])
def test_betting_matches_the_twin(side):
    delta = 0.05 if side == "both" else 0.1  # A lone side is staked with all the capital.
    sizes = reference.bets(SKEWED, lambda t, m, v: math.sqrt(2 * math.log(2 / delta) / (800 * v)))
    lower, upper = reference.betting_interval(SKEWED.tolist(), sizes, delta)
    expected = lower, upper if side == "both" else 1
    ours = mean_interval(SKEWED, method="betting", side=side)
    assert tuple(ours) == pytest.approx(expected, abs=1e-3 * (upper - lower))


@pytest.mark.parametrize("method", CLOSED_FORMS)
@pytest.mark.parametrize("side", ["both", "lower", "upper"])
@pytest.mark.parametrize("n", [1, 2, 30, 400])
def test_exact_binomial_coverage(method, side, n):
    lower, upper = mean_interval(every_count(n), delta=0.2, method=method, side=side)
    assert worst_failure(n, (MEANS[:, None] < lower) | (MEANS[:, None] > upper)) <= 0.2


@pytest.mark.parametrize("method", ["bernstein", "maurer-pontil"])
@pytest.mark.parametrize("n", [1, 30, 400])
def test_exact_coverage_of_the_variance(method, n):
    bounds = variance_bound(every_count(n), delta=0.2, method=method)
    assert worst_failure(n, (MEANS * (1 - MEANS))[:, None] > bounds) <= 0.2


@pytest.mark.parametrize("method", ["bernstein", "bernstein-simple", "hoeffding"])
def test_exact_coverage_at_all_times_up_to_the_horizon(method):
    means = MEANS[:, None]
    covered = np.ones_like(means)  # The chance of each count, with no failure so far.
    for t in range(1, 151):
        lower, upper = mean_interval(every_count(t), delta=0.2, method=method, horizon=150)
        covered = np.pad(covered * (1 - means), [(0, 0), (0, 1)]) + np.pad(
            covered * means, [(0, 0), (1, 0)]
        )
        covered *= (lower <= means) & (means <= upper)
    assert covered.sum(axis=1).min() >= 0.8


@pytest.mark.filterwarnings("ignore:betting rejected every mean")
def test_exact_coverage_of_betting_over_all_sequences():
    n = 13
    sequences = np.arange(2**n) >> np.arange(n)[:, None] & 1
    lower, upper = mean_interval(sequences, delta=0.3, method="betting")
    ones, means = sequences.sum(axis=0), MEANS[:, None]
    chances = means**ones * (1 - means) ** (n - ones)
    failure = (chances * ((means < lower) | (means > upper))).sum(axis=1)
    assert 0 < failure.max() <= 0.3


@pytest.mark.parametrize("method", METHODS)
def test_intervals_follow_the_range(method):
    unit = np.array(list(mean_interval(SKEWED, method=method)))
    for low, width in [(-10, 4), (0, 1e-21), (1e9, 1e3)]:
        moved = mean_interval(low + width * SKEWED, bounds=(low, low + width), method=method)
        np.testing.assert_allclose((np.array(list(moved)) - low) / width, unit, rtol=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("value", [-2, -0.495, 3])
def test_constant_data_are_covered(method, value):
    lower, upper = mean_interval([value] * 2000, bounds=(-2, 3), method=method)
    assert -2 <= lower <= value <= upper <= 3
    assert 0 < upper - lower < 0.31


def test_the_methods_rank_as_documented():
    order = ["betting", "bernstein", "bernstein-simple", "hoeffding"]
    widths = [mean_interval(SKEWED, method=method).width for method in order]
    assert widths == sorted(widths)


def test_an_accumulator_stands_for_its_values():
    moments = RunningMoments()
    moments.update(SKEWED)
    assert mean_interval(moments) == mean_interval(SKEWED)
    assert variance_bound(moments) == variance_bound(SKEWED)
    with pytest.raises(TypeError, match="values themselves"):
        mean_interval(moments, method="betting")
    moments.update(1.5)
    with pytest.raises(ValueError, match=r"\[0, 1\].*1\.5"):
        mean_interval(moments)


def test_betting_on_sorted_data_warns_and_claims_nothing():
    with pytest.warns(RuntimeWarning, match="shuffle"):
        assert tuple(mean_interval(np.sort(SKEWED), method="betting")) == (0, 1)


@pytest.mark.parametrize("method", METHODS)
def test_a_tiny_delta_widens_the_interval(method):
    assert mean_interval(SKEWED, method=method).width < (
        mean_interval(SKEWED, delta=5e-324, method=method).width
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("x", "message"), [([0.5, 1.1], r"x\[1\] is 1.1"), ([np.nan], "NaN"), ([], "empty")]
)
def test_bad_data_are_refused(method, x, message):
    with pytest.raises(ValueError, match=message):
        mean_interval(x, method=method)


@pytest.mark.parametrize("function", [mean_interval, variance_bound])
@pytest.mark.parametrize(
    "options",
    [
        {"delta": 0},
        {"bounds": (1, 0)},
        {"bounds": (0, 1e200)},
        {"method": "student"},
        {"horizon": 2},
        {"horizon": 5, "method": "maurer-pontil"},
    ],
)
def test_bad_options_are_named(function, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        function([0, 1, 1], **options)
