"""The outbox and the alerts of the first format come through the upgrade."""

import shutil
from datetime import UTC, date, datetime

import pytest

from gasday.store import outbox, schema, watch
from gasday.store.database import Database

AT = "2026-01-15T16:00:00.000+00:00"


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_copies_and_alerts_are_kept(kind, request, tmp_path):
    database = Database(request.getfixturevalue("postgres") if kind == "postgres" else "sqlite:///old.db", tmp_path)
    first_format = shutil.copytree(schema.MIGRATIONS, tmp_path / "migrations")
    for script in first_format.glob("versions/0*.py"):
        if not script.name.startswith("0001"):
            script.unlink()
    schema.migrate(database, tmp_path, datetime.now(UTC), first_format)
    day = date(2026, 1, 14)
    with database.write() as tx:
        columns = ("destination", "gas_day", "revision", "key", "body", "attempts", "error", "confirmed_at")
        copies = [
            ("dti", day.toordinal(), 1, "k1", b"a\n", 1, None, AT),
            ("dti", day.toordinal(), 2, "k2", b"b\n", 4, "no", None),
        ]
        tx.insert("deliveries", columns, copies)
        columns = ("cause", "kind", "message", "raised_at", "told")
        tx.insert("alerts", columns, [("delivery_failing:dti", "delivery_failing", "it fails", AT, False)])
        tx.insert("pulls", ("source", "item", "fingerprint"), [("alerts/told", "delivery_failing:dti", "1")])

    schema.migrate(database, tmp_path, datetime.now(UTC))

    with database.read() as tx:
        kept = [
            (copy.filename, copy.key, copy.body, copy.attempts, copy.state) for copy in outbox.deliveries(tx, day, day)
        ]
        [alert] = watch.live_alerts(tx)
    database.close()
    assert kept == [
        ("csc-2026-01-14-r1.csv", "k1", b"a\n", 1, "confirmed"),
        ("csc-2026-01-14-r2.csv", "k2", b"b\n", 4, "waiting"),
    ]
    assert (alert.news, alert.heard_by, alert.heard_at) == ("raised", "1", datetime.fromisoformat(AT))
