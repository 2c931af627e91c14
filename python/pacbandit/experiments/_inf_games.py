"""The theorems in the section "Sequential prediction", beside simulations."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from pacbandit import bandits
from pacbandit.experiments._reproduction import (
    Reproduction,
    Row,
    Settings,
    select,
    standard_error,
    tabulate,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEANS = np.linspace(0.1, 0.9, 10)
_TRACKING = "tracking, one switch"
_POLICY_AT: dict[str, Callable[[int], bandits.Policy]] = {
    "bandit": lambda n: bandits.INF(),
    "bandit, high probability": lambda n: bandits.INF.high_probability(),
    "full information": lambda n: bandits.INF.full_information(),
    "label efficient, m = n/10": lambda n: bandits.INF.label_efficient(n // 10),
    "label-efficient bandit, m = n/2": lambda n: bandits.INF.label_efficient_bandit(n // 2),
    _TRACKING: lambda n: bandits.INF.tracking(1),
    "bandit, by EXP3": lambda n: bandits.EXP3(),
}
_REMARKS = (
    "The thesis has no experiment here; its figures are the bounds on the expected regret, which "
    "hold against any table of rewards. The arms are Bernoulli, with ten means from 0.1 to 0.9. "
    "For tracking they are reversed halfway, and the regret is against the best sequence with one "
    "switch. A bound above the number of rounds says nothing. With its theorem's constants INF "
    "has more regret than EXP3 on these arms: its merit is the worst case over many arms."
)
_COLUMNS = {
    "game": "{game}",
    "rounds": "{horizon:,}",
    "regret": "{regret:,.0f} ± {standard_error:,.0f}",
    "bound": "{bound:,.0f}",
    "ratio": "{ratio:.2f}",
}


def run(settings: Settings) -> Reproduction:
    """Play each game at several horizons, tuned to each."""
    horizons, runs = ((1000, 10_000), 8) if settings.quick else ((10**4, 10**5, 10**6), 32)
    rows = [
        _row(game, horizon, runs, settings.seed(step))
        for step, (game, horizon) in settings.steps(list(product(_POLICY_AT, horizons)))
    ]
    title = f"INF's regret in each game, mean of {runs} runs"
    return Reproduction(title, rows, _REMARKS, tabulate(rows, _COLUMNS), partial(_draw, rows))


def _row(game: str, horizon: int, runs: int, seed: np.random.SeedSequence) -> Row:
    policy = _POLICY_AT[game](horizon)
    arms: bandits.Environment = bandits.Bernoulli(_MEANS)
    if game == _TRACKING:
        arms = bandits.Piecewise([arms, bandits.Bernoulli(_MEANS[::-1])], [horizon // 2])
    # With no switch allowed, the best sequence is the best arm.
    result: Any = bandits.simulate(
        policy,
        arms,
        horizon,
        runs=runs,
        seed=seed,
        checkpoints=1,
        switches=int(game == _TRACKING),
        progress=False,
    )
    final, bound = result.switching_regret[:, -1], policy.regret_bound(arms, horizon)
    return {
        "game": game,
        "horizon": horizon,
        "regret": float(final.mean()),
        "standard_error": standard_error(final),
        "bound": bound,
        "ratio": float(final.mean()) / bound,
    }


def _draw(rows: list[Row], figure: "Figure") -> None:
    figure.set_size_inches(11, 6)
    axes = figure.subplots(2, 4, sharey=True).ravel()
    for ax, game in zip(axes, _POLICY_AT, strict=False):
        horizons = select(rows, "horizon", game=game)
        ax.loglog(horizons, horizons, ":", color="0.5", label="the number of rounds")
        ax.loglog(horizons, select(rows, "bound", game=game), "v--", c="C3", label="upper bound")
        ax.loglog(horizons, select(rows, "regret", game=game), "o-", c="C0", label="mean regret")
        ax.set_title(game, size="medium")
        ax.set_xlabel("horizon n")
    axes[-1].axis("off")
    axes[-1].legend(*axes[0].get_legend_handles_labels(), loc="center", frameon=False)
