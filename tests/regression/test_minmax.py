import csv
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from pacbandit import regression as rg
from pacbandit.reference import regression as twin

SOLVERS = ["auto", "huber-path", "subset"]
NOISES = ["gaussian", "heavy", "asymmetric", "mixture"]


def risk(problem, fit):
    return problem.excess_risk(fit.coef, fit.intercept)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("fit_intercept", [True, False])
def test_solvers_match_their_twins(solver, noise, fit_intercept):
    solve = {"auto": twin.auto, "huber-path": twin.huber_path}.get(solver)
    for seed in range(4):
        X, y = rg.HCC(3, noise=noise, p=0.02, seed=seed).sample(151, seed=seed)
        X[0] *= 1 + 10 * seed
        design = np.column_stack([X, np.ones(len(X))]) if fit_intercept else X
        fit = rg.minmax(X, y, solver=solver, fit_intercept=fit_intercept)
        if solve:
            coef = solve(design, y)
        else:
            coef, kept = twin.subset(design, y)
            assert np.array_equal(fit.weights, kept)
        assert_allclose(fit.predict(X), design @ coef, atol=1e-7)


@pytest.mark.parametrize("solver", SOLVERS)
def test_invariance_to_reparametrisation(solver):
    X, y = rg.INC(3, noise="mixture", p=0.02).sample(300, seed=0)
    fit = rg.minmax(X, y, solver=solver)
    assert fit.weights.min() < 1
    mixed = (X @ np.random.default_rng(0).normal(size=(3, 3)) + 1000) * [1e-80, 1, 1e80]
    other = rg.minmax(mixed, 7 - 2 * y + X[:, 0], solver=solver)
    assert_allclose(other.predict(mixed), 7 - 2 * fit.predict(X) + X[:, 0], atol=1e-7)
    assert_allclose(other.weights, fit.weights, atol=1e-9)
    assert other.truncation == pytest.approx(fit.truncation / 4)
    assert other.objective == pytest.approx(fit.objective)


@pytest.mark.parametrize("d", [1, 2, 10])
@pytest.mark.parametrize("fit_intercept", [True, False])
@pytest.mark.parametrize(("outlier", "leverage"), [(1e5, 1), (0, 1e3), (1e5, 1e3), (-1e60, 1e30)])
def test_survives_an_outlier_and_a_bad_leverage_point(d, fit_intercept, outlier, leverage):
    problem, clean, spoiled = rg.INC(d), [], []
    for seed in range(15):
        X, y = problem.sample(200, seed=seed)
        clean.append(risk(problem, rg.ridge(X, y, fit_intercept=fit_intercept)))
        y[3] += outlier
        X[5] = leverage * np.sign(X[5]) if leverage > 1 else X[5]
        spoiled.append(risk(problem, rg.minmax(X, y, fit_intercept=fit_intercept)))
    assert max(spoiled) < 3 * max(clean)


def test_a_good_leverage_point_is_kept():
    problem = rg.INC(2)
    X, y = problem.sample(200, seed=0)
    X[0] *= 1000
    y[0] = X[0] @ problem.coef + 5
    assert_allclose(rg.minmax(X, y).coef, rg.ridge(X, y).coef)


def test_a_point_alone_in_its_category_shields_no_other():
    X, y = rg.INC(2).sample(200, seed=0)
    X = np.column_stack([X, np.arange(200) == 9])
    X[0, :2], y[9] = 1000, 500
    fit = rg.minmax(X, y)
    assert fit.dropped.tolist() == [0]
    assert fit.residuals[9] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_exact_fit_but_for_one_point(solver):
    X, y = rg.INC(2, sigma=0).sample(100, seed=0)
    y[0] += 1000
    assert_allclose(rg.minmax(X, y, solver=solver).coef, 10, rtol=1e-9)


def test_mostly_zero_responses_keep_their_mean():
    rng = np.random.default_rng(0)
    X = rng.random((5000, 1))
    y = (rng.random(5000) < 0.2 * X[:, 0]) * rng.exponential(size=5000)
    fit = rg.minmax(X, y)
    assert fit.coef[0] == pytest.approx(0.2, abs=4 * y.std() * np.sqrt(12 / 5000))
    assert fit.fitted.mean() == pytest.approx(y.mean(), abs=stats.sem(y))


def test_the_intercept_estimates_the_mean_under_skewed_noise():
    problem = rg.INC(2, noise="mixture", p=0.05, rho=0.2)
    intercepts = [rg.minmax(*problem.sample(500, seed=seed)).intercept for seed in range(100)]
    assert abs(np.mean(intercepts)) < 4 * stats.sem(intercepts)  # The median is near −2.


def test_against_the_thesis_tables(outside_data):
    """A quick version; the benchmarks hold the full one."""
    rng, ratios = np.random.default_rng(0), []
    for row in csv.DictReader(outside_data("minmax-tables.csv").read_text().splitlines()):
        noise, _, rho = row["noise"].partition("-")
        options = {"seed": rng} if row["design"] == "HCC" else {}
        make = getattr(rg, row["design"])
        problem = make(int(row["d"]), noise=noise, rho=float(rho or 0.1), **options)
        samples = [problem.sample(int(row["n"]), seed=rng) for _ in range(20)]
        ours = [risk(problem, rg.minmax(*sample, fit_intercept=False)) for sample in samples]
        if noise == "gaussian":
            plain = [risk(problem, rg.ridge(*sample, fit_intercept=False)) for sample in samples]
            gaps = np.array(ours) - 1.02 * np.array(plain)
        else:
            gaps = np.array(ours) - float(row["minmax_risk"])
            ratios.append(np.mean(ours) / float(row["minmax_risk"]))
        assert gaps.mean() <= 3 * stats.sem(gaps), row
    assert len(ratios) == 56
    assert np.median(ratios) <= 0.6


@pytest.mark.parametrize("fit_intercept", [True, False])
@pytest.mark.parametrize("domain", [None, rg.Box(0, [5, 20, 20]), rg.Ball(9), rg.Simplex()])
def test_subset_is_ridge_on_the_points_it_keeps(fit_intercept, domain):
    X, y = rg.INC(3, noise="mixture", p=0.02).sample(200, seed=0)
    X[0], y[0] = [2, -2, 0], -300
    X *= 30 if isinstance(domain, rg.Simplex) else 1
    options = {"fit_intercept": fit_intercept, "domain": domain}
    fit = rg.minmax(X + 0.5, y, solver="subset", ridge=0.2, **options)
    kept = fit.weights == 1
    assert len(fit.dropped) > 0
    assert fit.objective < 0
    plain = rg.ridge(X[kept] + 0.5, y[kept], ridge=0.2 / kept.mean(), **options)
    assert_allclose(fit.fitted, plain.predict(X + 0.5), atol=1e-7)


@pytest.mark.parametrize("fit_intercept", [True, False])
@pytest.mark.parametrize(
    "options", [{"ridge": 0.5}, {"domain": rg.Ball(8)}, {"domain": rg.Box(0, [5, 20])}], ids=str
)
def test_penalties_and_domains_keep_their_target_despite_an_outlier(fit_intercept, options):
    X, y = rg.INC(2, sigma=3).sample(2000, seed=0)
    X += 0.5
    clean = rg.ridge(
        X,
        y,
        fit_intercept=fit_intercept,
        ridge=options.get("ridge", 0),
        domain=options.get("domain"),
    )
    y[0] = -1e6
    assert_allclose(rg.minmax(X, y, fit_intercept=fit_intercept, **options).coef, clean.coef, 0.04)


def test_the_report_is_in_the_units_of_the_data():
    X, y = rg.INC(1).sample(100, seed=0)
    y[0] += 300
    plain = y - rg.ridge(X, y).predict(X)
    assert rg.minmax(X, y, solver="subset").truncation == pytest.approx(1 / np.mean(plain**2))
    fit = rg.minmax(X, y, truncation=1e-4, solver="huber-path")
    assert fit.truncation == 1e-4
    assert 0 in fit.downweighted
    assert fit.objective >= rg.truncated_objective(fit.residuals, plain, 1e-4) - 1e-12
    # As α vanishes D becomes the difference of the risks, which least squares minimises.
    assert len(rg.minmax(X, y, truncation=1e-12, solver="subset").dropped) == 0


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("domain", [None, rg.Box(-9, 10.2)])
@pytest.mark.parametrize("ridge", [0, 0.1])
def test_best_reply_reaches_the_maximum_on_a_grid(solver, domain, ridge):
    X, y = rg.INC(1, noise="heavy").sample(100, seed=1)
    fit = rg.minmax(X, y, fit_intercept=False, solver=solver, domain=domain, ridge=ridge)

    def objective(slope):
        penalties = 100 * fit.truncation * ridge * (fit.coef[0] ** 2 - slope**2)
        return penalties + rg.truncated_objective(
            fit.residuals, y - X[:, 0] * slope, fit.truncation
        )

    reply = fit.best_reply(X, y, seed=0)
    assert reply.value == pytest.approx(objective(reply.coef[0]), abs=1e-10)
    assert reply.value >= max(map(objective, np.linspace(-9, 10.2 if domain else 30, 300))) - 1e-8
    assert domain is None or -9 <= reply.coef[0] <= 10.2


def test_best_reply_with_an_intercept_is_stationary():
    X, y = rg.HCC(3, noise="asymmetric", seed=0).sample(300, seed=0)
    fit = rg.minmax(X + 5, y)
    reply = fit.best_reply(X + 5, y, seed=0)
    arguments = fit.residuals, y - reply.predict(X + 5), fit.truncation
    gradient = rg.truncated_objective_gradient(*arguments)[1]
    assert reply.value == pytest.approx(rg.truncated_objective(*arguments))
    assert reply.value >= fit.objective
    assert np.abs(gradient @ X).max() < 1e-4 * np.abs(gradient).sum()


def test_plot_circles_the_points_that_lost_weight():
    problem = rg.TS(4, noise="mixture", p=0.02)
    X, y = problem.sample(300, seed=0)
    for solver, rows in (("subset", "dropped"), ("auto", "downweighted")):
        fit, t = rg.minmax(X, y, solver=solver), problem.positions(X)
        (circles,) = fit.plot(x=t).collections
        assert_allclose(circles.get_offsets(), np.column_stack([t, y])[getattr(fit, rows)])
    ax = fit.plot()
    assert ax.get_xlabel() == "fitted value"
    assert fit.plot(ax) is ax
    with pytest.raises(ValueError, match="x has 2 values but the fit has 300"):
        fit.plot(x=[1, 2])


def test_memory_stays_within_three_more_copies_of_the_design():
    X, y = rg.INC(20, noise="heavy").sample(30_000, seed=0)
    X[0] *= 1e4
    tracemalloc.start()
    rg.minmax(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * X.nbytes


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"solver": "huber"}, "solver must be one of 'auto', 'subset', 'huber-path'"),
        ({"truncation": 0}, "truncation must be greater than 0"),
        ({"truncation": 1e300}, "out of all scale"),
        ({"ridge": -1}, "ridge must be at least 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        rg.minmax(*rg.INC(1).sample(20, seed=0), **options)


def test_best_reply_refuses_what_it_cannot_judge():
    X, y = rg.INC(2, sigma=0).sample(20, seed=0)
    with pytest.raises(ValueError, match="the fit is perfect"):
        rg.minmax(X, y).best_reply(X, y)
    with pytest.raises(ValueError, match="X has 1 columns but the fit has 2"):
        rg.minmax(X, y).best_reply(X[:, :1], y)
    assert rg.minmax(X, y, truncation=1).best_reply(X, y, seed=0).value == pytest.approx(0)
