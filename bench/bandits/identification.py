"""Time per run of each identification method on the thesis's 30 arms, beside a numba loop."""

import numpy as np

from bench.cells import Goal, duration, figure, markdown, ratio
from bench.setting import is_installed
from bench.timing import timer
from pacbandit import bandits

ARMS = bandits.Bernoulli([0.5] + [0.45] * 5 + [0.43] * 14 + [0.38] * 10)
BUDGET, RUNS, NUMBA_RUNS = 6_000, 2_000, 400
ELIMINATIONS = {
    "Uniform": bandits.Uniform(),
    "Sequential Halving": bandits.SequentialHalving(),
    "Successive Rejects": bandits.SuccessiveRejects(),
}
METHODS = ELIMINATIONS | {
    "UCB-E": bandits.UCBE(c=4),
    "Adaptive UCB-E": bandits.AdaptiveUCBE(),
    "Hoeffding race": bandits.HoeffdingRace(),
    "Hoeffding race, no union bound": bandits.HoeffdingRace(0.1, union_bound=False),
}


def ours(name, plan):
    runs = plan.size(RUNS)
    options = {"runs": runs, "seed": 0, "n_jobs": 1, "progress": False}
    return timer(lambda: bandits.identify(METHODS[name], ARMS, BUDGET, **options), runs)


def numba_errors(name, binomial):
    """A function from a number of runs to how many of them miss the best arm."""
    from bench.bandits import numba_identification as loops

    schedule = METHODS[name]._schedule(ARMS.n_arms, BUDGET, bandits.hardness(ARMS).h)
    if name in ELIMINATIONS:
        loop = loops.eliminate_by_totals if binomial else loops.eliminate
        arguments = np.array(schedule["phase_ends"]), np.array(schedule["survivors"])
    elif schedule["method"] == "race":
        loop, arguments = loops.race, (BUDGET, schedule["parameter"])
    else:
        loop, arguments = loops.ucbe, (schedule["parameter"], np.array(schedule["phase_ends"]))
    means = ARMS.means.copy()
    return lambda runs: loops.count_errors(loop, runs, means, np.random.default_rng(0), *arguments)


def numba(name, plan, *, binomial=False):
    if not is_installed("numba"):
        return None
    errors, runs = numba_errors(name, binomial), plan.size(NUMBA_RUNS)
    errors(1)
    return timer(lambda: errors(runs), runs)


def table(plan):
    timers = {}
    for name in METHODS:
        timers[name, "ours"], timers[name, "numba"] = ours(name, plan), numba(name, plan)
        if name in ELIMINATIONS:
            timers[name, "binomial"] = numba(name, plan, binomial=True)
    best = plan.best_times(timers, turns=10)

    def gain(name, side, *goals):
        if (name, side) not in best:
            return ""
        return figure(ratio(best[name, side], best[name, "ours"]), *goals, brief=True)

    rows = [
        [name, duration(best[name, "ours"]), gain(name, "numba", Goal(3)), gain(name, "binomial")]
        for name in METHODS
    ]
    header = ["Time per run", "Ours", "Gain on numba (goal ≥ 3)", "On numba with binomial totals"]
    return markdown(header, rows)
