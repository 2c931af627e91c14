"""The PAC-Bayes kernels beside scipy, and the estimators beside numpy."""

import math

import numpy as np
from scipy import optimize, special

from bench.kernels import Calls, Case, table_of
from pacbandit import pacbayes


def agreeing(ours, baseline):
    np.testing.assert_allclose(ours(), baseline(), rtol=1e-9)
    return Calls(ours, baseline)


def logsumexp(plan):
    a = np.random.default_rng(0).normal(size=plan.size(10**6))
    return agreeing(lambda: pacbayes.logsumexp(a), lambda: special.logsumexp(a))


def gibbs(plan, rows, columns, axis):
    risks = np.random.default_rng(0).random((plan.size(rows), columns))
    exponents = -5 * risks
    return agreeing(
        lambda: pacbayes.gibbs(risks, 5, axis=axis), lambda: special.softmax(exponents, axis)
    )


def kl(plan):
    posterior, prior = np.random.default_rng(0).dirichlet(np.ones(plan.size(10**6)), 2)
    return agreeing(
        lambda: pacbayes.kl(posterior, prior), lambda: special.rel_entr(posterior, prior).sum()
    )


def kl_inverse(plan):
    rng, size, few = np.random.default_rng(0), plan.size(10**5), plan.size(1000)
    q, budgets = rng.uniform(0.001, 0.9, size), 10 ** rng.uniform(-5, -0.5, size)
    pairs = list(zip(q[:few].tolist(), budgets[:few].tolist(), strict=True))

    def excess(p, q, budget):
        return q * math.log(q / p) + (1 - q) * math.log((1 - q) / (1 - p)) - budget

    return Calls(
        lambda: pacbayes.kl_inverse(q, budgets),
        lambda: [optimize.brentq(excess, x, 1 - 1e-15, (x, b), rtol=1e-9) for x, b in pairs],
        units=size,
        baseline_units=few,
    )


def loss_matrix(plan, dtype):
    """10⁵ examples and 10³ hypotheses."""
    draws = np.random.default_rng(0).integers(256, size=(plan.size(10**5), 1000), dtype=np.uint8)
    return (draws < np.linspace(25, 75, 1000).astype(np.uint8)).astype(dtype)


def certify(plan, dtype):
    """The baseline only takes the column means, without validating or optimising."""
    losses = loss_matrix(plan, dtype)
    return Calls(
        lambda: pacbayes.certify(losses),
        lambda: losses.mean(axis=0, dtype=float),
        input_bytes=losses.nbytes,
    )


def select_temperature(plan, dtype):
    """The baseline is the same O(nd) algebra through BLAS, on a float64 copy."""
    losses = loss_matrix(plan, dtype)
    grid = pacbayes.select_temperature(losses).grid

    def with_numpy():
        copy = losses.astype(float)
        posteriors = special.softmax(-np.outer(grid, copy.mean(axis=0)), axis=1)
        return np.einsum("ij,ij->j", copy, copy), (posteriors @ copy.T) @ copy

    return Calls(lambda: pacbayes.select_temperature(losses), with_numpy, input_bytes=losses.nbytes)


SOFTMAX = "scipy's `softmax`"
LOGSUMEXP = Case("`logsumexp`, 10⁶ values", "scipy's `logsumexp`", logsumexp, goal=8)
SHORT_ROWS = Case("`gibbs`, 10⁵ × 10", SOFTMAX, gibbs, (10**5, 10, 1), goal=4)
KL_INVERSE = Case("`kl_inverse`, per value of 10⁵", "scipy's `brentq`", kl_inverse, goal=100)
ESTIMATORS = {
    (prepare, dtype): Case(f"`{prepare.__name__}`, {dtype}", baseline, prepare, (dtype,), turns=3)
    for prepare, baseline in [(certify, "numpy's column means"), (select_temperature, "BLAS")]
    for dtype in ("bool", "float32")
}
CASES = [
    LOGSUMEXP,
    SHORT_ROWS,
    Case("`gibbs`, 10³ × 10³, last axis", SOFTMAX, gibbs, (1000, 1000, 1)),
    Case("`gibbs`, 10³ × 10³, first axis", SOFTMAX, gibbs, (1000, 1000, 0)),
    Case("`kl`, 10⁶ weights", "scipy's `rel_entr`, summed", kl),
    KL_INVERSE,
    *ESTIMATORS.values(),
]
MAIN = [LOGSUMEXP, SHORT_ROWS, KL_INVERSE]
LARGE = [ESTIMATORS[certify, "float32"], ESTIMATORS[select_temperature, "bool"]]


def table(plan):
    return table_of(CASES, plan)
