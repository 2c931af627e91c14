"""The benchmark writes its page as it should. Nothing here depends on a time."""

import importlib
import re
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "performance.md"


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    importlib.import_module("bench.command")
    return sys.modules["bench"]


def test_writing_a_part_leaves_the_rest_of_the_page(bench, tmp_path):
    def text(part):
        return f"é\n<!-- begin a -->{part}<!-- end a -->\n<!-- begin ab -->\n1×\n<!-- end ab -->\n"

    path = tmp_path / "page.md"
    path.write_text(text("\nold\n"), "utf-8")
    for content in ("first", r"≥ \1"):
        bench.page.write_part(path, "a", content)
        assert path.read_text("utf-8") == text(f"\n\n{content}\n\n")
    with pytest.raises(ValueError, match="one part named 'b'"):
        bench.page.write_part(path, "b", "lost")
    assert list(tmp_path.iterdir()) == [path]


def test_the_page_has_a_place_for_each_table(bench):
    places = re.findall(r"<!-- begin (\S+) -->", PAGE.read_text("utf-8"))
    assert places == list(bench.command.TABLES)


def test_figures_stand_beside_their_goals(bench):
    cells = bench.cells
    assert cells.figure(12_345, cells.Goal(200)) == "12,000× (≥ 200 ✓)"
    assert cells.figure(6.3, cells.Goal(5), cells.Goal(10)) == "**6.3×** (≥ 5 ✓, ≥ 10 ✗)"
    assert cells.figure(0.9996, cells.Goal(1), brief=True) == "**0.9996×** ✗"
    microsecond = cells.Goal(1e-6, at_most=True)
    assert cells.figure(8.44e-7, microsecond, form=cells.duration) == "840 ns (≤ 1 µs ✓)"


def test_missing_peers_are_listed_and_only_the_tables_asked_for_change(
    bench, tmp_path, monkeypatch
):
    absent = ["numba", "ville", "pymab", "river", "SMPyBandits"]
    for module in absent:
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setattr(bench.timing, "SHORTEST_TURN", 0)
    asked, before = ["setting", "simulation", "peers", "confidence"], PAGE.read_bytes()
    assert bench.command.main(["--quick", "--out", str(tmp_path), *asked]) == 0

    parts = {
        name: bench.page.read_part(tmp_path / PAGE.name, name) for name in bench.command.TABLES
    }
    assert f"| Missing peers | {', '.join(absent)} |" in parts["setting"]
    assert "| Gain on numba | missing |" in parts["simulation"]
    assert parts["peers"].endswith("| missing | missing | missing |")
    assert parts["confidence"].endswith("| missing | missing |")
    assert [name for name in parts if parts[name] != bench.page.read_part(PAGE, name)] == asked
    assert PAGE.read_bytes() == before


def test_a_failed_table_keeps_its_figures_and_spares_the_others(bench, tmp_path, monkeypatch):
    monkeypatch.setitem(bench.command.TABLES, "arms", lambda plan: 1 / 0)
    monkeypatch.setitem(bench.command.TABLES, "memory", lambda plan: "new")
    assert bench.command.main(["--out", str(tmp_path), "arms", "memory"]) == 1
    copy = tmp_path / PAGE.name
    assert bench.page.read_part(copy, "arms") == bench.page.read_part(PAGE, "arms")
    assert bench.page.read_part(copy, "memory") == "new"
