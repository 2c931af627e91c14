"""Pickles of format 1, which every later release must open. Never write them anew."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest

from pacbandit import pacbayes as pb

STORED = Path(__file__).parent / "stored" / "results-1.pickle"
LOSSES = np.arange(200)[:, None] * [1, 3, 7] % 200 < [20, 24, 60]
RESULTS = {
    "Certificate": lambda: pb.certify(LOSSES, method="catoni-localised", prior=[0.2, 0.3, 0.5]),
    "Comparison": lambda: pb.compare(LOSSES, methods=["seeger", "tandem"], posterior=[0.5, 0.5, 0]),
    "TemperatureSelection": lambda: pb.select_temperature(LOSSES, delta=0.1),
}


def assert_same(loaded, fresh):
    assert type(loaded) is type(fresh)
    if isinstance(fresh, tuple):
        for pair in zip(loaded, fresh, strict=True):
            assert_same(*pair)
    elif dataclasses.is_dataclass(fresh):
        for field in dataclasses.fields(fresh):
            assert_same(vars(loaded)[field.name], getattr(fresh, field.name))
    elif not isinstance(fresh, float | np.ndarray):
        assert loaded == fresh
    else:
        assert loaded == pytest.approx(fresh, rel=1e-9)
        assert not (isinstance(loaded, np.ndarray) and loaded.flags.writeable)


@pytest.mark.parametrize("name", [name for name in pb.__all__ if name[0].isupper()])
def test_every_public_class_opens_whole(name):
    assert_same(pickle.loads(STORED.read_bytes())[name], RESULTS[name]())
