"""The table of limits beyond which a value is doubted. Each import keeps the limits that were in force for it."""

from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, Field

from gasday.settings.base import Section


def _low_then_high(bounds: tuple[Decimal, Decimal]) -> tuple[Decimal, Decimal]:
    low, high = bounds
    if low > high:
        raise ValueError("give the lowest value first, then the highest")
    return bounds


Times = Annotated[Decimal, Field(ge=1)]
Quantity = Annotated[Decimal, Field(ge=0)]
Share = Annotated[Decimal, Field(ge=0, le=1)]
Days = Annotated[int, Field(ge=1, le=366)]
Bounds = Annotated[tuple[Decimal, Decimal], AfterValidator(_low_then_high)]


class Doubt(Section):
    """docs/reference/questions.md says what each limit means."""

    design_day_share: Share = Decimal("0.01")
    high_read_times: Times = Decimal(10)
    high_read_days: Days = 91
    mass_zeros_days: Days = 7
    mass_zeros_points: int = Field(default=5, ge=1)
    mass_zeros_share: Share = Decimal("0.5")
    high_cycle_read_times: Times = Decimal(10)
    high_cycle_read_therms: Quantity = Decimal(1000)
    cycle_read_days_ahead: int = Field(default=2, ge=0, le=100_000)
    high_nomination_times: Times = Decimal(10)
    high_nomination_dt: Quantity = Decimal(1000)
    factor_of_adjustment: Bounds = (Decimal("0.9"), Decimal("1.2"))
    heat_content: Bounds = (Decimal(800), Decimal(1300))
    tolerance_band: Bounds = (Decimal(0), Decimal(1))

    # What the month-end job waits for.
    rate_jump_times: Times = Decimal(3)
    estimated_share: Share = Decimal("0.05")
    unread_share: Share = Decimal("0.1")
    unread_days: Days = 70

    def bounds_of(self, rate: str) -> tuple[Decimal, Decimal] | None:
        """Give the lowest and highest value that a rate can have, if it has such limits."""
        return {
            "factor_of_adjustment": self.factor_of_adjustment,
            "heat_content": self.heat_content,
            "tolerance_band": self.tolerance_band,
        }.get(rate)
