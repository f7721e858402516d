"""A set of millions of texts, kept as their hashes in a tenth of the memory.

Among 3 million, a text passes for another about once in 10^13 times. The hashes differ from one process to the next.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray


class TextSet:
    def __init__(self, texts: Iterable[str] = ()) -> None:
        self._sorted = np.sort(_hashes(texts))
        self._added: list[NDArray[np.int64]] = []

    def add(self, texts: Iterable[str]) -> None:
        self._added.append(_hashes(texts))

    def lacks(self, texts: Iterable[str]) -> list[bool]:
        """Say of each text whether it is not in the set. Many at a time are far quicker than a few."""
        if self._added:
            self._sorted, self._added = np.sort(np.concatenate([self._sorted, *self._added])), []
        own, asked = self._sorted, _hashes(texts)
        is_lacking = np.ones(len(asked), bool)
        if len(own):
            # Searching in order keeps to the processor's cache.
            order = asked.argsort()
            in_order = asked[order]
            is_lacking[order] = own.take(own.searchsorted(in_order), mode="clip") != in_order
        answers: list[bool] = is_lacking.tolist()
        return answers


def _hashes(texts: Iterable[str]) -> NDArray[np.int64]:
    return np.fromiter(map(hash, texts), np.int64)
