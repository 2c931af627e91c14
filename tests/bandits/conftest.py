from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pytest

from pacbandit import bandits
from pacbandit.reference import bandits as twins


class Case(NamedTuple):
    policy: bandits.Policy
    twin: Any

    @property
    def sees_all_arms(self):
        return getattr(self.policy, "game", "") in ("full_information", "label_efficient")

    def step(self, agent, rewards):
        """Play one round against a reward vector, as any game allows."""
        arm = agent.select()
        if agent.wants_feedback:
            agent.update(arm, rewards if self.sees_all_arms else float(rewards[arm]))
        return arm


def inf_case(game, **settings):
    return Case(bandits.INF(game=game, **settings), partial(twins.INF, game=game, **settings))


MANY_ARMS = {"beta": 2, "best_mean": 1}
INDEX = {
    "UCB1": Case(bandits.UCB1(), twins.UCB1),
    "UCBTuned": Case(bandits.UCBTuned(), twins.UCBTuned),
    "UCBV": Case(bandits.UCBV(), twins.UCBV),
    "UCBV-small-zeta": Case(bandits.UCBV(0.1), partial(twins.UCBV, zeta=0.1)),
    "UCBHorizon": Case(bandits.UCBHorizon(), twins.UCBHorizon),
    "MOSS": Case(bandits.MOSS(), twins.MOSS),
    "KLUCB": Case(bandits.KLUCB(), twins.KLUCB),
    "UCBAIR": Case(bandits.UCBAIR(**MANY_ARMS), partial(twins.UCBAIR, **MANY_ARMS)),
    "UCBVInfinite": Case(
        bandits.UCBVInfinite(**MANY_ARMS), partial(twins.UCBVInfinite, **MANY_ARMS)
    ),
    "greedy": Case(bandits.EpsilonGreedy(0), partial(twins.EpsilonGreedy, epsilon=0)),
}
FORECASTERS = {
    **{
        f"EXP3-{variant}": Case(bandits.EXP3(variant), partial(twins.EXP3, variant=variant))
        for variant in ("reward", "loss", "tracking", "tight")
    },
    "INF": inf_case("bandit"),
    "INF-high-probability": inf_case("high_probability"),
    "INF-full-information": inf_case("full_information"),
    "INF-label-efficient": inf_case("label_efficient", budget=200),
    "INF-label-efficient-bandit": inf_case("label_efficient_bandit", budget=200),
    "INF-tracking": inf_case("tracking", switches=1),
    "TsallisINF": Case(bandits.TsallisINF(), twins.TsallisINF),
}
EVERY = {
    **INDEX,
    **FORECASTERS,
    "EpsilonGreedy": Case(bandits.EpsilonGreedy(), twins.EpsilonGreedy),
    "Thompson": Case(bandits.Thompson(), twins.Thompson),
    "Thompson-gaussian": Case(
        bandits.Thompson("gaussian"), partial(twins.Thompson, posterior="gaussian")
    ),
}


def pytest_generate_tests(metafunc):
    for name, cases in (("case", EVERY), ("index_case", INDEX), ("forecaster_case", FORECASTERS)):
        if name in metafunc.fixturenames:
            metafunc.parametrize(name, cases.values(), ids=cases)


@pytest.fixture
def every_policy():
    return [case.policy for case in EVERY.values()]


@pytest.fixture
def assert_same_mean():
    """Two samples, or a sample and a value with its error, agree within four standard errors."""

    def check(sample, other, error=0.0):
        errors = [np.std(x) / np.sqrt(np.size(x)) for x in (sample, other)]
        assert abs(np.mean(sample) - np.mean(other)) <= 4 * np.linalg.norm([*errors, error])

    return check


@pytest.fixture
def assert_same_runs():
    def check(result, other):
        assert result._arrays().keys() == other._arrays().keys()
        for name, array in result._arrays().items():
            np.testing.assert_array_equal(array, getattr(other, name), err_msg=name)

    return check
