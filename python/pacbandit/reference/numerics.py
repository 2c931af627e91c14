"""The random generator: xoshiro256++, with streams derived by SplitMix64."""

from collections.abc import Iterator, Sequence

_MASK = 2**64 - 1


def split_mix(counter: int) -> int:
    """Output number ``counter`` of SplitMix64 started at 0."""
    z = counter * 0x9E3779B97F4A7C15 & _MASK
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    z = (z ^ z >> 27) * 0x94D049BB133111EB & _MASK
    return z ^ z >> 31


def child_key(parent: Sequence[int], stream: int) -> list[int]:
    """The state from which stream number ``stream`` of a key starts."""
    return [split_mix(word ^ split_mix(4 * stream + i + 1)) for i, word in enumerate(parent)]


def xoshiro(state: Sequence[int]) -> Iterator[int]:
    """The 64-bit outputs of xoshiro256++."""
    a, b, c, d = state
    while True:
        yield _rotate(a + d & _MASK, 23) + a & _MASK
        a, b, c, d = a ^ d ^ b, b ^ c ^ a, c ^ a ^ (b << 17 & _MASK), _rotate(d ^ b, 45)


def _rotate(word: int, by: int) -> int:
    return (word << by | word >> (64 - by)) & _MASK
