import json
from datetime import timedelta

from gasday.daemon.health import Pages
from gasday.daemon.work import Worker


def test_healthz_fails_when_ticks_stop(daemon):
    daemon.tick("2026-01-15 11:00")
    pages = Pages(daemon.site, daemon.ticker)
    assert pages.get("/healthz")[0] == 200
    daemon.now += timedelta(minutes=11)
    assert pages.get("/healthz")[0] == 503


def test_healthz_and_the_metrics_show_a_failing_tick_until_one_works(daemon, monkeypatch):
    daemon.tick("2026-01-15 11:00")
    pages = Pages(daemon.site, daemon.ticker)
    with monkeypatch.context() as broken:
        broken.setattr(Worker, "run_due_work", lambda *_, **__: 1 / 0)
        daemon.try_tick()
    status, _, body = pages.get("/healthz")
    assert (status, json.loads(body)["status"]) == (503, "failing")
    metrics = pages.get("/metrics")[2].decode().splitlines()
    assert {"gasday_tick_failures_total 1.0", "gasday_report_confirmed 0.0"} <= set(metrics)
    daemon.tick()
    assert pages.get("/healthz")[0] == 200
