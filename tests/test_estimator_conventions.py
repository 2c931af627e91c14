"""What every scikit-learn estimator owes to the library's conventions."""

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import Ridge
from sklearn.tree import DecisionTreeClassifier

from pacbandit import estimators

X = np.random.default_rng(0).random((60, 3))
Y = (X[:, 0] + X[:, 1] > 1).astype(float)
RIDGES = [("weak", Ridge(0.1)), ("strong", Ridge(10))]
SEEDED = [
    estimators.AggregatingRegressor(RIDGES, cv="holdout"),
    estimators.CertifiedEnsembleClassifier([DecisionTreeClassifier()] * 2),
    estimators.GibbsRegressor(n_draws=300),
    estimators.RaceSearch(RIDGES, refit=False),
    estimators.SparseStarRegressor(sparsity=1, shuffle=True),
]


def name(model):
    return type(model).__name__


def with_a_masked_cell(array):
    masked = np.ma.array(array, copy=True)
    masked[(0,) * array.ndim] = np.ma.masked
    return masked


@pytest.mark.parametrize("model", [*SEEDED, estimators.MinMaxRegressor()], ids=name)
def test_masked_cells_are_refused(model):
    model = clone(model)
    if "random_state" in model.get_params():
        model.set_params(random_state=0)
    model.fit(np.ma.array(X), np.ma.array(Y))
    before = model.predict(X)
    with pytest.raises(ValueError, match="X has masked cells"):
        model.fit(with_a_masked_cell(X), Y)
    with pytest.raises(ValueError, match="y has masked cells"):
        model.fit(X, with_a_masked_cell(Y))
    with pytest.raises(ValueError, match="X has masked cells"):
        model.predict(with_a_masked_cell(X))
    np.testing.assert_array_equal(model.predict(X), before)


@pytest.mark.parametrize("model", SEEDED, ids=name)
@pytest.mark.parametrize(
    "kind", [int, np.random.SeedSequence, np.random.default_rng, np.random.RandomState]
)
def test_every_kind_of_seed_repeats_a_fit(model, kind):
    first, second = (clone(model).set_params(random_state=kind(1)).fit(X, Y) for _ in range(2))
    np.testing.assert_array_equal(first.predict(X), second.predict(X))


def test_counts_may_be_whole_floats():
    folded = [estimators.AggregatingRegressor(RIDGES, cv=cv).fit(X, Y) for cv in (3, 3.0)]
    np.testing.assert_array_equal(folded[0].aggregate_.risks, folded[1].aggregate_.risks)


@pytest.mark.parametrize(
    ("model", "result"),
    [(SEEDED[0], "aggregate_"), (SEEDED[1], "vote_certificate_"), (SEEDED[3], "race_")],
    ids=["aggregating", "certified", "race"],
)
def test_holdout_size_is_a_share_or_a_count(model, result):
    def held_out(size):
        return getattr(clone(model).set_params(holdout_size=size).fit(X, Y), result).n_examples

    assert [held_out(size) for size in (0.25, 0.26, 20, 2e1)] == [15, 16, 20, 20]
    for size in (0, 1.0, 2.5, 0.999, 60):
        with pytest.raises(ValueError, match="holdout_size"):
            held_out(size)
