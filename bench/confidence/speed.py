"""Running moments beside numpy, and the betting sequence beside ville."""

import numpy as np

from bench.kernels import Calls, Case, table_of
from bench.setting import is_installed
from pacbandit.confidence import ConfidenceSequence, RunningMoments

LAWS = {
    "Bernoulli 0.5": lambda rng, size: (rng.random(size) < 0.5).astype(float),
    "Beta(2, 5)": lambda rng, size: rng.beta(2, 5, size),
    "Bernoulli 0.01": lambda rng, size: (rng.random(size) < 0.01).astype(float),
}


def moments(plan, rows, *columns):
    x = np.random.default_rng(0).random((plan.size(rows), *columns))

    def ours():
        running = RunningMoments()
        running.update(x)
        return running.mean, running.variance

    def baseline():
        return x.mean(axis=0), x.var(axis=0)

    np.testing.assert_allclose(ours(), baseline(), rtol=1e-12)
    return Calls(ours, baseline)


def betting(plan, law):
    x = LAWS[law](np.random.default_rng(0), plan.size(10**5))

    def ours():
        sequence = ConfidenceSequence(record=True)  # ville always keeps its path, so we keep ours.
        sequence.update(x)
        return sequence.path

    if not is_installed("ville"):
        return Calls(ours, None)
    import ville

    return Calls(ours, lambda: ville.BettingCS().fit(x))


NUMPY = "numpy's `mean` and `var`"
ONE_STREAM = Case("`RunningMoments`, 10⁶ values", NUMPY, moments, (10**6,), goal=3, turns=20)
SEQUENCES = {
    law: Case(f"Betting sequence, {law}", "ville's `BettingCS`", betting, (law,), goal=30, turns=3)
    for law in LAWS
}
CASES = [
    ONE_STREAM,
    Case("The same in 10 columns", NUMPY, moments, (10**5, 10), turns=20),
    Case("The same in 1,000 columns", NUMPY, moments, (1000, 1000), turns=20),
    *SEQUENCES.values(),
]
MAIN = [ONE_STREAM, SEQUENCES["Bernoulli 0.01"]]


def table(plan):
    return table_of(CASES, plan)
