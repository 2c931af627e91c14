"""Peak resident memory, as Linux counts it, so that the core's own allocations are included."""

import re
from pathlib import Path

from bench.aggregation import speed as aggregation
from bench.bandits import baselines, peers
from bench.bandits.cases import Simulation
from bench.cells import MISSING, Goal, figure, markdown, megabytes
from bench.pacbayes import speed as pacbayes
from bench.regression import speed as regression
from bench.setting import is_installed
from bench.timing import fresh_process

STATUS = Path("/proc/self/status")
KERNELS = [*pacbayes.LARGE, *aggregation.MAIN, *regression.LARGE]


def peak():
    return 1024 * int(re.search(r"VmHWM:\s*(\d+) kB", STATUS.read_text())[1])


def growth(call):
    """How far the call takes the process above what it holds now."""
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = peak()
    call()
    return max(peak() - before, 0)


def process():
    # glibc then returns each large block, so that no call can hide in what an earlier one freed.
    return fresh_process(MALLOC_MMAP_THRESHOLD_="65536")


def play(library, policy, horizon):
    """One run at 10 arms."""
    simulation = Simulation(policy, 10, horizon=horizon)
    if library == "pacbandit":
        return simulation.call(horizon)
    if library == "numba":
        return baselines.whole_run(simulation, horizon)
    return peers.LIBRARIES[library].play(policy, horizon)


def simulation_growths(library, policy, horizons):
    play(library, policy, 100)()  # Imports and compilation are not the run's.
    return [growth(play(library, policy, horizon)) for horizon in horizons]


def simulations(plan):
    short, long = plan.size(10**5), plan.size(10**8)
    rows = []
    with process() as call:
        for policy in ("UCB1", "EXP3"):
            first, second = call(simulation_growths, "pacbandit", policy, [short, long])
            flat = figure(second, Goal(10e6, at_most=True), form=megabytes)
            rows.append([f"pacbandit, {policy}", megabytes(first), flat])
        for library in ("numba", *peers.LIBRARIES):
            cell = MISSING
            if is_installed(library):
                cell = megabytes(*call(simulation_growths, library, "UCB1", [short]))
            rows.append([f"{library}, UCB1", cell, ""])
    return markdown(["One run, 10 arms", "10⁵ rounds", "10⁸ rounds"], rows)


def kernel_row(case, plan):
    calls = case.calls(plan)
    ours = growth(calls.ours)
    if case == regression.MILLION_ROWS:
        total = figure(1 + ours / calls.input_bytes, Goal(4, at_most=True))
        return [case.name, megabytes(calls.input_bytes), f"{megabytes(ours)}; with X, {total}", ""]
    sizes = (calls.input_bytes, ours, growth(calls.baseline))
    return [case.name, *map(megabytes, sizes)]


def kernels(plan):
    with process() as call:
        rows = [call(kernel_row, case, plan) for case in KERNELS]
    return markdown(["Case", "Input", "Ours", "Its baseline"], rows)


def table(plan):
    if not STATUS.exists():
        return "Memory is measured on Linux only."
    return f"{simulations(plan)}\n\n{kernels(plan)}"
