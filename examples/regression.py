"""Predict the mean number of doctor visits, a skewed and heavy-tailed response.

The data are those of the RAND Health Insurance Experiment, as shipped with statsmodels.
Writes regression-visits.png and regression-series.png to the current folder.
"""

import numpy as np
from sklearn.linear_model import HuberRegressor
from statsmodels.datasets import randhie

from pacbandit import regression

data = randhie.load_pandas()
X, y = data.exog.to_numpy(float), data.endog.to_numpy(float)
best = regression.ridge(X, y).predict(X)
print(f"{len(y):,} records; visits: median {np.median(y):g}, mean {y.mean():.2f}, most {y.max():g}")

# Fit on 500 records at a time, and compare with the best linear predictor on all of them.
methods = {
    "least squares": regression.ridge,
    "min-max": regression.minmax,
    "Huber": lambda X, y: HuberRegressor(max_iter=1000).fit(X, y),
}
samples = np.random.default_rng(0).integers(len(y), size=(30, 500))
print(f"\n{'':14}{'excess risk':>12}{'mean error':>12}")
for name, method in methods.items():
    errors = np.array([method(X[rows], y[rows]).predict(X) - best for rows in samples])
    print(f"{name:14}{np.mean(errors**2):12.3f}{errors.mean():12.3f}")

fit = regression.minmax(X[samples[0]], y[samples[0]])
print(f"\n{fit}")
ax = fit.plot()
ax.set(title="500 records of the RAND experiment", ylabel="doctor visits")
ax.figure.savefig("regression-visits.png", dpi=120)

sparse = regression.sparse_star(X, y, sparsity=2)
print("\nColumns that the sparse estimator uses:", *data.exog.columns[sparse.support])

# The thesis's picture: the points that the subset solver drops from a trigonometric series.
problem = regression.TS(10, noise="mixture", rho=0.4)
X, y = problem.sample(1000, seed=0)
ax = regression.minmax(X, y, solver="subset", fit_intercept=False).plot(x=problem.positions(X))
grid = np.linspace(0, 1, 200)
ax.plot(grid, problem.conditional_mean(grid), color="black", linewidth=1, label="true mean")
ax.legend(loc="center right")
ax.figure.savefig("regression-series.png", dpi=120)
