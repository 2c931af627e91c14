"""The Gibbs estimator and the truncated PAC-Bayes estimator."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pacbandit._rounding import format_bound
from pacbandit._validation import (
    Floats,
    Seed,
    as_count,
    as_delta,
    as_flag,
    as_interval,
    as_number,
    as_seed_sequence,
)
from pacbandit.regression._auto_solver import solve_with_screening
from pacbandit.regression._checks import as_positive_or_none, as_sample
from pacbandit.regression._design import Design, Model, robust_norm, root_mean_square
from pacbandit.regression._domains import EPSILON, Ball, Box, as_domain
from pacbandit.regression._linear import LinearFit
from pacbandit.regression._posteriors import Cloud, sample_gibbs, sample_truncated
from pacbandit.regression._prior import LEAST_SPREAD, Prior, domain_prior, ellipsoid_prior

_MOST_FEATURES = 200
_POOR_EFFECTIVE_SIZE = 50
_THEOREM_TEMPERATURE = 0.32  # λ (2σ + H)²


class PoorSamplingWarning(RuntimeWarning):
    """A sampler's effective sample size is below 50, so its result is not to be trusted.

    Examples
    --------
    >>> import warnings
    >>> from pacbandit.regression import PoorSamplingWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", PoorSamplingWarning)
    """


@dataclass(frozen=True, eq=False, repr=False)
class GibbsFit(LinearFit):
    """The result of `gibbs_regression` or `truncated_gibbs_regression`.

    Attributes
    ----------
    coef : ndarray, shape (d,)
    intercept : float
    coef_samples : ndarray, shape (n_samples, d)
    intercept_samples, sample_weights : ndarray, shape (n_samples,)
        The posterior as a weighted sample. The weights sum to 1.
    effective_sample_size : float
        How many independent draws the sample is worth.
    inverse_temperature : float
        The λ used.
    bound : float or None
        The truncated estimator's bound on the excess risk, where its theorem applies.

    Examples
    --------
    >>> from pacbandit.regression import INC, gibbs_regression
    >>> gibbs_regression(*INC(2).sample(100, seed=0), seed=0).coef_samples.shape
    (2000, 2)
    """

    coef_samples: Floats
    intercept_samples: Floats
    sample_weights: Floats
    effective_sample_size: float
    inverse_temperature: float
    bound: float | None

    def _summary(self) -> dict[str, object]:
        summary: dict[str, object] = {
            "inverse_temperature": self.inverse_temperature,
            "effective_sample_size": round(self.effective_sample_size),
        }
        return summary if self.bound is None else {**summary, "bound": format_bound(self.bound)}


def gibbs_regression(
    X: ArrayLike,
    y: ArrayLike,
    *,
    fit_intercept: bool = True,
    domain: Box | Ball | None = None,
    intercept_bounds: tuple[float, float] | None = None,
    inverse_temperature: float | None = None,
    n_samples: int = 2000,
    seed: Seed = None,
) -> GibbsFit:
    """The mean of the posterior ∝ exp(−λ Σ r²) on a bounded set, by slice sampling.

    It suits noise with exponential moments: outliers move it as they move least squares.

    Parameters
    ----------
    X : array_like, shape (n, d)
        At most 200 columns.
    y : array_like, shape (n,)
    fit_intercept : bool
    domain : Box or Ball, optional
        The prior is uniform on it. By default, on an ellipsoid that holds any sensible fit.
    intercept_bounds : (float, float), optional
        The intercept's range, beside a ``domain``. By default, one too wide to matter.
    inverse_temperature : float, optional
        λ. The theorem leaves it open; the default is 1/(2s²), with s² the residual variance of
        least squares on the domain, which gives the Bayesian posterior for Gaussian noise.
    n_samples : int
        From 10 to a million.
    seed : int, SeedSequence, Generator or None

    Returns
    -------
    GibbsFit

    Warns
    -----
    PoorSamplingWarning

    Examples
    --------
    >>> from pacbandit.regression import INC, Box, gibbs_regression
    >>> X, y = INC(2).sample(500, seed=0)  # The true coefficients are 10 and 10.
    >>> gibbs_regression(X, y, domain=Box(-5, 5), seed=0).coef.round().tolist()
    [5.0, 5.0]
    """
    X, y = as_sample(X, y)
    temperature = as_positive_or_none("inverse_temperature", inverse_temperature)
    n_samples = as_count("n_samples", n_samples, at_least=10, at_most=10**6)
    design, prior = _design_and_prior(X, y, fit_intercept, domain, intercept_bounds)
    rng = np.random.default_rng(as_seed_sequence(seed))
    fit = fit_gibbs(y, design, prior, temperature, n_samples, rng)
    warn_if_poor(fit.effective_sample_size)
    return fit


def truncated_gibbs_regression(
    X: ArrayLike,
    y: ArrayLike,
    *,
    fit_intercept: bool = True,
    domain: Box | Ball | None = None,
    intercept_bounds: tuple[float, float] | None = None,
    sigma: float | None = None,
    diameter: float | None = None,
    inverse_temperature: float | None = None,
    average: bool = False,
    delta: float = 0.05,
    n_samples: int = 600,
    seed: Seed = None,
) -> GibbsFit:
    """One draw from the truncated PAC-Bayes posterior, which asks only for a finite variance.

    The posterior is ∝ exp(−E) on a bounded set, where E(f) = log ∫ π(df′) / Π(1 − W + W²/2) and
    W is λ times the difference between the losses of f and f′ at a point. It is sampled by nested
    importance sampling, in time n · n_samples².

    The result has a ``bound`` when ``domain``, ``sigma``, ``diameter`` and, with an intercept,
    ``intercept_bounds`` are given, and ``inverse_temperature`` and ``average`` are not. See
    `truncated_gibbs_bound`. It is a statement about an exact draw, which this one approximates.

    Parameters
    ----------
    X : array_like, shape (n, d)
        At most 200 columns.
    y : array_like, shape (n,)
    fit_intercept, domain, intercept_bounds
        As for `gibbs_regression`.
    sigma : float, optional
        σ, with E[(y − g*(x))² | x] ≤ σ² for every x. By default, an estimate that
        withstands one outlier.
    diameter : float, optional
        H, the largest difference between two functions of the set at any possible x. By default
        it is left out of λ, which gives a sharper posterior and no guarantee.
    inverse_temperature : float, optional
        λ, in place of the theorem's 0.32/(2σ + H)².
    average : bool
        Return the posterior mean, whose risk is at most a draw's average risk.
    delta : float
        The bound's failure probability.
    n_samples : int
        The points in each of the two nested samples, from 10 to 5,000.
    seed : int, SeedSequence, Generator or None

    Returns
    -------
    GibbsFit

    Warns
    -----
    PoorSamplingWarning

    Examples
    --------
    >>> from pacbandit.regression import TS, Box, truncated_gibbs_regression
    >>> X, y = TS(2, sigma=1).sample(500, seed=0)
    >>> fit = truncated_gibbs_regression(
    ...     X, y, fit_intercept=False, domain=Box(-4, 4), sigma=7, diameter=12, seed=0
    ... )
    >>> round(fit.bound, 1)
    130.8
    """
    X, y = as_sample(X, y)
    sigma, diameter = as_positive_or_none("sigma", sigma), as_positive_or_none("diameter", diameter)
    temperature = as_positive_or_none("inverse_temperature", inverse_temperature)
    average, delta = as_flag("average", average), as_delta(delta)
    n_samples = as_count("n_samples", n_samples, at_least=10, at_most=5000)
    design, prior = _design_and_prior(X, y, fit_intercept, domain, intercept_bounds)
    is_prior_fixed = domain is not None and (intercept_bounds is not None or not fit_intercept)
    if diameter and is_prior_fixed:
        _check_diameter(diameter, prior)
    bound = None
    if sigma and diameter and is_prior_fixed and temperature is None and not average:
        size = prior.features.shape[1]
        bound = truncated_gibbs_bound(len(y), size, sigma=sigma, diameter=diameter, delta=delta)
    fit = fit_truncated(
        X,
        y,
        design,
        prior,
        temperature,
        n_samples,
        np.random.default_rng(as_seed_sequence(seed)),
        sigma=sigma,
        diameter=diameter or 0.0,
        average=average,
        bound=bound,
    )
    warn_if_poor(fit.effective_sample_size)
    return fit


def truncated_gibbs_bound(
    n: int, d: int, *, sigma: float, diameter: float, delta: float = 0.05
) -> float:
    """17(2σ + H)²(d + log(2/δ))/n: the truncated estimator's excess risk, but for probability δ.

    Parameters
    ----------
    n, d : int
        The numbers of points and of coefficients, an intercept included.
    sigma, diameter : float
        σ and H as in `truncated_gibbs_regression`, known before the data are seen.
    delta : float

    Returns
    -------
    float
        The bound, rounded up. The excess is over the best function of the domain.

    Examples
    --------
    >>> from pacbandit.regression import truncated_gibbs_bound
    >>> round(truncated_gibbs_bound(100_000, 5, sigma=1, diameter=2), 4)
    0.0236
    """
    n, d = as_count("n", n), as_count("d", d)
    scale = 2 * as_number("sigma", sigma, above=0) + as_number("diameter", diameter, at_least=0)
    rate = 17 * (d + math.log(2) - math.log(as_delta(delta))) / n
    return math.nextafter(rate * scale * scale * (1 + 16 * EPSILON), math.inf)


def fit_gibbs(
    y: Floats,
    design: Design,
    prior: Prior,
    temperature: float | None,
    n_samples: int,
    rng: np.random.Generator,
) -> GibbsFit:
    """`gibbs_regression` after its checks."""
    if temperature is None:
        residuals = design.y_scale * design.residuals(design.least_squares().coordinates)
        norm = root_mean_square(residuals) * math.sqrt(design.n)
        root = 1 / (math.sqrt(2) * _noise_level(design, prior, y - residuals, norm))
    else:
        root = math.sqrt(temperature)
    features, centred = _tempered(prior, y, root)
    cloud = sample_gibbs(features, centred, prior.region, n_samples, rng)
    return _summarise(prior, cloud, cloud.weights @ cloud.points, temperature or root * root, None)


def fit_truncated(
    X: Floats,
    y: Floats,
    design: Design,
    prior: Prior,
    temperature: float | None,
    n_samples: int,
    rng: np.random.Generator,
    *,
    sigma: float | None = None,
    diameter: float = 0.0,
    average: bool = False,
    bound: float | None = None,
) -> GibbsFit:
    """`truncated_gibbs_regression` after its checks."""
    robust = solve_with_screening(X, y, design.model, None)
    guess = X @ robust.coef + robust.intercept
    if temperature is None:
        sigma = sigma or _noise_level(design, prior, guess, robust_norm(y - guess))
        root = math.sqrt(_THEOREM_TEMPERATURE) / (2 * sigma + diameter)
    else:
        root = math.sqrt(temperature)
    features, centred = _tempered(prior, y, root)
    guess = root * (guess - prior.offset)
    cloud = sample_truncated(features, centred, guess, prior.region, n_samples, rng)
    point = cloud.weights @ cloud.points if average else rng.choice(cloud.points, p=cloud.weights)
    return _summarise(prior, cloud, point, temperature or root * root, bound)


def warn_if_poor(effective_size: float) -> None:
    """Warn the caller of the public function that calls this."""
    if effective_size < _POOR_EFFECTIVE_SIZE:
        warnings.warn(
            f"the effective sample size is only {effective_size:.1f}; raise n_samples, lower the "
            "inverse temperature or use fewer features",
            PoorSamplingWarning,
            stacklevel=3,
        )


def _design_and_prior(
    X: Floats, y: Floats, fit_intercept: object, domain: object, intercept_bounds: Any
) -> tuple[Design, Prior]:
    model = Model(as_flag("fit_intercept", fit_intercept))
    if X.shape[1] > _MOST_FEATURES:
        raise ValueError(f"the samplers take at most {_MOST_FEATURES} columns; X has {X.shape[1]}")
    if intercept_bounds is not None:
        intercept_bounds = as_interval("intercept_bounds", intercept_bounds)
        if domain is None or not model.fit_intercept:
            raise ValueError("intercept_bounds needs a domain and fit_intercept=True")
    if domain is None:
        design = Design(X, y, model)
        return design, ellipsoid_prior(design)
    if not isinstance(domain, Box | Ball):
        raise TypeError(f"domain must be a Box, a Ball or None, got {domain!r}")
    as_domain(domain, X.shape[1])
    if isinstance(domain, Box) and not np.isfinite([domain.lower, domain.upper]).all():
        raise ValueError(f"domain must be bounded to carry a uniform prior, got {domain!r}")
    return Design(X, y, model), domain_prior(X, y, domain, model.fit_intercept, intercept_bounds)


def _check_diameter(diameter: float, prior: Prior) -> None:
    widths = prior.region.widths(prior.features)
    if widths.max() > diameter * (1 + 1e-12):
        raise ValueError(
            f"diameter is {diameter:.6g}, but two functions of the domain differ by "
            f"{widths.max():.6g} at row {widths.argmax()} of X"
        )


def _noise_level(design: Design, prior: Prior, fitted: Floats, residual_norm: float) -> float:
    """The root of the risk of the prior's best function, from a free fit; never quite 0."""
    spare = design.n - design.dimension
    if spare > 0:
        level = residual_norm / math.sqrt(spare)
    else:  # The fit interpolates, so its residuals say nothing.
        level = design.y_scale * max(root_mean_square(design.y), LEAST_SPREAD)
    return max(math.hypot(level, prior.distance(fitted)), 1e-12 * design.y_scale)


def _tempered(prior: Prior, y: Floats, root_temperature: float) -> tuple[Floats, Floats]:
    """Features and responses times √λ."""
    centred = y - prior.offset
    reach = root_temperature * float(max(np.abs(prior.features).max(), np.abs(centred).max()))
    if not (reach < 1e60 and (reach > 1e-60 or reach == 0)):
        raise ValueError(
            f"the inverse temperature {root_temperature * root_temperature:.3g} is out of all "
            "scale with y and the domain; it is in the units of 1/y²"
        )
    return root_temperature * prior.features, root_temperature * centred


def _summarise(
    prior: Prior, cloud: Cloud, point: Floats, temperature: float, bound: float | None
) -> GibbsFit:
    coef, intercept = prior.to_coef(point[None])
    samples = prior.to_coef(cloud.points)
    return GibbsFit(
        coef[0],
        float(intercept[0]),
        *samples,
        cloud.weights,
        cloud.effective_size,
        temperature,
        bound,
    )
