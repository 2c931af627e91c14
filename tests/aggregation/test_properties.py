"""Each kernel against its twin, on generated sizes, layouts and values."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pacbandit import aggregation
from pacbandit._core import aggregation as core
from pacbandit.reference import aggregation as twin

quick = settings(max_examples=40)
SIZES = st.sampled_from([1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 25])


@st.composite
def tables(draw, rows=SIZES, scales=(1, 1e-95, 1e99), specials=(0, 5e-324, -1e-310)):
    """Predictions, targets and their scale. A few cells hold special values."""
    shape, scale = (draw(rows), draw(SIZES) + 1), draw(st.sampled_from(scales))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    table = scale * rng.uniform(-1, 1, shape)
    for value in draw(st.lists(st.sampled_from(specials), max_size=3)):
        table[rng.integers(shape[0]), rng.integers(shape[1] - 1)] = value
    return table[:, :-1].copy(), table[:, -1].copy(), scale


@quick
@given(tables(), st.integers(0, 100))
def test_sums(table, centre):
    predictions, y, scale = table
    (n, d), close = predictions.shape, {"rtol": 1e-13, "atol": 1e-13 * scale**2}
    centre %= d
    losses, also_losses, rays, also_rays = np.zeros(d), np.zeros(d), *np.zeros((2, 2, d))
    assert core.add_losses(predictions, y, losses) == (predictions.min(), predictions.max())
    assert_allclose(
        losses / n, [twin.risk(vertex, predictions, y) for vertex in np.eye(d)], **close
    )

    core.add_rays(predictions, y, centre, rays, also_losses)
    core.add_rays(predictions, y, centre, also_rays, None)
    steps, miss = (predictions - predictions[:, [centre]]).T, y - predictions[:, centre]
    assert_allclose(rays.T, [[twin.mix(s, s), twin.mix(s, miss)] for s in steps], **close)
    assert_array_equal([also_losses, *also_rays], [losses, *rays])

    weights, products = np.arange(1, d + 1) / (d * (d + 1) / 2), np.zeros(d)
    core.add_residual_products(predictions, y, weights, products)
    assert_allclose(2 * products / n, twin.risk_gradient(weights, predictions, y), **close)


@quick
@given(tables(rows=SIZES | st.integers(26, 70)))
def test_star(table):
    predictions, y, scale = table[0].tolist(), table[1].tolist(), table[2]
    ours = aggregation.star(predictions, y).weights.tolist()
    unit = (table[0] / scale).tolist(), (table[1] / scale).tolist()
    assert twin.risk(ours, *unit) == pytest.approx(twin.risk(twin.star(*unit), *unit), abs=1e-15)


@quick
@given(tables(), st.sampled_from([1e-9, 0.1, 1e4]))
def test_exponential_weights(table, rate):
    predictions, y, scale = table
    for method, linearised, unit_rate in [
        ("progressive_mixture", False, rate),
        ("exponentiated_gradient", True, min(rate, 0.5)),  # A larger step amplifies rounding.
    ]:
        tuning = unit_rate / scale**2
        mixture = aggregation.OnlineMixture(
            predictions.shape[1], method=method, inverse_temperature=tuning
        )
        mixture.update(predictions, y)
        expected = twin.exponential_path(predictions, y, tuning, linearised=linearised)
        assert_allclose(mixture.history[1], expected, rtol=1e-9, atol=1e-250)


@quick
@given(tables(specials=[0]))
def test_mlpol(table):
    predictions, y, scale = table
    mixture = aggregation.OnlineMixture(predictions.shape[1])
    mixture.update(predictions, y)
    assert_allclose(mixture.history[1], twin.mlpol_path(predictions / scale, y / scale), atol=1e-9)


@quick
@given(st.data(), tables(scales=[100]))
def test_the_layout_changes_no_bit(layouts, data, table):
    laid_out = list(map(data.draw(layouts), table[:2]))
    plain = [np.array(array, float, order="C") for array in laid_out]
    for method in (aggregation.star, aggregation.progressive_mixture, aggregation.q_aggregate):
        assert_array_equal(method(*laid_out).weights, method(*plain).weights)
    first, second = (aggregation.OnlineMixture(table[0].shape[1]) for _ in range(2))
    assert_array_equal(first.update(*laid_out), second.update(*plain))


@quick
@given(tables(), st.integers(0, 1000), st.sampled_from([np.nan, np.inf, -np.inf, 1e308, -2e100]))
def test_no_bad_cell_escapes_the_kernels(table, position, bad):
    predictions, y, _ = table
    i, j = np.unravel_index(position % predictions.size, predictions.shape)
    predictions[i, j] = bad
    for method in (aggregation.star, aggregation.progressive_mixture):
        for bound in (None, 1e100):
            with pytest.raises(ValueError, match=rf"predictions\[{i}, {j}\]"):
                method(predictions, y, bound=bound)
