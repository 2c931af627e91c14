import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from pacbandit import pacbayes as pb
from pacbandit.reference import pacbayes as twin


def distance_matrix(losses):
    return np.square(losses[:, :, None] - losses[:, None, :].astype(float)).mean(axis=0)


@pytest.mark.parametrize(("n", "d"), [(1, 1), (3, 2), (50, 8), (403, 17), (9001, 9)])
def test_algorithm_1_agrees_with_the_twin(rng, n, d):
    losses = rng.random((n, 1)) * 0.3 + rng.random((n, d)) * np.linspace(0.1, 0.7, d)
    prior = rng.dirichlet(np.ones(d))
    found = pb.select_temperature(losses, prior=prior, delta=0.1)
    expected = np.full(found.difference_bounds.shape, np.inf)
    for pair, bound in twin.difference_bounds(losses.tolist(), prior, 0.1).items():
        expected[pair] = bound
    assert_allclose(found.difference_bounds, expected, rtol=1e-9)


def test_the_path_takes_the_first_provable_step_each_time():
    n, prior = 30_000, np.array([1e-70, 1e-12, 1])
    losses = np.arange(n)[:, None] < [3000, 6000, 15_000]
    found = pb.select_temperature(losses, prior=prior)
    path = twin.temperature_path(losses.astype(float).tolist(), prior, 0.05)
    assert len(path) == 3
    assert_allclose(found.path, 0.19 * math.sqrt(n) * np.exp(np.array(path) / 2))
    assert found.inverse_temperature == found.path[-1]
    assert_allclose(found.posterior, pb.gibbs([0.1, 0.2, 0.5], found.path[-1], prior=prior))
    assert found.draw(seed=0) == 0
    assert_allclose(found.plot().lines[1].get_xdata(), found.path)


def test_certify_difference_computes_the_statistics(losses, rng):
    (first, second, prior), n = rng.dirichlet(np.ones(13), 3), len(losses)
    risks, distances = losses.mean(axis=0), distance_matrix(losses)
    shared = {"n": n, "inverse_temperature": [60, 200], "distance": first @ distances @ second}
    shared |= {"difference": (second - first) @ risks, "delta": 0.025}
    options = {"prior": prior, "inverse_temperature": [60, 200]}
    plain = pb.relative_bound(kl=pb.kl(first, prior) + pb.kl(second, prior), **shared)
    assert pb.certify_difference(losses, second, first, **options) == pytest.approx(plain.min())

    kl = complexity = 0
    for rho, lam in ((second, 70), (first, 10)):
        local = pb.gibbs(risks, lam, prior=prior)
        kl += pb.kl(rho, local)
        complexity += math.log(local @ np.exp(4 * lam**2 / n * distances @ rho))
    localised = pb.relative_localised_bound(kl=kl, complexity=complexity, **shared)
    found = pb.certify_difference(losses, second, first, localisation=(70, 10), **options)
    assert found == pytest.approx(localised.min())
    with pytest.raises(ValueError, match=r"localisation must be at most 0\.19 n = 76\.57"):
        pb.certify_difference(losses, second, first, localisation=77)


def test_a_relative_bound_separates_what_two_intervals_cannot():
    losses = np.arange(2000)[:, None] < [600, 640]
    assert pb.certify_difference(losses, [1, 0], [0, 1]) < 0
    assert pb.certify(losses).bound > 0.32


TREE = [[1, 1, 1, 1], [0, 0, 3, 3], [0, 1, 2, 3]]


@pytest.mark.parametrize("true_distances", [None, 1, [0.2, 0.1]])
@pytest.mark.parametrize("prior", [None, [0.1, 0.2, 0.3, 0.4]])
def test_the_chaining_bound_is_as_stated(losses, true_distances, prior):
    losses, rho, n = np.tile(losses[:, :4], (9, 1)), np.array([0.4, 0.3, 0.2, 0.1]), 9 * 403
    risks, distances = losses.mean(axis=0), distance_matrix(losses)
    weights = prior or [0.25] * 4
    kls = [twin.kl([0.7, 0.3], [sum(weights[:2]), sum(weights[2:])]), twin.kl(rho, weights)]
    delta = 0.025 if true_distances is None else 0.05
    expected = rho @ risks - risks[1]
    for j, moved in ((1, 1), (2, 0.5)):
        seen = rho @ distances[TREE[j], TREE[j - 1]]
        if true_distances is None:
            unseen = pb.seeger_bound(seen, kls[j - 1], n, delta=delta / 2)
        else:
            unseen = np.broadcast_to(true_distances, 2)[j - 1]
        d, k = (seen + min(unseen, moved)) / 2, kls[j - 1] + math.log(j * (j + 1) / delta)
        loglog = math.log(math.log(4 * math.e**2 * k / d))
        expected += 4 / math.sqrt(n) * (math.sqrt(d * k) + math.sqrt(d / k) * loglog)
    found = pb.chaining_bound(losses, rho, TREE, prior=prior, true_distances=true_distances)
    assert found == pytest.approx(expected, rel=1e-10)
    assert found < 1


def test_the_root_is_no_worse_than_itself(losses):
    partitions = pb.nested_partitions(losses[:100], root=5)
    assert 0 <= pb.chaining_bound(losses[100:], np.eye(13)[5], partitions) < 1e-12
    assert 0 <= pb.chaining_bound(losses[:, :1], [1], [[0]]) < 1e-12


def test_coverage_of_the_chaining_bound():
    """The root never errs, so the other hypothesis's count is all the data."""
    n, delta = 150, 0.7
    samples = [np.arange(n)[:, None] < [0, errors] for errors in range(n + 1)]
    bounds = np.array(
        [pb.chaining_bound(x, [0, 1], [[0, 0], [0, 1]], delta=delta) for x in samples]
    )
    for mean in np.linspace(0.001, 0.999, 200):
        assert stats.binom.pmf(np.flatnonzero(bounds < mean), n, mean).sum() <= delta


@pytest.mark.parametrize("metric", ["squared", "disagreement"])
def test_partitions_are_nested_and_shrink(rng, metric):
    predictions = (rng.random((200, 1)) < rng.random(60)) * 1.0
    predictions[:, 1] = predictions[:, 0]
    tree = pb.nested_partitions(predictions, root=7, levels=5, metric=metric)
    distances = distance_matrix(predictions)
    assert 3 < len(tree) <= 6
    assert (tree[0] == 7).all()
    assert (tree[-1] == np.arange(60)).all()
    for coarse, fine in itertools.pairwise(tree):
        assert (coarse[fine] == coarse).all()
        assert (fine[fine] == fine).all()
        assert distances[fine, tree[-1]].max() <= distances[coarse, tree[-1]].max() / 4
    for scale in (2.0**-700, 2.0**700):
        assert (pb.nested_partitions(scale * predictions, root=7, levels=5) == tree).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"partitions": [[0, 0, 3, 3], [0, 1, 2, 3]]}, "one root"),
        ({"partitions": TREE[:2]}, "last row"),
        ({"partitions": [[0] * 4, [1, 0, 2, 2], TREE[2]]}, "outside its own cell"),
        ({"partitions": [*TREE[:2], [0, 1, 1, 3], TREE[2]]}, "row 2 of partitions is not nested"),
        ({"partitions": [[0, 0], [0, 1]]}, "must have shape"),
        ({"partitions": [[0.5] * 4, TREE[2]]}, "whole numbers"),
        ({"delta": 0.8}, "delta must be at most 0.7"),
        ({"true_distances": [1, 1, 1]}, "each of 2 levels"),
    ],
)
def test_bad_chaining_input(options, message):
    with pytest.raises(ValueError, match=message):
        pb.chaining_bound(np.eye(4), [0.25] * 4, **{"partitions": TREE, **options})
