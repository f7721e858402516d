"""The ledger's first format."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_TYPES: dict[str, Any] = {
    "name": sa.Text().with_variant(sa.Text(collation="C"), "postgresql"),
    "text": sa.Text(),
    "int": sa.Integer(),
    "entry": sa.Integer(),
    "big": sa.BigInteger(),
    "flag": sa.Boolean(),
    "bytes": sa.LargeBinary(),
}
_REFUSAL = "the ledger is append-only"


def _column(spec: str, is_key: bool) -> sa.Column[Any]:
    """`name:type`, with a question mark if it may be null."""
    name, kind = spec.rstrip("?").split(":")
    refers = [sa.ForeignKey("entries.id")] if kind == "entry" else []
    return sa.Column(name, _TYPES[kind], *refers, primary_key=is_key, nullable=spec.endswith("?"), autoincrement=False)


def _create(table: str, key: str, values: str, clustered: bool = False, append_only: bool = True) -> None:
    columns = [_column(spec, specs is key) for specs in (key, values) for spec in specs.split()]
    op.create_table(table, *columns, sqlite_with_rowid=not clustered)
    if append_only and op.get_bind().dialect.name == "sqlite":
        for verb in ("update", "delete"):
            body = f"BEGIN SELECT raise(ABORT, '{_REFUSAL}'); END"
            op.execute(f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} {body}")
    elif append_only:
        op.execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} EXECUTE FUNCTION refuse()"
        )


def upgrade() -> None:
    if op.get_bind().dialect.name != "sqlite":
        op.execute(f"CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE '{_REFUSAL}'; END $$")
    _create(
        "alerts",
        "cause:name",
        "kind:name message:name raised_at:text cleared_at:text? told:flag",
        append_only=False,
    )
    _create("chunks", "digest:bytes", "data:bytes")
    _create("closes", "month:int", "as_of:int closed_at:text actor:name")
    _create(
        "days",
        "gas_day:int",
        "version:int as_of:int owed:flag waiting:flag held:int pending:int estimated:int lacks:name",
        append_only=False,
    )
    _create(
        "deliveries",
        "destination:name gas_day:int revision:int",
        "key:name body:bytes attempts:int failed_at:text? retry_at:text? error:name? confirmed_at:text? receipt:name?",
        append_only=False,
    )
    _create("entries", "id:int", "kind:name at:text actor:name reason:name? target:int?")
    _create(
        "estimates",
        "gas_day:int service_point:name hours_digest:name",
        "usage_dt:text method:name as_of:int",
        clustered=True,
    )
    _create(
        "exceptions",
        "id:int",
        "kind:name key:name gas_day:int? account:name? service_point:name? import_id:int? message:name "
        "raised_at:text cleared_at:text? confirmation:int?",
        append_only=False,
    )
    _create(
        "figures",
        "gas_day:int account:name version:int",
        "esco:name service:name basis:name? usage_dt:text? adjusted_usage_dt:text? empire_dt:text? dti_dt:text? "
        "csc_meter_dt:text? raw_csc_dt:text? negative_csc_dt:text? reported_csc_dt:text? cashout_option:name? "
        "cashout_amount:text? imbalance_dt:text? outside_band_dt:text? sc3_early_dt:text? sc3_late_dt:text? "
        "sc3_undated_dt:text? lacks:name working_digest:name",
        clustered=True,
    )
    _create(
        "lines",
        "month:int flow_month:int account:name item:name",
        "esco:name quantity:text unit:name rate:text? amount:text",
    )
    _create("package_files", "month:int name:name", "size:big sha256:name chunks:bytes")
    _create("pulls", "source:name item:name", "fingerprint:name", append_only=False)
    _create("pulses", "name:name", "at:text detail:name", append_only=False)
    _create("reckonings", "flow_month:int month:int", "body:bytes")
    _create("reports", "gas_day:int revision:int", "version:int built_at:text body:bytes sha256:name")
    _create("versions", "gas_day:int version:int", "as_of:int settled_at:text", clustered=True)
    _create("workings", "gas_day:int account:name version:int", "body:bytes")
    _create(
        "accounts", "account:name import_id:entry", "esco:name service:name dti_contract:name? line:int", clustered=True
    )
    _create("allocations", "gas_day:int account:name import_id:entry", "quantity:text line:int", clustered=True)
    _create("changes", "entry_id:entry first_day:int", "last_day:int feed:name")
    _create(
        "cohort_changes",
        "account:name sc3_group:name service_class:int large:int converted:int day:int entry_id:entry",
        "points:big annual_therms:big base_therms:big heat_therms:big design_day_dt:big new_load_dt:big "
        "without_design_day:big",
        clustered=True,
    )
    _create(
        "cycle_reads",
        "month:int service_point:name last_day:int first_day:int import_id:entry",
        "quantity:text? unit:name quality:name line:int",
        clustered=True,
    )
    _create(
        "imports",
        "id:entry",
        "feed:name origin:name status:name rows:int changed:int size:big sha256:name layout:name findings:name "
        "chunks:bytes",
    )
    _create(
        "meter_reads",
        "gas_day:int service_point:name import_id:entry part:int",
        "quantity:text unit:name quality:name hour_count:int? hours:name? line:int last_line:int",
        clustered=True,
    )
    _create(
        "nominations",
        "gas_day:int account:name pipeline:name contract:name cycle:name import_id:entry",
        "quantity:text unit:name line:int",
        clustered=True,
    )
    _create("penalties", "gas_day:int import_id:entry", "incurred:flag line:int", clustered=True)
    _create("prices", "gas_day:int price_index:name kind:name import_id:entry", "value:text line:int", clustered=True)
    _create(
        "rates",
        "name:name from_day:int import_id:entry",
        "to_day:int? value:text source:name? line:int",
        clustered=True,
    )
    _create(
        "registers",
        "feed:name service_point:name at:int serial:name import_id:entry",
        "reading:text multiplier:text register_size:text? unit:name quality:name line:int",
        clustered=True,
    )
    _create(
        "service_points",
        "service_point:name from_day:int import_id:entry",
        "to_day:int? account:name service_class:int annual_therms:big design_day_dt:big? base_therms:big? "
        "heat_therms:big? sc3_since:int? converted_from:int? new_load_dt:big? line:int",
        clustered=True,
    )
    _create(
        "storage",
        "account:name gas_day:int import_id:entry",
        "balance_dt:text? capacity_dt:text? max_injection_dt:text? max_withdrawal_dt:text? line:int",
        clustered=True,
    )
    _create("weather", "gas_day:int import_id:entry", "hdd:text line:int", clustered=True)
    op.create_index("deliveries_by_confirmation", "deliveries", ["confirmed_at"])
    op.create_index("deliveries_by_day", "deliveries", ["gas_day"])
    op.create_index("entries_by_kind", "entries", ["kind", "target"])
    op.create_index("exceptions_by_day", "exceptions", ["gas_day", "kind"])
    op.create_index("imports_by_feed", "imports", ["feed", "id"])
    op.create_index("service_points_by_account", "service_points", ["account"])
