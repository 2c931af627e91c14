"""Time per round at 10 arms, beside each library on PyPI that has the policy."""

import contextlib
import io
import random
import warnings
from collections.abc import Callable
from typing import NamedTuple

from bench.bandits.cases import Simulation, arm_means
from bench.cells import Goal, duration, figure, markdown, ratio
from bench.setting import is_installed
from bench.timing import timer

N_ARMS, GAMMA = 10, 0.01
MEANS = arm_means(N_ARMS)
GOALS = {"UCB1": [], "UCB-V": [], "MOSS": [], "EXP3": []} | {
    name: [Goal(100)] for name in ("KL-UCB", "Thompson sampling", "Tsallis-INF")
}


def interact(select, update, rounds):
    means, rng = MEANS.tolist(), random.Random(0)
    for _ in range(rounds):
        arm = select()
        update(arm, int(rng.random() < means[arm]))


def with_pymab(name, rounds):
    import pymab

    make = {
        "UCB1": lambda: pymab.policies.UCBPolicy(n_arms=N_ARMS),
        "MOSS": lambda: pymab.policies.MOSSPolicy(n_arms=N_ARMS, horizon=rounds),
        "EXP3": lambda: pymab.policies.EXP3Policy(n_arms=N_ARMS, gamma=GAMMA),
        "KL-UCB": lambda: pymab.policies.KLUCBPolicy(n_arms=N_ARMS),
        "Thompson sampling": lambda: pymab.policies.BernoulliThompsonSamplingPolicy(n_arms=N_ARMS),
    }.get(name)
    arms = pymab.BanditEnvironment(means=MEANS, reward_model=pymab.distributions.BernoulliReward())
    # Naming the backend rules out a silent fall-back to its Python one.
    config = pymab.ExperimentConfig(horizon=rounds, n_replicates=1, seed=0, backend="rust")

    def run():
        pymab.Experiment(environment=arms, policies={name: make()}, config=config).run()

    return make and run


def with_river(name, rounds):
    from river import bandit, proba

    make = {
        "UCB1": lambda: bandit.UCB(delta=1, seed=0),
        "EXP3": lambda: bandit.Exp3(gamma=GAMMA, seed=0),
        "Thompson sampling": lambda: bandit.ThompsonSampling(proba.Beta(), seed=0),
    }.get(name)

    def run():
        policy, arms = make(), list(range(N_ARMS))
        interact(lambda: policy.pull(arms), policy.update, rounds)

    return make and run


def with_smpybandits(name, rounds):
    import scipy.special

    scipy.special.btdtri = scipy.special.betaincinv  # It imports a name that scipy has dropped.
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from SMPyBandits import Policies

    make = {
        "UCB1": lambda: Policies.UCB(N_ARMS),
        "UCB-V": lambda: Policies.UCBV(N_ARMS),
        "MOSS": lambda: Policies.MOSSH(N_ARMS, horizon=rounds),
        "EXP3": lambda: Policies.Exp3(N_ARMS, gamma=GAMMA),
        "KL-UCB": lambda: Policies.klUCB(N_ARMS),
        "Thompson sampling": lambda: Policies.Thompson(N_ARMS),
        "Tsallis-INF": lambda: Policies.TsallisInf(N_ARMS),
    }[name]

    def run():
        policy = make()
        policy.startGame()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # It divides by the count of an untried arm.
            interact(policy.choice, policy.getReward, rounds)

    return run


class Library(NamedTuple):
    play: Callable  # From a policy's name and the rounds to a call, or to None if it lacks that.
    rounds: int


LIBRARIES = {
    "pymab": Library(with_pymab, 20_000),
    "river": Library(with_river, 5_000),
    "SMPyBandits": Library(with_smpybandits, 1_000),
}


def table(plan):
    timers = {}
    for name in GOALS:
        timers[name, "ours"] = Simulation(name, N_ARMS, 16).ours(plan)
        for peer, library in LIBRARIES.items():
            rounds = max(plan.size(library.rounds), 100)
            if not is_installed(peer):
                timers[name, peer] = None
            elif call := library.play(name, rounds):
                timers[name, peer] = timer(call, rounds)
    best = plan.best_times(timers, turns=3)

    def row(name):
        ours = best[name, "ours"]
        gains = {peer: ratio(best[name, peer], ours) for peer in LIBRARIES if (name, peer) in best}
        fastest = min((peer for peer in gains if gains[peer]), key=gains.get, default=None)
        cells = [
            figure(gains[peer], *(GOALS[name] if peer == fastest else [])) if peer in gains else ""
            for peer in LIBRARIES
        ]
        return [name, duration(ours), *cells]

    header = ["Time per round", "Ours", *(f"Gain on {peer}" for peer in LIBRARIES)]
    return markdown(header, map(row, GOALS))
