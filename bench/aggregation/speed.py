"""The baselines work in place, use BLAS where they can, and validate nothing."""

import numpy as np
from scipy.optimize import nnls

from bench.kernels import Calls, Case, table_of
from pacbandit import aggregation

N, D = 10_000, 100


def problem(plan, case="close race"):
    """Models that miss a signal by noise. The star's cost depends on how early one leads."""
    rng = np.random.default_rng(0)
    n = 2 * D if plan.quick else N
    signal = rng.uniform(-0.4, 0.4, n)
    sizes = rng.uniform(0.1, 0.6, D) if case == "close race" else np.full(D, 0.4)
    if case == "clear winner":
        sizes[D // 2] = 0.2
    predictions = signal[:, None] + sizes * rng.uniform(-1, 1, (n, D))
    return predictions, signal + rng.uniform(-0.5, 0.5, n)


def numpy_progressive_mixture(predictions, y, rate=1 / 8):
    table = predictions - y[:, None]
    np.square(table, out=table)
    np.cumsum(table, axis=0, out=table)
    table -= table.min(axis=1, keepdims=True)
    table *= -rate
    np.exp(table, out=table)
    return (1 / table.sum(axis=1) @ table + 1 / D) / (len(y) + 1)


def star_weights(best, alignments, distances):
    distances[best] = np.inf
    shares = np.clip(alignments / distances, 0, 1)
    partner = np.argmax(shares * alignments)
    weights = np.zeros(D)
    weights[partner] = shares[partner]
    weights[best] = 1 - shares[partner]
    return weights


def numpy_star(predictions, y):
    """From inner products of residuals. That is fastest, and loses digits when models are close."""
    residuals = predictions - y[:, None]
    losses = np.einsum("ij,ij->j", residuals, residuals)
    best = losses.argmin()
    products = residuals[:, best] @ residuals
    return star_weights(best, losses[best] - products, losses[best] - 2 * products + losses)


def numpy_star_by_differences(predictions, y):
    """From differences of predictions, as we compute it."""
    table = predictions - y[:, None]
    best = np.einsum("ij,ij->j", table, table).argmin()
    np.subtract(predictions, predictions[:, [best]], out=table)
    alignments = (y - predictions[:, best]) @ table
    return star_weights(best, alignments, np.einsum("ij,ij->j", table, table))


def scipy_simplex(predictions, y):
    """Non-negative least squares with one more row gives the nearest point of a hull exactly."""
    system = np.vstack([predictions - y[:, None], np.ones(D)])
    weights = nnls(system, np.append(np.zeros(len(y)), 1))[0]
    return weights / weights.sum()


def numpy_mlpol(predictions, y):
    regrets, squares, largest, weights = np.zeros(D), np.zeros(D), 0.0, np.full(D, 1 / D)
    for row, target in zip(predictions, y, strict=True):
        forecast = weights @ row
        latest = 2 * (forecast - target) * (forecast - row)
        regrets += latest
        latest *= latest
        squares += latest
        largest = max(largest, latest.max())
        weights = np.maximum(regrets, 0) / (largest + squares)
        weights /= weights.sum()
    return weights


def progressive_mixture(predictions, y):
    return aggregation.progressive_mixture(predictions, y, bound=1)


def mlpol(predictions, y):
    mixture = aggregation.OnlineMixture(D)
    mixture.update(predictions, y)
    return mixture


def prepare(plan, ours, baseline, case="close race"):
    data = problem(plan, case)
    np.testing.assert_allclose(ours(*data).weights, baseline(*data), atol=1e-8)
    return Calls(lambda: ours(*data), lambda: baseline(*data), input_bytes=data[0].nbytes)


def star(case, source, baseline):
    arguments = (aggregation.star, baseline, case)
    return Case(f"`star`, a {case}", f"numpy, from {source}", prepare, arguments, goal=4)


MIXTURE = Case(
    "`progressive_mixture`",
    "numpy, in place",
    prepare,
    (progressive_mixture, numpy_progressive_mixture),
    goal=4,
)
HARDEST_STAR = star("close race", "inner products", numpy_star)
CASES = [
    MIXTURE,
    star("clear winner", "differences", numpy_star_by_differences),
    star("clear winner", "inner products", numpy_star),
    star("close race", "differences", numpy_star_by_differences),
    HARDEST_STAR,
    Case(
        "`simplex_least_squares`",
        "scipy's `nnls`",
        prepare,
        (aggregation.simplex_least_squares, scipy_simplex),
    ),
    Case("`OnlineMixture`, MLpol, all rows", "a numpy loop", prepare, (mlpol, numpy_mlpol)),
]
MAIN = [MIXTURE, HARDEST_STAR]


def table(plan):
    return table_of(CASES, plan)
