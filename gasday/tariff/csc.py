"""An account's day: the CSC measurement (leaves 127.38 and 127.42 §7), or the Daily Balancing imbalance."""

from typing import NamedTuple

from gasday.tariff import citations
from gasday.tariff.terms import Term, constant, greater, lesser
from gasday.tariff.units import DT_PLACES, THERMS_PER_DT

NO_GAS = constant(0)


class Measurement(NamedTuple):
    adjusted_usage: Term
    raw_csc: Term
    negative_csc: Term
    reported_csc: Term


class Imbalance(NamedTuple):
    adjusted_usage: Term
    imbalance: Term
    outside_band: Term


def etu(base_therms: Term, heat_therms: Term, hdd: Term | None) -> Term:
    """Give modelled use in Dt. It is linear, so a pool's is that of its sums. `hdd` is needed only with heat use."""
    therms = base_therms if hdd is None else base_therms + heat_therms * hdd
    return (therms / constant(THERMS_PER_DT)).named("usage_dt", citations.ETU_IS_LINEAR, DT_PLACES)


def negative_csc(adjusted_usage: Term, empire: Term, authority: str = citations.NEGATIVE_CSC_IS_BOUGHT) -> Term:
    """Give the Empire gas beyond the pool's use, which the Company buys under leaf 127.38."""
    return greater(NO_GAS, empire - adjusted_usage).named("negative_csc_dt", authority)


def _reported(raw: Term, bought: Term) -> Term:
    """Add back what the Company buys, so that it is not also injected into storage."""
    return (raw + bought).named("reported_csc_dt", citations.NEGATIVE_CSC_IS_BOUGHT, places=0)


def enhanced_measurement(usage: Term, empire: Term) -> Measurement:
    """Leaf 127.38: C = P − E. The leaf applies no factor."""
    adjusted = usage.named("adjusted_usage_dt", "127.38")
    raw = (adjusted - empire).named("raw_csc_dt", "127.38")
    bought = negative_csc(adjusted, empire)
    return Measurement(adjusted, raw, bought, _reported(raw, bought))


def small_measurement(usage: Term, factor: Term, empire: Term, dti: Term, csc_meter: Term) -> Measurement:
    """Leaf 127.42 §7: use times the factor of adjustment, less all that was received."""
    adjusted = (usage * factor).named("adjusted_usage_dt", "127.42 §7", DT_PLACES)
    raw = (adjusted - empire - dti - csc_meter).named("raw_csc_dt", "127.42 §7")
    bought = negative_csc(adjusted, empire, citations.SMALL_FOLLOWS_ENHANCED)
    return Measurement(adjusted, raw, bought, _reported(raw, bought))


def daily_imbalance(usage: Term, factor: Term, delivered: Term, tolerance_band: Term, leaf: str) -> Imbalance:
    """Give deliveries less adjusted use, and the part beyond the band. The leaves at hand do not price it."""
    adjusted = (usage * factor).named("adjusted_usage_dt", leaf, DT_PLACES)
    imbalance = (delivered - adjusted).named("imbalance_dt", leaf)
    band = (tolerance_band * adjusted).named("band_dt", leaf)
    outside = imbalance - greater(-band, lesser(imbalance, band))
    return Imbalance(adjusted, imbalance, outside.named("outside_band_dt", leaf, DT_PLACES))
