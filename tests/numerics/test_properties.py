"""The elementary functions and the generator against their twins; the coin's and the urn's laws."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from pacbandit import bandits
from pacbandit._core import numerics
from pacbandit.reference import numerics as twin

words = st.integers(0, 2**64 - 1)


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p"])
@settings(max_examples=30)
@given(st.lists(st.floats() | st.floats(-750, 750), max_size=35), st.sampled_from([1, -1, 2]))
def test_a_function_is_numpys_whatever_its_neighbours(name, values, stride):
    x, function = np.array(values)[::stride], getattr(numerics, name)
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(x)
    np.testing.assert_allclose(function(x), expected, rtol=2e-15, atol=1e-323)
    np.testing.assert_array_equal(function(x), [function(x[i : i + 1])[0] for i in range(len(x))])


@settings(max_examples=30)
@given(st.tuples(words, words, words, words), words, st.integers(0, 35))
def test_any_stream_is_the_twins(key, stream, size):
    expected = itertools.islice(twin.xoshiro(twin.child_key(key, stream)), size)
    assert numerics.random_bits(key, stream, size).tolist() == list(expected)


def assert_binomial(heads, size, p):
    jitter = np.random.default_rng(0).random(len(heads)) * stats.binom.pmf(heads, size, p)
    assert stats.kstest(stats.binom.cdf(heads, size, p) - jitter, "uniform").pvalue > 1e-4


# The last three need more than the nine binary digits that are always compared.
@pytest.mark.parametrize("p", [0.5, 1 / 3, 0.9, 2**-10, 0.0007, 1 - 2**-11])
def test_a_coins_tosses_are_independent_and_fair_to_its_mean(p):
    """An index policy's Bernoulli rewards are tosses, made 63 at a time."""
    arms, batches = bandits.Bernoulli([p, p]), 4000
    result = bandits.simulate(bandits.UCB1(), arms, 63 * batches + 63, seed=0, record=True)
    by_arm = [result.rewards[result.arms == arm] for arm in (0, 1)]
    tosses = np.concatenate([x[: len(x) // 63 * 63] for x in by_arm]).reshape(-1, 63)
    assert stats.binomtest(int(tosses.sum()), tosses.size, p).pvalue > 1e-4
    assert_binomial(tosses.sum(axis=0), len(tosses), p)
    assert_binomial(tosses.sum(axis=1), 63, p)


@pytest.mark.parametrize("size", [1, 31, 62, 63, 64])
def test_tosses_taken_together_are_binomial(size):
    means = [0.3, 0, 5e-324, 1]
    found = bandits.identify(
        bandits.Uniform(), bandits.Bernoulli(means), 4 * size, runs=5000, seed=0
    )
    assert (found.estimates[:, 1:] == [0, 0, 1]).all()
    assert_binomial(np.round(size * found.estimates[:, 0]), size, 0.3)


def test_tosses_taken_across_a_refill_are_binomial():
    """A race that can drop no arm takes its tosses in uneven handfuls."""
    race, arms = bandits.HoeffdingRace(1e-9), bandits.Bernoulli([0.3, 0.3])
    found = bandits.identify(race, arms, 400, runs=5000, seed=0)
    assert (found.pulls == 200).all()
    assert_binomial(np.round(200 * found.estimates.ravel()), 200, 0.3)


@pytest.mark.parametrize("n_arms", [17, 33, 257])
@pytest.mark.parametrize(
    "potential",
    [bandits.Exponential(0.002, 0.1), bandits.Exponential(0.3, 0.2), bandits.Polynomial(300)],
    ids=repr,
)
def test_an_urn_draws_by_its_weights(potential, n_arms):
    """Beyond 16 arms, INF on rewards draws from an urn."""
    arms, horizon = bandits.Bernoulli(np.linspace(0.2, 1, n_arms)), 800
    runs = 2000 // n_arms
    result = bandits.simulate(bandits.INF(potential), arms, horizon, runs=runs, seed=0, record=True)
    played = result.arms[..., None] == np.arange(n_arms)
    gains = (played * (result.rewards / result.probabilities)[..., None]).cumsum(axis=1)
    probabilities = bandits.inf_probabilities(gains[:, :-1], potential)[0]
    own = probabilities[played[:, 1:]]
    np.testing.assert_allclose(result.probabilities[:, 1:].ravel(), own, rtol=1e-8)
    jitter = np.random.default_rng(0).random(len(own)) * own
    uniforms = probabilities.cumsum(axis=2)[played[:, 1:]] - jitter
    assert stats.kstest(uniforms, "uniform").pvalue > 1e-4
    # The newest addition to the urn is to the arm just played.
    chances = probabilities[played[:, :-1]]
    repeats = np.sum(result.arms[:, 1:] == result.arms[:, :-1])
    assert abs(repeats - chances.sum()) < 4 * np.sqrt(np.sum(chances * (1 - chances)))
