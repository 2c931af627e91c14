"""Minimisers that compete with the best mixture of the models."""

from numpy.typing import ArrayLike

from pacbandit.aggregation._aggregate import LinearAggregate, linear_aggregate
from pacbandit.aggregation._data import Bound, Data
from pacbandit.aggregation._simplex import Stopping, minimise_on_simplex


def simplex_least_squares(
    predictions: ArrayLike,
    y: ArrayLike,
    *,
    bound: Bound = None,
    rtol: float = 1e-10,
    max_iter: int = 100_000,
) -> LinearAggregate:
    """The mixture with the least mean squared error, by an exact active-set method.

    Parameters
    ----------
    predictions : array-like of shape (n, d)
        Column j holds model j's predictions, on examples that it was not trained on.
    y : array-like of shape (n,)
        The targets.
    bound : float or (float, float), optional
        B, or an interval, that holds all targets and predictions. It is only checked.
    rtol : float
        Stop once the duality gap is at most ``rtol`` times the best model's empirical risk.
    max_iter : int
        The most steps to take. A step takes in one model or drops one.

    Returns
    -------
    LinearAggregate
        Models that are not used have a weight of exactly zero.

    Warns
    -----
    RuntimeWarning
        If the gap is not reached; ``converged`` is then false.

    Examples
    --------
    >>> from pacbandit import aggregation
    >>> predictions = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    >>> aggregation.simplex_least_squares(predictions, [0.5, 0.3, 0.2]).weights
    array([0.5, 0.3, 0.2])
    """
    method = "simplex_least_squares"
    stopping = Stopping(rtol, max_iter)
    data = Data(predictions, y, bound)
    summary = data.summarise()
    solution = minimise_on_simplex(data, summary, stopping)
    return linear_aggregate(method, data, summary, **solution.report(method))
