"""Twins of the bandit policies, the identification methods and their kernels.

A twin policy is built as ``Twin(n_arms, horizon, ...)`` and has ``select(rng)`` and
``update(arm, reward)``, for rewards on the scale [0, 1]. ``rng`` is a ``random.Random``.
"""

from pacbandit.reference.bandits._forecasters import EXP3, INF, TsallisINF, inf_probabilities
from pacbandit.reference.bandits._games import best_gain, simulate_bernoulli
from pacbandit.reference.bandits._identification import (
    adaptive_ucbe,
    hoeffding_race,
    sequential_halving,
    successive_rejects,
    ucbe,
    uniform,
)
from pacbandit.reference.bandits._index import (
    KLUCB,
    MOSS,
    UCB1,
    UCBAIR,
    UCBV,
    EpsilonGreedy,
    UCBHorizon,
    UCBTuned,
    UCBVInfinite,
)
from pacbandit.reference.bandits._thompson import Thompson

__all__ = [
    "EXP3",
    "INF",
    "KLUCB",
    "MOSS",
    "UCB1",
    "UCBAIR",
    "UCBV",
    "EpsilonGreedy",
    "Thompson",
    "TsallisINF",
    "UCBHorizon",
    "UCBTuned",
    "UCBVInfinite",
    "adaptive_ucbe",
    "best_gain",
    "hoeffding_race",
    "inf_probabilities",
    "sequential_halving",
    "simulate_bernoulli",
    "successive_rejects",
    "ucbe",
    "uniform",
]
