"""Aggregates and regressions refuse what is too large, and stop at Ctrl-C."""

import pytest

PRELUDE = """
import numpy as np
import scipy.linalg, scipy.optimize  # An import may lose an interrupt.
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


@pytest.mark.memory_cap
def test_each_limit_refuses_at_once_under_a_memory_cap(assert_under_memory_cap):
    assert_under_memory_cap(PRELUDE, REFUSALS)


def test_long_calls_answer_ctrl_c(assert_interruptible):
    assert_interruptible(PRELUDE, LONG_CALLS)
