"""The read-only pages: /healthz, /metrics and the dashboard."""

import json
import socket
import sys
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from socketserver import TCPServer
from threading import Lock, Thread
from typing import NamedTuple

from gasday.daemon.metrics import Metrics
from gasday.daemon.ticker import Ticker
from gasday.errors import GasdayError
from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.reports.dashboard import page
from gasday.reports.dashboard.drift_table import DriftTable, drift_table
from gasday.reports.status.today import longest_silence
from gasday.site import Site

_PAGE_SECONDS = 15


class Reply(NamedTuple):
    status: int
    content_type: str
    body: bytes


class Pages:
    def __init__(self, site: Site, ticker: Ticker) -> None:
        self._site, self._ticker, self._metrics = site, ticker, Metrics(site, ticker)
        self._drawing, self._dashboard, self._fresh = Lock(), b"", Deadline(0)
        self._drift: DriftTable | None = None

    def get(self, path: str) -> Reply:
        if path == "/healthz":
            return self._health()
        if path == "/metrics":
            return Reply(HTTPStatus.OK, "text/plain; version=0.0.4; charset=utf-8", self._metrics.text())
        if path in ("/", "/dashboard"):
            return Reply(HTTPStatus.OK, "text/html; charset=utf-8", self._draw())
        return Reply(HTTPStatus.NOT_FOUND, "text/plain", b"The pages are /healthz, /metrics and /dashboard.\n")

    def _health(self) -> Reply:
        ticker = self._ticker
        stalled = self._site.clock() - ticker.worked_at > longest_silence(self._site.settings)
        problem = ticker.error or ("no tick has ended lately" if stalled else None)
        body = {
            "status": "failing" if problem else "ok",
            "role": ticker.role,
            "last_tick": ticker.worked_at.isoformat(),
            "problem": problem,
        }
        status = HTTPStatus.SERVICE_UNAVAILABLE if problem else HTTPStatus.OK
        return Reply(status, "application/json", json.dumps(body).encode())

    def _draw(self) -> bytes:
        """Draw the dashboard. The month's amounts take seconds at a utility's size, so viewers share one drawing."""
        with self._drawing:
            if not self._fresh.left:
                with self._site.database.read() as tx:
                    now = self._site.clock()
                    if not (self._drift and self._drift.is_current(tx, now)):
                        self._drift = drift_table(tx, now)
                    self._dashboard = page.page(tx, self._site.settings, now, self._drift).encode()
                self._fresh = Deadline(min(_PAGE_SECONDS, self._site.settings.schedule.tick_seconds))
            return self._dashboard


class _Handler(BaseHTTPRequestHandler):
    server: "_Server"
    timeout = 10

    def do_GET(self) -> None:
        try:
            reply = self.server.pages.get(self.path.partition("?")[0])
        except GasdayError as error:
            reply = Reply(HTTPStatus.SERVICE_UNAVAILABLE, "text/plain; charset=utf-8", f"{error}\n".encode())
        self.send_response(reply.status)
        for name, value in (
            ("Content-Type", reply.content_type),
            ("Content-Length", len(reply.body)),
            # A browser that is shown a failure must come back, as it would for the dashboard.
            ("Refresh", page.REFRESH_SECONDS),
            ("Cache-Control", "no-store"),
            ("X-Content-Type-Options", "nosniff"),
        ):
            self.send_header(name, str(value))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(reply.body)

    do_HEAD = do_GET

    def log_message(self, format: str, *args: object) -> None:
        """A scrape every few seconds would drown the log."""


class _Server(ThreadingHTTPServer):
    def __init__(self, site: Site, ticker: Ticker) -> None:
        health = site.settings.health
        self.address_family = socket.AF_INET6 if ":" in health.host else socket.AF_INET
        self.pages = Pages(site, ticker)
        super().__init__((health.host, health.port), _Handler)
        Thread(target=self.serve_forever, args=(0.2,), daemon=True).start()
        log.info("health.listening", host=health.host, port=self.server_address[1])

    def server_bind(self) -> None:
        # The base class also looks its own name up, which hangs while DNS is down.
        TCPServer.server_bind(self)

    def handle_error(self, request: object, client_address: object) -> None:
        if not isinstance(sys.exception(), OSError):
            log.exception("health.failed")


class HealthListener:
    """Keeps the pages served. A port that is taken must not stop the reports, so each tick tries it again."""

    def __init__(self, site: Site, ticker: Ticker) -> None:
        self._site, self._ticker = site, ticker
        self._server: _Server | None = None
        self._has_warned = False

    def listen(self) -> None:
        health = self._site.settings.health
        if self._server is None and health.enabled:
            try:
                self._server = _Server(self._site, self._ticker)
            except OSError as error:
                if not self._has_warned:
                    log.warning("health.unavailable", port=health.port, message=error.strerror)
                self._has_warned = True

    def close(self) -> None:
        if self._server:
            self._server.shutdown()
            self._server.server_close()
        self._server, self._has_warned = None, False
