"""Aggregates and regressions refuse what is too large, and stop at Ctrl-C."""

import subprocess
import sys

import pytest

PRELUDE = """
import os
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Each thread reserves address space.
import resource, signal, time
import numpy as np
from pacbandit import aggregation as ag, regression as rg

def ones(n, d):
    return np.broadcast_to(1.0, (n, d)), np.ones(n)

def noise(n, d):
    rng = np.random.default_rng(0)
    return rng.random((n, d)), rng.random(n)
"""
REFUSALS = {
    "rg.sparse_star(*ones(4, 1000), sparsity=5)": "limit of 1,000,000 subsets",
    "rg.sparse_star(*ones(2, 3_000_000), sparsity=1)": "at most 1,000,000 columns would fit",
    "rg.sparse_star(*ones(4, 100_000), sparsity=100_000)": "2,000 columns in each",
    "rg.sparse_star(*ones(4, 100_000), sparsity=1e15, adaptive=True)": "sparsity=1 or at most",
    "rg.sparse_star(*ones(4, 40_000), groups=[0] * 20_000 + [*range(20_000)])": "30,000,000 coef",
    "rg.sparse_star(*ones(4, 50), first_stage='gibbs')": "limit of 5,000 subsets",
    "rg.sparse_star(*ones(4, 50), first_stage='truncated-gibbs')": "limit of 500 subsets",
    "rg.gibbs_regression(*ones(4, 201))": "at most 200 columns",
    "rg.gibbs_regression(*ones(4, 200), n_draws=1e6)": "n_draws=1,000,000 would take",
    "rg.truncated_gibbs_regression(*ones(4, 2), n_draws=5001)": "at most 5000",
    "rg.minmax(*ones(4, 100_000), ridge=1)": "100,000 columns of X would take",
    "rg.INC(10).sample(1e12)": "points would take",
    "rg.HCC(10_000)": "features would take",
    "ag.OnlineMixture(1e8)": "at most 10000000",
    "ag.OnlineMixture(1e7)": "n_models=10,000,000 would take",
    "ag.progressive_indirect_mixture(*ones(100_000, 100_000))": "examples would take",
    "ag.convex(*ones(100_000, 100_000))": "models would take",
}
# Each would run for ten seconds or more.
LONG_CALLS = [
    "ag.star(*ones(1_000_000, 100_000))",
    "ag.progressive_mixture(*ones(1_000_000, 100_000), bound=1)",
    "rg.sparse_star(*noise(30_000, 120))",
    "rg.gibbs_regression(*noise(100, 20), n_draws=1e6)",
    "rg.truncated_gibbs_regression(*noise(30_000, 2), n_draws=2000)",
]


def outcomes(setup, calls):
    """For each call, the seconds of CPU until it raised, and what it raised."""
    code = f"""{PRELUDE}{setup}
for call in {list(calls)!r}:
    start = time.process_time()
    try:
        before_each()
        eval(compile(call, "call", "eval"))  # From a string, an interrupt would set the exit code.
    except (ValueError, KeyboardInterrupt) as error:
        print(time.process_time() - start, repr(error))
"""
    printed = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=300)
    lines = (line.split(maxsplit=1) for line in printed.splitlines())
    return [(float(seconds), error) for seconds, error in lines]


@pytest.mark.memory_cap
def test_each_limit_refuses_at_once_under_a_memory_cap():
    setup = "def before_each(): resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))"
    found = outcomes(setup, REFUSALS)
    for (call, message), (seconds, error) in zip(REFUSALS.items(), found, strict=True):
        assert message in error, call
        assert seconds < 3, call


def test_long_calls_answer_ctrl_c():
    setup = (
        "signal.signal(signal.SIGVTALRM, signal.default_int_handler)\n"
        "def before_each(): signal.setitimer(signal.ITIMER_VIRTUAL, 0.3)"
    )
    for call, (seconds, error) in zip(LONG_CALLS, outcomes(setup, LONG_CALLS), strict=True):
        assert error == "KeyboardInterrupt()", call
        assert seconds < 3, call
