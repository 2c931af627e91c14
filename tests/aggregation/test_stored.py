"""Pickles of format 1 open for good. Never write their file again; add one for a new format.

The file holds rows of predictions, their targets, and by method an object with what it predicted.
"""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from pacbandit import aggregation

STORED = (Path(__file__).parent / "stored" / "mixtures-1.pickle").read_bytes()


def test_every_aggregate_opens_whole(method):
    stored = pickle.loads(STORED)
    aggregate, expected = stored["aggregates"][method.__name__]
    fresh = method(stored["predictions"], stored["y"], bound=1)
    assert type(aggregate) is type(fresh)
    assert vars(aggregate).keys() == vars(fresh).keys()
    assert (aggregate.names, aggregate.bound, aggregate.n_examples) == (("a", "b", "c"), (-1, 1), 6)
    assert aggregate.excess_risk_bound == pytest.approx(fresh.excess_risk_bound)
    assert_allclose(aggregate.risks, fresh.risks)
    assert_allclose(aggregate.predict(stored["predictions"]), expected, rtol=1e-12)


def test_every_online_mixture_goes_on_where_it_stopped():
    stored = pickle.loads(STORED)
    assert len(stored["online"]) == 4
    for mixture, expected, regret in stored["online"].values():
        assert vars(mixture).keys() == vars(aggregation.OnlineMixture(3)).keys()
        assert_allclose(mixture.update(stored["predictions"], stored["y"]), expected, rtol=1e-12)
        assert mixture.regret == pytest.approx(regret)
        assert mixture.history[1].shape == (13, 3)
