import csv
from pathlib import Path

import numpy as np
import pytest

from pacbandit import confidence

SCORES = (np.random.default_rng(0).random((2000, 1)) < [0.6, 0.8, 0.75]).astype(float)


@pytest.fixture(autouse=True)
def scores_file(in_empty_folder):
    np.savetxt("s.csv", SCORES, "%g", ",", header="=cmd(),$x^$,_c", comments="")


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ("", {}),
        ("--method betting --delta 0.01", {"method": "betting", "delta": 0.01}),
        ("--bounds -1,2 --side lower", {"bounds": (-1, 2), "side": "lower"}),
        ("--simultaneous", {"delta": 0.05 / 3}),
    ],
)
def test_intervals_are_the_library_ones_and_print_outward(command, options, arguments):
    lower, upper = confidence.mean_interval(SCORES, **arguments)
    rows = command.json(f"interval s.csv {options}")["results"]
    assert [[row["lower"], row["upper"]] for row in rows] == np.transpose([lower, upper]).tolist()
    lines = command(f"interval s.csv {options}").out.splitlines()[2:]
    shown = np.array([line.split()[-2:] for line in lines], float)
    margins = np.array([lower - shown[:, 0], shown[:, 1] - upper])
    assert ((margins >= 0) & (margins < 1e-6)).all()


def test_sorted_rows_are_warned_of_and_can_be_shuffled(command):
    np.save("sorted.npy", np.sort(SCORES[:, 0]))
    assert "shuffle" in command.warns("interval sorted.npy --method betting").err
    (row,) = command.json("interval sorted.npy --method betting --shuffle 0")["results"]
    assert 0.5 < row["lower"] < 0.6 < row["upper"] < 0.7


@pytest.mark.parametrize("method", ["paired", "bernstein", "hoeffding"])
def test_the_race_is_the_library_one(command, method):
    expected = confidence.race(SCORES, method=method)
    printed = command.json(f"race s.csv --method {method}")
    assert (printed["best"], printed["work_saved"]) == ("$x^$", expected.work_saved)
    assert len(printed["survivors"]) == len(expected.survivors)
    assert [row["option"] for row in printed["results"]] == ["$x^$", "_c", "=cmd()"]


def test_only_a_lone_survivor_is_called_best(command):
    assert command("race s.csv").out.startswith("$x^$ is best, at 95%")
    assert command("race s.csv --method hoeffding").out.startswith("The best is one of 2")


def test_losses(command):
    np.save("losses.npy", SCORES.astype(np.uint8))
    best = command.json("race losses.npy --lower-is-better")["results"][0]
    assert best["option"] == "column 1"
    assert best["mean"] == pytest.approx(SCORES[: best["examples"], 0].mean())


@pytest.mark.parametrize("name", ["interval", "race"])
def test_names_stay_text(command, name):
    command(f"{name} s.csv --out o.csv --plot o.png")  # As mathtext, $x^$ would not draw.
    names = {row[0] for row in csv.reader(Path("o.csv").read_text().splitlines()[1:])}
    assert names == {"'=cmd()", "$x^$", "_c"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("interval s.csv --bounds 0,0.5", "is outside [0, 0.5]; give the range"),
        ("interval s.csv --bounds 1,0", "LOW below HIGH"),
        ("interval s.csv --delta 2 --simultaneous", "delta must be less than 1"),
        ("interval s.csv --encoding klingon", "unknown encoding"),
        ("interval s.csv --header 9999", "no row starts on line 9999"),
        ("race s.csv --columns 2", "at least 2 columns"),
        ("race s.csv --columns 3,_c", "named twice"),
    ],
)
def test_mistakes(command, line, message):
    assert message in command.refuses(line)
