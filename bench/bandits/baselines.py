"""Timers of the numba loops and the Python twins, in seconds per round; None without numba."""

import random
from functools import lru_cache, partial

import numpy as np

from bench.bandits.cases import HEADLINE
from bench.setting import is_installed
from bench.timing import timer
from pacbandit.reference import bandits as twins

SCANNED_PER_TURN = 10_000_000  # Rounds times arms.
STRETCHES, SHORTEST_STRETCH = 10, 20
TWIN_ROUNDS = 5_000


def loop_of(simulation, horizon, keeps_weights):
    """A compiled function of (rng, first round, rounds, past)."""
    from bench.bandits import numba_loops

    loop = numba_loops.BY_NAME.get(simulation.name)
    if loop is None:
        rule = simulation.policy._describe(simulation.n_arms, horizon)
        loop = numba_loops.forecaster(rule, keeps_weights)
    loop = partial(loop, simulation.means, horizon)
    loop(np.random.default_rng(0), 1, 0, np.zeros((3, simulation.n_arms)))
    return loop


def whole_run(simulation, horizon, keeps_weights=False):
    loop, past = loop_of(simulation, horizon, keeps_weights), np.zeros((3, simulation.n_arms))
    return partial(loop, np.random.default_rng(0), 1, horizon, past)


@lru_cache(maxsize=1)
def waypoints(simulation, horizon):
    """Evenly spaced rounds of one of our runs, with each arm's pulls, rewards and gain so far."""
    run = simulation.call(horizon, runs=1, record=True)()
    arms, rewards = run.arms[0], run.rewards[0]
    gains = rewards if run.probabilities is None else rewards / run.probabilities[0]
    columns = (np.ones(horizon), rewards, gains)
    return [
        (t + 1, np.array([np.bincount(arms[:t], x[:t], simulation.n_arms) for x in columns]))
        for t in range(horizon // (2 * STRETCHES), horizon, horizon // STRETCHES)
    ]


def numba(simulation, plan, *, keeps_weights=False):
    """Time a whole run or, if that is slow, stretches spread over it.

    The first rounds alone would not do: a forecaster's loop works only in the rounds that pay, and
    their share grows as it learns.
    """
    if not is_installed("numba"):
        return None
    horizon = simulation.rounds(plan)
    rounds = plan.size(SCANNED_PER_TURN) // simulation.n_arms
    if rounds >= horizon or simulation.name not in HEADLINE:
        return timer(whole_run(simulation, horizon, keeps_weights), horizon)

    loop, starts = loop_of(simulation, horizon, keeps_weights), waypoints(simulation, horizon)

    def play(length):
        rng = np.random.default_rng(0)
        for first, past in starts:
            loop(rng, first, length, past)

    # Taking up a state is no part of a real run. Its time is taken off, and kept small enough that
    # its noise does not matter.
    start_up = min(timer(partial(play, 0))() for _ in range(2))
    length = max(rounds // STRETCHES, SHORTEST_STRETCH)
    while (playing := timer(partial(play, length)))() < 8 * start_up:
        length *= 2
    return lambda: (playing() - start_up) / (length * len(starts))


def drawing_alone(plan):
    if not is_installed("numba"):
        return None
    from bench.bandits.numba_loops import draw_rewards

    rounds, key = plan.size(1_000_000), np.random.SeedSequence(0).generate_state(4, np.uint64)
    draw_rewards(0.9, 0, key)
    return timer(lambda: draw_rewards(0.9, rounds, key), rounds)


def twin(simulation, plan):
    kind, means = getattr(twins, type(simulation.policy).__name__), simulation.means.tolist()
    horizon, rounds = simulation.rounds(plan), plan.size(TWIN_ROUNDS)
    return timer(
        lambda: twins.simulate_bernoulli(
            kind(len(means), horizon), means, rounds, random.Random(0)
        ),
        rounds,
    )
