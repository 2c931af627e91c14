"""Figures as Markdown, beside their goals. A figure of None comes from a missing library."""

from dataclasses import dataclass

MISSING = "missing"


def number(value, digits=2):
    """So many significant digits, and no exponent."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(f'{mantissa}e{exponent}'):,.{max(digits - 1 - int(exponent), 0)}f}"


def times(ratio, digits=2):
    return f"{number(ratio, digits)}×"


def duration(seconds, digits=2):
    rounded = float(f"{seconds:.{digits - 1}e}")
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"))
    scale, name = next((unit for unit in units if rounded >= unit[0]), (1e-9, "ns"))
    return f"{number(seconds / scale, digits)} {name}"


def megabytes(size, digits=2):
    return "< 1 MB" if size < 1e6 else f"{number(size / 1e6, digits)} MB"


@dataclass(frozen=True)
class Goal:
    limit: float
    at_most: bool = False

    def is_met(self, value):
        return value <= self.limit if self.at_most else value >= self.limit

    def verdict(self, value, form):
        limit = f"{self.limit:g}" if form is times else form(self.limit, 1)
        return f"{'≤' if self.at_most else '≥'} {limit} {'✓' if self.is_met(value) else '✗'}"


def figure(value, *goals, form=times, brief=False):
    """A value with its goals; `brief` only marks a miss, where the heading states the goal."""
    if value is None:
        return MISSING
    missed = [goal for goal in goals if not goal.is_met(value)]
    # A narrow miss must not be rounded to its goal.
    digits = next(
        (n for n in range(2, 6) if all(form(value, n) != form(goal.limit, n) for goal in missed)), 6
    )
    text = f"**{form(value, digits)}**" if missed else form(value, digits)
    if brief or not goals:
        return f"{text} ✗" if missed else text
    return f"{text} ({', '.join(goal.verdict(value, form) for goal in goals)})"


def ratio(theirs, ours):
    return None if theirs is None else theirs / ours


def time_and_gain(ours, theirs, *goals):
    return f"{duration(ours)}, {figure(ratio(theirs, ours), *goals, brief=True)}"


def markdown(header, rows, text_columns=1):
    rule = ["---"] * text_columns + ["--:"] * (len(header) - text_columns)
    header, *rows = ("| " + " | ".join(row) + " |" for row in [header, *rows])
    return "\n".join([header, f"|{'|'.join(rule)}|", *rows])
