import math
import tracemalloc

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from pacbandit import pacbayes as pb
from pacbandit.reference import pacbayes as twin

INF = math.inf
MEANS = [0, 5e-324, 1e-300, 1e-40, 1e-12, 1e-6, 0.01, 0.1, 0.5, 0.77, 1 - 1e-6, 1 - 2**-53, 1]


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(400):
        yield


def exact_kl(q, p):
    q, p = mp.mpf(q), mp.mpf(p)
    if (p == 0 and q > 0) or (p == 1 and q < 1):
        return mp.inf
    return mp.fsum(x * mp.log(x / y) for x, y in ((q, p), (1 - q, 1 - p)) if x > 0)


def test_known_values():
    assert pb.logsumexp([-1000, 0], weights=[1, 0]) == -1000
    assert pb.logsumexp([-INF, -INF]) == pb.logsumexp([]) == -INF
    assert pb.gibbs([0.3, 0.4], 1e5).tolist() == [1, 0]
    assert pb.bernoulli_kl(0, 0.001) == pytest.approx(0.00100050033, abs=1e-11)
    assert pb.kl([0.5, 0.5, 0], [0.5, 0.5, 0]) == 0
    assert pb.kl([0.3, 0.3, 0.4], [0.5, 0.5, 0]) == INF
    assert pb.kl_inverse(1, 0.1) == 1
    assert 0 <= pb.kl_inverse(0, 0.1) - 0.09516258196404043 < 1e-14
    assert pb.kl_inverse(0.1, 0.05) == pytest.approx(0.22007860110692, abs=2e-14)


def test_logsumexp_at_the_edges():
    assert pb.logsumexp([INF, 0, INF, -INF]) == INF
    assert pb.logsumexp([INF, 2], weights=[0, 1]) == 2
    assert pb.logsumexp([1, 2], weights=0) == -INF
    assert pb.logsumexp([1e308, -1e308]) == 1e308
    assert pb.logsumexp(3) == 3
    assert pb.logsumexp([0, -705]) == pytest.approx(math.exp(-705), rel=1e-15, abs=0)
    assert pb.logsumexp([0, 0], weights=[1e308, 1e308]) == pytest.approx(709.88935582)
    assert pb.logsumexp(np.empty((9, 0)), axis=1).tolist() == [-INF] * 9
    assert pb.logsumexp(np.empty((3, 0)), axis=0).shape == (0,)


@pytest.mark.parametrize("scale", [1e-3, 1, 300])
def test_slice_kernels_against_mpmath(rng, scale):
    a, prior = scale * rng.normal(size=41), rng.dirichlet(np.ones(41))
    terms = [mp.mpf(w) * mp.exp(x) for w, x in zip(prior, a, strict=True)]
    total = mp.fsum(terms)
    assert pb.logsumexp(a, weights=prior) == pytest.approx(float(mp.log(total)), 1e-15, 2e-15)
    weights = [float(term / total) for term in terms]
    assert_allclose(pb.gibbs(-a, 1, prior=prior), weights, rtol=4e-15 * max(scale, 1), atol=1e-320)
    logs = [float(mp.log(term / total)) for term in terms]
    assert_allclose(pb.log_gibbs(-a, 1, prior=prior), logs, rtol=1e-14, atol=2e-15)
    # With - x + y, the sum does not depend on how nearly the rounded weights add up to 1.
    pairs = [(mp.mpf(x), mp.mpf(y)) for x, y in zip(weights, prior, strict=True)]
    kl = mp.fsum((x * mp.log(x / y) if x else 0) - x + y for x, y in pairs)
    assert pb.kl(weights, prior) == pytest.approx(float(kl), rel=1e-14, abs=0)


def test_long_sums_keep_their_digits():
    a = np.full(10**6, -0.1)
    a[0] = 0
    assert pb.logsumexp(a) == pytest.approx(float(mp.log(1 + 999_999 * mp.exp(-0.1))), rel=2e-15)
    weights = pb.gibbs(np.column_stack([a, a]), 1, axis=0)
    assert_allclose(weights[0], float(1 / (1 + 999_999 * mp.exp(0.1))), rtol=4e-15)


@pytest.mark.parametrize("length", [1, 2, 3, 7, 8, 9, 16, 17, 32, 33, 70])
@pytest.mark.parametrize("shared", [True, False])
def test_every_walk_agrees_with_the_twin(rng, length, shared):
    risks, lams = rng.normal(size=(19, length)), rng.exponential(5, 19)
    posteriors, priors = rng.dirichlet(np.ones(length), (2, 19))
    prior = priors[0] if shared else priors
    rows = list(zip(risks, lams, np.broadcast_to(prior, risks.shape), strict=True))
    sums = [twin.logsumexp(r, p) for r, _, p in rows]
    kls = [twin.kl(q, row[2]) for q, row in zip(posteriors, rows, strict=True)]
    close = {"rtol": 1e-12, "atol": 1e-14}
    assert_allclose(pb.logsumexp(risks, weights=prior, axis=1), sums, **close)
    assert_allclose(pb.logsumexp(risks.T, weights=np.atleast_2d(prior).T, axis=0), sums, **close)
    assert_allclose(pb.kl(posteriors, prior), kls, **close)
    assert_allclose(pb.kl(posteriors.T, prior.T, axis=0), kls, **close)
    for ours, theirs in ((pb.gibbs, twin.gibbs), (pb.log_gibbs, twin.log_gibbs)):
        expected = [theirs(*row) for row in rows]
        assert_allclose(ours(risks, lams, prior=prior), expected, **close)
        assert_allclose(ours(risks.T, lams, prior=prior.T, axis=0).T, expected, **close)


@pytest.mark.parametrize("axis", [None, 0, 1, 2, -2, (0, 1), (2, 0), ()])
def test_any_axis(rng, axis):
    a, weights = rng.normal(size=(3, 11, 10)), rng.random((11, 1))
    expected = np.log(np.sum(weights * np.exp(a), axis))
    assert_allclose(pb.logsumexp(a, weights=weights, axis=axis), expected, atol=1e-14)
    if isinstance(axis, int):
        assert_allclose(pb.gibbs(a, 2, axis=axis), special.softmax(-2 * a, axis))
        lams = rng.random(expected.shape)
        scaled = np.expand_dims(lams, axis) * a
        assert_allclose(pb.gibbs(a, lams, axis=axis), special.softmax(-scaled, axis))


def test_gibbs_at_extreme_temperatures():
    prior = [0, 0.25, 0.5, 0.25]
    for lam in (1e300, INF):
        assert_allclose(pb.gibbs([0, 1, 1, 2], lam, prior=prior), [0, 1 / 3, 2 / 3, 0])
    assert_allclose(pb.gibbs([5, -1e308, 1e308, 0], 0, prior=prior), prior)
    assert_allclose(pb.gibbs([0, 1], 740, prior=[5e-324, 1]).sum(), 1)
    assert_allclose(pb.log_gibbs([-1e308, 1e308], 1e-3), [0, -2e305])
    assert_allclose(pb.gibbs([-1e308, 1e308], 1e-308), special.softmax([1, -1]))
    assert pb.gibbs(np.empty((10**15, 3, 0)), 1, axis=1).shape == (10**15, 3, 0)
    assert pb.gibbs(np.empty((0, 3)), 1).shape == (0, 3)
    assert pb.gibbs([1, 2], []).shape == (0, 2)


def test_bernoulli_kl_against_mpmath():
    pairs = [(q, p) for q in MEANS for p in MEANS]
    pairs += [(q, q * (1 + gap)) for q in (1e-9, 0.3, 0.6) for gap in np.geomspace(1e-15, 0.6, 25)]
    expected = [float(exact_kl(q, p)) for q, p in pairs]
    assert_allclose(pb.bernoulli_kl(*np.transpose(pairs)), expected, rtol=1e-14, atol=1e-320)


def check_inverse(q, budget):
    """The result is past the root, and a step of 1e-11 back towards q is not."""
    for side, end, back in (("upper", 1, 1 - 1e-11), ("lower", 0, 1 + 1e-11)):
        p = pb.kl_inverse(q, budget, side=side)
        assert min(q, end) <= p <= max(q, end)
        assert p == end or exact_kl(q, p) >= budget, (q, budget, side)
        nearer = max(p * back, 1e-280)
        if min(q, end) < nearer < max(q, end) and (side == "lower" or p > 1e-280):
            assert exact_kl(q, nearer) <= budget, (q, budget, side)


@pytest.mark.parametrize("q", MEANS)
def test_kl_inverse_is_safe_and_tight(q):
    for budget in [0, 5e-324, 1e-200, 1e-30, *np.geomspace(1e-18, 1e3, 22), 1e308, INF]:
        check_inverse(q, float(budget))


@given(st.floats(0, 1), st.floats(-16, 3))
def test_kl_inverse_anywhere(q, exponent):
    check_inverse(q, 10**exponent)


def test_kl_inverse_over_arrays(rng):
    q, budgets = rng.random((11, 1)), rng.exponential(0.1, 3)
    for side in ("upper", "lower"):
        expected = [[twin.kl_inverse(x, b, side) for b in budgets] for x in q[:, 0]]
        assert_allclose(pb.kl_inverse(q, budgets, side=side), expected, rtol=1e-11)
    assert pb.kl_inverse([], 1).shape == (0,)
    assert pb.kl_inverse([[0.5]], 0).tolist() == [[0.5]]
    many = np.linspace(0, 1, 2**20 + 3)
    assert_array_equal(pb.bernoulli_kl(many, 0.3)[-9:], pb.bernoulli_kl(many[-9:], 0.3))


def test_gaussian_kl(rng):
    arguments = rng.uniform(0.1, 3, (4, 5, 11))
    expected = [twin.gaussian_kl(*arguments[:, i]) for i in range(5)]
    assert_allclose(pb.gaussian_kl(*arguments), expected, rtol=1e-13)
    assert_allclose(pb.gaussian_kl(*arguments.transpose(0, 2, 1), axis=0), expected, rtol=1e-13)
    for std in (1e-300, 0.3, 1 + 1e-12, 1e100):
        exact = (mp.mpf(std) ** 2 - 1) / 2 - mp.log(std)
        assert pb.gaussian_kl(0, std) == pytest.approx(float(exact), rel=1e-14, abs=0)
    assert pb.gaussian_kl(1e300, 1e300, 0, 1e-300) == INF


def test_any_layout_is_read_correctly(rng, tmp_path):
    a = rng.random((9, 9))
    np.save(tmp_path / "a.npy", a)
    mapped = np.load(tmp_path / "a.npy", mmap_mode="r")
    for view in (a[4:6, 4:6], a.T, a.astype(">f8"), a.astype("f4"), a > 0.5, mapped):
        plain = np.array(view, dtype=float, order="C")
        assert_array_equal(pb.gibbs(view, 3), pb.gibbs(plain, 3))
        assert_array_equal(pb.logsumexp(view, axis=0), pb.logsumexp(plain, axis=0))
        assert_array_equal(pb.kl_inverse(view, 0.1), pb.kl_inverse(plain, 0.1))
    assert pb.kl(np.full(3, 1 / 3, "f4"), np.full(3, 1 / 3)) < 1e-30


def test_contiguous_input_is_not_copied():
    a = np.zeros((500, 500))
    tracemalloc.start()
    for axis in (None, 0, 1):
        pb.logsumexp(a, axis=axis)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < a.nbytes / 10


@pytest.mark.parametrize("shape", [(3,), (70,), (9, 3)])
def test_a_nan_is_found_anywhere(shape):
    for position in np.ndindex(shape):
        a = np.zeros(shape)
        a[position] = np.nan
        with pytest.raises(ValueError, match="a must not be NaN"):
            pb.logsumexp(a, weights=~np.isnan(a), axis=-1)
        with pytest.raises(ValueError, match="risks must not be NaN"):
            pb.gibbs(a, 1, axis=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pb.logsumexp([1, 2], weights=[1, -1]), r"weights\[1\] is -1"),
        (lambda: pb.logsumexp([1, 2], weights=[1, 1, 1]), r"a \(2,\), weights \(3,\)"),
        (lambda: pb.logsumexp([1, 2], axis=1), "axis 1 does not exist"),
        (lambda: pb.logsumexp([1, 2], axis=(0, -1)), "must not repeat"),
        (lambda: pb.logsumexp(np.ma.masked_equal([1, 2], 2)), "masked"),
        (lambda: pb.gibbs([1, INF], 1), "risks must be finite"),
        (lambda: pb.gibbs([1, 2], -1), "inverse_temperature must lie in"),
        (lambda: pb.gibbs([1, 2], 1, prior=[1, 1]), "prior must sum to 1, but sums to 2"),
        (lambda: pb.gibbs([1, 2], 1, prior=[1]), "2 in risks and 1 in prior"),
        (lambda: pb.gibbs([], 1), "0 in risks"),
        (lambda: pb.gibbs(1, 1), "scalar"),
        (lambda: pb.kl([1.5, -0.5], [0.5, 0.5]), "posterior must lie in"),
        (lambda: pb.bernoulli_kl(0.5, 2), "p must lie in"),
        (lambda: pb.kl_inverse(0.5, -1), "budget must lie in"),
        (lambda: pb.kl_inverse(0.5, 1, side="both"), "side must be one of"),
        (lambda: pb.gaussian_kl(0, 0), "std must be greater than 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
