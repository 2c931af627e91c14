"""Log-sum-exp, Gibbs weights and Kullback-Leibler divergences."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from pacbandit._core import numerics
from pacbandit._core import pacbayes as core
from pacbandit._validation import Floats, as_choice, as_floats, as_numeric, check_range
from pacbandit.pacbayes._arguments import (
    Values,
    as_axis,
    as_distribution,
    as_nonnegative,
    as_positive,
    as_probabilities,
    common_shape,
    scalar_or_array,
)


def logsumexp(
    a: ArrayLike, *, weights: ArrayLike | None = None, axis: int | tuple[int, ...] | None = None
) -> Values:
    """Compute log Σ weights · exp(a) without overflow or underflow.

    Parameters
    ----------
    a : array_like
        Any values but NaN. The sum of nothing has the logarithm −∞.
    weights : array_like, optional
        Finite and non-negative; broadcast against ``a``. A weight of 0 removes its term.
    axis : int or tuple of int, optional
        The axes to sum over; all by default.

    Returns
    -------
    float or ndarray
        The broadcast shape without the summed axes.

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> pacbayes.logsumexp([-1000, 0], weights=[1, 0])
    -1000.0
    """
    values = _unchecked_floats("a", a)
    shape, log_weights = values.shape, None
    if weights is not None:
        log_weights = numerics.log(as_floats("weights", weights, low=0))
        shape = common_shape(a=values, weights=log_weights)
    named = range(len(shape)) if axis is None else axis if isinstance(axis, tuple) else (axis,)
    axes = sorted(as_axis(each, len(shape)) for each in named)
    if len(set(axes)) < len(axes):
        raise ValueError(f"axis must not repeat, got {axis}")
    slices = _Slices(shape, axes)
    result = core.log_sum_exp(slices.all(values), slices.all_or_shared(log_weights))
    if np.isnan(result).any():
        check_range("a", values, finite=False)
    return scalar_or_array(result.reshape(slices.other_shape))


def gibbs(
    risks: ArrayLike,
    inverse_temperature: ArrayLike,
    *,
    prior: ArrayLike | None = None,
    axis: int = -1,
) -> Floats:
    """Compute the Gibbs posterior: weights proportional to prior · exp(−λ · risks).

    Parameters
    ----------
    risks : array_like of shape (..., d)
        Finite values.
    inverse_temperature : float or array_like of shape (...)
        λ in [0, ∞]. An array broadcasts against the other axes of ``risks``.
    prior : array_like of shape (d,) or (..., d), optional
        A distribution along ``axis``; uniform by default.
    axis : int, default -1
        The axis of the hypotheses.

    Returns
    -------
    ndarray of shape (..., d)

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> pacbayes.gibbs([0.3, 0.4], [0, 10, 1e5]).round(3).tolist()
    [[0.5, 0.5], [0.731, 0.269], [1.0, 0.0]]
    """
    return _gibbs(risks, inverse_temperature, prior, axis, logarithms=False)


def log_gibbs(
    risks: ArrayLike,
    inverse_temperature: ArrayLike,
    *,
    prior: ArrayLike | None = None,
    axis: int = -1,
) -> Floats:
    """Compute the logarithms of the Gibbs weights, which stay exact where the weights underflow.

    Parameters
    ----------
    risks, inverse_temperature, prior, axis
        As in `gibbs`.

    Returns
    -------
    ndarray of shape (..., d)

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> pacbayes.log_gibbs([0.25, 0.5], 1e5).tolist()
    [0.0, -25000.0]
    """
    return _gibbs(risks, inverse_temperature, prior, axis, logarithms=True)


def kl(posterior: ArrayLike, prior: ArrayLike, *, axis: int = -1) -> Values:
    """Compute KL(posterior ‖ prior), which is infinite if the posterior leaves the prior's support.

    Parameters
    ----------
    posterior, prior : array_like of shape (d,) or (..., d)
        Distributions along ``axis``. Their other axes broadcast.
    axis : int, default -1
        The axis of the hypotheses.

    Returns
    -------
    float or ndarray of shape (...)

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.kl([1, 0], [0.5, 0.5]), 6)
    0.693147
    """
    arrays, axis = _align(axis, posterior=posterior, prior=prior)
    first = as_distribution("posterior", arrays["posterior"], axis)
    second = as_distribution("prior", arrays["prior"], axis)
    slices = _Slices(common_shape(posterior=first, prior=second), [axis])
    shared = slices.all_or_shared(second)
    assert shared is not None
    return scalar_or_array(core.kl(slices.all(first), shared).reshape(slices.other_shape))


def bernoulli_kl(q: ArrayLike, p: ArrayLike) -> Values:
    """Compute kl(q, p), the divergence between Bernoulli distributions, accurately even near q = p.

    Parameters
    ----------
    q, p : float or array_like
        Means in [0, 1].

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.bernoulli_kl(0, 0.001), 11)
    0.00100050033
    """
    return _pairwise(core.bernoulli_kl, q=as_probabilities("q", q), p=as_probabilities("p", p))


def kl_inverse(q: ArrayLike, budget: ArrayLike, *, side: str = "upper") -> Values:
    """Find the largest or the smallest p with kl(q, p) ≤ budget.

    The result is rounded away from q, and is within 1e-11 of the exact value, relatively, unless
    that is below 1e-280.

    Parameters
    ----------
    q : float or array_like
        In [0, 1].
    budget : float or array_like
        In [0, ∞].
    side : {"upper", "lower"}, default "upper"

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.kl_inverse(0.1, 0.05), 12)
    0.220078601107
    """
    upper = as_choice("side", side, ("upper", "lower")) == "upper"
    kernel = core.upper_inverse if upper else core.lower_inverse
    return _pairwise(kernel, q=as_probabilities("q", q), budget=as_nonnegative("budget", budget))


def gaussian_kl(
    mean: ArrayLike,
    std: ArrayLike,
    prior_mean: ArrayLike = 0.0,
    prior_std: ArrayLike = 1.0,
    *,
    axis: int = -1,
) -> Values:
    """Compute the KL divergence of one Gaussian from another, both with diagonal covariance.

    Parameters
    ----------
    mean, std : float or array_like of shape (..., d)
        The posterior's means and standard deviations.
    prior_mean, prior_std : float or array_like of shape (..., d), default 0 and 1
        The prior's. All four broadcast.
    axis : int, default -1
        The axis of the coordinates.

    Returns
    -------
    float or ndarray of shape (...)

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> pacbayes.gaussian_kl([3, 4], 1)
    12.5
    """
    mean, prior_mean = as_floats("mean", mean), as_floats("prior_mean", prior_mean)
    std, prior_std = as_positive("std", std), as_positive("prior_std", prior_std)
    common_shape(mean=mean, std=std, prior_mean=prior_mean, prior_std=prior_std)
    with np.errstate(over="ignore"):
        shifts = 0.5 * np.square((mean - prior_mean) / prior_std)
        terms = np.atleast_1d(shifts + _pairwise(core.scale_kl, std=std, prior_std=prior_std))
        return scalar_or_array(terms.sum(axis=as_axis(axis, terms.ndim)))


class _Slices:
    """Presents arrays to the core as (outer, length, inner), with ``axes`` in the middle."""

    def __init__(self, shape: tuple[int, ...], axes: list[int]) -> None:
        self.shape, self.axes = shape, axes
        others = [axis for axis in range(len(shape)) if axis not in axes]
        self.other_shape = tuple(shape[axis] for axis in others)
        # Adjacent axes stay where they are, which spares a copy.
        first = axes[0] if axes else 0
        groups = (others[:first], axes, others[first:])
        self.order = [axis for group in groups for axis in group]
        self.layout = tuple(math.prod(shape[axis] for axis in group) for group in groups)

    def all(self, array: Floats) -> Floats:
        full = array if array.shape == self.shape else np.broadcast_to(array, self.shape)
        return full.transpose(self.order).reshape(self.layout)

    def all_or_shared(self, array: Floats | None) -> Floats | None:
        if array is None:
            return None
        one_slice = tuple(size if i in self.axes else 1 for i, size in enumerate(self.shape))
        padded = (1,) * (len(self.shape) - array.ndim) + array.shape
        return array if padded == one_slice else self.all(array)


def _unchecked_floats(name: str, value: ArrayLike) -> Floats:
    """Leaves the search for NaN to the kernel, which reads the values anyway."""
    floats: Floats = np.require(as_numeric(name, value), np.float64, ["C", "ALIGNED"])
    return floats


def _align(axis: int, **values: ArrayLike) -> tuple[dict[str, Floats], int]:
    """Give arrays the same number of axes. A vector is laid along ``axis``."""
    arrays = {name: as_numeric(name, value) for name, value in values.items()}
    for name, array in arrays.items():
        if array.ndim == 0:
            raise ValueError(f"{name} must have a value per hypothesis, got the scalar {array}")
    ndim = max(array.ndim for array in arrays.values())
    axis = as_axis(axis, ndim)
    for name, array in arrays.items():
        after = ndim - 1 - axis if array.ndim == 1 else 0
        arrays[name] = array.reshape(
            (1,) * (ndim - array.ndim - after) + array.shape + (1,) * after
        )
    lengths = {name: array.shape[axis] for name, array in arrays.items()}
    if len(set(lengths.values())) > 1 or 0 in lengths.values():
        found = " and ".join(f"{length} in {name}" for name, length in lengths.items())
        raise ValueError(f"expected one number of hypotheses, at least 1, but found {found}")
    return arrays, axis


def _gibbs(
    risks: ArrayLike, temperature: ArrayLike, prior: ArrayLike | None, axis: int, logarithms: bool
) -> Floats:
    given = _unchecked_floats("risks", risks)
    arrays, axis = _align(axis, risks=given, **({} if prior is None else {"prior": prior}))
    axis -= arrays["risks"].ndim  # Counted from the end, it survives broadcasting.
    log_prior = None
    if prior is not None:
        log_prior = numerics.log(as_distribution("prior", arrays["prior"], axis))
    scales = as_nonnegative("inverse_temperature", temperature)
    if scales.ndim >= -axis - 1:
        scales = np.expand_dims(scales, axis)
    shape = common_shape(**arrays, inverse_temperature=scales)
    slices = _Slices(shape, [axis % len(shape)])
    if scales.size != 1:
        scales = np.moveaxis(np.broadcast_to(scales, shape), axis, 0)[0]
    weights = core.gibbs(
        slices.all(arrays["risks"]), slices.all_or_shared(log_prior), scales, logarithms
    )
    if weights is None:
        check_range("risks", given)
    assert weights is not None
    return weights.reshape(shape)


def _pairwise(kernel: Callable[[Floats, Floats], Floats], **arrays: Floats) -> Values:
    shape = common_shape(**arrays)
    first, second = (x if x.size == 1 else np.broadcast_to(x, shape) for x in arrays.values())
    return scalar_or_array(kernel(first, second).reshape(shape))
