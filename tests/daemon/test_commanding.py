"""What goes out is the operator's to say: rejections, resending, waiving and `from_day`."""

import pytest

from tests.daemon.harness import DAY, WORKED, correction, revisions, rows, totals
from tests.servers.http import Reply

RUN = f"run --through {DAY}"


@pytest.fixture
def pipeline(daemon, server):
    daemon.gasday.configure(f'[destinations.pipeline]\nurl = "{server.url}/csc"')
    daemon.drop_day()
    return server


def states(gasday, destination="pipeline"):
    listed = gasday.rows(f"deliveries --from {DAY} --to {DAY}")
    return [(row["revision"], row["state"]) for row in listed if row["destination"] == destination]


def failing_revision_1(status):
    return lambda request: Reply(status, b"no such contract") if rows(request.body)[0]["revision"] == "1" else Reply()


def test_a_rejection_alerts_at_once_and_the_next_revision_supersedes_it(pager, daemon, pipeline):
    pipeline.respond = failing_revision_1(400)
    daemon.tick("2026-01-15 11:00")
    assert pager.titles() == ["report_rejected pipeline"]
    assert "no such contract" in pager.heard[0]["message"]

    daemon.drop("meter_reads", correction(4000))
    daemon.tick("2026-01-15 11:00:01")
    assert revisions(pipeline) == [(DAY, 1), (DAY, 2)]

    daemon.tick("2026-01-15 17:30")
    assert len(pipeline.requests) == 2
    assert states(daemon.gasday) == [("1", "superseded"), ("2", "confirmed")]
    assert pager.titles() == ["report_rejected pipeline", "cleared: report_rejected pipeline"]
    daemon.gasday(RUN)


@pytest.mark.parametrize("later", ["2026-01-15 16:30", "2026-01-16 11:00"])
def test_a_revision_that_keeps_failing_gives_way_near_the_deadline_or_once_others_get_through(daemon, pipeline, later):
    pipeline.respond = lambda request: Reply(500 if f"{DAY},1,".encode() in request.body else 200)
    daemon.tick("2026-01-15 11:00", times=2)
    daemon.drop("meter_reads", correction(4000))
    daemon.tick()
    assert states(daemon.gasday) == [("1", "waiting"), ("2", "waiting")]

    daemon.drop_day("2026-01-15")
    daemon.tick(later)

    assert states(daemon.gasday) == [("1", "superseded"), ("2", "confirmed")]


def test_a_revision_that_has_given_way_never_follows_the_newer_one(daemon, pipeline):
    pipeline.respond = lambda _: Reply(403)
    daemon.tick("2026-01-15 16:30", times=2)
    daemon.drop("meter_reads", correction(4000))
    daemon.tick()
    pipeline.respond = lambda _: Reply()
    daemon.tick("2026-01-15 16:50")

    assert revisions(pipeline) == [(DAY, 1)] * 3 + [(DAY, 2)] * 2


def test_resend_lays_the_report_out_afresh_under_a_new_key(daemon, pipeline):
    gasday = daemon.gasday
    pipeline.respond = lambda request: Reply() if request.body.startswith(b"Contract") else Reply(400)
    gasday(RUN, status=1)
    gasday(f"resend {DAY} --destination pipeline", status=1)
    gasday.configure('columns = { dti_contract = "Contract", reported_csc_dt = "Dth" }')
    by_hand = gasday(f"report {DAY} --destination pipeline --format csv").out

    gasday(f"resend {DAY} --destination pipeline --by dana")
    gasday(RUN)

    first, same, mended = pipeline.requests
    assert first.headers["Idempotency-Key"] == same.headers["Idempotency-Key"] != mended.headers["Idempotency-Key"]
    assert mended.body.decode() == by_hand == "Contract,Dth\n700101,0\n700102,6\n700201,189\n"
    assert states(gasday) == [("1", "superseded"), ("1", "superseded"), ("1", "confirmed")]
    gasday("verify")


def test_resent_bytes_get_a_new_file_name_only_if_they_are_new(worked):
    folder = worked.folder / "outbox/dti"
    worked(RUN)
    (folder / f"csc-{DAY}-r1.csv").unlink()
    worked(f"resend {DAY} --destination dti")
    assert [path.name for path in folder.iterdir()] == [f"csc-{DAY}-r1.csv"]

    worked.configure('columns = ["account", "reported_csc_dt"]')
    worked(f"resend {DAY} --destination dti")

    assert sorted(len(rows(path.read_bytes())[0]) for path in folder.glob(f"csc-{DAY}-r1*.csv")) == [2, 8]


def test_a_waived_report_is_not_tried_again_and_its_alerts_clear(daemon, server, pager, monkeypatch):
    monkeypatch.setenv("GASDAY_ALERTS__HEARTBEAT_URL", f"{server.url}/ping")
    daemon.gasday.configure(f'[destinations.pipeline]\nurl = "{server.url}/csc"')
    server.respond = lambda request: Reply(403 if request.body else 200)
    daemon.drop_day()
    daemon.tick("2026-01-15 16:40")

    daemon.gasday(f"waive {DAY} --destination pipeline --reason 'keyed in' --by dana")
    daemon.tick("2026-01-15 17:30")

    assert [request.path for request in server.requests] == ["/csc", "/ping"]
    assert pager.titles() == [f"report_unconfirmed {DAY}", f"cleared: report_unconfirmed {DAY}"]
    waived = daemon.gasday.rows(f"deliveries --to {DAY}")[1]
    assert (waived["state"], waived["by"], waived["reason"], waived["confirmed_at"]) == (
        "waived",
        "dana",
        "keyed in",
        "",
    )
    daemon.drop("meter_reads", correction(4000))
    daemon.tick()
    assert revisions(server)[-1] == (DAY, 2)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        (f"resend {DAY} --destination dit", 2, "did you mean dti"),
        ("resend 2026-01-15 --destination dti", 1, "has no report"),
        (f"resend {DAY} --destination later", 1, "from_day"),
        (f"waive {DAY} --destination dti --reason x", 1, "no copy"),
        (f"waive {DAY} --destination dti --reason ' '", 2, "blank"),
        (f"report {DAY} --esco 'Birch Gaz'", 1, "there is no ESCO 'Birch Gaz'"),
    ],
)
def test_what_cannot_be_done_is_refused_in_words(worked, line, status, words):
    worked.configure('[destinations.later]\npath = "later"\nfrom_day = 2026-02-01')
    worked(RUN)

    assert words in worked(line, status=status).err


def test_a_report_for_one_esco_has_only_its_rows(worked):
    worked(RUN)

    assert [row["account"] for row in worked.rows(f"report {DAY} --esco 'Birch Gas'")] == ["BIRCH-L"]


def test_no_day_before_from_day_goes_out_or_counts_as_late(daemon, pager, monkeypatch):
    monkeypatch.setenv("GASDAY_DESTINATIONS__DTI__FROM_DAY", "2026-01-15")
    daemon.drop_day()
    daemon.tick("2026-01-15 18:00")
    daemon.drop_day("2026-01-15")
    daemon.drop("meter_reads", correction(4000))
    daemon.tick("2026-01-16 11:00")

    assert {name: totals(body) for name, body in daemon.outbox.items()} == {"csc-2026-01-15-r1.csv": WORKED}
    assert pager.titles() == []


def test_from_day_holds_back_a_copy_that_was_queued_before_it_was_set(daemon, pipeline):
    pipeline.respond = lambda _: Reply(403)
    daemon.gasday(RUN, status=1)
    daemon.gasday.configure("from_day = 2026-01-15")

    daemon.gasday(RUN)

    assert len(pipeline.requests) == 1


def test_an_escos_failing_copy_is_no_missed_deadline_and_leaves_the_heartbeat(daemon, server, pager, monkeypatch):
    monkeypatch.setenv("GASDAY_ALERTS__HEARTBEAT_URL", f"{server.url}/ping")
    daemon.gasday.configure(f'[destinations.birch]\nurl = "{server.url}/birch"\nesco = "Birch Gas"')
    server.respond = lambda request: Reply(403 if request.body else 200)
    daemon.drop_day()

    for at in ("11:00", "16:40", "17:30"):
        daemon.tick(f"2026-01-15 {at}")

    assert pager.titles() == ["delivery_failing birch"]
    assert [request.path for request in server.requests].count("/ping") == 1
