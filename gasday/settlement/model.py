"""Estimate a daily-metered point's missing read."""

import datetime

import numpy as np
from numpy.typing import NDArray

HISTORY_DAYS: int = 182
MOST_PEERS: int = 100


def predict(
    day: datetime.date, wanted: NDArray[np.float64], peers: NDArray[np.float64], hdd: NDArray[np.float64]
) -> list[tuple[float, str] | None]:
    """Return each wanted row's estimate for `day` and its method, or None where it has no earlier read."""
    known = (row[np.isfinite(row)] for row in wanted)
    return [(max(float(reads[-1]), 0.0), "last_read") if reads.size else None for reads in known]
