"""The histograms in the section "Deviation of the regret of UCB policies"."""

from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from pacbandit import bandits
from pacbandit.experiments._reproduction import (
    Reproduction,
    Row,
    Settings,
    standard_error,
    tabulate,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ZETAS = (1, 0.2)
_REMARKS = (
    "The arms are Bernoulli(0.5) and the constant 0.495. The thesis draws the two histograms at "
    "zeta = 1, gives no numbers, and reports a second mode: runs that an unlucky start keeps from "
    "the best arm. A run is stuck here if it gives that arm under half its pulls. We add "
    "zeta = 0.2, where such runs are common. The quantiles are those of the sum of the gaps; the "
    "thesis's pseudo-regret, a difference of rewards, has the same mean and more spread."
)
_COLUMNS = {
    "zeta": "{zeta:g}",
    "rounds": "{horizon:,}",
    "runs": "{runs:,}",
    "mean": "{mean:.2f} ± {standard_error:.2f}",
    "5%": "{q05:.2f}",
    "median": "{median:.2f}",
    "95%": "{q95:.2f}",
    "stuck runs": "{stuck:.2%}",
}


def run(settings: Settings) -> Reproduction:
    """Simulate UCB-V at the thesis's two horizons."""
    runs_at = {4096: 200, 16_384: 200} if settings.quick else {16_384: 20_000, 524_288: 1000}
    arms = bandits.Categorical([0, 0.495, 1], [[1, 0, 1], [0, 1, 0]])
    results = [
        bandits.simulate(
            bandits.UCBV(zeta),
            arms,
            horizon,
            runs=runs_at[horizon],
            seed=settings.seed(step),
            checkpoints=1,
            regret=True,
            progress=False,
        )
        for step, (zeta, horizon) in settings.steps(list(product(_ZETAS, runs_at)))
    ]
    rows = [_row(result) for result in results]
    title = "The distribution of UCB-V's pseudo-regret"
    return Reproduction(title, rows, _REMARKS, tabulate(rows, _COLUMNS), partial(_draw, results))


def _row(result: Any) -> Row:
    final = result.pseudo_regret[:, -1]
    quantiles = np.quantile(final, [0.05, 0.5, 0.95]).tolist()
    return {
        "zeta": result.policy.zeta,
        "horizon": result.horizon,
        "runs": result.runs,
        "mean": float(final.mean()),
        "standard_error": standard_error(final),
        **dict(zip(("q05", "median", "q95"), quantiles, strict=True)),
        "stuck": float(np.mean(result.pulls[:, 0] < result.horizon / 2)),
    }


def _draw(results: list[Any], figure: "Figure") -> None:
    figure.set_size_inches(11, 7)
    for ax, result in zip(figure.subplots(2, 2).flat, results, strict=True):
        finals = {
            "difference of rewards (the thesis's)": result.realized_pseudo_regret[:, -1],
            "sum of the gaps": result.pseudo_regret[:, -1],
        }
        edges = np.histogram_bin_edges(np.concatenate(list(finals.values())), 80)
        for label, final in finals.items():
            ax.hist(final, edges, alpha=0.65, label=label, log=True)
        ax.set(xlabel="pseudo-regret", ylabel="runs")
        ax.set_title(f"ζ = {result.policy.zeta:g}, {result.horizon:,} rounds", size="medium")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=2, frameon=False)
