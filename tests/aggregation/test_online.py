import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from pacbandit import aggregation
from pacbandit.aggregation import OnlineMixture
from pacbandit.reference import aggregation as reference

OPTIONS = {
    "mlpol": {},
    "progressive_mixture": {},
    "progressive_indirect_mixture": {},
    "exponentiated_gradient": {"horizon": 201},
}


@pytest.fixture(params=OPTIONS)
def start(request):
    return lambda d: OnlineMixture(d, method=request.param, bound=1, **OPTIONS[request.param])


@pytest.mark.parametrize("d", [1, 2, 7, 8, 9, 19])
@pytest.mark.parametrize("scale", [1, 1e-21, 1e-95, 1e95])
def test_mlpol_matches_its_twin_in_any_unit(sample, d, scale):
    predictions, y = sample(60, d)
    mixture = OnlineMixture(d)
    mixture.update(predictions * scale, y * scale)
    np.testing.assert_allclose(mixture.history[1], reference.mlpol_path(predictions, y), atol=1e-11)


def test_mlpol_nears_the_best_mixture(sample):
    predictions, y = sample(5000, 6)
    forecasts = OnlineMixture(6).update(predictions + 1e7, y + 1e7) - 1e7
    best = aggregation.simplex_least_squares(predictions, y).predict(predictions)
    assert np.mean((forecasts - y) ** 2) < 1.02 * np.mean((best - y) ** 2)


def test_one_at_a_time_equals_all_at_once_across_a_pickle(start, sample):
    predictions, y = sample(200, 5)
    whole, stepped, forecasts = start(5), start(5), []
    for t, (row, target) in enumerate(zip(predictions, y, strict=True)):
        if t == 100:
            stepped = pickle.loads(pickle.dumps(stepped))
        forecasts.append(stepped.predict(row))
        assert stepped.update(row, target) == pytest.approx(forecasts[-1], abs=1e-15)
    np.testing.assert_allclose(whole.update(predictions, y), forecasts, atol=1e-15)
    np.testing.assert_array_equal(whole.history[1], stepped.history[1])
    losses = ((predictions - y[:, None]) ** 2).sum(axis=0)
    assert stepped.regret == pytest.approx(((forecasts - y) ** 2).sum() - losses.min())
    assert stepped.n_examples == 200


@pytest.mark.parametrize("name", ["progressive_mixture", "exponentiated_gradient"])
def test_the_average_weights_are_the_batch_weights(name, sample):
    data = sample(200, 5)
    mixture = OnlineMixture(5, method=name, bound=1, **OPTIONS[name])
    mixture.update(*data)
    batch = getattr(aggregation, name)(*data, bound=1)
    np.testing.assert_array_equal(mixture.average_weights, batch.weights)


@pytest.mark.parametrize("name", list(OPTIONS)[1:])
def test_the_regret_bound_holds_against_an_adversary(name):
    mixture = OnlineMixture(2, method=name, bound=1, **OPTIONS[name])
    for _ in range(200):
        mixture.update([1, -1], -1 if mixture.predict([1, -1]) > 0.9 else 1)
        assert mixture.regret <= mixture.regret_bound


def test_no_regret_bound_without_its_conditions():
    assert OnlineMixture(2, bound=1).regret_bound is None
    for options in [{"inverse_temperature": 0.01}, {"bound": 1, "inverse_temperature": 0.2}]:
        assert OnlineMixture(2, method="progressive_mixture", **options).regret_bound is None


@pytest.mark.parametrize(
    ("predictions", "y"),
    [
        ([0, np.nan], 0),
        ([0, 0], np.nan),
        ([0, 0], 2),
        ([0, 0, 0], 0),
        ([0, 0], [0]),
        ([[0, 0], [0, 2]], [0, 0]),
        ([[0, 0]], [0, 0]),
    ],
)
def test_a_refused_update_changes_nothing(start, predictions, y):
    mixture = start(2)
    mixture.update([0.5, -0.5], 0.3)
    before = pickle.dumps(mixture)
    with pytest.raises(ValueError, match="must"):
        mixture.update(predictions, y)
    assert pickle.dumps(mixture) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "star"}, "method must be one of"),
        ({"inverse_temperature": 1}, "mlpol takes no"),
        ({"horizon": 10}, "horizon only"),
        ({"method": "progressive_mixture"}, "needs bound or inverse_temperature"),
        ({"method": "progressive_indirect_mixture", "inverse_temperature": 1}, "needs bound"),
        ({"method": "exponentiated_gradient", "bound": 1}, "needs horizon"),
        ({"names": ["a"]}, "names must be a list of 2"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        OnlineMixture(2, **options)


def test_a_long_history_is_thinned_evenly(sample):
    predictions, y = sample(5000, 3)
    mixture = OnlineMixture(3)
    for rows in np.split(np.arange(5000), [0, 1, 1023, 1024, 1025, 1030, 4097]):
        mixture.update(predictions[rows], y[rows])
    counts, weights = mixture.history
    np.testing.assert_array_equal(counts, [*range(0, 5000, 8), 5000])
    path = np.array(reference.mlpol_path(predictions.tolist(), y.tolist()))
    np.testing.assert_allclose(weights, path[counts], atol=1e-9)


def test_the_plot_names_the_models(sample):
    predictions, y = sample(30, 12)
    mixture = OnlineMixture(12)
    mixture.plot().figure.canvas.draw()
    mixture.update(pd.DataFrame(predictions).add_prefix("_$"), y)
    ax = mixture.plot()
    ax.figure.canvas.draw()
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels[0] == "2 more"
    assert [label[:4] for label in labels[1:]] == [r" _\$"] * 10
    assert "30 examples" in repr(mixture)


def test_threads_that_share_a_mixture_lose_no_update(sample):
    predictions, y = sample(300, 40)
    shared, alone = OnlineMixture(40), OnlineMixture(40)

    def learn(mixture):
        for _ in range(20):
            mixture.update(predictions, y)
            counts, weights = mixture.history
            assert len(counts) == len(weights)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(learn, [shared, shared]))
    learn(alone)
    learn(alone)
    assert shared.n_examples == 12_000
    assert pickle.dumps(shared) == pickle.dumps(alone)
