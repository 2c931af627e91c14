"""Time per round against the number of arms, with a panel for each policy."""

from matplotlib.figure import Figure

from bench.bandits.cases import HEADLINE
from bench.cells import duration

FILE = "images/performance.png"
LINES = {
    "ours": {"label": "pacbandit", "color": "#0072b2", "marker": "o", "linewidth": 2},
    "numba": {"label": "numba", "color": "#d55e00", "marker": "s"},
    "weights": {"label": "numba, weights kept", "color": "#e69f00", "marker": "^", "ls": "--"},
}


def draw(times, path):
    """`times` has the seconds per round by (policy, arms, side)."""
    figure = Figure(figsize=(10, 3.3), layout="constrained")
    panels = figure.subplots(1, len(HEADLINE), sharex=True, sharey=True)
    legend = {}
    for panel, name in zip(panels, HEADLINE, strict=True):
        for side, style in LINES.items():
            points = [(k, t) for (n, k, s), t in times.items() if (n, s) == (name, side) and t]
            if points:
                (legend[side],) = panel.loglog(*zip(*points, strict=True), markersize=4, **style)
        panel.set_title(name)
        panel.set_xticks([10, 1000, 100_000], ["10", "1,000", "100,000"])
        panel.yaxis.set_major_formatter(lambda seconds, _: duration(seconds, 1))
        panel.minorticks_off()
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Time per round")
    panels[len(panels) // 2].set_xlabel("Arms")
    figure.legend(handles=list(legend.values()), loc="outside upper center", ncols=3, frameon=False)
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=120)
