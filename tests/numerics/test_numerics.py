import itertools
import math
import os
import subprocess
import sys

import mpmath
import numpy as np
import pytest

import pacbandit
from pacbandit._core import numerics
from pacbandit.reference import numerics as twin

RNG = np.random.default_rng(0)
NEAR_ZERO = RNG.normal(size=600) * 10.0 ** RNG.uniform(-20, -1, 600)
EXPONENTS = np.r_[RNG.uniform(-745, 709.78, 1500), RNG.uniform(-2, 2, 1500), NEAR_ZERO, 709.7]
POSITIVE = np.r_[10.0 ** RNG.uniform(-323, 308, 1500), RNG.uniform(0.5, 2, 1500), 5e-324]


@pytest.mark.parametrize(
    ("name", "points", "ulps"),
    [
        ("exp", EXPONENTS, 1),
        ("expm1", EXPONENTS, 4),
        ("log", np.r_[POSITIVE, 1 + NEAR_ZERO], 1),
        ("log1p", np.r_[POSITIVE, NEAR_ZERO, -RNG.random(500)], 2),
    ],
)
def test_accuracy(name, points, ulps):
    with mpmath.workprec(120):
        for x, ours in zip(points, getattr(numerics, name)(points), strict=True):
            exact = getattr(mpmath, name)(mpmath.mpf(x))
            assert abs(mpmath.mpf(ours) - exact) <= ulps * math.ulp(float(exact)), x


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p"])
def test_special_values(name):
    points = np.array([-np.inf, -1e308, -800, -1, 0, 710, 1e308, np.inf, np.nan])
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(points)
    np.testing.assert_allclose(getattr(numerics, name)(points), expected, rtol=1e-15)


def test_lengths_across_vector_widths():
    for size in range(20):
        assert numerics.exp(EXPONENTS[:size]).tolist() == numerics.exp(EXPONENTS)[:size].tolist()


def test_instruction_sets_give_the_same_bits(on_each_instruction_set):
    printed = on_each_instruction_set(
        "import numpy as np; from pacbandit._core import numerics as n;"
        "x = np.arange(-7500, 7100) / 10.1; print(n.simd, n.log(n.exp(x)).tobytes().hex())"
    )
    names, values = zip(*map(str.split, printed), strict=True)
    assert list(names) == pacbandit.build_info()["simd_supported"]
    assert len(set(values)) == 1


def test_unknown_instruction_set_is_refused():
    done = subprocess.run(
        [sys.executable, "-c", "import pacbandit; pacbandit.build_info()"],
        env={**os.environ, "PACBANDIT_SIMD": "mmx"},
        capture_output=True,
        text=True,
    )
    assert "PACBANDIT_SIMD must be baseline, avx2 or avx512, got 'mmx'" in done.stderr


def test_generator_matches_its_twin_and_known_outputs():
    assert twin.split_mix(1) == 0xE220A8397B1DCDAF
    assert list(itertools.islice(twin.xoshiro([1, 2, 3, 4]), 2)) == [41943041, 58720359]
    key = [5, 6, 7, 2**64 - 1]
    expected = list(itertools.islice(twin.xoshiro(twin.child_key(key, 9)), 100))
    assert numerics.random_bits(key, 9, 100).tolist() == expected


def test_neighbouring_streams_are_uncorrelated():
    draws = np.array([numerics.random_bits([0, 0, 0, 0], i, 4) for i in range(20_000)]) / 2.0**64
    for column in draws.T:
        assert abs(np.corrcoef(column[1:], column[:-1])[0, 1]) < 4 / math.sqrt(len(column))
