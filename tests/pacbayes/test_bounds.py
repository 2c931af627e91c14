import math
from functools import partial

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from pacbandit import pacbayes as pb


def psi(t):
    return (mp.expm1(t) - t) / t**2


def stated(r, kl, n, delta, lam):
    """Each bound with its options, and its value as the thesis states it."""
    options = {"inverse_temperature": lam}
    r, kl, n, lam, level = *map(mp.mpf, (r, kl, n, lam)), -mp.log(delta)
    t, big_k, v, xi = lam / n, kl + level + mp.log(2 * mp.sqrt(n)), mp.mpf(1) / 8, mp.mpf(1) / 4
    g = t * psi(t)
    a, b = g * (1 + t / 2), 2 / lam * (1 + g * (1 + t / 2) ** 2)
    slack = 1 - (1 + xi) / (1 - xi) * g
    best = 2 / (mp.sqrt(2 * n * r / big_k + 1) + 1)
    half = kl + level + mp.log(2)
    plugged = (1 + t / 2) * v + (1 + t / 2) ** 2 * half / lam
    return [
        (pb.union_bound, {}, r + mp.sqrt((kl + level) / (2 * n))),
        (pb.entropy_bound, {"entropy": 2}, r + mp.sqrt((kl + 2 + level) / (2 * n))),
        (pb.mcallester_bound, {}, r + mp.sqrt((kl + mp.log(2 * n) + level) / (2 * n - 1))),
        (pb.seeger_relaxed_bound, {}, r + mp.sqrt(2 * r * (1 - r) * big_k / n) + 4 * big_k / 3 / n),
        (pb.lambda_bound, {}, (r + big_k / (n * best)) / (1 - best / 2)),
        (pb.lambda_bound, {"trade_off": 0.5}, (r + 2 * big_k / n) / 0.75),
        (pb.catoni_bound, options, mp.expm1(-t * (r + (kl + level) / lam)) / mp.expm1(-t)),
        (pb.catoni_linear_bound, options, (r + (kl + level) / lam) / (1 - g)),
        (
            pb.catoni_localised_bound,
            {**options, "xi": 0.25},
            r / slack + (kl + (1 + xi) * (level + mp.log(2))) / ((1 - xi) * lam * slack),
        ),
        (pb.bernstein_bound, {**options, "variance": 0.125}, r + g * v + (kl + level) / lam),
        (pb.zhang_bound, {**options, "log_laplace": 0.125}, r + v / t + (kl + level) / lam),
        (pb.relative_bound, {**options, "true_distance": 0.125}, r + g * v + (kl + level) / lam),
        (pb.relative_bound, {**options, "distance": 0.125}, r + g * plugged + half / lam),
        (
            pb.relative_localised_bound,
            {**options, "distance": 0.125, "complexity": 3},
            r + a * v + b * (kl + 2 * (level + mp.log(6)) + 3),
        ),
    ]


@pytest.mark.parametrize("n", [1, 1000, 10**12])
@pytest.mark.parametrize("rate", [1e-9, 0.01, 0.49, 0.7])
def test_formulas_are_as_stated_and_rounded_up(n, rate):
    with mp.workdps(60):
        for risk, kl, delta in [(0, 0, 0.05), (0.1, 3.7, 1e-320), (0.3, 0.2, 0.9), (1, 1, 0.5)]:
            for bound, options, exact in stated(risk, kl, n, delta, rate * n):
                capped = exact if bound is pb.zhang_bound else min(exact, 1)
                value = bound(risk, kl, n, delta=delta, **options)
                assert type(value) is float
                assert capped <= value <= capped * (1 + 1e-12), bound.__name__


def test_seeger_and_tandem_spend_their_budgets():
    level = math.log(2 * math.sqrt(500) / 0.05)
    seeger, tandem = pb.seeger_bound(0.02, 3, 500), pb.tandem_bound(0.02, 3, 500)
    assert pb.bernoulli_kl(0.02, seeger) == pytest.approx((3 + level) / 500, rel=1e-11)
    assert pb.bernoulli_kl(0.02, tandem / 4) == pytest.approx((6 + level) / 500, rel=1e-11)


def test_the_relaxations_lie_above_seeger():
    grid = np.linspace(0, 1, 101)[:, None, None], np.geomspace(1e-3, 1e3, 13)[:, None], [1, 30, 1e6]
    for looser in (pb.seeger_relaxed_bound, pb.lambda_bound, pb.mcallester_bound):
        assert (looser(*grid) >= pb.seeger_bound(*grid)).all()


def test_infinite_terms_give_the_trivial_bound():
    for bound, options, _ in stated(0, 0, 100, 0.05, 10):
        assert bound(0, math.inf, 100, **options) == (math.inf if bound is pb.zhang_bound else 1)
    assert pb.seeger_bound(0, math.inf, 100) == 1
    assert pb.catoni_bound(0.1, 0, 100, inverse_temperature=5e-324) == 1
    assert pb.bernstein_bound(0.1, 0, 100, variance=0.1, inverse_temperature=1e300) == 1
    assert pb.bernstein_bound(0.1, 0, 100, variance=0, inverse_temperature=1e300) < 0.1001


N, DELTA, LAM = 60, 0.2, 24.0
RISKS = np.arange(N + 1) / N
EMPIRICAL = {
    "mcallester": pb.mcallester_bound,
    "seeger": pb.seeger_bound,
    "seeger-relaxed": pb.seeger_relaxed_bound,
    "lambda": pb.lambda_bound,
    "catoni": partial(pb.catoni_bound, inverse_temperature=LAM),
    "catoni-linear": partial(pb.catoni_linear_bound, inverse_temperature=LAM),
}
NAMES = [*EMPIRICAL, "entropy", "catoni-localised", "bernstein", "zhang"]


def failure_probability(name, means, posteriors, pays_in_full=True):
    """Exactly, over independent binomial counts: that the bound fails for some posterior."""
    means = np.array(means)
    counts = np.indices([N + 1] * len(means)).reshape(len(means), -1).T
    chances = stats.binom.pmf(counts, N, means).prod(axis=1)
    counts, chances = counts[chances > 1e-12], chances[chances > 1e-12]
    risks, prior = counts / N, np.full(len(means), 1 / len(means))
    log_laplace = np.log1p(means * math.expm1(-LAM / N)) + means * LAM / N
    bounds = {
        **EMPIRICAL,
        "entropy": partial(pb.entropy_bound, entropy=special.entr(posteriors).sum(axis=1)),
        "catoni-localised": partial(pb.catoni_localised_bound, inverse_temperature=LAM, xi=0.3),
        "bernstein": partial(
            pb.bernstein_bound, inverse_temperature=LAM, variance=posteriors @ (means * (1 - means))
        ),
        "zhang": partial(
            pb.zhang_bound, inverse_temperature=LAM, log_laplace=posteriors @ log_laplace
        ),
    }
    if name == "catoni-localised":
        prior = pb.gibbs(risks, 0.3 * LAM)[:, None]
    kl = pb.kl(posteriors, prior) if pays_in_full else 0
    values = bounds[name](
        np.minimum(risks @ posteriors.T, 1), kl, N, delta=DELTA if pays_in_full else 0.9
    )
    return 1 - chances[(values >= posteriors @ means).all(axis=1)].sum()


MIXTURES = np.column_stack([np.linspace(0, 1, 21), np.linspace(1, 0, 21)])


@pytest.mark.parametrize("name", NAMES)
def test_coverage_on_one_and_two_hypotheses(name):
    for mean in np.linspace(0.01, 0.99, 25):
        assert failure_probability(name, [mean], np.ones((1, 1))) <= DELTA
    for means in [(0.5, 0.5), (0.06, 0.06), (0.1, 0.2), (0.02, 0.9), (0.9, 0.95)]:
        assert failure_probability(name, means, MIXTURES) <= DELTA


def test_the_coverage_check_catches_a_bound_that_underpays():
    assert failure_probability("catoni", (0.5, 0.5), MIXTURES, pays_in_full=False) > DELTA


def test_coverage_of_the_union_and_monte_carlo_bounds():
    for mean in np.linspace(0.01, 0.99, 99):
        chances = stats.binom.pmf(np.arange(N + 1), N, mean)
        assert chances[pb.monte_carlo_bound(RISKS, N, delta=DELTA) < mean].sum() <= DELTA
        one_of_two = chances[pb.union_bound(RISKS, math.log(2), N, delta=DELTA) < mean].sum()
        assert 1 - (1 - one_of_two) ** 2 <= DELTA
    assert pb.monte_carlo_bound(0, 100) == pytest.approx(1 - 0.05**0.01)


def outcomes(n, cells):
    """All counts of n draws from the cells, with their probabilities."""
    free = np.indices([n + 1] * (len(cells) - 1)).reshape(len(cells) - 1, -1).T
    counts = np.column_stack([free, n - free.sum(axis=1)])[free.sum(axis=1) <= n]
    return counts / n, stats.multinomial.pmf(counts, n, cells)


@pytest.mark.parametrize("cells", [(0.2, 0.2, 0.6), (0.02, 0.1, 0.88), (0.5, 0.45, 0.05)])
def test_coverage_of_the_relative_and_tandem_bounds(cells):
    """Only the first hypothesis errs, only the second, or neither."""
    shares, chances = outcomes(N, cells)
    truth, risks = np.array(cells[:2]), shares[:, :2]
    mixtures = MIXTURES[::5]
    second, first = np.repeat(mixtures, 5, axis=0), np.tile(mixtures, (5, 1))
    kl = pb.kl(first, [0.5, 0.5]) + pb.kl(second, [0.5, 0.5])
    apart = 1 - (first * second).sum(axis=1)
    difference, disagreement = risks @ (second - first).T, np.minimum(risks.sum(axis=1), 1)[:, None]
    options = {"inverse_temperature": LAM, "delta": DELTA}

    lam = 0.19 * N
    local = pb.gibbs(risks, lam)[:, None]
    complexity = sum(
        np.log((local * np.exp(4 * lam**2 / N * disagreement[..., None] * (1 - rho))).sum(axis=2))
        for rho in (first, second)
    )
    for bounds in (
        pb.relative_bound(difference, kl, N, true_distance=apart * truth.sum(), **options),
        pb.relative_bound(difference, kl, N, distance=apart * disagreement, **options),
        pb.relative_localised_bound(
            difference,
            pb.kl(first, local) + pb.kl(second, local),
            N,
            distance=apart * disagreement,
            complexity=np.maximum(complexity, 0),
            **options,
        ),
    ):
        assert chances[(bounds < (second - first) @ truth).any(axis=1)].sum() <= DELTA

    votes = pb.tandem_bound(risks @ (MIXTURES**2).T, pb.kl(MIXTURES, [0.5, 0.5]), N, delta=DELTA)
    assert chances[(votes < (MIXTURES >= 0.5) @ truth).any(axis=1)].sum() <= DELTA


@pytest.mark.parametrize(
    ("bound", "options", "message"),
    [
        (pb.seeger_bound, {"risk": 1.1}, r"risk must lie in \[0, 1\]"),
        (pb.seeger_bound, {"kl": -1}, "kl must lie in"),
        (pb.seeger_bound, {"n": 0}, "n must be at least 1"),
        (pb.seeger_bound, {"n": [10, 2.5]}, "n must hold whole numbers, got 2.5"),
        (pb.seeger_bound, {"delta": 1}, "delta must be less than 1"),
        (pb.seeger_bound, {"risk": [0, 0], "kl": [1, 2, 3]}, "do not broadcast"),
        (pb.lambda_bound, {"trade_off": 2}, "trade_off must be less than 2"),
        (pb.catoni_bound, {"inverse_temperature": 0}, "must be greater than 0"),
        (pb.catoni_linear_bound, {"inverse_temperature": 126}, "less than 1.2564 n = 125.6"),
        (pb.catoni_localised_bound, {"inverse_temperature": 1, "xi": 1}, "xi must be"),
        (pb.catoni_localised_bound, {"inverse_temperature": 1, "xi": 3}, "xi must be"),
        (pb.catoni_localised_bound, {"inverse_temperature": 1, "xi": -0.1}, "xi must be"),
        (pb.catoni_localised_bound, {"inverse_temperature": 60, "xi": 0.5}, "and xi = 0.5, got 60"),
    ],
)
def test_bad_input(bound, options, message):
    with pytest.raises(ValueError, match=message):
        bound(**{"risk": 0.1, "kl": 1, "n": 100, **options})


def test_the_relative_bound_takes_one_distance():
    for distances in ({}, {"distance": 0.1, "true_distance": 0.1}):
        with pytest.raises(TypeError, match="exactly one"):
            pb.relative_bound(0, 1, 100, inverse_temperature=10, **distances)
