"""Time pacbandit beside its baselines, and write the tables of docs/performance.md."""

import argparse
import shutil
import sys
import time
import traceback
from pathlib import Path

from bench import instruction_sets, memory, page, setting
from bench.aggregation import speed as aggregation
from bench.bandits import identification, peers, simulation
from bench.confidence import speed as confidence
from bench.pacbayes import speed as pacbayes
from bench.regression import speed as regression
from bench.timing import Plan, settle_allocator

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs" / "performance.md"

# Each takes the plan, and returns the Markdown of the page's part of that name.
BANDIT_TABLES = {
    "simulation": simulation.headline,
    "arms": simulation.by_arms,
    "means": simulation.by_means,
    "policies": simulation.other_policies,
    "threads": simulation.threads,
    "agent": simulation.agent,
    "peers": peers.table,
    "identification": identification.table,
}
TABLES = {
    "setting": setting.table,
    **BANDIT_TABLES,
    "confidence": confidence.table,
    "pacbayes": pacbayes.table,
    "aggregation": aggregation.table,
    "regression": regression.table,
    "instruction-sets": instruction_sets.table,
    "memory": memory.table,
}


def parse(arguments):
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument(
        "tables",
        nargs="*",
        metavar="TABLE",
        help=f"{', '.join(TABLES)}; or bandits, for simulation to identification (default: all)",
    )
    parser.add_argument("--out", type=Path, help="write a copy of the page into this folder")
    parser.add_argument("--turns", type=int, help="time everything so many times")
    parser.add_argument(
        "--quick", action="store_true", help="try the code at tiny sizes; writes to build/bench"
    )
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.tables if name not in [*TABLES, "bandits"]]:
        parser.error(f"there is no table {unknown[0]!r}; choose from {', '.join(TABLES)}, bandits")
    if options.turns is not None and options.turns < 1:
        parser.error(f"--turns must be at least 1, got {options.turns}")
    options.out = options.out or (ROOT / "build" / "bench" if options.quick else PAGE.parent)
    if options.quick and options.out.resolve() == PAGE.parent.resolve():
        parser.error("the figures of --quick mean nothing, so they stay out of docs")
    asked = {*options.tables, *(BANDIT_TABLES if "bandits" in options.tables else ())}
    options.tables = [name for name in TABLES if name in asked or not asked]
    return options


def main(arguments=None):
    options = parse(arguments)
    plan = Plan(options.out, options.quick, options.turns or (1 if options.quick else None))
    target = options.out / PAGE.name
    if target.resolve() != PAGE.resolve():
        options.out.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(PAGE, target)
    stated = {name: page.read_part(target, name) for name in ["setting", *options.tables]}
    if "setting" not in options.tables and stated["setting"] not in ("", setting.table(plan)):
        print("The page states another machine or other versions than these.", file=sys.stderr)

    settle_allocator()
    failed = []
    for name in options.tables:
        start = time.perf_counter()
        try:
            text = TABLES[name](plan)
        except Exception:  # One broken peer should not cost the other tables.
            traceback.print_exc()
            failed.append(name)
            continue
        page.write_part(target, name, text)
        print(f"## {name} ({time.perf_counter() - start:.0f} s)\n\n{text}\n", flush=True)
    if failed:
        print(f"Failed, and left as they were: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0
