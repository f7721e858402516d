from base64 import b64encode

from tests.daemon.harness import DAY
from tests.servers.http import Reply


def test_secrets_reach_their_peers_and_nowhere_else(daemon, server, pager, monkeypatch, tmp_path):
    (credentials := tmp_path / "credentials").mkdir()
    (credentials / "mdm_token").write_text("s3cr3t-credential\n")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(credentials))
    monkeypatch.setenv("url_key", "s3cr3t-variable")
    monkeypatch.setenv("GASDAY_DESTINATIONS__PIPELINE__PASSWORD", "s3cr3t-setting")
    monkeypatch.setenv("GASDAY_ALERTS__HEARTBEAT_URL", f"{server.url}/ping/${{url_key}}")
    daemon.gasday.configure(f"""
        [sources.mdm]
        feed = "penalties"
        url = "{server.url}/days?key=${{url_key}}"
        token = "${{mdm_token}}"
        [destinations.pipeline]
        url = "{server.url}/csc"
        username = "gasco"
        headers = {{ X-Key = "s3cr3t-written" }}
    """)
    login = b64encode(b"gasco:s3cr3t-setting").decode()

    def echo(status):
        return lambda request: Reply(
            status if request.method == "POST" else 403,
            f"{request.path} {request.headers['Authorization']} {request.headers['X-Key']}".encode(),
        )

    daemon.drop_day()
    server.respond = echo(403)
    daemon.tick("2026-01-15 11:00", times=4)
    commands = ("check", "status", "status --format json", f"run --through {DAY}", "imports")
    printed = [daemon.gasday(command, status=None) for command in commands]
    daemon.gasday("dashboard --out", page := tmp_path / "page.html")
    server.respond = echo(200)
    daemon.tick("2026-01-15 12:00")

    sent = {(request.path, request.headers["Authorization"], request.headers["X-Key"]) for request in server.requests}
    assert sent == {
        ("/days?key=s3cr3t-variable", "Bearer s3cr3t-credential", None),
        ("/csc", f"Basic {login}", "s3cr3t-written"),
        ("/ping/s3cr3t-variable", None, None),
    }
    assert {"source_failing mdm", "delivery_failing pipeline"} <= set(pager.titles())
    ledger = [path.read_text("latin-1") for path in daemon.gasday.folder.glob("gasday.db*")]
    for text in (daemon.log, str(pager.heard), page.read_text(), *ledger, *(each.out + each.err for each in printed)):
        assert "s3cr3t" not in text
        assert login not in text
