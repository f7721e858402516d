"""What was worked out for each gas day, and what was reported."""

from datetime import date, datetime
from decimal import Decimal

from gasday.store.tables.columns import (
    BYTES,
    CLUSTERED,
    DAY,
    EXACT,
    INT,
    MOMENT,
    TEXT,
    Table,
    key,
    optional,
    required,
)


class Version(Table, table=True):
    """One settlement of a day, from the journal as it stood at entry `as_of`."""

    __tablename__ = "versions"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    version: int = key(INT)
    as_of: int = required(INT)
    settled_at: datetime = required(MOMENT)


class FiguresRow(Table, table=True):
    """Stored only for the accounts that a version changed. No basis means that the account has no figures now."""

    __tablename__ = "figures"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    account: str = key(TEXT)
    version: int = key(INT)
    esco: str = required(TEXT)
    service: str = required(TEXT)
    basis: str | None = optional(TEXT)
    usage_dt: Decimal | None = optional(EXACT)
    adjusted_usage_dt: Decimal | None = optional(EXACT)
    empire_dt: Decimal | None = optional(EXACT)
    dti_dt: Decimal | None = optional(EXACT)
    csc_meter_dt: Decimal | None = optional(EXACT)
    raw_csc_dt: Decimal | None = optional(EXACT)
    negative_csc_dt: Decimal | None = optional(EXACT)
    reported_csc_dt: Decimal | None = optional(EXACT)
    cashout_option: str | None = optional(TEXT)
    cashout_amount: Decimal | None = optional(EXACT)
    imbalance_dt: Decimal | None = optional(EXACT)
    outside_band_dt: Decimal | None = optional(EXACT)
    sc3_early_dt: Decimal | None = optional(EXACT)
    sc3_late_dt: Decimal | None = optional(EXACT)
    sc3_undated_dt: Decimal | None = optional(EXACT)
    lacks: str = required(TEXT)
    working_digest: str = required(TEXT)


class WorkingRow(Table, table=True):
    """The steps and inputs behind a row of figures, as compressed JSON."""

    __tablename__ = "workings"
    gas_day: date = key(DAY)
    account: str = key(TEXT)
    version: int = key(INT)
    body: bytes = required(BYTES)


class EstimateRow(Table, table=True):
    """`hours_digest` stands for the hours that had been read, and is empty if none had."""

    __tablename__ = "estimates"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    service_point: str = key(TEXT)
    hours_digest: str = key(TEXT)
    usage_dt: Decimal = required(EXACT)
    method: str = required(TEXT)
    as_of: int = required(INT)


class Report(Table, table=True):
    """A revision of the DTI report, as CSV with every column."""

    __tablename__ = "reports"
    gas_day: date = key(DAY)
    revision: int = key(INT)
    version: int = required(INT)
    built_at: datetime = required(MOMENT)
    body: bytes = required(BYTES)
    sha256: str = required(TEXT)
