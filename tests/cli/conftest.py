import json
import os
import shlex
import signal
import subprocess
import sys
import warnings
from typing import NamedTuple

import pytest

from pacbandit.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


class Command:
    """The command, run in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def run(self, line):
        return Outcome(main(shlex.split(line)), *self._capsys.readouterr())

    def __call__(self, line):
        outcome = self.run(line)
        assert outcome.status == 0, outcome.err
        return outcome

    def json(self, line):
        return json.loads(self(f"{line} --json").out)

    def refuses(self, line):
        """The one line that a mistake gives, after any notes."""
        status, out, err = self.run(line)
        *notes, error = err.splitlines()
        assert (status, out) == (2, "")
        assert all(note.startswith("pacbandit: note: ") for note in notes)
        assert error.startswith("pacbandit: error: ")
        return error

    def warns(self, line):
        with warnings.catch_warnings():
            warnings.simplefilter("default")
            return self(line)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(capsys):
    return Command(capsys)


@pytest.fixture
def start():
    """Start the command as a process of its own, which ends with the test."""
    processes = []

    def launch(line, **environment):
        process = subprocess.Popen(
            [sys.executable, "-m", "pacbandit", *shlex.split(line)],
            env={**os.environ, **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            # A test suite started in the background would pass on an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        processes.append(process)
        return process

    yield launch
    for process in processes:
        with process:
            process.kill()
