from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
# Each starts with (method, low, high, log(1 / delta)).
_Guarantee: TypeAlias = tuple[str, float, float, float, float, float]  # Then sides, horizon.
_Plan: TypeAlias = tuple[str, float, float, float, float, float, float]  # Then rtol, atol, horizon.
_Race: TypeAlias = tuple[str, float, float, float, float]  # Then the number of examples.

def summarize(values: _Floats, /) -> _Floats: ...
def merge_moments(first: _Floats, second: _Floats, /) -> _Floats: ...
def mean_intervals(settings: _Guarantee, moments: _Floats, /) -> _Floats: ...
def variance_bounds(settings: _Guarantee, moments: _Floats, /) -> _Floats: ...
def start_stream(settings: _Plan, /) -> _Floats: ...
def advance_stream(
    settings: _Plan, state: _Floats, values: _Floats, path: _Floats, /
) -> _Floats: ...
def advance_race(
    settings: _Race,
    scores: _Floats,
    moments: _Floats,
    left_at: NDArray[np.int64],
    tables: _Floats,
    /,
) -> None: ...
