"""What holds for the whole package: its documentation runs, and its imports are light."""

import doctest
import importlib
import inspect
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
AREAS = ["bandits", "confidence", "pacbayes", "aggregation", "regression"]
PUBLIC = ["pacbandit", *(f"pacbandit.{name}" for name in [*AREAS, "estimators", "experiments"])]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CODE_BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)

draws_many_figures = pytest.mark.filterwarnings("ignore:More than 20 figures")


def public_names():
    for module in map(importlib.import_module, PUBLIC):
        for name in module.__all__:
            yield pytest.param(getattr(module, name), id=f"{module.__name__}.{name}")


@pytest.mark.parametrize("thing", list(public_names()))
def test_a_public_name_has_an_example_that_runs(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(thing):
        runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0
    members = inspect.getmembers(thing) if isinstance(thing, type) else []
    for name, member in members:
        function = getattr(member, "fget", member)
        if not name.startswith("_") and getattr(function, "__module__", "").startswith("pacbandit"):
            assert inspect.getdoc(member), name


@draws_many_figures
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if CODE_BLOCK.search(page.read_text("utf-8"))],
    ids=lambda p: p.name,
)
def test_the_code_in_the_manual_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in CODE_BLOCK.findall(page.read_text("utf-8")):
        exec(compile(block, page.name, "exec"), names)
    assert len(names) > 1


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_in_the_manual_lead_somewhere(page):
    text = re.sub(r"`[^`]*`", "", prose(page))
    for name, anchor in re.findall(r"\]\((?!http)([\w./-]*\.\w+)?(?:#([\w-]+))?\)", text):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


@draws_many_figures
@pytest.mark.parametrize("area", AREAS)
def test_the_example_runs(area, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [area])
    runpy.run_path(str(ROOT / "examples" / f"{area}.py"), run_name="__main__")
    assert capsys.readouterr().out
    assert list(tmp_path.glob("*.png"))


def modules_after(code):
    listing = f"{code}; import sys; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", listing], text=True).split())


def test_importing_the_areas_loads_nothing_heavy():
    loaded = modules_after(f"from pacbandit import {', '.join(AREAS)}, cli")
    assert not loaded & {"scipy", "sklearn", "pandas", "matplotlib", "joblib", "tqdm"}


def test_the_package_lists_its_areas():
    assert set(AREAS) < set(dir(importlib.import_module("pacbandit")))


def test_the_twins_import_nothing_compiled():
    assert "pacbandit._core" not in modules_after(
        f"from pacbandit.reference import {', '.join(AREAS)}"
    )


def test_a_missing_extra_names_its_install_command():
    code = "import sys; sys.modules['sklearn'] = None; import pacbandit.estimators"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install ".[sklearn]"' in done.stderr
