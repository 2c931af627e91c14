import math

import numpy as np
import pytest
from scipy import stats

from pacbandit.confidence import ConfidenceSequence
from pacbandit.reference import confidence as reference

METHODS = ["betting", "bernstein"]
# Each law's sampler, mean and bounds.
LAWS = {
    "coin": (lambda rng, n: rng.random(n) < 0.5, 0.5, (0, 1)),
    "rare": (lambda rng, n: rng.random(n) < 0.003, 0.003, (0, 1)),
    "skewed": (lambda rng, n: rng.beta(0.2, 3, n), 0.0625, (0, 1)),
    "negative": (lambda rng, n: -1 - 4 * rng.beta(5, 1, n), -13 / 3, (-5, 2)),
    "constant": (lambda rng, n: np.full(n, 0.3), 0.3, (0, 1)),
}


def sequence_of(*batches, **options):
    sequence = ConfidenceSequence(**options)
    for batch in batches:
        sequence.update(batch)
    return sequence


@pytest.mark.parametrize("law", ["coin", "rare", "skewed", "constant"])
def test_betting_stays_within_a_thousandth_of_the_gridless_twin(law):
    x = np.asarray(LAWS[law][0](np.random.default_rng(0), 3000), float).tolist()
    sizes = reference.bets(x, lambda t, m, v: math.sqrt(2 * math.log(40) / (v * t * math.log1p(t))))
    lowers, uppers = sequence_of(x, record=True).path
    for t in [1, 10, 33, 300, 3000]:
        lower, upper = reference.betting_interval(x[:t], sizes[:t], 0.05)
        assert -1e-11 <= lower - lowers[t - 1] <= 1e-3 * (upper - lower)
        assert -1e-11 <= uppers[t - 1] - upper <= 1e-3 * (upper - lower)


def test_bernstein_matches_the_twin():
    x = np.random.default_rng(0).beta(2, 5, 2000)
    _, means, radii = np.array(list(reference.geometric_radii(x, 0.05))).T
    lower, upper = sequence_of(x, method="bernstein", record=True).path
    assert (lower[:19] == 0).all()
    assert (upper[:19] == 1).all()
    np.testing.assert_allclose(lower[19:], np.maximum.accumulate(means - radii).clip(0), atol=1e-12)
    np.testing.assert_allclose(upper[19:], np.minimum.accumulate(means + radii), atol=1e-12)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("law", ["coin", "rare", "skewed", "negative"])
def test_the_mean_is_never_left_out_more_often_than_delta(method, law):
    draw, mean, bounds = LAWS[law]
    rng, runs, delta = np.random.default_rng(0), 250, 0.2
    options = {"delta": delta, "bounds": bounds, "method": method}
    ends = [sequence_of(draw(rng, 2000), **options) for _ in range(runs)]
    # Intervals only shrink, so the last one has failed if any has.
    failures = sum(end.is_empty or not end.lower <= mean <= end.upper for end in ends)
    assert failures <= stats.binom.ppf(0.999, runs, delta)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("law", LAWS)
def test_the_path_is_nested_and_ignores_batching(method, law):
    draw, _, bounds = LAWS[law]
    x = np.asarray(draw(np.random.default_rng(1), 1000), float)
    options = {"bounds": bounds, "method": method, "record": True}
    whole = sequence_of(x, **options)
    assert sequence_of(*x[:300].tolist(), [], x[300:431], x[431:], **options).path == whole.path
    lower, upper = whole.path
    assert (np.diff(lower) >= 0).all()
    assert (np.diff(upper) <= 0).all()
    assert (lower[-1], upper[-1], len(lower)) == (whole.lower, whole.upper, whole.count)
    assert whole.mean == pytest.approx(x.mean())


def test_the_grid_follows_a_tiny_mean():
    sequence = sequence_of(np.arange(10**6) % 10_000 == 5000, record=True)
    assert 5e-5 < sequence.lower < 1e-4 < sequence.upper < 2e-4
    assert sequence.path.width[-1] < sequence.path.width[2**18] * 0.7


@pytest.mark.parametrize("method", METHODS)
def test_drift_empties_the_sequence(method):
    sequence = sequence_of(np.zeros(500), method=method)
    assert not sequence.is_empty
    sequence.update(np.ones(5000))
    assert sequence.is_empty
    assert sequence.lower == sequence.upper
    assert sequence.count == 5500
    assert "empty" in repr(sequence)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bad", [np.nan, 5.0, [0.5, -0.1], [[0.5]], "x"])
def test_a_refused_update_leaves_no_trace(method, bad):
    x = np.random.default_rng(0).random(200)
    sequence = sequence_of(x[:100], method=method, record=True)
    with pytest.raises((ValueError, TypeError), match="x must"):
        sequence.update(bad)
    sequence.update(x[100:])
    assert sequence.path == sequence_of(x, method=method, record=True).path


def test_the_plot_shows_the_path():
    sequence = sequence_of(np.random.default_rng(0).random(10**4), record=True)
    ax = sequence.plot()
    assert ax.lines[0].get_xydata()[-1].tolist() == [10**4, sequence.mean]
    corners = ax.collections[0].get_paths()[0].vertices.tolist()
    assert [10**4, sequence.lower] in corners
    assert [10**4, sequence.upper] in corners
    assert sequence.plot(ax) is ax


def test_a_path_must_be_asked_for():
    with pytest.raises(ValueError, match="record=True"):
        sequence_of(0.5).plot()
    with pytest.raises(ValueError, match="no values"):
        sequence_of(record=True).plot()
