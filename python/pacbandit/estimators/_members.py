"""The members of a scikit-learn ensemble, and how to ask each for its labels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn import ensemble as ensembles
from sklearn.base import is_classifier
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline

# These train their members on class numbers instead of labels.
_ENCODING = (
    ensembles.BaggingClassifier,
    ensembles.ExtraTreesClassifier,
    ensembles.RandomForestClassifier,
    ensembles.StackingClassifier,
    ensembles.VotingClassifier,
)


class Members:
    """The voters of a fitted ensemble, of a pipeline that ends in one, or of a list."""

    def __init__(self, fitted: Any) -> None:
        self._transform = None
        ensemble = _thawed(fitted)
        if isinstance(ensemble, Pipeline):
            self._transform = ensemble[:-1] if len(ensemble) > 1 else None
            ensemble = _thawed(ensemble[-1])
        voters = ensemble if isinstance(ensemble, list) else getattr(ensemble, "estimators_", [])
        if not isinstance(voters, list) or not voters or not all(map(is_classifier, voters)):
            raise TypeError(
                "estimator must be an ensemble whose members are classifiers, such as a forest, "
                f"or a list of classifiers, got {type(ensemble).__name__}"
            )
        self.voters: list[Any] = voters
        self._labels = ensemble.classes_ if isinstance(ensemble, _ENCODING) else None
        self._features = getattr(ensemble, "estimators_features_", [None] * len(voters))

    def labels(self) -> NDArray[Any]:
        """Every label that a member can predict."""
        if self._labels is not None:
            return np.asarray(self._labels)
        return np.unique(np.concatenate([voter.classes_ for voter in self.voters]))

    def votes(self, X: Any, classes: NDArray[Any]) -> Iterator[NDArray[np.intp]]:
        """Each member's predictions, as positions in the sorted ``classes``."""
        if self._transform is not None:
            X = self._transform.transform(X)
        unnamed = np.asarray(X) if hasattr(X, "columns") else X
        for voter, features in zip(self.voters, self._features, strict=True):
            inputs = X if hasattr(voter, "feature_names_in_") else unnamed
            labels = voter.predict(inputs if features is None else unnamed[:, features])
            if self._labels is not None:
                labels = self._labels[labels.astype(np.intp)]
            yield np.searchsorted(classes, labels)


def _thawed(estimator: Any) -> Any:
    return estimator.estimator if isinstance(estimator, FrozenEstimator) else estimator
