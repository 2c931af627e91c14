"""Time per round at 10 arms, beside each library on PyPI that has the policy.

The peers are not among the extras, as they pin their own dependencies; one that is absent is
skipped. They are slow enough to be timed on a short run, where their cost per round is the same.
"""

import contextlib
import io
import random
import warnings

import numpy as np
import pytest
import scipy.special

from pacbandit import bandits

MEANS = np.random.default_rng(0).permutation(np.linspace(0.1, 0.9, 10))
HORIZON, RUNS, PEER_ROUNDS = 1_000_000, 16, 5_000
OURS = {
    "KLUCB": bandits.KLUCB(),
    "Thompson": bandits.Thompson(),
    "TsallisINF": bandits.TsallisINF(),
}

pytestmark = pytest.mark.filterwarnings("ignore")


def play(select, update):
    means, rng = MEANS.tolist(), random.Random(0)
    for _ in range(PEER_ROUNDS):
        arm = select()
        update(arm, int(rng.random() < means[arm]))


def smpybandits(name):
    scipy.special.btdtri = scipy.special.betaincinv  # It imports a name that scipy has dropped.
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        policies = pytest.importorskip("SMPyBandits.Policies")
    kind = getattr(policies, {"KLUCB": "klUCB", "TsallisINF": "TsallisInf"}.get(name, name))

    def run():
        policy = kind(len(MEANS))
        policy.startGame()
        play(policy.choice, policy.getReward)

    return run


def river(name):
    bandit, proba = pytest.importorskip("river.bandit"), pytest.importorskip("river.proba")

    def run():
        policy, arms = bandit.ThompsonSampling(proba.Beta(), seed=0), list(range(len(MEANS)))
        play(lambda: policy.pull(arms), policy.update)

    return run


def pymab(name):
    package = pytest.importorskip("pymab")
    kinds = {"KLUCB": "KLUCBPolicy", "Thompson": "BernoulliThompsonSamplingPolicy"}
    arms = package.BanditEnvironment(
        means=MEANS, reward_model=package.distributions.BernoulliReward()
    )
    return lambda: package.Experiment(
        environment=arms,
        policies={name: getattr(package.policies, kinds[name])(n_arms=len(MEANS))},
        config=package.ExperimentConfig(horizon=PEER_ROUNDS, n_replicates=1, seed=0),
    ).run()


@pytest.mark.parametrize(
    ("name", "peer"),
    [("KLUCB", pymab), ("KLUCB", smpybandits), ("Thompson", pymab), ("Thompson", river),
     ("Thompson", smpybandits), ("TsallisINF", smpybandits)],
)  # fmt: skip
def test_peer(versus, name, peer):
    arms = bandits.Bernoulli(MEANS)
    versus(
        lambda: bandits.simulate(OURS[name], arms, HORIZON, runs=RUNS, seed=0, n_jobs=1),
        peer(name),
        target=100,
        units=HORIZON * RUNS,
        baseline_units=PEER_ROUNDS,
        repeats=2,
    )
