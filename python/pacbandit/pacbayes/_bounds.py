"""The bounds as functions of summary statistics, for any posterior, discrete or continuous."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from pacbandit._validation import LARGEST_COUNT, Floats, as_count, as_delta, as_floats
from pacbandit.pacbayes import _formulas as formulas
from pacbandit.pacbayes._arguments import (
    Values,
    as_nonnegative,
    as_positive,
    as_probabilities,
    common_shape,
    scalar_or_array,
)
from pacbandit.pacbayes._kernels import kl_inverse


def mcallester_bound(
    risk: ArrayLike, kl: ArrayLike, n: ArrayLike, *, delta: float = 0.05
) -> Values:
    """Bound the true Gibbs risk by (McA): risk + √((KL + log(2n/δ)) / (2n − 1)).

    Like every bound here it holds for all posteriors at once, with probability at least 1 − δ
    over n independent examples, if the losses lie in [0, 1] and the prior does not depend on them.

    Parameters
    ----------
    risk : float or array_like
        The posterior's mean empirical risk, in [0, 1].
    kl : float or array_like
        Its divergence from the prior, in [0, ∞].
    n : int or array_like
        The number of examples.
    delta : float, default 0.05
        The probability that the bound fails.

    Returns
    -------
    float or ndarray
        The bound, rounded up and at most 1. Arrays broadcast.

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.mcallester_bound(0.1, 5, 1000), 4)
    0.1883
    """
    return _risk_bound(formulas.mcallester, risk, kl, n, delta)


def seeger_bound(risk: ArrayLike, kl: ArrayLike, n: ArrayLike, *, delta: float = 0.05) -> Values:
    """Bound the true Gibbs risk by (S): the largest p with kl(risk, p) ≤ (KL + log(2√n/δ)) / n.

    Parameters
    ----------
    risk, kl, n, delta
        As in `mcallester_bound`.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.seeger_bound(0.1, 5, 1000), 4)
    0.1531
    """
    return _risk_bound(formulas.seeger, risk, kl, n, delta)


def seeger_relaxed_bound(
    risk: ArrayLike, kl: ArrayLike, n: ArrayLike, *, delta: float = 0.05
) -> Values:
    """Bound the true Gibbs risk by (S′): risk + √(2 risk (1 − risk) b) + 4b/3.

    Here b = (KL + log(2√n/δ)) / n. It is a closed form above `seeger_bound`.

    Parameters
    ----------
    risk, kl, n, delta
        As in `mcallester_bound`.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.seeger_relaxed_bound(0.1, 5, 1000), 4)
    0.1629
    """
    return _risk_bound(formulas.seeger_relaxed, risk, kl, n, delta)


def union_bound(risk: ArrayLike, kl: ArrayLike, n: ArrayLike, *, delta: float = 0.05) -> Values:
    """Bound the true risk of one hypothesis of a countable class: risk + √((kl + log(1/δ)) / 2n).

    For a posterior on several hypotheses use `entropy_bound`.

    Parameters
    ----------
    risk, n, delta
        As in `mcallester_bound`.
    kl : float or array_like
        −log of the hypothesis's prior mass: log d for one among d.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.union_bound(0.1, 5, 1000), 4)
    0.1632
    """
    return _risk_bound(formulas.union, risk, kl, n, delta)


def entropy_bound(
    risk: ArrayLike, kl: ArrayLike, n: ArrayLike, *, entropy: ArrayLike, delta: float = 0.05
) -> Values:
    """Bound the true Gibbs risk by the union bound averaged over a discrete posterior.

    It is risk + √((KL + entropy + log(1/δ)) / 2n).

    Parameters
    ----------
    risk, kl, n, delta
        As in `mcallester_bound`.
    entropy : float or array_like
        The posterior's Shannon entropy.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.entropy_bound(0.1, 3, 1000, entropy=2), 4)
    0.1632
    """

    def formula(risk: Floats, kl: Floats, n: Floats, delta: float, entropy: Floats) -> Values:
        return formulas.union(risk, kl + entropy, n, delta)

    return _risk_bound(formula, risk, kl, n, delta, entropy=as_nonnegative("entropy", entropy))


def lambda_bound(
    risk: ArrayLike,
    kl: ArrayLike,
    n: ArrayLike,
    *,
    trade_off: ArrayLike | None = None,
    delta: float = 0.05,
) -> Values:
    """Bound the true Gibbs risk by PAC-Bayes-λ: (risk + b/λ) / (1 − λ/2).

    Here b = (KL + log(2√n/δ)) / n. It holds for every λ at once, so λ may depend on the data.

    Parameters
    ----------
    risk, kl, n, delta
        As in `mcallester_bound`.
    trade_off : float or array_like, optional
        λ in (0, 2); by default the best one.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.lambda_bound(0.1, 5, 1000), 4)
    0.1629
    """
    if trade_off is None:
        return _risk_bound(formulas.best_pac_bayes_lambda, risk, kl, n, delta)
    lam = as_positive("trade_off", trade_off)
    if (lam >= 2).any():
        raise ValueError(f"trade_off must be less than 2, got {lam.max()}")
    return _risk_bound(formulas.pac_bayes_lambda, risk, kl, n, delta, trade_off=lam)


def tandem_bound(risk: ArrayLike, kl: ArrayLike, n: ArrayLike, *, delta: float = 0.05) -> Values:
    """Bound the true error of the weighted majority vote by 4 kl⁻¹(risk, (2 KL + log(2√n/δ)) / n).

    Parameters
    ----------
    risk : float or array_like
        The empirical *tandem* risk: how often two voters drawn independently from the posterior
        both err. For 0-1 losses it is ``mean((losses @ posterior) ** 2)``.
    kl, n, delta
        As in `mcallester_bound`.

    Returns
    -------
    float or ndarray
        It holds for any number of classes, however ties are broken.

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.tandem_bound(0.02, 1, 1000), 4)
    0.1803
    """
    return _risk_bound(formulas.tandem, risk, kl, n, delta)


def catoni_bound(
    risk: ArrayLike,
    kl: ArrayLike,
    n: ArrayLike,
    *,
    inverse_temperature: ArrayLike,
    delta: float = 0.05,
) -> Values:
    """Bound the true Gibbs risk by (C2): (1 − exp(−(λ risk + KL + log(1/δ)) / n)) / (1 − e^(−λ/n)).

    Parameters
    ----------
    risk, kl, n, delta
        As in `mcallester_bound`.
    inverse_temperature : float or array_like
        λ > 0, fixed before the data. To take the best of N values, pass ``delta / N``.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.catoni_bound(0.1, 5, 1000, inverse_temperature=400), 4)
    0.1421
    """
    lam = as_positive("inverse_temperature", inverse_temperature)
    return _risk_bound(formulas.catoni, risk, kl, n, delta, inverse_temperature=lam)


def catoni_linear_bound(
    risk: ArrayLike,
    kl: ArrayLike,
    n: ArrayLike,
    *,
    inverse_temperature: ArrayLike,
    delta: float = 0.05,
) -> Values:
    """Bound the true Gibbs risk by (C1): (risk + (KL + log(1/δ)) / λ) / (1 − tΨ(t)).

    Here t = λ/n and Ψ(t) = (eᵗ − 1 − t) / t².

    Parameters
    ----------
    risk, kl, n, delta
        As in `mcallester_bound`.
    inverse_temperature : float or array_like
        λ in (0, 1.2564 n), fixed before the data.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.catoni_linear_bound(0.1, 5, 1000, inverse_temperature=300), 4)
    0.1519
    """
    lam = as_positive("inverse_temperature", inverse_temperature)
    check_catoni_domain(_as_sizes("n", n), lam, np.zeros(()))
    return _risk_bound(formulas.catoni_linear, risk, kl, n, delta, inverse_temperature=lam)


def catoni_localised_bound(
    risk: ArrayLike,
    kl: ArrayLike,
    n: ArrayLike,
    *,
    inverse_temperature: ArrayLike,
    xi: ArrayLike,
    delta: float = 0.05,
) -> Values:
    """Bound the true Gibbs risk by (C3), whose prior is itself tilted towards low empirical risks.

    Parameters
    ----------
    risk, n, delta
        As in `mcallester_bound`.
    kl : float or array_like
        The divergence from the localised prior, ``gibbs(risks, xi * inverse_temperature)``.
    inverse_temperature, xi : float or array_like
        λ > 0 and ξ in [0, 1), fixed before the data, with (1 + ξ) tΨ(t) < 1 − ξ at t = λ/n.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.catoni_localised_bound(0.1, 1, 1000, inverse_temperature=200, xi=0.25), 4)
    0.1672
    """
    lam, xi = as_positive("inverse_temperature", inverse_temperature), as_xi(xi)
    check_catoni_domain(_as_sizes("n", n), lam, xi)
    return _risk_bound(
        formulas.catoni_localised, risk, kl, n, delta, inverse_temperature=lam, xi=xi
    )


def bernstein_bound(
    risk: ArrayLike,
    kl: ArrayLike,
    n: ArrayLike,
    *,
    variance: ArrayLike,
    inverse_temperature: ArrayLike,
    delta: float = 0.05,
) -> Values:
    """Bound the true Gibbs risk by (A): risk + tΨ(t) variance + (KL + log(1/δ)) / λ, at t = λ/n.

    Parameters
    ----------
    risk, kl, n, delta
        As in `mcallester_bound`.
    variance : float or array_like
        The posterior's mean of the *true* variance of the loss, or more; 1/4 always serves.
    inverse_temperature : float or array_like
        λ > 0, fixed before the data.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.bernstein_bound(0.1, 5, 1000, variance=0.01, inverse_temperature=900), 4)
    0.1151
    """

    def formula(
        risk: Floats, kl: Floats, n: Floats, delta: float, variance: Floats, lam: Floats
    ) -> Values:
        return formulas.add_up(risk, formulas.bernstein_width(variance, kl, n, delta, lam))

    variance = as_probabilities("variance", variance)
    lam = as_positive("inverse_temperature", inverse_temperature)
    return _risk_bound(formula, risk, kl, n, delta, variance=variance, inverse_temperature=lam)


def zhang_bound(
    risk: ArrayLike,
    kl: ArrayLike,
    n: ArrayLike,
    *,
    log_laplace: ArrayLike,
    inverse_temperature: ArrayLike,
    delta: float = 0.05,
) -> Values:
    """Bound the true Gibbs risk by (Z): risk + (n log_laplace + KL + log(1/δ)) / λ.

    The losses may be unbounded, so the risk is any number and the result is not capped at 1.

    Parameters
    ----------
    risk, kl, n, delta
        As in `mcallester_bound`.
    log_laplace : float or array_like
        The posterior's mean of the *true* log E exp(t (R − loss)) at t = λ/n, or more. For a
        sub-Gaussian loss of scale σ, t²σ²/2 serves.
    inverse_temperature : float or array_like
        λ > 0, fixed before the data.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.zhang_bound(3, 5, 1000, log_laplace=0.005, inverse_temperature=100), 4)
    3.13
    """

    def formula(
        risk: Floats, kl: Floats, n: Floats, delta: float, log_laplace: Floats, lam: Floats
    ) -> Values:
        return formulas.add_up(risk, (n * log_laplace + kl - math.log(delta)) / lam)

    options = {
        "log_laplace": as_nonnegative("log_laplace", log_laplace),
        "inverse_temperature": as_positive("inverse_temperature", inverse_temperature),
    }
    return evaluate(formula, as_floats("risk", risk), kl, n, delta, options, cap=math.inf)


def monte_carlo_bound(risk: ArrayLike, draws: ArrayLike, *, delta: float = 0.05) -> Values:
    """Bound a posterior's empirical Gibbs risk from the predictors that were drawn from it.

    Pass the result as ``risk`` to another bound. The two failure probabilities add up.

    Parameters
    ----------
    risk : float or array_like
        The mean empirical risk of the predictors drawn, in [0, 1].
    draws : int or array_like
        How many were drawn, independently, after the posterior was fixed.
    delta : float, default 0.05
        The probability, over the draws, that the bound fails.

    Returns
    -------
    float or ndarray
        The largest p with kl(risk, p) ≤ log(1/δ) / draws.

    Examples
    --------
    >>> from pacbandit import pacbayes
    >>> round(pacbayes.monte_carlo_bound(0.1, 10_000, delta=0.01), 4)
    0.1093
    """
    risk, draws = as_probabilities("risk", risk), _as_sizes("draws", draws)
    common_shape(risk=risk, draws=draws)
    return kl_inverse(risk, formulas.up(-math.log(as_delta(delta)) / draws))


def as_xi(value: ArrayLike) -> Floats:
    """The strength of localisation in (C3)."""
    xi = as_floats("xi", value)
    outside = xi[(xi < 0) | (xi >= 1)]
    if outside.size:
        raise ValueError(f"xi must be at least 0 and less than 1, got {outside[0]}")
    return xi


def check_catoni_domain(n: Floats, lam: Floats, xi: Floats) -> None:
    """Refuse the inverse temperatures at which (C1) or (C3) says nothing."""
    common_shape(n=n, inverse_temperature=lam, xi=xi)
    with np.errstate(over="ignore"):
        outside = formulas.catoni_slack(n, lam, xi) <= 0
    if not outside.any():
        return
    from scipy.optimize import brentq

    size, bad, strength = (float(x[outside][0]) for x in np.broadcast_arrays(n, lam, xi))
    limit = brentq(lambda t: formulas.catoni_slack(1, t, strength), 0, 2, xtol=1e-30)
    setting = f"n = {size:.0f}" + (f" and xi = {strength}" if strength else "")
    raise ValueError(
        f"inverse_temperature must be less than {limit:.5g} n = {limit * size:.8g} "
        f"at {setting}, got {bad}"
    )


def evaluate(
    formula: Callable[..., Values],
    risk: Floats,
    kl: ArrayLike,
    n: ArrayLike,
    delta: float,
    options: dict[str, Floats],
    cap: float = 1.0,
) -> Values:
    """Check what all bounds share, and apply the formula with the options in their order."""
    kl, n, delta = as_nonnegative("kl", kl), _as_sizes("n", n), as_delta(delta)
    common_shape(risk=risk, kl=kl, n=n, **options)
    # An overflow or an indeterminate form means that nothing can be said, which the cap says.
    with np.errstate(all="ignore"):
        return scalar_or_array(np.fmin(formula(risk, kl, n, delta, *options.values()), cap))


def _risk_bound(
    formula: Callable[..., Values],
    risk: ArrayLike,
    kl: ArrayLike,
    n: ArrayLike,
    delta: float,
    **options: Floats,
) -> Values:
    return evaluate(formula, as_probabilities("risk", risk), kl, n, delta, options)


def _as_sizes(name: str, value: ArrayLike) -> Floats:
    if np.isscalar(value):
        return np.array(float(as_count(name, value)))
    sizes = as_floats(name, value, low=1, high=LARGEST_COUNT)
    fractional = sizes[sizes % 1 != 0]
    if fractional.size:
        raise ValueError(f"{name} must hold whole numbers, got {fractional[0]}")
    return sizes
