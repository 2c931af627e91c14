"""The table of an area whose cases are single calls, each beside one baseline."""

from collections.abc import Callable
from dataclasses import dataclass

from bench.cells import Goal, duration, figure, markdown, ratio
from bench.timing import timer


@dataclass(frozen=True)
class Calls:
    """Both sides, on the same data. The baseline is None if its library is missing."""

    ours: Callable
    baseline: Callable | None
    units: int = 1
    baseline_units: int = 1
    input_bytes: int = 0

    def timers(self):
        baseline = self.baseline and timer(self.baseline, self.baseline_units)
        return timer(self.ours, self.units), baseline


@dataclass(frozen=True)
class Case:
    """A row. `prepare(plan, *arguments)` makes its data, and returns its `Calls`."""

    name: str
    baseline: str
    prepare: Callable
    arguments: tuple = ()
    goal: float | None = None  # For the ratio.
    longest: float | None = None  # For our time, in seconds.
    turns: int = 10

    def calls(self, plan):
        return self.prepare(plan, *self.arguments)

    def row(self, ours, theirs):
        time_goals = [Goal(self.longest, at_most=True)] if self.longest else []
        return [
            self.name,
            self.baseline,
            figure(ours, *time_goals, form=duration),
            figure(theirs, form=duration),
            figure(ratio(theirs, ours), *([Goal(self.goal)] if self.goal else [])),
        ]


def table_of(cases, plan):
    best = {}
    for turns in {case.turns for case in cases}:
        timers = {}
        for case in cases:
            if case.turns == turns:
                timers[case, "ours"], timers[case, "theirs"] = case.calls(plan).timers()
        best |= plan.best_times(timers, turns)
    rows = [case.row(best[case, "ours"], best[case, "theirs"]) for case in cases]
    return markdown(["Case", "Baseline", "Ours", "Theirs", "Gain"], rows, text_columns=2)
