"""A set of millions of texts, kept as their hashes in a tenth of the memory.

Among 3 million, a text passes for another about once in 10^13 times. The hashes differ from one process to the next.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class _Sorted(NamedTuple):
    """Hashes in order, with the place at which each was given."""

    hashes: NDArray[np.int64]
    places: NDArray[np.intp]


class TextSet:
    def __init__(self, texts: Iterable[str] = ()) -> None:
        self._parts = [_hashes(texts)]

    def add(self, texts: Iterable[str]) -> None:
        self._parts.append(_hashes(texts))
        self.__dict__.pop("_sorted", None)

    @cached_property
    def _sorted(self) -> _Sorted:
        hashes = np.concatenate(self._parts)
        places = hashes.argsort()
        return _Sorted(hashes[places], places)

    def lacks(self, texts: Iterable[str]) -> list[bool]:
        """Say of each text whether it is not in the set. Many at a time are far quicker than a few."""
        return self.lacks_of(TextSet(texts))

    def lacks_of(self, other: "TextSet") -> list[bool]:
        """Say the same of each of another set's texts, in the order in which they were given."""
        own, asked = self._sorted.hashes, other._sorted
        is_lacking = np.ones(len(asked.hashes), bool)
        if len(own):
            # Searching in order keeps to the processor's cache.
            is_lacking[asked.places] = own.take(own.searchsorted(asked.hashes), mode="clip") != asked.hashes
        answers: list[bool] = is_lacking.tolist()
        return answers


def _hashes(texts: Iterable[str]) -> NDArray[np.int64]:
    return np.fromiter(map(hash, texts), np.int64)
