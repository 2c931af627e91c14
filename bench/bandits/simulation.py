"""The tables of simulations and agents. Most have a column for each headline policy."""

import importlib.util
import os

import numpy as np

from bench.bandits import baselines
from bench.bandits.cases import HEADLINE, OTHERS, Simulation, arm_means
from bench.cells import Goal, duration, figure, markdown, ratio, time_and_gain
from bench.timing import timer

RUNS = {10: 32, 1000: 2}  # By the number of arms.
THREADED_RUNS = {10: 128, 1000: 8}
GAIN_GOALS = {
    10: {"UCB1": [8], "UCB-V": [8], "MOSS": [3], "EXP3": [5, 10], "INF": [4, 8]},
    1000: {"UCB1": [25, 50], "UCB-V": [25, 50], "MOSS": [8], "EXP3": [40, 50], "INF": [25, 50]},
}
ARM_COUNTS = [2, 10, 30, 100, 1000, 10_000, 100_000]
MEANS = {
    "Close, 10 arms, 16 runs": (10, 16, "close"),
    "Close, 1,000 arms, one run": (1000, 1, "close"),
    "Distant, 10 arms, 16 runs": (10, 16, "distant"),
    "Distant, 1,000 arms, one run": (1000, 1, "distant"),
    "Three ratings, 10 arms, 16 runs": (10, 16, "ratings"),
    "Short, 10 arms, 100 runs": (10, 100, "spread", 10_000),
}


def row(label, cell, *arguments, only=HEADLINE):
    """A row of `cell(policy, *arguments)`."""
    return [label, *(cell(name, *arguments) if name in only else "" for name in HEADLINE)]


def beside_numba(simulations, plan, *, both_exp3=False):
    """Timers by (simulation, side)."""
    timers = {}
    for simulation in simulations:
        timers[simulation, "ours"] = simulation.ours(plan)
        timers[simulation, "numba"] = baselines.numba(simulation, plan)
        if both_exp3 and simulation.name == "EXP3":
            timers[simulation, "weights"] = baselines.numba(simulation, plan, keeps_weights=True)
    return timers


def headline(plan):
    cases = {(name, k): Simulation(name, k, runs) for k, runs in RUNS.items() for name in HEADLINE}
    timers = {"drawing": baselines.drawing_alone(plan)}
    for (_, k), simulation in cases.items():
        timers |= beside_numba([simulation], plan, both_exp3=True)
        if k == 10:
            timers[simulation, "twin"] = baselines.twin(simulation, plan)
    best = plan.best_times(timers, turns=6)

    def ours(name, k):
        return best[cases[name, k], "ours"]

    def gain(name, k, side, goals=None):
        limits = goals[name] if goals else []
        return figure(ratio(best[cases[name, k], side], ours(name, k)), *map(Goal, limits))

    def over_drawing(name):
        goals = [Goal(2, at_most=True)] if name in ("UCB1", "UCB-V", "MOSS") else []
        return figure(best["drawing"] and ours(name, 10) / best["drawing"], *goals)

    def block(k):
        return [
            row(f"*{k:,} arms, {RUNS[k]} runs*", lambda name: duration(ours(name, k))),
            row("Gain on numba", gain, k, "numba", GAIN_GOALS[k]),
            row("Gain on numba with kept weights", gain, k, "weights", only=["EXP3"]),
        ]

    rows = [
        *block(10),
        row("Gain on the Python twin", gain, 10, "twin", {name: [200] for name in HEADLINE}),
        row(f"Cost over drawing alone ({figure(best['drawing'], form=duration)})", over_drawing),
        *block(1000),
    ]
    return markdown(["Time per round", *HEADLINE], rows)


def by_arms(plan):
    cases = {(name, k): Simulation(name, k) for name in HEADLINE for k in ARM_COUNTS}
    best = plan.best_times(beside_numba(cases.values(), plan, both_exp3=True), turns=3)
    times = {(case.name, case.n_arms, side): time for (case, side), time in best.items()}

    def cell(name, k):
        return time_and_gain(times[name, k, "ours"], times[name, k, "numba"], Goal(1))

    def growth(name):
        slowdown = times[name, 10_000, "ours"] / times[name, 1000, "ours"]
        return figure(slowdown, Goal(3, at_most=True))

    rows = [row(f"{k:,} arms", cell, k) for k in ARM_COUNTS]
    rows.append(row("Cost at 10,000 over 1,000", growth))
    table = markdown(["Time, and gain on numba (goal ≥ 1)", *HEADLINE], rows)
    if importlib.util.find_spec("matplotlib") is None:
        return f"The chart is missing: it needs matplotlib.\n\n{table}"
    from bench.bandits import chart

    chart.draw(times, plan.folder / chart.FILE)
    return (
        f"![Time per round against the number of arms, ours and numba's]({chart.FILE})\n\n{table}"
    )


def gains_cell(best, simulation, *goals):
    return time_and_gain(best[simulation, "ours"], best[simulation, "numba"], *goals)


def by_means(plan):
    cases = [Simulation(name, *case) for case in MEANS.values() for name in HEADLINE]
    best = plan.best_times(beside_numba(cases, plan), turns=3)
    rows = [
        row(label, lambda name, case: gains_cell(best, Simulation(name, *case), Goal(1)), case)
        for label, case in MEANS.items()
    ]
    return markdown(["Time, and gain on numba (goal ≥ 1)", *HEADLINE], rows)


def other_policies(plan):
    def single_run(name, k):
        shorter = 10 if name in ("KL-UCB", "Thompson sampling") else 1  # Their loops are slow.
        return Simulation(name, k, horizon=10_000_000 // k // shorter)

    cases = {name: [single_run(name, 10), single_run(name, 100)] for name in OTHERS}
    timers = beside_numba([case for pair in cases.values() for case in pair], plan)
    best = plan.best_times(timers, turns=4)
    rows = [[name, *(gains_cell(best, case, Goal(1)) for case in cases[name])] for name in OTHERS]
    return markdown(["Time, and gain on numba (goal ≥ 1)", "10 arms", "100 arms"], rows)


def threads(plan):
    if os.cpu_count() < 2:
        return "This machine has one core."
    timers = {
        (name, k, n_jobs): Simulation(name, k, runs).ours(plan, n_jobs)
        for k, runs in THREADED_RUNS.items()
        for name in HEADLINE
        for n_jobs in (1, 2)
    }
    best = plan.best_times(timers, turns=6)

    def cell(name, k):
        return figure(best[name, k, 1] / best[name, k, 2], Goal(1.8), brief=True)

    rows = [row(f"{k:,} arms, {runs} runs", cell, k) for k, runs in THREADED_RUNS.items()]
    return markdown(["Gain of two threads on one (goal ≥ 1.8)", *HEADLINE], rows)


def agent_steps(policy, n_arms, rounds):
    means, draws = arm_means(n_arms).tolist(), np.random.default_rng(0).random(rounds).tolist()

    def play():
        agent = policy.start(n_arms, horizon=max(rounds, 2 * n_arms), seed=0)
        for draw in draws:
            arm = agent.select()
            agent.update(arm, 1.0 if draw < means[arm] else 0.0)

    return timer(play, rounds)


def agent(plan):
    goals = {10: [Goal(1e-6, at_most=True)], 1000: []}
    timers = {
        (name, k): agent_steps(policy, k, plan.size(50_000))
        for k in goals
        for name, policy in HEADLINE.items()
    }
    best = plan.best_times(timers, turns=6)

    def cell(name, k):
        return figure(best[name, k], *goals[k], form=duration)

    rows = [row(f"{k:,} arms", cell, k) for k in goals]
    return markdown(["One `select` and `update`", *HEADLINE], rows)
