"""The small feeds. In each, the key is followed by the import, the values and the line."""

from datetime import date
from decimal import Decimal

from gasday.store.tables.columns import (
    CLUSTERED,
    DAY,
    EXACT,
    FLAG,
    INT,
    TEXT,
    Table,
    entry_key,
    key,
    optional,
    required,
)


class AccountRow(Table, table=True):
    __tablename__ = "accounts"
    __table_args__ = CLUSTERED
    account: str = key(TEXT)
    import_id: int = entry_key()
    esco: str = required(TEXT)
    service: str = required(TEXT)
    dti_contract: str | None = optional(TEXT)
    line: int = required(INT)


class RateRow(Table, table=True):
    __tablename__ = "rates"
    __table_args__ = CLUSTERED
    name: str = key(TEXT)
    from_day: date = key(DAY)
    import_id: int = entry_key()
    to_day: date | None = optional(DAY)
    value: Decimal = required(EXACT)
    source: str | None = optional(TEXT)
    line: int = required(INT)


class WeatherRow(Table, table=True):
    __tablename__ = "weather"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    import_id: int = entry_key()
    hdd: Decimal = required(EXACT)
    line: int = required(INT)


class PriceRow(Table, table=True):
    __tablename__ = "prices"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    price_index: str = key(TEXT)
    kind: str = key(TEXT)
    import_id: int = entry_key()
    value: Decimal = required(EXACT)
    line: int = required(INT)


class PenaltyRow(Table, table=True):
    __tablename__ = "penalties"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    import_id: int = entry_key()
    incurred: bool = required(FLAG)
    line: int = required(INT)


class NominationRow(Table, table=True):
    __tablename__ = "nominations"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    account: str = key(TEXT)
    pipeline: str = key(TEXT)
    contract: str = key(TEXT)
    cycle: str = key(TEXT)
    import_id: int = entry_key()
    quantity: Decimal = required(EXACT)
    unit: str = required(TEXT)
    line: int = required(INT)


class StorageRow(Table, table=True):
    __tablename__ = "storage"
    __table_args__ = CLUSTERED
    account: str = key(TEXT)
    gas_day: date = key(DAY)
    import_id: int = entry_key()
    balance_dt: Decimal | None = optional(EXACT)
    capacity_dt: Decimal | None = optional(EXACT)
    max_injection_dt: Decimal | None = optional(EXACT)
    max_withdrawal_dt: Decimal | None = optional(EXACT)
    line: int = required(INT)


class AllocationRow(Table, table=True):
    __tablename__ = "allocations"
    __table_args__ = CLUSTERED
    gas_day: date = key(DAY)
    account: str = key(TEXT)
    import_id: int = entry_key()
    quantity: Decimal = required(EXACT)
    line: int = required(INT)
