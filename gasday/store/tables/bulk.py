"""The tables that run to millions of rows. They are read and written as driver tuples."""

from datetime import date
from decimal import Decimal

from sqlalchemy import Index

from gasday.store.tables.columns import (
    BIG,
    BYTES,
    CLUSTERED,
    DAY,
    EXACT,
    INT,
    TEXT,
    Table,
    entry_key,
    key,
    optional,
    required,
)


class ServicePointRow(Table, table=True):
    """Quantities are scaled by 10^9."""

    __tablename__ = "service_points"
    __table_args__ = (Index("service_points_by_account", "account"), CLUSTERED)
    service_point: str = key(TEXT)
    from_day: date = key(DAY)
    import_id: int = entry_key()
    to_day: date | None = optional(DAY)
    account: str = required(TEXT)
    service_class: int = required(INT)
    annual_therms: int = required(BIG)
    design_day_dt: int | None = optional(BIG)
    base_therms: int | None = optional(BIG)
    heat_therms: int | None = optional(BIG)
    sc3_since: date | None = optional(DAY)
    converted_from: int | None = optional(INT)
    new_load_dt: int | None = optional(BIG)
    line: int = required(INT)


class CohortChange(Table, table=True):
    """What an entry added to a cohort's sums from a day on, so that a day never reads the points themselves."""

    __tablename__ = "cohort_changes"
    __table_args__ = CLUSTERED
    account: str = key(TEXT)
    sc3_group: str = key(TEXT)
    service_class: int = key(INT)
    large: int = key(INT)
    converted: int = key(INT)
    day: date = key(DAY)
    entry_id: int = entry_key()
    points: int = required(BIG)
    annual_therms: int = required(BIG)
    base_therms: int = required(BIG)
    heat_therms: int = required(BIG)
    design_day_dt: int = required(BIG)
    new_load_dt: int = required(BIG)
    without_design_day: int = required(BIG)


class MeterReadRow(Table, table=True):
    """A point's hours share one row for the day."""

    __tablename__ = "meter_reads"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    service_point: str = key(TEXT)
    import_id: int = entry_key()
    part: int = key(INT)
    quantity: Decimal = required(EXACT)
    unit: str = required(TEXT)
    quality: str = required(TEXT)
    hour_count: int | None = optional(INT)
    hours: str | None = optional(TEXT)
    line: int = required(INT)
    last_line: int = required(INT)


class CycleReadRow(Table, table=True):
    """`month` is the first day of the month in which the read is booked. No quantity cancels the read."""

    __tablename__ = "cycle_reads"
    __table_args__ = CLUSTERED
    month: date = key(DAY)
    service_point: str = key(TEXT)
    last_day: date = key(DAY)
    first_day: date = key(DAY)
    import_id: int = entry_key()
    quantity: Decimal | None = optional(EXACT)
    unit: str = required(TEXT)
    quality: str = required(TEXT)
    line: int = required(INT)


class RegisterRow(Table, table=True):
    """Indexes, kept so that the next file can be measured from them."""

    __tablename__ = "registers"
    __table_args__ = CLUSTERED
    feed: str = key(TEXT)
    service_point: str = key(TEXT)
    at: int = key(INT)
    serial: str = key(TEXT)
    import_id: int = entry_key()
    reading: Decimal = required(EXACT)
    multiplier: Decimal = required(EXACT)
    register_size: Decimal | None = optional(EXACT)
    unit: str = required(TEXT)
    quality: str = required(TEXT)
    line: int = required(INT)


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
    """An estimate. `hours_digest` stands for the hours that had been read, and is empty if none had."""

    __tablename__ = "estimates"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    service_point: str = key(TEXT)
    hours_digest: str = key(TEXT)
    as_of: int = key(INT)
    usage_dt: Decimal = required(EXACT)
    method: str = required(TEXT)


class PassedOverRow(Table, table=True):
    """Stored rows that do not count from one entry on. Only `until_entry`, when they count again, is ever updated."""

    __tablename__ = "passed_over"
    __table_args__ = (
        Index("passed_over_by_row", "row_set", "import_id", "subject", "day"),
        Index("passed_over_by_cause", "cause", "question_day"),
    )
    id: int = key(INT)
    row_set: str = required(TEXT)
    import_id: int = required(INT)
    subject: str = required(TEXT)
    day: int = required(INT)
    cause: str = required(TEXT)
    from_entry: int = required(INT)
    until_entry: int | None = optional(INT)
    question_day: int | None = optional(INT)


class Chunk(Table, table=True):
    """A compressed piece of a file, kept once however many files hold it."""

    __tablename__ = "chunks"
    digest: bytes = key(BYTES)
    data: bytes = required(BYTES)
