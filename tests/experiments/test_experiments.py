import csv
import functools
import json
import math

import numpy as np
import pytest

from pacbandit import experiments
from pacbandit.experiments._minmax_published import LINES, TABLES


@functools.cache
def quick(name):
    return experiments.reproduce(name, quick=True)


def row_of(name, **conditions):
    (row,) = [row for row in quick(name).rows if conditions.items() <= row.items()]
    return row


@pytest.mark.parametrize("name", experiments.available())
def test_each_prints_exports_and_draws(name):
    result = quick(name)
    title, table, _ = repr(result).split("\n\n")
    assert title == result.title
    assert len(table.splitlines()) == len(result.rows) + 1
    assert json.loads(json.dumps(result.rows, allow_nan=False)) == result.rows
    assert len({tuple(row) for row in result.rows}) == 1
    assert result.plot().axes[0].has_data()


def test_an_unknown_name_is_refused():
    with pytest.raises(ValueError, match="name must be one of"):
        experiments.reproduce("everything")


def test_the_second_mode_needs_little_exploration():
    usual, timid = (row_of("regret-distribution", zeta=z, horizon=16_384) for z in (1, 0.2))
    assert usual["mean"] == pytest.approx(6.231, abs=4 * usual["standard_error"])
    assert usual["stuck"] == 0
    assert timid["stuck"] == pytest.approx(0.067, abs=3.5 * math.sqrt(0.067 / timid["runs"]))


def test_regret_grows_sublinearly_and_faster_where_good_arms_are_rarer():
    slopes = [row["slope"] for row in quick("infinite-arms").rows]
    assert 1 / 3 < slopes[0] < slopes[1] < slopes[2] < 1


def test_empirical_bernstein_stops_before_the_older_rules():
    for row in quick("stopping-rules").rows:
        assert row["betting"] < row["ebgstop"] < min(row["nas"], row["aa"] or math.inf)
        assert (row["aa"] is None) == (row["law"] != "Bernoulli" and row["mean"] < 0.5)


def test_the_paired_race_saves_most():
    for task in ("digits", "china.jpg"):
        row = row_of("racing", data=task)
        assert row["paired_saved"] > row["bernstein_saved"] >= row["hoeffding_saved"]


@pytest.mark.parametrize(("method", "rate"), [("uniform", 0.5235), ("successive rejects", 0.192)])
def test_error_rates_on_thirty_arms(method, rate):
    row = row_of("best-arm", method=method)
    assert row["error_rate"] == pytest.approx(rate, abs=row["error_upper"] - row["error_lower"])


def test_each_game_stays_under_its_bound():
    assert all(0 < row["regret"] < row["bound"] for row in quick("inf-games").rows)


@pytest.mark.parametrize("solver", ["subset", "auto"])
def test_minmax_gains_on_outliers_and_loses_little_without(solver):
    def ratio(name):
        return np.median([row[solver] / row["least_squares"] for row in quick(name).rows])

    assert ratio("minmax-mixture-0.1") < 0.5
    assert ratio("minmax-gaussian") == pytest.approx(1, abs=0.1)


def test_least_squares_has_the_published_risk_under_gaussian_noise():
    rows = quick("minmax-gaussian").rows
    ratios = [row["least_squares"] / row["thesis_least_squares"] for row in rows]
    # A run's risk is near a multiple of chi-squared with d degrees, and a line has 10 runs.
    error = math.sqrt(sum(2 / (10 * row["d"]) for row in rows)) / len(rows)
    assert np.mean(ratios) == pytest.approx(1, abs=4 * error)


def test_the_published_figures_match_the_outside_table(outside_data):
    rows = list(csv.reader(outside_data("minmax-tables.csv").read_text().splitlines()))[1:]
    assert [[*row[:2], *map(float, row[2:])] for row in rows] == [
        [noise, *line, *figures]
        for noise, table in TABLES.items()
        for line, figures in zip(LINES, table, strict=True)
    ]
