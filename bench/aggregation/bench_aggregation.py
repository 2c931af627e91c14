"""The baselines work in place, use BLAS where they can, and validate nothing."""

import numpy as np
import pytest
from scipy.optimize import nnls

from pacbandit import aggregation

N, D = 10_000, 100


def problem(case="close race"):
    """Models that miss a signal by noise. The star's cost depends on how early one leads."""
    rng = np.random.default_rng(0)
    signal = rng.uniform(-0.4, 0.4, N)
    sizes = rng.uniform(0.1, 0.6, D) if case == "close race" else np.full(D, 0.4)
    if case == "clear winner":
        sizes[D // 2] = 0.2
    predictions = signal[:, None] + sizes * rng.uniform(-1, 1, (N, D))
    return predictions, signal + rng.uniform(-0.5, 0.5, N)


def numpy_progressive_mixture(predictions, y, rate):
    table = predictions - y[:, None]
    np.square(table, out=table)
    np.cumsum(table, axis=0, out=table)
    table -= table.min(axis=1, keepdims=True)
    table *= -rate
    np.exp(table, out=table)
    return (1 / table.sum(axis=1) @ table + 1 / D) / (N + 1)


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
    weights = nnls(system, np.append(np.zeros(N), 1))[0]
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


def compare(versus, ours, baseline, **options):
    np.testing.assert_allclose(ours().weights, baseline(), atol=1e-8)
    versus(ours, baseline, **options)


def test_progressive_mixture(versus):
    predictions, y = problem()
    compare(
        versus,
        lambda: aggregation.progressive_mixture(predictions, y, bound=1),
        lambda: numpy_progressive_mixture(predictions, y, 1 / 8),
        target=4,
        repeats=30,
    )


@pytest.mark.parametrize("baseline", [numpy_star, numpy_star_by_differences])
@pytest.mark.parametrize("case", ["clear winner", "close race"])
def test_star(versus, case, baseline):
    data = problem(case)
    compare(versus, lambda: aggregation.star(*data), lambda: baseline(*data), target=4, repeats=30)


def test_simplex_least_squares(versus):
    data = problem()
    compare(versus, lambda: aggregation.simplex_least_squares(*data), lambda: scipy_simplex(*data))


def test_mlpol(versus):
    data = problem()

    def replay():
        mixture = aggregation.OnlineMixture(D)
        mixture.update(*data)
        return mixture

    compare(versus, replay, lambda: numpy_mlpol(*data))
