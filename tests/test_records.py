"""The checked pickles that the areas share."""

import dataclasses
import pickle

import numpy as np
import pytest

from pacbandit import aggregation, confidence, pacbayes, regression

X = np.random.default_rng(0).random((30, 3))
RESULTS = {
    "interval": lambda: confidence.mean_interval(X),
    "race": lambda: confidence.race(X),
    "moments": confidence.RunningMoments,
    "comparison": lambda: pacbayes.compare(X, methods=["seeger"]),
    "aggregate": lambda: aggregation.star(X, X[:, 0]),
    "online": lambda: aggregation.OnlineMixture(3),
    "fit": lambda: regression.minmax(X, X[:, 0] ** 2, domain=regression.Box(0, 1)),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_state_that_was_tampered_with_is_refused(name):
    result = RESULTS[name]()
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    state, blank = result.__getstate__(), object.__new__(type(result))
    (_, first), *others = state["fields"].items()
    for fields in (None, dict(others), dict(others, renamed=first)):
        with pytest.raises(ValueError, match="damaged"):
            blank.__setstate__({**state, "fields": fields})
    for stateless in (None, {}, ()):
        with pytest.raises(ValueError, match="damaged"):
            blank.__setstate__(stateless)
    with pytest.raises(ValueError, match="has format 2"):
        blank.__setstate__({**state, "format": 2})
    assert not vars(blank)


def test_the_checksum_depends_neither_on_how_numpy_prints_nor_on_byte_order():
    plain = aggregation.star(X, X[:, 0], bound=1)
    foreign = dataclasses.replace(
        plain,
        method=np.str_(plain.method),
        excess_risk_bound=np.float64(plain.excess_risk_bound),
        weights=plain.weights.astype(">f8"),
    )
    assert foreign.__getstate__()["checksum"] == plain.__getstate__()["checksum"]
