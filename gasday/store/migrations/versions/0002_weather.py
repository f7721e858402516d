"""Weather observed at a time, and the weather forecast."""

import sqlalchemy as sa
from alembic import op

from gasday.store.migrations.append_only import create_append_only

revision = "0002"
down_revision = "0001"

_NAME = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _create(table: str) -> None:
    create_append_only(
        table,
        sa.Column("gas_day", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("observed_at", _NAME, primary_key=True),
        sa.Column("import_id", sa.Integer(), sa.ForeignKey("entries.id"), primary_key=True, autoincrement=False),
        sa.Column("hdd", sa.Text()),
        sa.Column("from_high_and_low", sa.Boolean()),
        sa.Column("temperature_f", sa.Text()),
        sa.Column("line", sa.Integer(), nullable=False),
        clustered=True,
    )


def upgrade() -> None:
    # The key gains a column, which SQLite allows only in a new table.
    op.execute("CREATE TABLE daily_weather AS SELECT gas_day, import_id, hdd, line FROM weather")
    op.drop_table("weather")
    _create("weather")
    op.execute(
        "INSERT INTO weather (gas_day, observed_at, import_id, hdd, line) "
        "SELECT gas_day, '', import_id, hdd, line FROM daily_weather"
    )
    op.drop_table("daily_weather")
    _create("weather_forecast")
