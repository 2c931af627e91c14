"""Time per run of each identification method on the thesis's 30 arms, beside a numba loop."""

import numba_identification as loops
import numpy as np
import pytest

from pacbandit import bandits

ARMS = bandits.Bernoulli([0.5] + [0.45] * 5 + [0.43] * 14 + [0.38] * 10)
BUDGET, RUNS, NUMBA_RUNS = 6_000, 20_000, 2_000
METHODS = {
    "Uniform": bandits.Uniform(),
    "SuccessiveRejects": bandits.SuccessiveRejects(),
    "SequentialHalving": bandits.SequentialHalving(),
    "UCBE": bandits.UCBE(c=4),
    "AdaptiveUCBE": bandits.AdaptiveUCBE(),
    "HoeffdingRace": bandits.HoeffdingRace(),
    "HoeffdingRace-uncorrected": bandits.HoeffdingRace(0.1, union_bound=False),
}


def numba_call(method):
    plan = method._schedule(ARMS.n_arms, BUDGET, bandits.hardness(ARMS).h)
    if plan["method"] == "elimination":
        return loops.eliminate, np.array(plan["phase_ends"]), np.array(plan["survivors"])
    if plan["method"] == "race":
        return loops.race, BUDGET, plan["parameter"]
    return loops.ucbe, plan["parameter"], np.array(plan["phase_ends"])


@pytest.mark.parametrize("name", METHODS)
def test_identify(versus, name):
    loop, *arguments = numba_call(METHODS[name])
    means, rng = ARMS.means.copy(), np.random.default_rng(0)
    loops.count_errors(loop, 1, means, rng, *arguments)
    versus(
        lambda: bandits.identify(METHODS[name], ARMS, BUDGET, runs=RUNS, seed=0, n_jobs=1),
        lambda: loops.count_errors(loop, NUMBA_RUNS, means, rng, *arguments),
        target=3,
        units=RUNS,
        baseline_units=NUMBA_RUNS,
        repeats=3,
    )
