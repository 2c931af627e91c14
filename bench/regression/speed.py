"""The regression estimators beside numpy and scikit-learn."""

import itertools
from functools import partial

import numpy as np

from bench.kernels import Calls, Case, table_of
from bench.setting import is_installed
from pacbandit import regression as rg
from pacbandit._core import regression as core


def numpy_objective(residuals, other, alpha):
    gaps = alpha * (residuals * residuals - other * other)
    sizes = np.minimum(np.abs(gaps), 1)
    return np.copysign(np.log1p(sizes * (0.5 * sizes - 1)), gaps).sum()


def objective(plan):
    arguments = (*np.random.default_rng(0).standard_t(3, (2, plan.size(10**6))), 0.1)
    np.testing.assert_allclose(rg.truncated_objective(*arguments), numpy_objective(*arguments))
    return Calls(lambda: rg.truncated_objective(*arguments), lambda: numpy_objective(*arguments))


def minmax(plan, noise, solver="auto"):
    X, y = rg.INC(10, noise=noise).sample(plan.size(20_000), seed=0)
    ours = partial(rg.minmax, X, y, solver=solver)
    if not is_installed("scikit-learn"):
        return Calls(ours, None)
    from sklearn.linear_model import HuberRegressor

    return Calls(ours, lambda: HuberRegressor().fit(X, y))


def minmax_per_row(plan):
    X, y = rg.INC(20, noise="heavy").sample(plan.size(10**6), seed=0)
    tenth = len(y) // 10
    return Calls(
        lambda: rg.minmax(X, y), lambda: rg.minmax(X[:tenth], y[:tenth]), len(y), tenth, X.nbytes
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


def sparse_star(plan):
    X, y = rg.INC(10 if plan.quick else 50).sample(2000, seed=0)
    calls = Calls(
        lambda: rg.sparse_star(X, y, sparsity=3, fit_intercept=False).coef,
        lambda: numpy_sparse_star(X, y, 3),
        input_bytes=X.nbytes,
    )
    np.testing.assert_allclose(calls.ours(), calls.baseline(), atol=1e-8)
    return calls


def log_products(plan):
    draws = plan.size(600)
    losses, others = np.random.default_rng(0).exponential(0.1, (2, 200, draws))

    def with_numpy():
        total = np.empty((draws, draws))
        for row, column in zip(total, losses.T, strict=True):
            gaps = column[:, None] - others
            row[:] = np.log(np.prod(1 + gaps * (0.5 * gaps - 1), axis=0))
        return total

    np.testing.assert_allclose(core.log_products(losses, others), with_numpy(), atol=1e-11)
    return Calls(lambda: core.log_products(losses, others), with_numpy)


OBJECTIVE = Case("`truncated_objective`, 10⁶ points", "numpy", objective, goal=4)
FITS = {
    noise: Case(f"`minmax`, {noise} noise", "`HuberRegressor`", minmax, (noise.lower(),), goal=2)
    for noise in ("Gaussian", "heavy", "asymmetric", "mixture")
}
MILLION_ROWS = Case("`minmax`, 10⁶ × 20", "itself at 10⁵ × 20, per row", minmax_per_row, turns=3)
SPARSE = Case(
    "`sparse_star`, 2,000 × 50, sparsity 3", "batched numpy", sparse_star, longest=10, turns=3
)
CASES = [
    OBJECTIVE,
    *FITS.values(),
    Case('The same, heavy, `solver="subset"`', "`HuberRegressor`", minmax, ("heavy", "subset")),
    MILLION_ROWS,
    Case("The truncated sampler's inner loop, 200 × 600 × 600", "numpy", log_products, turns=3),
    SPARSE,
]
MAIN = [OBJECTIVE, FITS["heavy"]]
LARGE = [MILLION_ROWS, SPARSE]


def table(plan):
    return table_of(CASES, plan)
