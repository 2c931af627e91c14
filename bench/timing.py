"""Timing in turns. A timer is a function that takes one turn and returns seconds per unit."""

import math
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np

SHORTEST_TURN = 0.03


@dataclass(frozen=True)
class Plan:
    """What the command line asked for."""

    folder: Path
    quick: bool = False
    turns: int | None = None

    def size(self, full):
        return full // 100 if self.quick else full

    def best_times(self, timers, turns):
        """Each timer's best turn, by its key; None for a timer that is None.

        All take their first turn before any takes its second, so that neighbours meet the same
        noise, and a slow spell of the machine spoils only one turn of each.
        """
        best = {key: None if timer is None else math.inf for key, timer in timers.items()}
        for _ in range(self.turns or turns):
            for key, timer in timers.items():
                if timer is not None:
                    best[key] = min(best[key], timer())
        return best


def timer(call, units=1):
    """A timer of a call that handles so many rounds, runs or values."""

    def take_turn():
        best, end = math.inf, time.perf_counter() + SHORTEST_TURN
        while (start := time.perf_counter()) < end or best == math.inf:
            call()
            best = min(best, time.perf_counter() - start)
        return best / units

    return take_turn


def settle_allocator():
    """Make glibc reuse large blocks, as it does in any process that has worked for a while.

    Otherwise numpy's temporaries pay for fresh pages, but only in a table that is run alone.
    """
    np.empty(32_000_000, np.uint8)


@contextmanager
def fresh_process(**environment):
    """A new interpreter with these variables set, as a function `call(function, *arguments)`."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        with mock.patch.dict(os.environ, environment):
            pool.submit(os.getpid).result()  # The first task starts it.
        yield lambda function, *arguments: pool.submit(function, *arguments).result()
