"""The bars in the section "Best arm identification"."""

from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from pacbandit import bandits
from pacbandit.experiments._reproduction import Reproduction, Row, Settings, select, tabulate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEANS = [0.5] + [0.45] * 5 + [0.43] * 14 + [0.38] * 10
_THESIS_RANKING = ("adaptive UCB-E", "successive rejects", "Hoeffding race", "uniform")
_METHODS: list[tuple[str, str, Any]] = [
    ("uniform", "", bandits.Uniform()),
    *(
        ("Hoeffding race", f"delta = {delta}", bandits.HoeffdingRace(delta, union_bound=False))
        for delta in (0.01, 0.1, 0.3)
    ),
    ("successive rejects", "", bandits.SuccessiveRejects()),
    *(("UCB-E", f"c = {c}", bandits.UCBE(c)) for c in (2, 4, 8, 16)),
    *(("adaptive UCB-E", f"c = {c}", bandits.AdaptiveUCBE(c)) for c in (0.25, 0.5, 1, 2, 4)),
]
_REMARKS = (
    "The thesis gives no numbers, but ranks the methods from best to worst: {thesis}. By the least "
    "error of each at {budget:,} pulls, ours is: {ours}. UCB-E is not ranked, since it is told the "
    "hardness. The race's deltas and adaptive UCB-E's c are our choice. The race runs without a "
    "union bound, and so without a guarantee: with one it seldom drops an arm here."
)
_COLUMNS = {
    "method": "{method}",
    "setting": "{setting}",
    "pulls": "{budget:,}",
    "error rate": "{error_rate:.3f}",
    "95% interval": "{error_lower:.3f} to {error_upper:.3f}",
}


def run(settings: Settings) -> Reproduction:
    """Measure each method's probability of error at the thesis's two budgets."""
    budgets, runs = ((6000,), 150) if settings.quick else ((6000, 12_000), 10_000)
    arms = bandits.Bernoulli(_MEANS)
    rows: list[Row] = []
    for step, (budget, (name, setting, method)) in settings.steps([*product(budgets, _METHODS)]):
        seed = settings.seed(step)
        found = bandits.identify(method, arms, budget, runs=runs, seed=seed, progress=False)
        lower, upper = found.error_interval()
        errors = {"error_rate": found.error_rate, "error_lower": lower, "error_upper": upper}
        rows.append({"method": name, "setting": setting, "budget": budget, **errors})
    ranking = sorted(
        _THESIS_RANKING,
        key=lambda name: min(select(rows, "error_rate", method=name, budget=budgets[0])),
    )
    remarks = _REMARKS.format(
        thesis=", ".join(_THESIS_RANKING), ours=", ".join(ranking), budget=budgets[0]
    )
    title = f"The probability of missing the best of 30 Bernoulli arms, from {runs:,} runs"
    draw = partial(_draw, rows, budgets)
    return Reproduction(title, rows, remarks, tabulate(rows, _COLUMNS), draw)


def _draw(rows: list[Row], budgets: tuple[int, ...], figure: "Figure") -> None:
    families = list(dict.fromkeys(name for name, _, _ in _METHODS))
    labels = [f"{name}, {setting}".removesuffix(", ") for name, setting, _ in _METHODS]
    colours = [f"C{families.index(name)}" for name, _, _ in _METHODS]
    axes = figure.subplots(1, len(budgets), sharex=True, sharey=True, squeeze=False)[0]
    for ax, budget in zip(axes, budgets, strict=True):
        rate, lower, upper = (
            np.array(select(rows, key, budget=budget))
            for key in ("error_rate", "error_lower", "error_upper")
        )
        ax.barh(labels, rate, xerr=[rate - lower, upper - rate], color=colours)
        ax.set(xlabel="error rate, with its 95% interval", title=f"{budget:,} pulls")
    axes[0].invert_yaxis()
