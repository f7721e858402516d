"""Doubt and repair: rows that are passed over, the terms of each import, and dated accounts."""

import re
from typing import Any

import sqlalchemy as sa
from alembic import op

from gasday.store.migrations.append_only import create_append_only

revision = "0004"
down_revision = "0003"

_NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _key(name: str, kind: Any, *refers: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *refers, primary_key=True, autoincrement=False)


def _entry(name: str) -> sa.Column[Any]:
    return _key(name, sa.Integer(), sa.ForeignKey("entries.id"))


def _required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def _rebuild(table: str, *columns: sa.Column[Any], clustered: bool = False, **added: str) -> None:
    """Give a table a wider key, which SQLite allows only in a new one. `added` is the SQL of each new column."""
    op.execute(f"CREATE TABLE earlier AS SELECT * FROM {table}")
    op.drop_table(table)
    create_append_only(table, *columns, clustered=clustered)
    names = [column.name for column in columns]
    values = ", ".join(added.get(name, name) for name in names)
    op.execute(f"INSERT INTO {table} ({', '.join(names)}) SELECT {values} FROM earlier")
    op.drop_table("earlier")


def upgrade() -> None:
    _rebuild(
        "accounts",
        _key("account", _NAME),
        _key("from_day", sa.Integer()),
        _entry("import_id"),
        _required("esco", _NAME),
        _required("service", _NAME),
        sa.Column("dti_contract", _NAME),
        sa.Column("to_day", sa.Integer()),
        _required("line", sa.Integer()),
        clustered=True,
        from_day="1",
        to_day="NULL",
    )
    _rebuild(
        "changes",
        _entry("entry_id"),
        _key("feed", _NAME),
        _key("first_day", sa.Integer()),
        _required("last_day", sa.Integer()),
    )
    _rebuild(
        "estimates",
        _key("gas_day", sa.Integer()),
        _key("service_point", _NAME),
        _key("hours_digest", _NAME),
        _key("as_of", sa.Integer()),
        _required("usage_dt", sa.Text()),
        _required("method", _NAME),
        clustered=True,
    )
    op.add_column("nominations", sa.Column("is_left_out", sa.Boolean(), nullable=False, server_default=sa.false()))
    _add_import_terms()
    _add_passed_over()


def _add_import_terms() -> None:
    terms = create_append_only(
        "import_terms",
        _entry("import_id"),
        sa.Column("sender", _NAME),
        sa.Column("first_day", sa.Integer()),
        sa.Column("last_day", sa.Integer()),
        sa.Column("complete_on", sa.Integer()),
        sa.Column("limits", _NAME),
    )
    imports = op.get_bind().execute(sa.text("SELECT id, feed, origin FROM imports")).all()
    op.bulk_insert(terms, [{"import_id": row.id, "sender": _sender(row.feed, row.origin)} for row in imports])


def _sender(feed: str, origin: str) -> str | None:
    """Tell from its origin whether an earlier import came from the inbox or from a named source."""
    if source := re.match(r"source ([\w.-]+)($| for |/)", origin):
        return source[1]
    return f"inbox/{feed}" if re.fullmatch(rf"/.*/inbox/{feed}/[^/]+", origin) else None


def _add_passed_over() -> None:
    op.create_table(
        "passed_over",
        _key("id", sa.Integer()),
        _required("row_set", _NAME),
        _required("import_id", sa.Integer()),
        _required("subject", _NAME),
        _required("day", sa.Integer()),
        _required("cause", _NAME),
        _required("from_entry", sa.Integer()),
        sa.Column("until_entry", sa.Integer()),
        sa.Column("question_day", sa.Integer()),
    )
    op.create_index("passed_over_by_row", "passed_over", ["row_set", "import_id", "subject", "day"])
    op.create_index("passed_over_by_cause", "passed_over", ["cause", "question_day"])
    # Until now a high read was passed over, with all that it replaced, each time that its day was worked out.
    op.execute(
        "INSERT INTO passed_over (id, row_set, import_id, subject, day, cause, from_entry, until_entry, question_day) "
        "SELECT row_number() OVER (ORDER BY e.id, r.import_id), 'meter_reads', r.import_id, r.service_point, "
        "r.gas_day, e.kind, 0, e.confirmation, r.gas_day "
        "FROM exceptions e JOIN days d ON d.gas_day = e.gas_day "
        "JOIN meter_reads r ON r.gas_day = e.gas_day AND r.service_point = e.service_point AND r.import_id <= d.as_of "
        "WHERE e.kind = 'high_read' AND e.cleared_at IS NULL "
        "GROUP BY e.id, e.kind, e.confirmation, r.import_id, r.service_point, r.gas_day"
    )
