"""A scikit-learn regressor over `pacbandit.aggregation`."""

import dataclasses
import inspect
import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin, TransformerMixin, clone, is_regressor
from sklearn.model_selection import ShuffleSplit, check_cv
from sklearn.utils import Bunch, _safe_indexing, get_tags, indexable
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d

from pacbandit import aggregation
from pacbandit._validation import Floats, as_choice, as_floats, as_number
from pacbandit.aggregation._data import Bound, Interval, as_limits, check_values
from pacbandit.estimators._arguments import (
    RandomSource,
    as_random_state,
    refuse_masked,
    whole_as_int,
)

_METHODS: dict[str, Callable[..., aggregation.Aggregate]] = {
    "best_single": aggregation.best_single,
    "star": aggregation.star,
    "progressive_mixture": aggregation.progressive_mixture,
    "progressive_indirect_mixture": aggregation.progressive_indirect_mixture,
    "lecue_mendelson": aggregation.lecue_mendelson,
    "q_aggregate": aggregation.q_aggregate,
    "convex": aggregation.convex,
    "exponentiated_gradient": aggregation.exponentiated_gradient,
    "simplex_least_squares": aggregation.simplex_least_squares,
}
# These see the data only through mean squares, which can be weighted.
_WEIGHTED_METHODS = ("best_single", "star", "q_aggregate", "simplex_least_squares")


def _is_dropped(model: object) -> bool:
    return isinstance(model, str) and model == "drop"


def _is_named(pair: object) -> bool:
    return isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[0], str)


def _rows(data: Any, rows: Any) -> Any:
    return data if rows is None or data is None else _safe_indexing(data, rows)


def _fit(model: Any, X: Any, y: Floats, weights: Floats | None, rows: Any) -> Any:
    """Train a copy of a model on some rows, or on all if ``rows`` is None."""
    options = {} if weights is None else {"sample_weight": _rows(weights, rows)}
    model = clone(model)
    model.fit(_rows(X, rows), _rows(y, rows), **options)
    return model


def _predict(name: str, model: Any, X: Any, limits: Interval | None) -> Floats:
    """A model's predictions, clipped to the stated bound."""
    values = np.asarray(model.predict(X))
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    column = as_floats(f"{name}.predict(X)", values, ndim=1)
    return column.clip(*limits) if limits else column


def _predict_fold(
    name: str, model: Any, X: Any, y: Floats, weights: Any, fold: Any, limits: Interval | None
) -> Floats:
    train, test = fold
    return _predict(name, _fit(model, X, y, weights, train), _rows(X, test), limits)


def _as_sample_weight(fit_params: Mapping[str, Any], n: int, method: str) -> Floats | None:
    if unknown := sorted(set(fit_params) - {"sample_weight"}):
        raise TypeError(f"fit takes groups and sample_weight, got {', '.join(unknown)}")
    if fit_params.get("sample_weight") is None:
        return None
    as_choice("with sample_weight, method", method, _WEIGHTED_METHODS)
    weights = as_floats("sample_weight", fit_params["sample_weight"], low=0)
    if weights.shape != (n,):
        raise ValueError(f"sample_weight must have shape ({n},), got {weights.shape}")
    return weights


class AggregatingRegressor(RegressorMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Combine regressors by a method of `pacbandit.aggregation`, in place of stacking.

    Parameters
    ----------
    estimators : list of (str, regressor)
        The models, by name. ``"drop"`` in place of a regressor leaves it out.
    method : str
        The name of an aggregation function, such as ``"star"`` or ``"simplex_least_squares"``.
    cv : int, splitter, iterable of splits, "holdout" or "prefit"
        Where the predictions to aggregate come from. With folds they are out-of-fold predictions,
        and the models are then refitted on all data: this is usually the most accurate, but no
        theorem covers it. ``"holdout"`` trains the models on one random part and aggregates on
        the rest, which carries the guarantee. ``"prefit"`` takes the models as they are, and
        carries it if they were trained on other data.
    bound : float or (float, float), optional
        B, or an interval, that holds every possible target. The models' predictions are clipped
        to it, and the guarantee is relative to the clipped models.
    method_params : dict, optional
        Further options of the method, such as ``inverse_temperature``.
    holdout_size : float
        The share of the examples that ``cv="holdout"`` aggregates on.
    n_jobs : int, optional
        How many models to train at once, as in scikit-learn.
    random_state : int, RandomState, Generator or SeedSequence, optional
        Seeds the split of ``cv="holdout"``.

    Attributes
    ----------
    estimators_ : list of regressors
        The fitted models that were not dropped.
    named_estimators_ : Bunch
        The same by name, with ``"drop"`` for the others.
    aggregate_ : Aggregate
        The fitted combination; print or plot it.
    weights_ : ndarray of shape (d,)
        The weights of ``estimators_``. The indirect mixture has none.
    excess_risk_bound_ : float or None
        The aggregate's bound on the expected excess risk; None with folds or sample weights.
    n_features_in_, feature_names_in_
        Those of the first model.

    Examples
    --------
    >>> from sklearn.datasets import load_diabetes
    >>> from sklearn.linear_model import LinearRegression
    >>> from sklearn.neighbors import KNeighborsRegressor
    >>> from pacbandit.estimators import AggregatingRegressor
    >>> models = [("linear", LinearRegression()), ("neighbours", KNeighborsRegressor())]
    >>> AggregatingRegressor(models).fit(*load_diabetes(return_X_y=True)).weights_.round(1)
    array([0.8, 0.2])
    """

    def __init__(
        self,
        estimators: Sequence[tuple[str, Any]],
        method: str = "star",
        cv: Any = 5,
        *,
        bound: Bound = None,
        method_params: Mapping[str, Any] | None = None,
        holdout_size: float = 0.5,
        n_jobs: int | None = None,
        random_state: RandomSource = None,
    ) -> None:
        self.estimators = estimators
        self.method = method
        self.cv = cv
        self.bound = bound
        self.method_params = method_params
        self.holdout_size = holdout_size
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(
        self, X: Any, y: Any, *, groups: Any = None, **fit_params: Any
    ) -> "AggregatingRegressor":
        """Fit the models and their combination.

        Parameters
        ----------
        X : array-like of shape (n, features)
            Passed to the models as it is.
        y : array-like of shape (n,)
        groups : array-like of shape (n,), optional
            For a splitter such as ``GroupKFold``.
        **fit_params
            Only ``sample_weight`` (n,). It weights the training of the models and the risk of
            ``"best_single"``, ``"star"``, ``"q_aggregate"`` or ``"simplex_least_squares"``.

        Returns
        -------
        self
        """
        models, limits, options = self._checked_models(), as_limits(self.bound), self._options()
        if y is None:
            raise ValueError("fit requires y to be passed, but the target y is None")
        refuse_masked(X=X, y=y, groups=groups)
        y = check_array(
            column_or_1d(y, warn=True), ensure_2d=False, dtype=np.float64, input_name="y"
        )
        check_values("y", y, limits if options.get("moment") is None else None)
        X, y, groups = indexable(X, y, groups)
        weights = _as_sample_weight(fit_params, len(y), self.method)

        guaranteed = isinstance(self.cv, str)
        if guaranteed:
            fitted, rows = self._fit_apart(models, X, y, weights, groups)
            held_out = _rows(X, rows)
            columns = [_predict(name, model, held_out, limits) for name, model in fitted.items()]
        else:
            fitted, rows, columns = self._fit_by_folds(models, X, y, weights, groups, limits)
        aggregate = self._aggregate(
            np.column_stack(columns), _rows(y, rows), _rows(weights, rows), options
        )
        self.aggregate_ = dataclasses.replace(
            aggregate,
            names=tuple(fitted),
            bound=limits,
            excess_risk_bound=aggregate.excess_risk_bound if guaranteed else None,
        )
        self.estimators_ = list(fitted.values())
        self.named_estimators_ = Bunch(**dict.fromkeys(self.named_estimators, "drop") | fitted)
        return self

    def predict(self, X: Any) -> Floats:
        """The combined prediction (m,). Models of weight zero are not evaluated."""
        check_is_fitted(self)
        if not isinstance(self.aggregate_, aggregation.LinearAggregate):
            return np.asarray(self.aggregate_.predict(self._predictions(X)))
        used = np.flatnonzero(self.weights_)
        return self._predictions(X, used) @ self.weights_[used]

    def transform(self, X: Any) -> Floats:
        """Each model's predictions (m, d), clipped to ``bound``."""
        check_is_fitted(self)
        return self._predictions(X)

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        """The names of the columns of `transform`."""
        check_is_fitted(self)
        prefix = type(self).__name__.lower()
        return np.array([f"{prefix}_{name}" for name in self.aggregate_.names or ()], dtype=object)

    @property
    def weights_(self) -> Floats:
        """The weights of ``estimators_``."""
        check_is_fitted(self)
        if not isinstance(self.aggregate_, aggregation.LinearAggregate):
            raise AttributeError(f"{self.aggregate_.method} is not linear, so it has no weights_")
        return self.aggregate_.weights

    @property
    def excess_risk_bound_(self) -> float | None:
        """The aggregate's bound on the expected excess risk, if it has one."""
        check_is_fitted(self)
        return self.aggregate_.excess_risk_bound

    @property
    def n_features_in_(self) -> Any:
        """The number of features that the first model saw."""
        check_is_fitted(self)
        return self.estimators_[0].n_features_in_

    @property
    def feature_names_in_(self) -> Any:
        """The names of the features that the first model saw."""
        check_is_fitted(self)
        return self.estimators_[0].feature_names_in_

    @property
    def named_estimators(self) -> Any:
        """The unfitted models by name."""
        pairs = self.estimators if isinstance(self.estimators, list | tuple) else ()
        return Bunch(**dict(filter(_is_named, pairs)))

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The parameters; if ``deep``, also each model as ``name`` and its own as ``name__key``."""
        params: dict[str, Any] = super().get_params(deep=deep)
        for name, model in self.named_estimators.items() if deep else ():
            params.setdefault(name, model)
            if hasattr(model, "get_params") and not isinstance(model, type):
                params.update({f"{name}__{k}": v for k, v in model.get_params(deep=True).items()})
        return params

    def set_params(self, **params: Any) -> "AggregatingRegressor":
        """Set any of the parameters that `get_params` lists."""
        self.estimators = params.pop("estimators", self.estimators)
        if any(name in params for name in self.named_estimators):
            self.estimators = [(name, params.pop(name, model)) for name, model in self.estimators]
        super().set_params(**params)
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        models = [m for m in self.named_estimators.values() if isinstance(m, BaseEstimator)]
        inputs = [get_tags(model).input_tags for model in models]
        tags.input_tags.allow_nan = all(tag.allow_nan for tag in inputs)
        tags.input_tags.sparse = all(tag.sparse for tag in inputs)
        return tags

    def _checked_models(self) -> dict[str, Any]:
        """The models that are not dropped."""
        if not isinstance(self.estimators, list | tuple) or not all(
            map(_is_named, self.estimators)
        ):
            raise TypeError(
                "estimators must be a list of (name, regressor) pairs, "
                f"got {reprlib.repr(self.estimators)}"
            )
        taken = set(self.get_params(deep=False))
        for name, model in self.estimators:
            if name in taken or "__" in name:
                raise ValueError(
                    "the names in estimators must differ from each other and from the parameters, "
                    f"and hold no '__', got {name!r}"
                )
            taken.add(name)
            is_estimator = hasattr(model, "__sklearn_tags__") and not isinstance(model, type)
            if not (_is_dropped(model) or (is_estimator and is_regressor(model))):
                raise ValueError(f"estimator {name!r} must be a regressor, got {model!r}")
        models = {name: model for name, model in self.estimators if not _is_dropped(model)}
        if not models:
            raise ValueError("estimators must hold at least one regressor that is not dropped")
        return models

    def _options(self) -> dict[str, Any]:
        """The method's options, checked by name before any model is trained."""
        function = _METHODS[as_choice("method", self.method, _METHODS)]
        if not isinstance(self.method_params, Mapping | None):
            raise TypeError(f"method_params must be a dict, got {self.method_params!r}")
        known = set(inspect.signature(function).parameters) - {"predictions", "y", "bound"}
        for key in self.method_params or ():
            if key not in known:
                raise ValueError(
                    f"method_params for {self.method} can hold {sorted(known)}, got {key!r}"
                )
        return dict(self.method_params or {})

    def _fit_all(
        self, models: dict[str, Any], X: Any, y: Floats, weights: Floats | None, rows: Any
    ) -> dict[str, Any]:
        jobs = (delayed(_fit)(model, X, y, weights, rows) for model in models.values())
        return dict(zip(models, Parallel(n_jobs=self.n_jobs)(jobs), strict=True))

    def _fit_apart(
        self, models: dict[str, Any], X: Any, y: Floats, weights: Floats | None, groups: Any
    ) -> tuple[dict[str, Any], Any]:
        """The fitted models, and the rows that they have not seen."""
        mode = as_choice("cv, if it is a string,", self.cv, ("holdout", "prefit"))
        if groups is not None:
            raise ValueError(f"groups needs a splitter such as GroupKFold, got cv={mode!r}")
        if mode == "prefit":
            for model in models.values():
                check_is_fitted(model)
            return models, None
        share = as_number("holdout_size", self.holdout_size, above=0, below=1)
        generator = as_random_state(self.random_state)
        train, test = next(ShuffleSplit(1, test_size=share, random_state=generator).split(y))
        return self._fit_all(models, X, y, weights, train), test

    def _fit_by_folds(
        self,
        models: dict[str, Any],
        X: Any,
        y: Floats,
        weights: Floats | None,
        groups: Any,
        limits: Interval | None,
    ) -> tuple[dict[str, Any], Any, list[Floats]]:
        """The refitted models, the rows of all test folds, and each model's predictions there."""
        folds = list(check_cv(whole_as_int(self.cv)).split(X, y, groups))
        if not folds:
            raise ValueError(f"cv must yield at least one split, got {self.cv!r}")
        # First, so that bad input is reported against the whole of X rather than a fold.
        fitted = self._fit_all(models, X, y, weights, None)
        pieces = Parallel(n_jobs=self.n_jobs)(
            delayed(_predict_fold)(name, model, X, y, weights, fold, limits)
            for name, model in models.items()
            for fold in folds
        )
        rows = np.concatenate([np.arange(len(y))[test] for _, test in folds])
        return fitted, rows, list(np.concatenate(pieces).reshape(len(models), len(rows)))

    def _aggregate(
        self, predictions: Floats, y: Floats, weights: Floats | None, options: dict[str, Any]
    ) -> aggregation.Aggregate:
        function = _METHODS[self.method]
        if weights is None:
            return function(predictions, y, bound=self.bound, **options)
        if not weights.any():
            raise ValueError("sample_weight must not be zero on all examples to aggregate on")
        # Mixtures sum to 1, so scaling each example's residuals weights every mixture's risk.
        scales = np.sqrt(weights / weights.mean())
        return function((predictions - y[:, None]) * scales[:, None], np.zeros_like(y), **options)

    def _predictions(self, X: Any, used: Any = None) -> Floats:
        refuse_masked(X=X)
        names = self.aggregate_.names or ()
        chosen = range(len(names)) if used is None else used
        return np.column_stack(
            [_predict(names[j], self.estimators_[j], X, self.aggregate_.bound) for j in chosen]
        )
