"""The feeds, rates, printed columns, alerts and questions, from where the code declares them."""

from collections.abc import Iterable, Sequence
from dataclasses import fields

from gasday.alerts.kinds import KINDS as ALERTS
from gasday.daemon import dry_run
from gasday.feeds.catalog import FEEDS
from gasday.feeds.declaration import Field
from gasday.operations import check, preview
from gasday.reports import backtests, deliveries, fits, forecasts, listings
from gasday.reports.package import formats
from gasday.reports.status.verdict import QUESTIONS_FOR_A_PERSON
from gasday.settings.destinations import COLUMNS_OF, USAGE
from gasday.settlement import kinds
from gasday.settlement.storage import Tally
from gasday.tariff.rates import RATE_UNITS
from gasday.tariff.report import REPORT_COLUMNS
from tools.reference.markdown import Explained, code, table

_PRINTED: dict[str, Sequence[str]] = {
    "`report`": REPORT_COLUMNS,
    "`days`": listings.DAYS,
    "`usage`": listings.USAGE,
    "An ESCO's usage file": COLUMNS_OF[USAGE],
    "`forecast`, and an ESCO's forecast file": forecasts.COLUMNS,
    "`rates`": listings.RateRow._fields,
    "`rates`, in its second table": listings.DETERMINANTS,
    "`export`, `close --dry-run`, and the package's `lines` files": formats.LINE_COLUMNS,
    "The package's `daily.csv`": (*formats.BOOKING_COLUMNS, *formats.DAILY.columns),
    "The package's `reconciliation.csv`": (*formats.BOOKING_COLUMNS, *formats.READS.columns),
    "`deliveries`": deliveries.DELIVERIES,
    "`exceptions`": listings.EXCEPTIONS,
    "`imports`": (*listings.IMPORTS, "sha256"),
    "`imports --faults`": listings.FINDINGS,
    "`storage`": (*(field.name for field in fields(Tally)), "warning"),
    "`drift`": fits.DRIFT_COLUMNS,
    "`fit`": fits.COLUMNS,
    "`backtest`": backtests.COLUMNS,
    "`check`": check.Result._fields,
    "`run --dry-run`": dry_run.COLUMNS,
    "`--dry-run` of `import`, `undo`, `confirm` and `rerate`": preview.COLUMNS,
}


def parts() -> dict[str, str | Explained]:
    return {**_feeds(), "rates": _rates(), **_columns(), "alerts": _alerts(), **_questions()}


def _feeds() -> dict[str, Explained]:
    """Give a table of each feed's fields. Those that both kinds of read have are listed once."""
    of_reads = [field for field in FEEDS["meter_reads"].fields if field in FEEDS["cycle_reads"].fields]
    tables = {"fields of reads": _fields(of_reads)}
    for name, feed in FEEDS.items():
        if name.endswith("_reads"):
            tables[f"fields of {name}"] = _fields(field for field in feed.fields if field not in of_reads)
        elif name != "weather_forecast":
            tables[f"fields of {name}"] = _fields(feed.fields)
    rows = [(f"[`{name}`](#{name})", "yes" if feed.is_daily else "") for name, feed in FEEDS.items()]
    return {"feeds": Explained(("Feed", "Needed each day", "Its key"), rows), **tables}


def _fields(listed: Iterable[Field]) -> Explained:
    def need(field: Field) -> str:
        if isinstance(field.default, str) and field.default:
            return f"{code(field.default)} by default"
        return "optional" if field.optional else "required"

    return Explained(("Field", "Need", "Meaning"), [(code(field.name), need(field)) for field in listed])


def _rates() -> Explained:
    return Explained(("Rate", "Unit", "Meaning"), [(code(name), unit) for name, unit in RATE_UNITS.items()])


def _columns() -> dict[str, str | Explained]:
    """Give each output's columns, and each column's meaning. The feeds' page explains the fields that `fit` prints."""
    of_points = set(FEEDS["service_points"].field_names) - {"account", "service_point"}
    names = sorted({name for columns in _PRINTED.values() for name in columns} - of_points)
    return {
        "outputs": table(("Output", "Columns, in order"), ((name, code(*each)) for name, each in _PRINTED.items())),
        "columns": Explained(("Column", "Meaning"), [(code(name),) for name in names]),
    }


def _alerts() -> Explained:
    urgent_first = sorted(ALERTS.values(), key=lambda kind: kind.severity, reverse=True)
    rows = [(f"[`{kind.name}`](../runbook.md#{kind.name})", kind.severity) for kind in urgent_first]
    return Explained(("Kind", "Severity", "It is raised when"), rows)


def _questions() -> dict[str, Explained]:
    groups = {
        "doubts": kinds.DOUBTS,
        "decisions": [kind for kind in kinds.DECISIONS if kind not in kinds.DOUBTS],
        "questions of a month": kinds.OF_A_MONTH,
        "warnings": [kind for kind in kinds.KINDS if kind not in (*kinds.DECISIONS, *kinds.OF_A_MONTH)],
    }
    return {
        name: Explained(
            ("Kind", "Alerts", "It is raised when"),
            [(code(kind), "yes" if kind in QUESTIONS_FOR_A_PERSON else "no") for kind in group],
        )
        for name, group in groups.items()
    }
