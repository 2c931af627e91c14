"""The aggregation kernels. ``predictions`` is n rows of d values, and ``y`` is n targets."""

import math
from collections.abc import Sequence
from typing import TypeAlias

__all__ = ["exponential_path", "mix", "mlpol_path", "risk", "risk_gradient", "star", "substitute"]

Vector: TypeAlias = Sequence[float]
Matrix: TypeAlias = Sequence[Vector]


def mix(weights: Vector, row: Vector) -> float:
    """A mixture's prediction for one example."""
    return math.fsum(w * g for w, g in zip(weights, row, strict=True))


def risk(weights: Vector, predictions: Matrix, y: Vector) -> float:
    """A mixture's mean squared error."""
    errors = [target - mix(weights, row) for row, target in zip(predictions, y, strict=True)]
    return mix(errors, errors) / len(y)


def risk_gradient(weights: Vector, predictions: Matrix, y: Vector) -> list[float]:
    """The gradient of that risk, with every prediction counted from its target."""
    residuals = [[g - target for g in row] for row, target in zip(predictions, y, strict=True)]
    errors = [mix(weights, row) for row in residuals]
    return [2 * mix(errors, column) / len(y) for column in zip(*residuals, strict=True)]


def star(predictions: Matrix, y: Vector) -> list[float]:
    """The weights of least risk on the segments from the best model to each model."""
    d = len(predictions[0])
    vertices = [[float(j == k) for j in range(d)] for k in range(d)]
    best = min(range(d), key=lambda k: risk(vertices[k], predictions, y))
    misses = [target - row[best] for row, target in zip(predictions, y, strict=True)]

    def best_on_segment(k: int) -> list[float]:
        ray = [row[k] - row[best] for row in predictions]
        share = min(max(mix(ray, misses) / mix(ray, ray), 0), 1) if any(ray) else 0
        return [(1 - share) * (j == best) + share * (j == k) for j in range(d)]

    return min(map(best_on_segment, range(d)), key=lambda w: risk(w, predictions, y))


def _normalise(masses: Vector) -> list[float]:
    total = math.fsum(masses)
    return [mass / total if total else 1 / len(masses) for mass in masses]


def exponential_path(
    predictions: Matrix, y: Vector, inverse_temperature: float, *, linearised: bool = False
) -> list[list[float]]:
    """The Gibbs weights after 0, ..., n examples; if ``linearised``, exponentiated gradient's."""
    scores = [0.0] * len(predictions[0])
    path = [_normalise(scores)]
    for row, target in zip(predictions, y, strict=True):
        slope = 2 * (mix(path[-1], row) - target)
        for j, g in enumerate(row):
            scores[j] += slope * g if linearised else (target - g) ** 2
        least = min(scores)
        path.append(_normalise([math.exp(-inverse_temperature * (s - least)) for s in scores]))
    return path


def mlpol_path(predictions: Matrix, y: Vector) -> list[list[float]]:
    """MLpol's weights after 0, ..., n examples."""
    d = len(predictions[0])
    regrets, squares, largest = [0.0] * d, [0.0] * d, 0.0
    path = [_normalise(regrets)]
    for row, target in zip(predictions, y, strict=True):
        forecast = mix(path[-1], row)
        for j, g in enumerate(row):
            regret = 2 * (forecast - target) * (forecast - g)
            regrets[j] += regret
            squares[j] += regret**2
            largest = max(largest, regret**2)
        masses = [regrets[j] / (largest + squares[j]) if regrets[j] > 0 else 0 for j in range(d)]
        path.append(_normalise(masses))
    return path


def substitute(weights: Vector, row: Vector, bound: float, inverse_temperature: float) -> float:
    """The indirect mixture's forecast, for data in [-bound, bound]."""
    above = mix(weights, [math.exp(-inverse_temperature * (bound - g) ** 2) for g in row])
    below = mix(weights, [math.exp(-inverse_temperature * (bound + g) ** 2) for g in row])
    return math.log(above / below) / (4 * bound * inverse_temperature)
