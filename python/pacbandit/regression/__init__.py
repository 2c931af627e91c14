"""Linear regression of the mean under heavy-tailed noise, and its sparse relatives.

Start with `minmax`. Each estimator takes ``X`` (n, d) and ``y`` (n,), and returns a fit with
``.coef``, ``.intercept`` and ``.predict(X)``.
"""

from pacbandit.regression._best_reply import BestReply
from pacbandit.regression._domains import Ball, Box, Simplex
from pacbandit.regression._minmax import MinMaxFit, minmax
from pacbandit.regression._objective import (
    truncate,
    truncated_objective,
    truncated_objective_gradient,
    truncation_from_moments,
)
from pacbandit.regression._problems import HCC, INC, TS
from pacbandit.regression._ridge import RidgeFit, ridge

__all__ = [
    "HCC",
    "INC",
    "TS",
    "Ball",
    "BestReply",
    "Box",
    "MinMaxFit",
    "RidgeFit",
    "Simplex",
    "minmax",
    "ridge",
    "truncate",
    "truncated_objective",
    "truncated_objective_gradient",
    "truncation_from_moments",
]
