import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pacbandit.confidence import RunningMoments
from pacbandit.reference import confidence as reference


def moments_of(*batches, **options):
    moments = RunningMoments(**options)
    for batch in batches:
        moments.update(batch)
    return moments


@pytest.mark.parametrize("size", [1, 2, 7, 8, 9, 17, 2047, 2048, 2049, 4100])
def test_one_stream_matches_exact_arithmetic(size):
    x = np.random.default_rng(size).lognormal(size=size)
    moments = moments_of(x)
    assert moments.count == size
    assert (moments.mean, moments.variance) == pytest.approx(reference.moments(x), rel=1e-13, abs=0)


@pytest.mark.parametrize("columns", [1, 2, 3, 5, 8, 9, 20])
@pytest.mark.parametrize("rows", [1, 7, 8, 263, 2100])
def test_each_column_is_a_stream(rows, columns):
    x = np.random.default_rng(0).normal(10 * np.arange(1, columns + 1), 1, (rows, columns))
    moments = moments_of(x)
    assert moments.mean.shape == (columns,)
    np.testing.assert_allclose(moments.mean, x.mean(axis=0), rtol=1e-13)
    np.testing.assert_allclose(moments.variance, x.var(axis=0), rtol=1e-12)


@settings(max_examples=50)
@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=40), st.integers(0, 40))
def test_any_split_merges_to_the_whole(x, cut):
    merged, other = moments_of(x[:cut]), moments_of(*x[cut:])
    merged.merge(other)
    mean, variance = reference.moments(x)
    assert (merged.count, other.count) == (len(x), len(x[cut:]))
    assert merged.mean == pytest.approx(mean, abs=1e-14 * max(map(abs, x)) + 1e-300)
    assert merged.variance == pytest.approx(variance, rel=1e-12, abs=1e-300)


def test_a_large_offset_costs_no_accuracy():
    assert moments_of(1e9 + np.arange(4)).variance == 1.25
    x = 1e12 + np.random.default_rng(0).random(3000)
    exact = reference.moments(x)[1]
    assert moments_of(x).variance == pytest.approx(exact, rel=1e-13, abs=0)
    assert moments_of(*x.tolist()).variance == pytest.approx(exact, rel=1e-13, abs=0)


def test_constant_data_have_no_variance():
    moments = moments_of(np.full(5000, 0.495), 0.495, [0.495] * 3)
    assert (moments.mean, moments.variance) == (0.495, 0)


def test_float32_ones_do_not_saturate():
    moments = moments_of(np.broadcast_to(np.float32(1), 2**25))
    assert (moments.count, moments.mean) == (2**25, 1)


def test_counts_pass_two_to_the_31():
    moments = moments_of([0, 1])
    for _ in range(40):
        moments.merge(moments)
    assert (moments.count, moments.mean, moments.variance) == (2**41, 0.5, 0.25)


def test_a_count_that_would_skip_integers_is_refused():
    moments = moments_of([0, 1])
    for _ in range(52):
        moments.merge(moments)
    with pytest.raises(ValueError, match=r"other would take the count past its limit of 2\*\*53"):
        moments.merge(moments)
    with pytest.raises(ValueError, match="x would take the count"):
        moments.update(1)
    assert (moments.count, moments.mean) == (2**53, 0.5)


def test_every_layout_is_read_correctly(tmp_path):
    a = np.arange(100.0).reshape(10, 10) ** 2
    np.save(tmp_path / "a.npy", a)
    unaligned = np.frombuffer(b"\0" + a.tobytes(), offset=1).reshape(10, 10)
    mapped = np.load(tmp_path / "a.npy", mmap_mode="r")
    layouts = a[4:6, 4:6], a[::-1], a.T, a.astype(">f8"), a.astype(int), a > 9, a.tolist()
    for x in (*layouts, unaligned, mapped, pd.DataFrame(a)):
        np.testing.assert_allclose(moments_of(x).variance, np.asarray(x, float).var(axis=0))


def test_a_vector_is_a_row_once_there_are_columns():
    moments = moments_of([1, 10], [[2, 20]], [3, 30], [], n_columns=2)
    assert (moments.count, moments.mean.tolist()) == (3, [2, 20])


def test_no_values_have_no_mean():
    moments = moments_of([])
    assert moments.count == 0
    assert np.isnan([moments.mean, moments.variance]).all()
    assert repr(moments) == "RunningMoments(count=0, mean=nan, variance=nan)"


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e200])
@pytest.mark.parametrize("position", [0, 5, 2050, 2058])
@pytest.mark.parametrize("shape", [(2059,), (2059, 3)])
def test_a_bad_value_is_found_anywhere(bad, position, shape):
    x = np.ones(shape)
    moments = moments_of(x[:2])
    x[position] = bad
    with pytest.raises(ValueError, match=rf"x\[{position}"):
        moments.update(x)
    assert moments.count == 2
    assert np.all(moments.mean == 1)


@pytest.mark.parametrize(
    ("x", "error", "message"),
    [
        (float("nan"), ValueError, "NaN"),
        (10**400, ValueError, "too large"),
        ("1", TypeError, "real numbers"),
        ([[1, 2]], ValueError, "rows of 2.*single stream"),
        (np.ones((2, 2, 2)), ValueError, "shape"),
        (np.ones((2, 0)), ValueError, "shape"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "masked"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_bad_input_changes_nothing(x, error, message):
    moments = moments_of([1, 3])
    with pytest.raises(error, match=message):
        moments.update(x)
    assert (moments.count, moments.mean, moments.variance) == (2, 2, 1)


def test_only_like_accumulators_merge():
    with pytest.raises(ValueError, match=r"rows of 3.*rows of 2"):
        RunningMoments(n_columns=2).merge(RunningMoments(n_columns=3))
    with pytest.raises(TypeError, match="other"):
        RunningMoments().merge([1, 2])
