"""Combine regressors so as to do as well as the best of them, or as their best mixture."""

from pacbandit.aggregation._aggregate import Aggregate, LinearAggregate
from pacbandit.aggregation._convex import simplex_least_squares
from pacbandit.aggregation._selection import best_single, lecue_mendelson, q_aggregate, star
from pacbandit.aggregation._theory import minimax_rate, selection_lower_bound, vc_lower_bound

__all__ = [
    "Aggregate",
    "LinearAggregate",
    "best_single",
    "lecue_mendelson",
    "minimax_rate",
    "q_aggregate",
    "selection_lower_bound",
    "simplex_least_squares",
    "star",
    "vc_lower_bound",
]
