"""Copies that can be resent, superseded or waived; alerts with a severity; and each source's health."""

from datetime import date

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_KEPT = "destination, gas_day, revision, key, body, attempts, failed_at, retry_at, error, confirmed_at, receipt"


def upgrade() -> None:
    _rebuild_deliveries()
    _extend_alerts()
    op.create_table(
        "source_health",
        sa.Column("source", _NAME, primary_key=True),
        sa.Column("since", sa.Text(), nullable=False),
        sa.Column("error", _NAME),
    )


def _rebuild_deliveries() -> None:
    """The primary key grows, which SQLite allows only in a new table."""
    op.execute("CREATE TABLE old_deliveries AS SELECT * FROM deliveries")
    op.drop_table("deliveries")
    deliveries = op.create_table(
        "deliveries",
        *(sa.Column(name, _NAME, primary_key=True) for name in ("destination", "content")),
        *(
            sa.Column(name, sa.Integer(), primary_key=True, autoincrement=False)
            for name in ("gas_day", "revision", "copy_number")
        ),
        *(sa.Column(name, _NAME, nullable=False) for name in ("key", "filename")),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        *(sa.Column(name, sa.Text()) for name in ("failed_at", "retry_at", "confirmed_at", "dropped_at")),
        *(sa.Column(name, _NAME) for name in ("error", "rejection", "receipt", "dropped_as", "operator", "reason")),
    )
    rows = [
        {
            **row,
            "content": "report",
            "copy_number": 1,
            "filename": f"csc-{date.fromordinal(row['gas_day'])}-r{row['revision']}.csv",
        }
        for row in op.get_bind().execute(sa.text(f"SELECT {_KEPT} FROM old_deliveries")).mappings()
    ]
    op.bulk_insert(deliveries, rows)
    op.drop_table("old_deliveries")
    op.create_index("deliveries_by_outcome", "deliveries", ["confirmed_at", "dropped_at"])
    op.create_index("deliveries_by_day", "deliveries", ["gas_day"])


def _extend_alerts() -> None:
    for name in ("severity", "covers", "news", "heard_by"):
        op.add_column("alerts", sa.Column(name, _NAME))
    op.add_column("alerts", sa.Column("heard_at", sa.Text()))
    # The first format kept the channels that had heard an alert among the pulls.
    op.execute(
        "UPDATE alerts SET heard_by = (SELECT fingerprint FROM pulls WHERE source = 'alerts/told' AND item = cause), "
        "news = CASE WHEN cleared_at > raised_at THEN 'cleared' ELSE 'raised' END"
    )
    op.execute("UPDATE alerts SET heard_at = raised_at WHERE told OR heard_by IS NOT NULL")
    op.execute("DELETE FROM pulls WHERE source = 'alerts/told'")
