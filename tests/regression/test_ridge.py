import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from sklearn.linear_model import Ridge

from pacbandit import regression as rg


@pytest.mark.parametrize("shape", [(50, 4), (6, 20), (9000, 9)])
@pytest.mark.parametrize("fit_intercept", [True, False])
def test_ridge_matches_scikit_learn(shape, fit_intercept):
    n, d = shape
    X, y = rg.HCC(d, seed=0).sample(n, seed=0)
    X += 3
    fit = rg.ridge(X, y, ridge=0.3, fit_intercept=fit_intercept)
    peer = Ridge(alpha=0.3 * n, fit_intercept=fit_intercept).fit(X, y)
    assert_allclose(fit.coef, peer.coef_, rtol=1e-9)
    assert_allclose(fit.intercept, peer.intercept_, rtol=1e-9)
    spectrum = np.linalg.svd(X - fit_intercept * X.mean(axis=0), compute_uv=False) ** 2 / n
    expected = fit_intercept + np.sum(spectrum / (spectrum + 0.3))
    assert fit.effective_dimension == pytest.approx(expected)


@pytest.mark.parametrize("n", [3, 40])
def test_least_squares_has_minimum_norm(n):
    X, y = rg.INC(4).sample(n, seed=0)
    X = np.column_stack([X, 100 * X[:, 0], np.zeros(n), X[:, 1] - X[:, 2]])
    fit = rg.ridge(X, y, fit_intercept=False)
    assert_allclose(fit.coef, np.linalg.pinv(X, rcond=1e-12) @ y, atol=1e-9)
    assert fit.effective_dimension == min(n, 4)


def test_least_squares_on_an_ill_conditioned_design():
    X = np.vander(np.linspace(0, 1, 200), 13)[:, :-1]
    assert_allclose(rg.ridge(X, X.sum(axis=1) + 1).coef, 1, rtol=1e-5)


def test_a_repeated_column_hides_no_tiny_one():
    X, y = rg.INC(2).sample(50, seed=0)
    wide = X[:, [0, 0, 1]] * [1e50, 3e50, 1e-50]
    assert_allclose(rg.ridge(wide, y).predict(wide), rg.ridge(X, y).predict(X), rtol=1e-9)


DOMAINS = [
    (
        rg.Box([-1, 0, 2, -math.inf], [1, math.inf, 2, 30]),
        {"bounds": [(-1, 1), (0, None), (2, 2), (None, 30)]},
    ),
    (rg.Ball(3), {"constraints": {"type": "ineq", "fun": lambda c: 9 - c @ c}}),
    (
        rg.Simplex(),
        {"bounds": [(0, 1)] * 4, "constraints": {"type": "eq", "fun": lambda c: c.sum() - 1}},
    ),
]


@pytest.mark.parametrize(("domain", "limits"), DOMAINS, ids=["box", "ball", "simplex"])
@pytest.mark.parametrize("penalty", [0, 2])
@pytest.mark.parametrize("n", [3, 60])
def test_domains_match_a_general_optimiser(domain, limits, penalty, n):
    X, y = rg.INC(4).sample(n, seed=n)
    X, y = X + 1, y / 3

    def risk(coef):
        return np.var(y - X @ coef) + penalty * coef @ coef

    fit = rg.ridge(X, y, ridge=penalty, domain=domain)
    peer = optimize.minimize(risk, np.zeros(4), method="SLSQP", tol=1e-12, **limits)
    assert risk(fit.coef) == pytest.approx(peer.fun, rel=1e-6, abs=1e-8)
    assert np.mean(y - fit.predict(X)) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_domains_in_extreme_units(scale):
    X, y = rg.HCC(3, seed=0).sample(40, seed=0)
    for make in (rg.Ball, lambda size: rg.Box(-size, [size, 9 * size, 9 * size])):
        expected = scale * rg.ridge(X, y, domain=make(4)).coef
        assert_allclose(rg.ridge(X, scale * y, domain=make(4 * scale)).coef, expected, rtol=1e-9)
    expected = rg.ridge(X, y / 30, domain=rg.Simplex()).coef
    assert_allclose(rg.ridge(scale * X, scale * y / 30, domain=rg.Simplex()).coef, expected)


@pytest.mark.parametrize(
    ("domain", "coef"), [(rg.Box(1, 2), 1), (rg.Ball(1), 0), (rg.Simplex(), 0.5)]
)
def test_a_design_of_zeros_still_respects_the_domain(domain, coef):
    assert_allclose(rg.ridge(np.zeros((3, 2)), [1, 2, 3], domain=domain).coef, coef)


def test_a_box_owns_its_limits():
    upper = np.ones(2)
    box = rg.Box(0, upper)
    upper[0] = -5
    assert repr(box) == "Box([0.0, 0.0], [1.0, 1.0])"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rg.Box(1, 0), "the box is empty"),
        (lambda: rg.Box(math.inf, math.inf), "the box is empty"),
        (lambda: rg.Box([0, 0], [1, 1, 1]), "lower has 2 limits but upper has 3"),
        (lambda: rg.Ball(0), "radius must be greater than 0"),
        (lambda: rg.ridge([[1]], [1], ridge=-1), "ridge must be at least 0"),
        (lambda: rg.ridge([[1]], [1], domain=rg.Box(0, [1, 1])), "domain has 2 limits"),
        (lambda: rg.ridge([[1]], [1], domain=(0, 1)), "domain must be a Box"),
        (lambda: rg.ridge([[0], [1e-200]], [0, 1e200]), "coefficients overflow"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_an_overflow_inside_lapack_is_refused():
    with pytest.raises(ValueError, match="overflows float64"):
        rg.ridge(np.full((1, 9), 1e308), [1], ridge=1, fit_intercept=False)


def test_a_ball_of_subnormal_radius_is_reached():
    fit = rg.ridge(np.eye(3), np.full(3, 1e-300), domain=rg.Ball(1e-323), fit_intercept=False)
    assert math.hypot(*fit.coef) <= 1e-323


@pytest.mark.parametrize(("upper", "expected"), [(1e308, 1e-3), (5e-324, 0)])
def test_a_box_far_wider_or_narrower_than_the_data(upper, expected):
    X, y = np.diag([1e3, 1e-3]), [-1, 1e-6]
    fit = rg.ridge(X, y, domain=rg.Box(0, upper), fit_intercept=False)
    assert fit.coef == pytest.approx([0, expected])
