import re
import shlex
import sys
from pathlib import Path

import pytest

import pacbandit
from pacbandit.cli import _parser

SIMULATE = "simulate --bernoulli 0.5,0.4 --policy moss --horizon 1e4"


@pytest.mark.parametrize("name", ["", *_parser._COMMANDS])
def test_the_help_has_examples_that_parse(command, name):
    text = command(f"{name} --help").out.partition("examples:")[2].replace("\\\n", " ")
    examples = re.findall(r"^  (?:\S+=\S+ )?pacbandit (.*)", text, re.MULTILINE)
    assert len(examples) >= 2
    for example in examples:
        assert _parser._build().parse_args(shlex.split(example)).command in example


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "give a command"),
        ("simulat", "invalid choice"),
        ("simulate", "--policy"),
        ("info --fast", "unrecognized arguments: --fast"),
    ],
)
def test_a_bad_command_line_gives_one_line(command, line, message):
    assert message in command.refuses(line)


def test_info_and_version(command):
    facts = pacbandit.build_info()
    assert facts.items() <= command.json("info").items()
    assert re.search(rf"simd +{facts['simd']}\n", command("info").out)
    assert command("--version").out == f"pacbandit {facts['version']}\n"


@pytest.mark.parametrize(
    ("module", "option", "extra"),
    [("matplotlib", "--plot r.png", "plot"), ("distributed", "--scheduler 127.0.0.1:0", "dask")],
)
def test_a_missing_extra_is_named(command, monkeypatch, module, option, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"[{extra}]" in command.refuses(f"{SIMULATE} {option}")


def test_a_bad_instruction_set_gives_one_line(start):
    process = start("info", PACBANDIT_SIMD="mmx")
    out, err = process.communicate()
    assert (process.returncode, out) == (2, "")
    assert re.fullmatch("pacbandit: error: PACBANDIT_SIMD .*'mmx'\n", err)


def test_a_closed_pipe_ends_quietly_and_costs_no_file(start):
    process = start(f"{SIMULATE} --json --checkpoints 1e4 --out r.json")
    process.stdout.close()
    assert process.stderr.read() == ""
    assert process.wait() == 141
    assert Path("r.json").exists()


def test_names_print_under_an_ascii_locale(start):
    Path("f.csv").write_bytes("été\n1\n".encode())
    out, err = start("interval f.csv", PYTHONIOENCODING="ascii").communicate()
    assert (r"\xe9t\xe9" in out, err) == (True, "")
