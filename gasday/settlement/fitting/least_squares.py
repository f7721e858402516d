"""Weighted least squares for base and heat, neither below zero, for many points at once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gasday.settlement.estimation.model_filter import Floats

TINY = 1e-12  # keeps a point that has no reads, or no use, from dividing by zero


class Factors(NamedTuple):
    """Therms a day, and therms a degree day."""

    base: Floats
    heat: Floats

    def etu(self, hdd: Floats) -> Floats:
        """Give the therms of a day with that many degree days."""
        return self.base + self.heat * hdd


class Moments(NamedTuple):
    """The weighted sums from which a line through use against HDD follows."""

    weight: Floats
    hdd: Floats
    hdd_squared: Floats
    use: Floats
    use_by_hdd: Floats

    @classmethod
    def of(cls, use: Floats, hdd: Floats, weights: Floats, add_up: Callable[[Floats], Floats]) -> "Moments":
        by_hdd = weights * hdd
        return cls(*map(add_up, (weights, by_hdd, by_hdd * hdd, weights * use, by_hdd * use)))

    def best_factors(self) -> Factors:
        """Give the best line. Where that has a factor below zero, give the best line without that factor."""
        mean_hdd, mean_use = self.hdd / (self.weight + TINY), self.use / (self.weight + TINY)
        spread = np.maximum(self.hdd_squared - self.hdd * mean_hdd, 0.0)
        heat = np.maximum((self.use_by_hdd - self.hdd * mean_use) / (spread + 1e-9 * self.hdd_squared + TINY), 0.0)
        base = mean_use - heat * mean_hdd
        return Factors(np.maximum(base, 0.0), np.where(base < 0, self.use_by_hdd / (self.hdd_squared + TINY), heat))

    def use_by_etu(self, factors: Factors) -> Floats:
        """Give the weighted sum of use × ETU."""
        return factors.base * self.use + factors.heat * self.use_by_hdd

    def etu_squared(self, factors: Factors) -> Floats:
        """Give the weighted sum of ETU²."""
        base, heat = factors
        return base**2 * self.weight + 2 * base * heat * self.hdd + heat**2 * self.hdd_squared


def total(values: NDArray[Any]) -> Floats:
    """Add [points x reads] up to [points x 1], or count them if they are flags."""
    sums: Floats = values.sum(axis=1, keepdims=True)
    return sums


def least_squares(use: Floats, hdd: Floats, weights: Floats) -> Factors:
    """Fit [points x reads] of therms a day against HDD a day, and give [points x 1] factors."""
    return Moments.of(use, hdd, weights, total).best_factors()
