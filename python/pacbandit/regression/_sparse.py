"""Sparse and group-sparse estimators: a fit per subset, aggregated by the empirical star."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pacbandit._core import regression as core
from pacbandit._validation import (
    Floats,
    Integers,
    Seed,
    as_choice,
    as_count,
    as_flag,
    as_seed_sequence,
    check_range,
)
from pacbandit.aggregation._data import Rays
from pacbandit.regression._checks import as_positive_or_none, as_sample, refusing_overflow
from pacbandit.regression._design import power_of_two_below
from pacbandit.regression._first_stage import least_squares_on_subsets, sample_on_subsets
from pacbandit.regression._gibbs_fit import warn_if_poor
from pacbandit.regression._gibbs_setup import MOST_SAMPLED_COLUMNS, check_samples_fit
from pacbandit.regression._linear import LinearFit
from pacbandit.regression._prior import LEAST_SPREAD
from pacbandit.regression._subsets import Limit, as_groups, check_count, enumerate_subsets

_LIMITS = {
    "least-squares": Limit(subsets=1_000_000, columns=2000),
    "gibbs": Limit(subsets=5000, columns=MOST_SAMPLED_COLUMNS),
    "truncated-gibbs": Limit(subsets=500, columns=MOST_SAMPLED_COLUMNS),
}


@dataclass(frozen=True, eq=False, repr=False)
class SparseStarFit(LinearFit):
    """The result of `sparse_star`: a convex combination of a few clipped sparse functions.

    Attributes
    ----------
    coef : ndarray, shape (d,)
    intercept : float
        The combination without clipping. `predict` agrees with it wherever no member is clipped.
    member_coefs : ndarray, shape (k, d)
    member_intercepts, member_weights : ndarray, shape (k,)
        The functions combined: at most 2, or 4 if adaptive.
    limits : (float, float)
        Each member's predictions are clipped to this range.
    n_subsets : int
        The number of subsets fitted.
    effective_sample_size : float or None
        The least among the fits of a sampled first stage.
    names : tuple of str or None
        The columns' names, if X was a data frame.

    Examples
    --------
    >>> from pacbandit.regression import INC, sparse_star
    >>> sparse_star(*INC(10).sample(100, seed=0), sparsity=2).n_subsets
    45
    """

    member_coefs: Floats
    member_intercepts: Floats
    member_weights: Floats
    limits: tuple[float, float]
    n_subsets: int
    effective_sample_size: float | None

    @property
    def support(self) -> NDArray[np.intp]:
        """The columns that the fit uses."""
        return np.flatnonzero(self.member_coefs.any(axis=0))

    def _evaluate(self, X: Floats) -> Floats:
        members = X @ self.member_coefs.T + self.member_intercepts
        return np.clip(members, *self.limits) @ self.member_weights

    def _summary(self) -> dict[str, object]:
        return {"support": self.support.tolist(), "n_subsets": self.n_subsets}


class _Part(NamedTuple):
    """Some of the points, standardised: one row per feature and a last row of zeros."""

    features: Floats
    y: Floats
    low: float
    high: float

    def predictions(self, subsets: Integers, coef: Floats) -> Floats:
        return core.clipped_predictions(self.features, subsets, coef, self.low, self.high)

    def rays(self, subsets: Integers, coef: Floats, centre: Floats) -> Rays:
        sums = core.subset_rays(self.features, subsets, coef, self.low, self.high, centre, self.y)
        return Rays(*sums / len(self.y))


class _Mixture(NamedTuple):
    """A convex combination of first-stage fits, one per row."""

    subsets: Integers
    coef: Floats
    weights: Floats


class _Split:
    """The sample dealt into parts, in units of order 1 and centred on the first part's means."""

    def __init__(
        self,
        X: Floats,
        y: Floats,
        rows: list[NDArray[np.intp]],
        fit_intercept: bool,
        limits: tuple[float, float],
    ) -> None:
        self.x_scales = power_of_two_below(np.maximum(X.max(axis=0), -X.min(axis=0)))
        self.y_scale = float(power_of_two_below(np.abs(y).max()))
        self.x_centre, self.y_centre = np.zeros(X.shape[1]), 0.0
        if fit_intercept:
            first = X[rows[0]] / self.x_scales
            # Measured from a row, so that a constant column becomes exactly 0.
            self.x_centre = first[0] + (first - first[0]).mean(axis=0)
            self.y_centre = float(np.mean(y[rows[0]] / self.y_scale))
        low, high = (limit / self.y_scale - self.y_centre for limit in limits)
        self.parts = []
        for some in rows:
            features = np.zeros((X.shape[1] + 1, len(some)))
            features[:-1] = (X[some] / self.x_scales - self.x_centre).T
            self.parts.append(_Part(features, y[some] / self.y_scale - self.y_centre, low, high))

    def in_original_units(self, mixture: _Mixture) -> tuple[Floats, Floats]:
        """The members' coefficients (k, d) and intercepts (k,)."""
        dense = np.zeros((len(mixture.weights), len(self.x_scales) + 1))
        np.add.at(dense, (np.arange(len(dense))[:, None], mixture.subsets), mixture.coef)
        coef = dense[:, :-1] * self.y_scale
        return coef / self.x_scales, self.y_centre * self.y_scale - coef @ self.x_centre


@refusing_overflow()
def sparse_star(
    X: ArrayLike,
    y: ArrayLike,
    *,
    fit_intercept: bool = True,
    sparsity: int = 3,
    groups: Sequence[Hashable] | Sequence[Sequence[int]] | None = None,
    adaptive: bool = False,
    first_stage: str = "least-squares",
    bound: float | None = None,
    inverse_temperature: float | None = None,
    n_samples: int = 300,
    shuffle: bool = False,
    seed: Seed = None,
) -> SparseStarFit:
    """Predict nearly as well as the best few columns, however correlated the columns are.

    Fits every subset of ``sparsity`` columns on half the points, and aggregates those fits by the
    empirical star on the other half. The result uses at most twice that many columns.

    Parameters
    ----------
    X : array_like, shape (n, d)
    y : array_like, shape (n,)
    fit_intercept : bool
        Centre the columns and y on their means in the first part.
    sparsity : int
        The number of columns, or of groups, in a subset; all of them if there are fewer.
    groups : sequence, optional
        One label per column, or lists of columns, which may overlap.
    adaptive : bool
        Split in three, build the estimator at each level from 1 to ``sparsity``, and aggregate
        those by a second star. The result uses at most four times ``sparsity`` columns or groups.
    first_stage : {"least-squares", "gibbs", "truncated-gibbs"}
        They accept up to 1,000,000, 5,000 and 500 subsets, of 2,000, 200 and 200 columns.
    bound : float, optional
        B ≥ |y|; each fit is clipped to [−B, B]. By default, to twice the range of y.
    inverse_temperature : float, optional
    n_samples : int
        For a sampled first stage, as in `gibbs_regression` and `truncated_gibbs_regression`.
    shuffle : bool
        Split at random. By default the rows are dealt in turn, which also suits sorted data.
    seed : int, SeedSequence, Generator or None
        For shuffling and sampling.

    Returns
    -------
    SparseStarFit

    Warns
    -----
    PoorSamplingWarning

    Examples
    --------
    >>> import numpy as np
    >>> from pacbandit.regression import sparse_star
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(400, 30))
    >>> y = 3 * X[:, 4] - 2 * X[:, 17] + 0.1 * rng.normal(size=400)
    >>> sparse_star(X, y, sparsity=2).coef[[4, 17]].round(1).tolist()
    [3.0, -2.0]
    """
    X, y, names = as_sample(X, y)
    fit_intercept = as_flag("fit_intercept", fit_intercept)
    adaptive, shuffle = as_flag("adaptive", adaptive), as_flag("shuffle", shuffle)
    table = as_groups(groups, X.shape[1])
    sparsity = min(as_count("sparsity", sparsity), len(table))
    first_stage = as_choice("first_stage", first_stage, _LIMITS)
    limits = _clipping_range(y, as_positive_or_none("bound", bound), fit_intercept)
    temperature = as_positive_or_none("inverse_temperature", inverse_temperature)
    if temperature is not None and first_stage == "least-squares":
        raise ValueError("inverse_temperature needs first_stage='gibbs' or 'truncated-gibbs'")
    n_samples = as_count("n_samples", n_samples, at_least=10, at_most=5000)
    n_parts = 3 if adaptive else 2
    if len(y) < n_parts:
        raise ValueError(f"X must have {n_parts} rows to be split, got {len(y)} sample(s)")
    check_count(table, sparsity, adaptive, _LIMITS[first_stage])
    if first_stage == "truncated-gibbs":
        check_samples_fit(n_samples, n_samples)

    rng = np.random.default_rng(as_seed_sequence(seed))
    order = rng.permutation(len(y)) if shuffle else np.arange(len(y))
    split = _Split(X, y, [order[k::n_parts] for k in range(n_parts)], fit_intercept, limits)
    first, second = split.parts[:2]
    mixtures, n_subsets, effective_size = [], 0, math.inf
    for level in range(1 if adaptive else sparsity, sparsity + 1):
        subsets = enumerate_subsets(table, level)
        n_subsets += len(subsets)
        if first_stage == "least-squares":
            coef = least_squares_on_subsets(first.features, first.y, subsets)
        else:
            coef, size = sample_on_subsets(
                first.features,
                first.y,
                subsets,
                truncated=first_stage == "truncated-gibbs",
                radius=max(-first.low, first.high, LEAST_SPREAD),
                temperature=temperature and temperature * split.y_scale * split.y_scale,
                n_samples=n_samples,
                rng=rng,
            )
            effective_size = min(effective_size, size)
        mixtures.append(_star_of_subsets(second, subsets, coef))
    warn_if_poor(effective_size)

    if adaptive:
        mixtures = _star_of_mixtures(split.parts[2], mixtures)
    coefs, intercepts = map(
        np.concatenate, zip(*map(split.in_original_units, mixtures), strict=True)
    )
    weights = np.concatenate([mixture.weights for mixture in mixtures])
    return SparseStarFit(
        weights @ coefs,
        float(weights @ intercepts),
        coefs,
        intercepts,
        weights,
        limits,
        n_subsets,
        None if first_stage == "least-squares" else effective_size,
        names=names,
    )


def _clipping_range(y: Floats, bound: float | None, fit_intercept: bool) -> tuple[float, float]:
    if bound is not None:
        check_range("y", y, low=-bound, high=bound)
        return -bound, bound
    low, high = float(y.min()), float(y.max())
    if not fit_intercept:
        low, high = min(low, -high), max(-low, high)
    margin = high / 2 - low / 2
    return low - margin, high + margin


def _star_of_subsets(part: _Part, subsets: Integers, coef: Floats) -> _Mixture:
    """The empirical star over all the fits, without holding their predictions."""
    losses = part.rays(subsets, coef, part.y).distances
    best = int(losses.argmin())
    centre = part.predictions(subsets[[best]], coef[[best]])[0]
    weights = part.rays(subsets, coef, centre).star_weights(best)
    used = weights > 0
    return _Mixture(subsets[used], coef[used], weights[used])


def _star_of_mixtures(part: _Part, mixtures: list[_Mixture]) -> list[_Mixture]:
    """The mixtures that the star keeps, each with its weights scaled by its share."""
    fits = np.array([each.weights @ part.predictions(each.subsets, each.coef) for each in mixtures])
    best = int(np.mean((fits - part.y) ** 2, axis=1).argmin())
    steps, miss = fits - fits[best], part.y - fits[best]
    shares = Rays(np.mean(steps**2, axis=1), np.mean(steps * miss, axis=1)).star_weights(best)
    return [
        mixture._replace(weights=share * mixture.weights)
        for share, mixture in zip(shares, mixtures, strict=True)
        if share > 0
    ]
