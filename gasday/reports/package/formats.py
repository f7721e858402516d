"""The package's formats. The billing system reads these, and a prior period is compared with earlier packages
row by row, so a column here never moves or goes."""

from typing import NamedTuple

FORMAT = "gasday-package-1"
MANIFEST, LINES_CSV, LINES_JSON = "manifest.json", "lines.csv", "lines.json"
LINE_COLUMNS = ("month", "flow_month", "esco", "account", "item", "quantity", "unit", "rate", "amount")
BOOKING_COLUMNS = ("month", "flow_month", "entry")
CLOSED, DRAFT = "closed", "draft"
CHARGE, REVERSAL = "charge", "reversal"


class DetailFile(NamedTuple):
    """A file whose rows add up to the lines. Each row has `BOOKING_COLUMNS`, then `columns`."""

    name: str
    columns: tuple[str, ...]
    summed: tuple[str, ...]
    """The columns that a reversal negates."""


_DAILY_COLUMNS = (
    "gas_day",
    "esco",
    "account",
    "service",
    "usage_dt",
    "adjusted_usage_dt",
    "empire_dt",
    "dti_dt",
    "csc_meter_dt",
    "raw_csc_dt",
    "negative_csc_dt",
    "reported_csc_dt",
    "cashout_option",
    "cashout_amount",
    "imbalance_dt",
    "outside_band_dt",
    "sc3_early_dt",
    "sc3_late_dt",
    "basis",
)
DAILY = DetailFile(
    "daily.csv", _DAILY_COLUMNS, summed=tuple(name for name in _DAILY_COLUMNS if name.endswith(("_dt", "_amount")))
)
READS = DetailFile(
    "reconciliation.csv",
    (
        "esco",
        "account",
        "service_point",
        "read_first_day",
        "read_last_day",
        "read_dt",
        "quality",
        "import",
        "line",
        "first_day",
        "last_day",
        "etu_dt",
        "adjustment_dt",
        "amount",
    ),
    summed=("etu_dt", "adjustment_dt", "amount"),
)
