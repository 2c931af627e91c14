"""Time and memory of the regression estimators."""

import itertools
import tracemalloc

import numpy as np
import pytest
from sklearn.linear_model import HuberRegressor

from pacbandit import regression as rg
from pacbandit._core import regression as core


def numpy_objective(residuals, other, alpha):
    gaps = alpha * (residuals * residuals - other * other)
    sizes = np.minimum(np.abs(gaps), 1)
    return np.copysign(np.log1p(sizes * (0.5 * sizes - 1)), gaps).sum()


def test_objective_on_a_million_points_vs_numpy(versus):
    arguments = (*np.random.default_rng(0).standard_t(3, (2, 10**6)), 0.1)
    assert rg.truncated_objective(*arguments) == pytest.approx(numpy_objective(*arguments))
    versus(
        lambda: rg.truncated_objective(*arguments),
        lambda: numpy_objective(*arguments),
        target=4,
        repeats=20,
    )


@pytest.mark.parametrize(
    ("solver", "noise", "target"),
    [
        ("auto", "gaussian", 2),
        ("auto", "heavy", 2),
        ("auto", "asymmetric", 2),
        ("auto", "mixture", 2),
        ("subset", "heavy", None),
    ],
)
def test_minmax_20000_by_10_vs_huber(versus, solver, noise, target):
    X, y = rg.INC(10, noise=noise).sample(20_000, seed=0)
    versus(
        lambda: rg.minmax(X, y, solver=solver), lambda: HuberRegressor().fit(X, y), target=target
    )


def test_minmax_per_row_at_a_million_by_20_vs_a_tenth_of_it(versus, capsys):
    X, y = rg.INC(20, noise="heavy").sample(10**6, seed=0)
    tracemalloc.start()
    rg.minmax(X, y)
    peak = 1 + tracemalloc.get_traced_memory()[1] / X.nbytes
    tracemalloc.stop()
    with capsys.disabled():
        print(f"\npeak memory, X included: {peak:.2f} times X (target: at most 4)")
    versus(
        lambda: rg.minmax(X, y),
        lambda: rg.minmax(X[: 10**5], y[: 10**5]),
        units=10**6,
        baseline_units=10**5,
        repeats=2,
    )


def numpy_sparse_star(X, y, sparsity):
    """Batched solves from one Gram matrix, and the star on all predictions at once."""
    subsets = np.array(list(itertools.combinations(range(X.shape[1]), sparsity)))
    gram, moment = X[::2].T @ X[::2], X[::2].T @ y[::2]
    solved = np.linalg.solve(gram[subsets[:, :, None], subsets[:, None]], moment[subsets, None])
    coefs = np.zeros((len(subsets), X.shape[1]))
    np.put_along_axis(coefs, subsets, solved[..., 0], axis=1)
    bound = 2 * np.abs(y).max()
    errors = coefs @ X[1::2].T
    np.clip(errors, -bound, bound, out=errors)
    errors -= y[1::2]
    losses = np.einsum("ji,ji->j", errors, errors)
    best = losses.argmin()
    alignments = losses[best] - errors @ errors[best]
    distances = np.maximum(losses - losses[best] + 2 * alignments, 1e-9)
    shares = np.clip(alignments / distances, 0, 1)
    partner = np.argmax(shares * (2 * alignments - shares * distances))
    return coefs[best] + shares[partner] * (coefs[partner] - coefs[best])


def test_sparse_star_2000_by_50_vs_numpy(versus):
    X, y = rg.INC(50).sample(2000, seed=0)
    ours = rg.sparse_star(X, y, sparsity=3, fit_intercept=False)
    np.testing.assert_allclose(ours.coef, numpy_sparse_star(X, y, 3), atol=1e-8)
    versus(
        lambda: rg.sparse_star(X, y, sparsity=3, fit_intercept=False),
        lambda: numpy_sparse_star(X, y, 3),
        repeats=3,
    )


def test_truncated_gibbs_inner_loop_vs_numpy(versus):
    losses, others = np.random.default_rng(0).exponential(0.1, (2, 200, 600))

    def with_numpy():
        total = np.empty((600, 600))
        for row, column in zip(total, losses.T, strict=True):
            gaps = column[:, None] - others
            row[:] = np.log(np.prod(1 + gaps * (0.5 * gaps - 1), axis=0))
        return total

    np.testing.assert_allclose(core.log_products(losses, others), with_numpy(), atol=1e-11)
    versus(lambda: core.log_products(losses, others), with_numpy, repeats=3)
