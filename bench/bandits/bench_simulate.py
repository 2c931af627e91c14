"""Time per round of each policy, beside a numba loop and beside its plain-Python twin."""

import random

import numba_loops
import numpy as np
import pytest

from pacbandit import bandits
from pacbandit.reference import bandits as twins

HORIZON = 1_000_000

# The policy, its numba loop, and its targets at 10 and at 1,000 arms.
POLICIES = {
    "UCB1": (bandits.UCB1(), numba_loops.ucb1, 8, 25),
    "UCBV": (bandits.UCBV(), numba_loops.ucbv, 8, 25),
    "MOSS": (bandits.MOSS(), numba_loops.moss, 3, 8),
    "EXP3": (bandits.EXP3(), None, 5, 40),
    "INF": (bandits.INF(), None, 4, 25),
    "UCBTuned": (bandits.UCBTuned(), numba_loops.ucb_tuned, 1, 1),
    "UCBHorizon": (bandits.UCBHorizon(), numba_loops.ucb_horizon, 1, 1),
    "UCBVInfinite": (bandits.UCBVInfinite(beta=1), numba_loops.ucbv_infinite, 1, 1),
    "KLUCB": (bandits.KLUCB(), numba_loops.kl_ucb, 1, 1),
    "Thompson": (bandits.Thompson(), numba_loops.thompson, 1, 1),
    "EpsilonGreedy": (bandits.EpsilonGreedy(), numba_loops.epsilon_greedy, 1, 1),
    "TsallisINF": (bandits.TsallisINF(), None, 1, 1),
    "EXP3-loss": (bandits.EXP3("loss"), None, 1, 1),
    "EXP3-tracking": (bandits.EXP3("tracking"), None, 1, 1),
    "EXP3-tight": (bandits.EXP3("tight"), None, 1, 1),
    "INF-high-probability": (bandits.INF.high_probability(), None, 1, 1),
    "INF-full-information": (bandits.INF.full_information(), None, 1, 1),
    "INF-label-efficient": (bandits.INF.label_efficient(10_000), None, 1, 1),
    "INF-label-efficient-bandit": (bandits.INF.label_efficient_bandit(10_000), None, 1, 1),
    "INF-tracking": (bandits.INF.tracking(5), None, 1, 1),
}
HEADLINE = list(POLICIES)[:5]
OTHERS = list(POLICIES)[5:]


def shuffled_means(n_arms):
    return np.random.default_rng(0).permutation(np.linspace(0.1, 0.9, n_arms))


def ours(policy, arms, horizon, runs):
    return lambda: bandits.simulate(policy, arms, horizon, runs=runs, seed=0, n_jobs=1)


def against_numba(versus, name, n_arms, runs, target, horizon=HORIZON, arms=None, repeats=3):
    policy, loop = POLICIES[name][:2]
    loop = loop or numba_loops.forecaster(policy._describe(n_arms, horizon))
    means, rng = shuffled_means(n_arms), np.random.default_rng(0)
    loop(means, 10, rng)
    versus(
        ours(policy, arms or bandits.Bernoulli(means), horizon, runs),
        lambda: loop(means, horizon, rng),
        target=target,
        units=horizon * runs,
        baseline_units=horizon,
        repeats=repeats,
    )


@pytest.mark.parametrize("name", HEADLINE)
def test_10_arms(versus, name):
    against_numba(versus, name, 10, 32, POLICIES[name][2])


@pytest.mark.parametrize("name", HEADLINE)
def test_1000_arms(versus, name):
    against_numba(versus, name, 1000, 2, POLICIES[name][3], repeats=2)


@pytest.mark.parametrize("name", POLICIES)
def test_single_run(versus, name):
    is_slow = name in ("KLUCB", "Thompson")
    against_numba(
        versus, name, 10, 1, 1, 100_000 if is_slow else HORIZON, repeats=3 if is_slow else 6
    )


@pytest.mark.parametrize("name", OTHERS)
def test_other_policies_at_100_arms(versus, name):
    against_numba(versus, name, 100, 1, 1, horizon=20_000 if name == "KLUCB" else 100_000)


@pytest.mark.parametrize("name", HEADLINE)
def test_three_ratings(versus, name):
    """Categorical arms with the same means, against numba on the cheaper Bernoulli ones."""
    means = shuffled_means(10)
    ratings = np.c_[(1 - means) ** 2, 2 * means * (1 - means), means**2]
    against_numba(versus, name, 10, 32, None, arms=bandits.Categorical([0, 0.5, 1], ratings))


@pytest.mark.parametrize("name", HEADLINE)
def test_twin(versus, name):
    means, rounds = shuffled_means(10), 10_000
    versus(
        ours(POLICIES[name][0], bandits.Bernoulli(means), HORIZON, 32),
        lambda: twins.simulate_bernoulli(
            getattr(twins, name)(10, HORIZON), means.tolist(), rounds, random.Random(0)
        ),
        target=200,
        units=32 * HORIZON,
        baseline_units=rounds,
        repeats=3,
    )
