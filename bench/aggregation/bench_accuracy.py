"""Test error on real data, beside scikit-learn's stacking. Run it as a script.

Arguments name the data sets; by default all three.
"""

import sys

import numpy as np
from sklearn.datasets import load_diabetes
from sklearn.ensemble import ExtraTreesRegressor, GradientBoostingRegressor, StackingRegressor
from sklearn.linear_model import RidgeCV
from sklearn.model_selection import cross_val_predict, train_test_split
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeRegressor
from statsmodels import datasets

from pacbandit import aggregation
from pacbandit.estimators import AggregatingRegressor

SPLITS = 20
MOST_TRAINING_ROWS = 2000
METHODS = [
    "best_single",
    "star",
    "q_aggregate",
    "lecue_mendelson",
    "simplex_least_squares",
    "convex",
    "progressive_mixture",
    "progressive_indirect_mixture",
    "exponentiated_gradient",
]
MODELS = [
    ("ridge", make_pipeline(StandardScaler(), RidgeCV())),
    ("neighbours", make_pipeline(StandardScaler(), KNeighborsRegressor(15))),
    ("tree", DecisionTreeRegressor(max_depth=4, random_state=0)),
    ("forest", ExtraTreesRegressor(20, min_samples_leaf=5, random_state=0)),
    ("boosting", GradientBoostingRegressor(n_estimators=30, max_features=0.5, random_state=0)),
]


def randhie():
    data = datasets.randhie.load()
    return data.exog.to_numpy(), data.endog.to_numpy()


def star98():
    data = datasets.star98.load()
    return data.exog.to_numpy(), (data.endog["NABOVE"] / data.endog.sum(axis=1)).to_numpy()


DATA = {"diabetes": lambda: load_diabetes(return_X_y=True), "randhie": randhie, "star98": star98}


def errors_on_split(X, y, seed):
    size = min(len(y) * 3 // 4, MOST_TRAINING_ROWS)
    X, new_X, y, new_y = train_test_split(
        X, y, train_size=size, test_size=min(len(y) - size, 4000), random_state=seed
    )
    stacking = StackingRegressor(MODELS).fit(X, y)
    # What AggregatingRegressor does with folds, without training the models again for each method.
    held_out = np.column_stack([cross_val_predict(model, X, y) for _, model in MODELS])
    new = stacking.transform(new_X)
    forecasts = {name: getattr(aggregation, name)(held_out, y).predict(new) for name in METHODS}
    holdout = AggregatingRegressor(MODELS, cv="holdout", random_state=seed).fit(X, y)
    forecasts["star, hold-out"] = holdout.predict(new_X)
    forecasts["plain mean"] = new.mean(axis=1)
    forecasts["StackingRegressor"] = stacking.predict(new_X)
    return {name: np.mean((forecast - new_y) ** 2) for name, forecast in forecasts.items()}


def report(name):
    X, y = DATA[name]()
    splits = [errors_on_split(X, y, seed) for seed in range(SPLITS)]
    stacking = np.array([errors["StackingRegressor"] for errors in splits])
    print(f"{name}: stacking has error {stacking.mean():.4g}; the others, in per cent above it")
    for method in splits[0]:
        changes = 100 * (np.array([errors[method] for errors in splits]) - stacking)
        changes /= stacking.mean()
        print(f"  {method:30}{changes.mean():+6.1f} ± {changes.std(ddof=1) / SPLITS**0.5:.1f}")


if __name__ == "__main__":
    for name in sys.argv[1:] or DATA:
        report(name)
