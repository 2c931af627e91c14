"""Checks on arguments. Each names the argument and quotes the bad value."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pacbandit._memory import check_fits

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Seed: TypeAlias = "int | np.random.SeedSequence | np.random.Generator | None"

LARGEST_COUNT = 2**53  # Beyond it a float64 skips integers.


def as_numeric(name: str, value: ArrayLike) -> NDArray[Any]:
    """An array of bools, integers or floats, in the type and layout it came in."""
    if np.ma.is_masked(value) or _holds_masked_rows(value):
        raise ValueError(f"{name} has masked cells; fill or remove them first")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} must be rectangular, got {reprlib.repr(value)}") from error
    if array.dtype.kind == "O" and all(isinstance(x, numbers.Real | np.bool_) for x in array.flat):
        try:
            return array.astype(np.float64)
        except OverflowError as error:
            raise ValueError(f"{name} holds a number too large for float64") from error
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, got {reprlib.repr(value)}")
    return array


def _holds_masked_rows(value: object) -> bool:
    if not isinstance(value, list | tuple) or not value or np.isscalar(value[0]):
        return False
    return any(np.ma.is_masked(row) for row in value)


def as_floats(
    name: str,
    value: ArrayLike,
    *,
    ndim: int | tuple[int, ...] | None = None,
    low: float = -math.inf,
    high: float = math.inf,
    finite: bool = True,
) -> Floats:
    """A contiguous float64 array with values in [low, high], copied only if it must be.

    NaN is always refused, and infinities unless ``finite`` is false.
    """
    array = as_numeric(name, value)
    allowed = (ndim,) if isinstance(ndim, int) else ndim
    if allowed is not None and array.ndim not in allowed:
        wanted = " or ".join(map(str, allowed))
        raise ValueError(f"{name} must be {wanted}-dimensional, got shape {array.shape}")
    if not (array.dtype == np.float64 and array.flags.c_contiguous):
        check_fits(8 * array.size, f"a float64 copy of {name}", "pass a part at a time")
    floats: Floats = np.require(array, np.float64, ["C", "ALIGNED"])
    check_range(name, floats, low=low, high=high, finite=finite)
    return floats


def check_range(
    name: str,
    array: NDArray[Any],
    *,
    low: float = -math.inf,
    high: float = math.inf,
    finite: bool = True,
) -> None:
    """Refuse NaN and values outside [low, high]; a valid array costs no temporary."""

    def is_valid(x: Any) -> Any:
        return (x >= low) & (x <= high) & (np.isfinite(x) | (not finite))

    if array.size == 0 or (is_valid(float(array.min())) and is_valid(float(array.max()))):
        return
    position = np.unravel_index(np.argmin(is_valid(array.astype(np.float64))), array.shape)
    cell = f"{name}[{', '.join(map(str, position))}]" if position else name
    bad = float(array[position])
    if math.isnan(bad):
        demand = "must not be NaN"
    elif low <= bad <= high:
        demand = "must be finite"
    else:
        demand = f"must lie in [{low:.15g}, {high:.15g}]"
    raise ValueError(f"{name} {demand}, but {cell} is {bad!r}")


def as_number(
    name: str,
    value: object,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """A finite float within the given limits."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if not isinstance(value, numbers.Real | np.bool_):
        raise TypeError(f"{name} must be a number, got {reprlib.repr(value)}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}")
    for demand, limit, holds in (
        ("greater than", above, above is None or number > above),
        ("at least", at_least, at_least is None or number >= at_least),
        ("less than", below, below is None or number < below),
        ("at most", at_most, at_most is None or number <= at_most),
    ):
        if not holds:
            raise ValueError(f"{name} must be {demand} {limit:.16g}, got {value}")
    return number


def as_count(name: str, value: object, *, at_least: int = 1, at_most: int = LARGEST_COUNT) -> int:
    """A whole number, which may be written as a float such as ``1e6``."""
    if isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be a whole number, got {value}")
    number = as_number(name, value, at_least=at_least, at_most=at_most)
    if not number.is_integer():
        raise ValueError(f"{name} must be a whole number, got {value}")
    if (
        isinstance(value, int | np.integer) and int(value) > at_most
    ):  # Its float may be rounded down.
        raise ValueError(f"{name} must be at most {at_most}, got {value}")
    return int(number)


def as_delta(delta: object) -> float:
    """A failure probability."""
    return as_number("delta", delta, above=0, below=1)


def as_interval(name: str, value: Any) -> tuple[float, float]:
    """A pair (low, high) of finite width."""
    pair = as_floats(name, value)
    if pair.shape != (2,) or not 0 < float(pair[1]) - float(pair[0]) < math.inf:
        raise ValueError(f"{name} must be (low, high) with low < high, got {reprlib.repr(value)}")
    return float(pair[0]), float(pair[1])


def as_range(name: str, value: Any, largest: float) -> tuple[float, float]:
    """An interval within ±``largest``, and no narrower than its reciprocal."""
    low, high = as_interval(name, value)
    if max(-low, high) > largest or high - low < 1 / largest:
        raise ValueError(
            f"{name} must lie within ±{largest:g} and be at least {1 / largest:g} wide, "
            f"got {(low, high)}"
        )
    return low, high


def as_flag(name: str, value: object) -> bool:
    """True or False, and nothing that merely converts to them."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def as_list(name: str, value: Any) -> list[Any]:
    """The items of a collection or an iterator; a string is not taken for its letters."""
    if isinstance(value, str) or not np.iterable(value):
        raise TypeError(f"{name} must be a list, got {value!r:.80}")
    return list(value)


def as_choice(name: str, value: object, choices: Collection[str]) -> str:
    """One of a few strings."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")
    return value


def as_seed_sequence(seed: Seed, name: str = "seed") -> np.random.SeedSequence:
    """The seed as a ``SeedSequence``. A ``Generator`` is advanced, so call this last."""
    if isinstance(seed, np.random.SeedSequence):
        return seed
    if isinstance(seed, np.random.Generator):
        return np.random.SeedSequence(seed.integers(2**63, size=4).tolist())
    if seed is None:
        return np.random.SeedSequence()
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer):
        raise TypeError(f"{name} must be an int, a SeedSequence, a Generator or None, got {seed!r}")
    if seed < 0:
        raise ValueError(f"{name} must not be negative, got {seed}")
    return np.random.SeedSequence(int(seed))


def as_key(seed: Seed, name: str = "seed") -> tuple[int, ...]:
    """The seed as the four 64-bit words that the compiled generator starts from."""
    return tuple(as_seed_sequence(seed, name).generate_state(4, np.uint64).tolist())


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """A view that cannot be written through, for the fields of frozen results."""
    view = array.view()
    view.flags.writeable = False
    return view
