"""Every benchmark times ours beside its baseline, in turns, on one thread."""

import time

import pytest
from threadpoolctl import threadpool_limits

ROWS = []


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


@pytest.fixture
def versus(benchmark, request):
    """Time ``ours`` and ``baseline`` in turns; report the ratio of their best times per unit.

    ``units`` and ``baseline_units`` are the rounds or values that one call handles.
    """

    def measure(ours, baseline, *, target=None, units=1, baseline_units=None, repeats=5):
        baseline_times = []
        with threadpool_limits(1):
            ours()
            benchmark.pedantic(
                ours, setup=lambda: baseline_times.append(seconds(baseline)), rounds=repeats
            )
        our_time = benchmark.stats.stats.min / units
        their_time = min(baseline_times) / (baseline_units or units)
        benchmark.extra_info.update(ours=our_time, baseline=their_time, target=target)
        ROWS.append((request.node.name.removeprefix("test_"), our_time, their_time, target))

    return measure


def duration(value):
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"))
    scale, name = next((unit for unit in units if value >= unit[0]), (1e-9, "ns"))
    return f"{value / scale:.3g} {name}"


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("ratios")
    terminalreporter.line("| case | ours | baseline | ratio | target |\n|---|--:|--:|--:|--:|")
    for name, ours, theirs, target in ROWS:
        ratio = theirs / ours
        goal = "" if target is None else f"{target:g}" + (" MISSED" if ratio < target else "")
        terminalreporter.line(
            f"| {name} | {duration(ours)} | {duration(theirs)} | {ratio:,.1f} | {goal} |"
        )
