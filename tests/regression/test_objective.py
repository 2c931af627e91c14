import math

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from pacbandit import regression as rg
from pacbandit.reference import regression as twin


def test_truncate_is_accurate_at_every_size():
    points = np.concatenate([np.geomspace(1e-320, 1, 300), np.linspace(0.001, 1, 500)])
    with mpmath.workdps(40):
        exact = [float(-mpmath.log1p(-x + x * x / 2)) for x in map(mpmath.mpf, points)]
    assert_allclose(rg.truncate(points), exact, rtol=6e-16)
    assert np.array_equal(rg.truncate(-points), -rg.truncate(points))


def test_truncate_keeps_shapes_and_saturates():
    assert type(rg.truncate(0)) is float
    assert rg.truncate([[1, 5], [math.inf, -1e300]]).tolist() == [
        [math.log(2), math.log(2)],
        [math.log(2), -math.log(2)],
    ]
    assert rg.truncate([]).shape == (0,)
    with pytest.raises(ValueError, match="x must not be NaN"):
        rg.truncate([0, math.nan])


@pytest.mark.parametrize("n", [0, 1, 2, 7, 8, 9, 31, 1000])
def test_objective_matches_its_twin_and_is_antisymmetric(n):
    ours, theirs = np.random.default_rng(n).standard_t(3, (2, n))
    value = rg.truncated_objective(ours, theirs, 0.4)
    assert value == pytest.approx(twin.truncated_objective(ours, theirs, 0.4), abs=1e-12)
    assert value == -rg.truncated_objective(theirs, ours, 0.4)
    gradient = rg.truncated_objective_gradient(ours, theirs, 0.4)[0]
    assert_allclose(gradient, 0.8 * ours * twin.objective_slopes(ours, theirs, 0.4), atol=1e-14)


def test_objective_neither_cancels_nor_overflows():
    assert rg.truncated_objective(1 + 2**-52, 1, 1) == pytest.approx(2**-51, rel=1e-15, abs=0)
    assert rg.truncated_objective([1.7e308, 1e308], [-1.7e308, 0], 1e300) == math.log(2)


def test_objective_broadcasts_a_scalar():
    assert rg.truncated_objective([1, 2, 3], 0, 0.1) == rg.truncated_objective(
        [1, 2, 3], [0, 0, 0], 0.1
    )


def test_gradient_matches_finite_differences():
    ours, theirs, move, other_move = np.random.default_rng(0).normal(size=(4, 50))
    gradient, other_gradient = rg.truncated_objective_gradient(ours, theirs, 0.5)
    ahead, behind = (
        rg.truncated_objective(ours + h * move, theirs + h * other_move, 0.5) for h in (1e-6, -1e-6)
    )
    assert gradient @ move + other_gradient @ other_move == pytest.approx((ahead - behind) / 2e-6)


@pytest.mark.parametrize("function", [rg.truncated_objective, rg.truncated_objective_gradient])
def test_objective_refuses_bad_input(function):
    for position in (0, 10):
        for bad in (math.nan, math.inf, -math.inf):
            residuals = np.ones(11)
            residuals[position] = bad
            with pytest.raises(ValueError, match=rf"other_residuals\[{position}\] is {bad}"):
                function(np.ones(11), residuals, 1)
            with pytest.raises(ValueError, match=rf"but residuals\[{position}\] is {bad}"):
                function(residuals, np.ones(11), 1)
    with pytest.raises(ValueError, match=r"shapes \(2,\) and \(3,\)"):
        function([1, 2], [1, 2, 3], 1)
    with pytest.raises(ValueError, match="truncation must be greater than 0"):
        function([1], [1], 0)


def test_truncation_from_moments():
    moments = {"sigma": 2, "chi": 4, "kappa": 1.5, "kappa_prime": 9, "diameter": 4}
    assert rg.truncation_from_moments(120, 5, **moments) == pytest.approx(0.75 / (8 * 20**2))
    with pytest.raises(ValueError, match=r"n must exceed .* = 120, got 120"):
        rg.truncation_from_moments(120, 5, constant=4, **moments)
