import itertools
import math

import numpy as np
import pytest
from scipy import stats

from pacbandit.confidence import StoppingRule, estimate_mean
from pacbandit.reference import confidence as reference

METHODS = ["betting", "ebgstop", "nas", "aa"]
SIGNED_METHODS = METHODS[:3]
X = np.random.default_rng(0).beta(2, 3, 30_000)


def coin(mean, seed=0):
    rng = np.random.default_rng(seed)
    return lambda size: rng.random(size) < mean


@pytest.mark.parametrize("method", ["ebgstop", "nas", "aa"])
@pytest.mark.parametrize("rtol", [0.1, 0.4])
def test_the_thesis_rules_match_their_twins(method, rtol):
    mean, n_samples = getattr(reference, method)(X.tolist(), rtol, 0.1)
    estimate = estimate_mean(X, rtol=rtol, delta=0.1, method=method)
    assert (estimate.n_samples, estimate.converged) == (n_samples, True)
    assert estimate.mean == pytest.approx(mean, rel=1e-11)


def test_aimed_betting_matches_the_twin():
    estimate = estimate_mean(X, rtol=0.05)
    x = X[: estimate.n_samples].tolist()
    sizes = reference.bets(x, lambda t, mean, v: 0.05 * mean / (v + (0.05 * mean) ** 2))
    lower, upper = reference.betting_interval(x, sizes, 0.05, cap=0.9)
    assert (estimate.lower, estimate.upper) == pytest.approx((lower, upper), abs=1e-4)
    assert 1.05 * lower >= 0.95 * upper
    lower, upper = reference.betting_interval(x[:-3], sizes[:-3], 0.05, cap=0.9)
    assert 1.05 * lower < 0.95 * upper


@pytest.mark.parametrize(
    ("mean", "runs", "counts"),
    [
        (0.9, 30, {"ebgstop": 419, "nas": 1236, "aa": 1590, "betting": 74}),
        (0.5, 30, {"ebgstop": 1553, "nas": 4626, "aa": 6210, "betting": 483}),
        (0.1, 20, {"ebgstop": 16_817, "nas": 158_733, "aa": 48_090, "betting": 4241}),
        (0.01, 10, {"ebgstop": 191_155, "aa": 519_023, "betting": 46_827}),
    ],
)
def test_sample_counts_match_an_independent_simulation(mean, runs, counts):
    sample = coin(mean)
    for method, expected in counts.items():
        used = [
            estimate_mean(sample, rtol=0.1, delta=0.1, method=method).n_samples for _ in range(runs)
        ]
        # The expected counts are themselves known to 2.5%.
        assert abs(np.mean(used) - expected) <= 0.025 * expected + 3 * stats.sem(used), method


def test_nas_on_a_rare_event():
    # Its count varies by about 0.4% from run to run.
    estimate = estimate_mean(coin(0.01), rtol=0.1, delta=0.1, method="nas")
    assert estimate.n_samples == pytest.approx(21.9e6, rel=0.025)


@pytest.mark.parametrize(
    ("method", "draw", "mean", "options"),
    [
        *[(m, lambda rng, n: rng.beta(0.5, 1.5, n), 0.25, {"rtol": 0.3}) for m in METHODS],
        ("betting", lambda rng, n: rng.random(n) < 0.01, 0.01, {"rtol": 0.5}),
        ("betting", lambda rng, n: rng.random(n) < 0.05, 0.05, {"atol": 0.02}),
        ("betting", lambda rng, n: -rng.beta(1, 3, n), -0.25, {"rtol": 0.2, "bounds": (-1, 1)}),
    ],
)
def test_the_tolerance_is_missed_no_more_often_than_delta(method, draw, mean, options):
    rng, runs, delta = np.random.default_rng(0), 150, 0.2
    tolerance = options.get("atol", 0) + options.get("rtol", 0) * abs(mean)
    misses = 0
    for _ in range(runs):
        rule = StoppingRule(delta=delta, method=method, **options)
        while not rule.done:
            rule.update(draw(rng, 2000))
        misses += abs(rule.result.mean - mean) > tolerance
    assert misses <= stats.binom.ppf(0.999, runs, delta)


@pytest.mark.parametrize("method", SIGNED_METHODS)
@pytest.mark.parametrize("tolerance", [{"rtol": 0.1}, {"atol": 0.2}, {"rtol": 0.1, "atol": 0.2}])
def test_the_estimate_suits_every_mean_in_its_interval(method, tolerance):
    up = estimate_mean(5 * X, bounds=(0, 5), method=method, **tolerance)
    down = estimate_mean(-5 * X, bounds=(-5, 0), method=method, **tolerance)
    assert (down.n_samples, down.converged) == (up.n_samples, True)
    assert down.mean == pytest.approx(-up.mean)
    for end in (up.lower, up.upper):
        assert abs(up.mean - end) <= max(tolerance.get("atol", 0), tolerance.get("rtol", 0) * end)


@pytest.mark.parametrize("method", METHODS)
def test_constant_data_converge(method):
    estimate = estimate_mean(itertools.repeat(3.0), rtol=0.1, bounds=(2, 4), method=method)
    assert estimate.converged
    assert estimate.mean == pytest.approx(3, rel=0.1)
    assert estimate.lower <= 3 <= estimate.upper


def test_betting_does_not_stall_on_a_tight_tolerance_or_a_tiny_mean():
    tight = estimate_mean(lambda size: np.full(size, 0.3), atol=1e-5, max_samples=1e6)
    assert tight.converged
    assert abs(tight.mean - 0.3) <= 1e-5
    assert estimate_mean(coin(1e-4), rtol=0.5, max_samples=2e6).converged


@pytest.mark.parametrize("method", METHODS)
def test_every_source_stops_at_the_same_value(method):
    options = {"rtol": 0.1, "method": method}
    values = iter(X)
    pushed = StoppingRule(**options)
    pushed.update(X)
    estimates = [
        estimate_mean(lambda size: np.fromiter(values, float, size), **options),
        estimate_mean(iter(X), **options),
        estimate_mean(X, **options),
        pushed.result,
    ]
    assert len({(e.mean, e.lower, e.upper, e.n_samples) for e in estimates}) == 1
    assert len(X) - len(list(values)) == estimates[0].n_drawn
    assert pushed.result.n_drawn == len(X)


def test_at_most_15_percent_is_drawn_in_vain():
    for atol in np.geomspace(0.45, 0.005, 60):
        estimate = estimate_mean(X, atol=atol)
        assert estimate.n_samples <= estimate.n_drawn <= max(16, 1.15 * estimate.n_samples)


@pytest.mark.parametrize("method", METHODS)
def test_a_mean_of_zero_ends_at_max_samples(method):
    cases = [(np.zeros, (0, 1))]
    if method != "aa":
        cases += [(np.zeros, (-1, 1)), (lambda size: 2.0 * coin(0.5, size)(size) - 1, (-1, 1))]
    for sample, bounds in cases:
        estimate = estimate_mean(sample, rtol=0.01, bounds=bounds, method=method, max_samples=2e4)
        assert (estimate.converged, estimate.n_samples, estimate.n_drawn) == (False, 20_000, 20_000)
        assert -0.07 < estimate.lower <= 0 <= estimate.upper < 0.07


def test_a_source_may_run_out():
    estimate = estimate_mean(iter(X[:50]), rtol=0.01)
    assert (estimate.converged, estimate.n_samples) == (False, 50)
    assert estimate.mean == pytest.approx(X[:50].mean())
    nothing = estimate_mean(iter([]), rtol=0.01)
    assert (nothing.n_samples, nothing.lower, nothing.upper) == (0, 0, 1)
    assert math.isnan(nothing.mean)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_work_resumes_after_the_sampler_raises(method, failure):
    values, served = iter(X), []

    def flaky(size):
        if sum(served) > 100:
            raise failure
        served.append(size)
        return np.fromiter(values, float, size)

    with pytest.raises(failure) as caught:
        estimate_mean(flaky, rtol=0.1, method=method)
    rule = caught.value.partial
    assert rule.result.n_samples == sum(served)
    assert rule.run(values) == estimate_mean(X, rtol=0.1, method=method)


@pytest.mark.parametrize("last", [lambda: 1 / 0, lambda: math.nan, lambda: 2, lambda: [0.5]])
def test_an_iterator_keeps_all_that_came_before_its_fault(last):
    def values():
        yield from X[:107]
        yield last()

    with pytest.raises((ZeroDivisionError, ValueError)) as caught:
        estimate_mean(values(), rtol=0.01)
    assert caught.value.partial.result.n_samples == 107


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        (lambda size: np.zeros(size + 1), r"must return 15 values.*\(16,\)"),
        (lambda size: np.zeros((size, 1)), r"must return 15 values.*\(15, 1\)"),
        (lambda size: 0.5, "must return 15 values"),
        (lambda size: np.full(size, np.nan), "NaN"),
        (lambda size: np.full(size, 1.5), r"\[0, 1\].*1\.5"),
    ],
)
def test_a_bad_batch_changes_nothing(sample, message):
    rule = StoppingRule(rtol=0.01)
    rule.update(X[:100])
    before = rule.result
    with pytest.raises(ValueError, match=message):
        rule.run(sample)
    assert rule.result == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "rtol or atol"),
        ({"rtol": 0}, "rtol or atol"),
        ({"rtol": 1}, "rtol"),
        ({"atol": -1}, "atol"),
        ({"rtol": 0.1, "max_samples": 0}, "max_samples"),
        ({"rtol": 0.1, "method": "ebstop"}, "method"),
        ({"atol": 0.1, "method": "aa"}, "rtol alone"),
        ({"rtol": 0.1, "method": "aa", "bounds": (-1, 1)}, "never negative"),
    ],
)
def test_bad_options_are_refused_before_any_draw(options, message):
    with pytest.raises(ValueError, match=message):
        estimate_mean(pytest.fail, **options)


@pytest.mark.parametrize("sample", [0.5, None, "01", {0.5}])
def test_a_sample_must_be_a_source(sample):
    with pytest.raises(TypeError, match="sample must"):
        estimate_mean(sample, rtol=0.1)


def test_progress_goes_to_standard_error(capsys):
    estimate_mean(X, rtol=0.1)
    assert capsys.readouterr() == ("", "")
    estimate_mean(X, rtol=0.1, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert "mean in [" in err
