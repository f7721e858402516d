"""Each feed's fields, and the other headers by which they are known."""

from typing import NamedTuple

from gasday.feeds.values.text import fold


class Field(NamedTuple):
    """`kind` names a parser in `cells.py`. An `optional` field may be absent or blank."""

    name: str
    kind: str
    synonyms: str = ""
    optional: bool = False
    default: object = None

    @property
    def other_headers(self) -> set[str]:
        return {fold(header) for header in self.synonyms.split(",") if header}


class Schema(NamedTuple):
    """Each of `needs` lists alternatives, of which the file must have one. A + joins fields that go together."""

    fields: tuple[Field, ...]
    needs: tuple[str, ...] = ()


def _maybe(name: str, kind: str, synonyms: str = "", default: object = None) -> Field:
    return Field(name, kind, synonyms, True, default)


_ACCOUNT = Field(
    "account", "name", "account id, account number, account no, acct, pool, pool id, balance control account"
)
_POINT = Field("service_point", "name", "service point id, point, point id, meter, meter id, POD, POD id")
_GAS_DAY = Field("gas_day", "day", "gas date, flow date, flow day, date, day")
_FROM = Field("from_day", "any_day", "from, from date, start, start date, effective date, effective from, effective")
_TO = _maybe("to_day", "any_day", "to, to date, end, end date, effective to, through, until")
_FIRST = "first date, start, start date, start day, from, from date, from day"
_LAST = "last date, end, end date, end day, to, to date, to day, through"
_QUANTITY = "qty, volume, usage, consumption"
_UNIT = "units, UOM, unit of measure"
_READ = (
    _maybe("quantity", "amount", _QUANTITY),
    Field("unit", "unit", _UNIT),
    _maybe("quality", "quality", "read type, read quality, quality flag", "actual"),
    _maybe("register", "amount", "register index, index, register reading, meter index, current index, end index"),
    _maybe("previous_register", "amount", "previous index, start index, prior index"),
    _maybe("multiplier", "positive", "meter multiplier, mult"),
    _maybe("register_size", "positive", "rollover, rollover at"),
    _maybe("dials", "dials", "digits, register digits"),
    _maybe("serial", "name", "serial number, serial no, meter serial, meter serial number", ""),
)

SCHEMAS = {
    "accounts": Schema(
        (
            _ACCOUNT,
            Field("esco", "name", "ESCO name, marketer, supplier"),
            Field("service", "service", "service type, balancing service"),
            _maybe("dti_contract", "name", "contract, DTI contract number, storage contract"),
        )
    ),
    "service_points": Schema(
        (
            _POINT,
            _FROM,
            _TO,
            _ACCOUNT,
            Field("service_class", "service_class", "class, SC, service classification, rate class"),
            Field("annual_therms", "scaled", "annual use therms, annual usage therms"),
            _maybe("design_day_dt", "scaled", "design day Dth"),
            _maybe("base_therms", "scaled", "base load therms"),
            _maybe("heat_therms", "scaled", "heat load therms"),
            _maybe("sc3_since", "any_day", "class 3 since"),
            _maybe("converted_from", "service_class"),
            _maybe("new_load_dt", "scaled", "new load Dth"),
        )
    ),
    "rates": Schema(
        (
            Field("name", "rate_name", "rate name"),
            _FROM,
            _TO,
            Field("value", "number", "rate value"),
            _maybe("source", "note", "reference"),
        )
    ),
    "weather": Schema(
        (
            _GAS_DAY,
            _maybe("hdd", "weather", "heating degree days, degree days, HDD65, HTDD"),
            _maybe("mean_f", "weather", "mean, mean temp, mean temp F, mean temperature, avg F, average F, TAVG"),
            _maybe("high_f", "weather", "high, high temp, high temp F, max F, TMAX"),
            _maybe("low_f", "weather", "low, low temp, low temp F, min F, TMIN"),
        ),
        ("hdd mean_f high_f+low_f",),
    ),
    "prices": Schema(
        (
            Field("index", "index", "index name, price index, hub, location"),
            Field("first_day", "day", f"{_FIRST}, gas day, flow date, flow day, flow start, flow date start, date"),
            _maybe("last_day", "day", f"{_LAST}, flow end, flow date end"),
            _maybe("low", "price", "absolute low, low price"),
            _maybe("midpoint", "price", "mid, midpoint price"),
        ),
        ("low midpoint",),
    ),
    "penalties": Schema((_GAS_DAY, Field("incurred", "yes_or_no", "penalty, penalty incurred"))),
    "nominations": Schema(
        (
            _GAS_DAY,
            _ACCOUNT,
            Field("pipeline", "pipeline", "pipe, TSP"),
            _maybe("contract", "name", "contract id, contract number, contract no", ""),
            _maybe("cycle", "cycle", "nomination cycle, nom cycle", "final"),
            Field("quantity", "amount", "qty, volume, scheduled quantity, scheduled qty"),
            _maybe("unit", "unit", _UNIT, "Dt"),
        )
    ),
    "meter_reads": Schema(
        (
            _POINT,
            _maybe("gas_day", "day", "gas date, flow date, flow day"),
            _maybe("date", "day", "day, read date, calendar date"),
            _maybe("interval_start", "interval_start", "start time, interval start time, hour beginning, hour start"),
            _maybe("interval_end", "interval_end", "end time, interval end time, interval ending, hour end"),
            _maybe("hour_ending", "hour_ending", "HE, hour ended"),
            *_READ,
        ),
        ("gas_day interval_start interval_end date", "quantity register"),
    ),
    "cycle_reads": Schema(
        (_POINT, _maybe("first_day", "day", _FIRST), Field("last_day", "day", f"{_LAST}, read date"), *_READ),
        ("first_day+quantity register",),
    ),
    "storage": Schema(
        (
            _ACCOUNT,
            _GAS_DAY,
            _maybe("balance_dt", "number", "balance, balance Dth"),
            _maybe("capacity_dt", "amount", "capacity, capacity Dth"),
            _maybe("max_injection_dt", "amount", "max injection, injection limit"),
            _maybe("max_withdrawal_dt", "amount", "max withdrawal, withdrawal limit"),
        ),
        ("balance_dt capacity_dt max_injection_dt max_withdrawal_dt",),
    ),
    "allocations": Schema(
        (
            _GAS_DAY,
            _ACCOUNT,
            Field("quantity", "number", "qty, quantity Dt, quantity Dth, allocation, allocated quantity"),
        )
    ),
}
