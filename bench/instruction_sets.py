"""The main kernels under each instruction set. A set is chosen at import, so each has a process."""

from contextlib import ExitStack
from functools import cache, partial

import pacbandit
from bench.aggregation import speed as aggregation
from bench.bandits import baselines, identification
from bench.bandits.cases import HEADLINE, Simulation
from bench.cells import Goal, figure, markdown, time_and_gain
from bench.confidence import speed as confidence
from bench.pacbayes import speed as pacbayes
from bench.regression import speed as regression
from bench.timing import fresh_process, settle_allocator

SIMULATIONS = {
    **{f"{name}, 10 arms, 16 runs": Simulation(name, 10, 16) for name in HEADLINE},
    **{f"{name}, 10 arms, one run": Simulation(name, 10) for name in ("EXP3", "INF")},
    **{f"{name}, 1,000 arms, one run": Simulation(name, 1000) for name in HEADLINE},
}
KERNELS = [*confidence.MAIN, *pacbayes.MAIN, *aggregation.MAIN, *regression.MAIN]


def our_kernel(case, plan):
    return case.calls(plan).timers()[0]


def contests(plan):
    """Each row's name, what makes our timer in another process, and the baseline's timer."""
    for name, simulation in SIMULATIONS.items():
        yield name, simulation.ours, baselines.numba(simulation, plan)
    yield "UCB-E", partial(identification.ours, "UCB-E"), identification.numba("UCB-E", plan)
    for case in KERNELS:
        yield case.name, partial(our_kernel, case), case.calls(plan).timers()[1]


@cache
def timers_of_this_process():
    settle_allocator()
    return {}


def take_turn(name, make_timer, plan):
    timers = timers_of_this_process()
    if name not in timers:
        timers[name] = make_timer(plan)
    return timers[name]()


def table(plan):
    sets = pacbandit.build_info()["simd_supported"]
    with ExitStack() as stack:
        processes = {simd: stack.enter_context(fresh_process(PACBANDIT_SIMD=simd)) for simd in sets}
        for simd, call in processes.items():
            if (chosen := call(pacbandit.build_info)["simd"]) != simd:
                raise RuntimeError(f"asked for {simd}, but the process chose {chosen}")
        timers = {}
        for name, make_timer, baseline in contests(plan):
            timers[name, "theirs"] = baseline
            for simd, call in processes.items():
                timers[name, simd] = partial(call, take_turn, name, make_timer, plan)
        best = plan.best_times(timers, turns=3)

    header = ["Time, and gain (goal ≥ 1)", *(f"`{simd}`" for simd in sets)]
    rows = {
        name: [name, *(time_and_gain(best[name, simd], theirs, Goal(1)) for simd in sets)]
        for (name, side), theirs in best.items()
        if side == "theirs"
    }
    if "avx512" in sets:
        header.append("`avx2` over `avx512` (goal ≤ 2)")
        for name, row in rows.items():
            slowdown = best[name, "avx2"] / best[name, "avx512"]
            row.append(figure(slowdown, Goal(2, at_most=True), brief=True))
    return markdown(header, rows.values())
