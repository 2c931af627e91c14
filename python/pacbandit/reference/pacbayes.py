"""The PAC-Bayes kernels, on one slice at a time, and Algorithm 1 with its d × d matrix."""

import math
from collections.abc import Sequence

__all__ = [
    "bernoulli_kl",
    "difference_bounds",
    "gaussian_kl",
    "gibbs",
    "kl",
    "kl_inverse",
    "log_gibbs",
    "logsumexp",
    "temperature_path",
]

Vector = Sequence[float]
Matrix = Sequence[Vector]


def logsumexp(a: Vector, weights: Vector | None = None) -> float:
    """The logarithm of Σ weights · exp(a)."""
    weights = [1.0] * len(a) if weights is None else weights
    terms = [x + math.log(w) for x, w in zip(a, weights, strict=True) if w > 0]
    top = max(terms, default=-math.inf)
    if math.isinf(top):
        return top
    return top + math.log(math.fsum(math.exp(x - top) for x in terms))


def log_gibbs(risks: Vector, inverse_temperature: float, prior: Vector) -> list[float]:
    """The logarithms of weights proportional to prior · exp(−λ · risks)."""
    exponents = [-inverse_temperature * risk for risk in risks]
    normaliser = logsumexp(exponents, prior)
    return [
        math.log(mass) + x - normaliser if mass > 0 else -math.inf
        for x, mass in zip(exponents, prior, strict=True)
    ]


def gibbs(risks: Vector, inverse_temperature: float, prior: Vector) -> list[float]:
    """Weights proportional to prior · exp(−λ · risks)."""
    return [math.exp(x) for x in log_gibbs(risks, inverse_temperature, prior)]


def kl(posterior: Vector, prior: Vector) -> float:
    """Σ ρ log(ρ / π)."""
    return math.fsum(
        x * (math.log(x) - math.log(y)) if y > 0 else math.inf
        for x, y in zip(posterior, prior, strict=True)
        if x > 0
    )


def bernoulli_kl(q: float, p: float) -> float:
    """The divergence between Bernoulli distributions."""
    return kl([q, 1 - q], [p, 1 - p])


def kl_inverse(q: float, budget: float, side: str = "upper") -> float:
    """The p farthest from q with kl(q, p) ≤ budget, by bisection."""
    inside, outside = q, 1.0 if side == "upper" else 0.0
    while (middle := (inside + outside) / 2) not in (inside, outside):
        if bernoulli_kl(q, middle) <= budget:
            inside = middle
        else:
            outside = middle
    return outside


def gaussian_kl(mean: Vector, std: Vector, prior_mean: Vector, prior_std: Vector) -> float:
    """The divergence between Gaussians with diagonal covariances."""
    return math.fsum(
        math.log(s0 / s) + (s**2 + (m - m0) ** 2) / (2 * s0**2) - 0.5
        for m, s, m0, s0 in zip(mean, std, prior_mean, prior_std, strict=True)
    )


def difference_bounds(losses: Matrix, prior: Vector, delta: float) -> dict[tuple[int, int], float]:
    """For i < j, Algorithm 1's bound on the true Gibbs risk at λⱼ less that at λᵢ."""
    n, columns = len(losses), list(zip(*losses, strict=True))
    risks = [math.fsum(column) / n for column in columns]
    distance = [[math.dist(g, h) ** 2 / n for h in columns] for g in columns]
    lams = [0.19 * math.sqrt(n) * math.exp(j / 2) for j in range(int(math.log(n)) + 1)]
    rhos = [gibbs(risks, lam, prior) for lam in lams]
    from_rho = [[_dot(row, rho) for row in distance] for rho in rhos]
    complexity = [
        logsumexp([4 * lam**2 / n * x for x in row], rho)
        for lam, row, rho in zip(lams, from_rho, rhos, strict=True)
    ]
    level = math.log(3 * math.log(math.e * n) ** 2 / delta)
    bounds = {}
    for j, lam in enumerate(lams):
        t = lam / n
        a = (math.expm1(t) - t) / t * (1 + t / 2)
        b = 2 / lam * (1 + a * (1 + t / 2))
        for i in range(j):
            width = a * _dot(rhos[i], from_rho[j]) + b * (complexity[i] + complexity[j] + 2 * level)
            bounds[i, j] = _dot(rhos[j], risks) - _dot(rhos[i], risks) + width
    return bounds


def temperature_path(losses: Matrix, prior: Vector, delta: float) -> list[int]:
    """The indices u(0), u(1), … that Algorithm 1 accepts."""
    path = [0]
    for (i, j), bound in sorted(difference_bounds(losses, prior, delta).items()):
        if i == path[-1] and bound <= 0:
            path.append(j)
    return path


def _dot(x: Vector, y: Vector) -> float:
    return math.fsum(a * b for a, b in zip(x, y, strict=True))
