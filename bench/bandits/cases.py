"""The policies and arms that the bandit tables share."""

from dataclasses import dataclass

import numpy as np

from bench.timing import timer
from pacbandit import bandits

HEADLINE = {
    "UCB1": bandits.UCB1(),
    "UCB-V": bandits.UCBV(),
    "MOSS": bandits.MOSS(),
    "EXP3": bandits.EXP3(),
    "INF": bandits.INF(),
}
OTHERS = {
    "UCB-Tuned": bandits.UCBTuned(),
    "UCB-Horizon": bandits.UCBHorizon(),
    "UCB-V(∞)": bandits.UCBVInfinite(beta=1),
    "KL-UCB": bandits.KLUCB(),
    "Thompson sampling": bandits.Thompson(),
    "ε-greedy": bandits.EpsilonGreedy(),
    "Tsallis-INF": bandits.TsallisINF(),
    "EXP3, loss": bandits.EXP3("loss"),
    "EXP3, tracking": bandits.EXP3("tracking"),
    "EXP3, tight": bandits.EXP3("tight"),
    "INF, high probability": bandits.INF.high_probability(),
    "INF, full information": bandits.INF.full_information(),
    "INF, label efficient": bandits.INF.label_efficient(10_000),
    "INF, label-efficient bandit": bandits.INF.label_efficient_bandit(10_000),
    "INF, tracking": bandits.INF.tracking(5),
}
POLICIES = HEADLINE | OTHERS


def arm_means(n_arms, kind="spread"):
    means = np.linspace(0.49, 0.51, n_arms) if kind == "close" else np.linspace(0.1, 0.9, n_arms)
    if kind == "distant":
        means[:-1] = 0.1
    return np.random.default_rng(0).permutation(means)


@dataclass(frozen=True)
class Simulation:
    name: str
    n_arms: int
    runs: int = 1
    kind: str = "spread"  # Or "close", "distant" or "ratings".
    horizon: int = 1_000_000

    @property
    def policy(self):
        return POLICIES[self.name]

    @property
    def means(self):
        return arm_means(self.n_arms, self.kind)

    def rounds(self, plan):
        """The horizon, which even in a trial must exceed the arms and any budget."""
        return max(plan.size(self.horizon), 2 * self.n_arms, 10_000)

    def arms(self):
        p = self.means
        if self.kind == "ratings":
            return bandits.Categorical([0, 0.5, 1], np.c_[(1 - p) ** 2, 2 * p * (1 - p), p**2])
        return bandits.Bernoulli(p)

    def call(self, horizon, **options):
        arms = self.arms()
        options = {"runs": self.runs, "seed": 0, "n_jobs": 1, "progress": False} | options
        return lambda: bandits.simulate(self.policy, arms, horizon, **options)

    def ours(self, plan, n_jobs=1):
        horizon = self.rounds(plan)
        return timer(self.call(horizon, n_jobs=n_jobs), horizon * self.runs)
