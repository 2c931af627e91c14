from pathlib import Path

from pacbandit import experiments

QUICK = "reproduce infinite-arms --quick"


def test_list(command):
    names = [line.split()[0] for line in command("reproduce --list").out.splitlines()]
    assert names == list(experiments.available())


def test_the_result_is_the_library_one(command):
    expected = experiments.reproduce("infinite-arms", quick=True, seed=3)
    assert command(f"{QUICK} --seed 3 --no-plot").out == f"{expected}\n"
    assert command.json(f"{QUICK} --seed 3 --no-plot")["results"] == expected.rows
    assert command.json(f"{QUICK} --no-plot")["results"] != expected.rows
    assert not list(Path().iterdir())


def test_the_default_picture_replaces_no_file(command):
    command(QUICK)
    picture = Path("infinite-arms.png")
    assert picture.read_bytes().startswith(b"\x89PNG")
    picture.write_text("mine")
    assert "is kept" in command(QUICK).err
    assert picture.read_text() == "mine"


def test_mistakes(command):
    assert "--list" in command.refuses("reproduce")
    assert "did you mean best-arm?" in command.refuses("reproduce bestarm")
    assert "cannot write" in command.refuses("reproduce best-arm --plot absent/p.png")
