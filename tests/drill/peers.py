"""The other end of every call: two sources, two destinations and the pager, on one real server."""

from collections import Counter
from datetime import date, datetime
from typing import NamedTuple

from tests.drill.plan import DESTINATIONS, SOURCES
from tests.servers.http import Reply


class Post(NamedTuple):
    """`kept` says that the destination took it in, whatever became of its answer."""

    destination: str
    key: str
    body: bytes
    at: datetime
    kept: bool


class Peers:
    def __init__(self, utility, injected: Counter):
        self._utility, self._injected = utility, injected
        self.step, self.crash = None, lambda: None
        self.posts, self.alerts = [], []

    def respond(self, request):
        _, name, *rest = request.path.partition("?")[0].split("/")
        fault = self.step.faults.get(name)
        if name in SOURCES:
            return self._source(request, name, date.fromisoformat(rest[0]), fault)
        if name in DESTINATIONS:
            return self._destination(request, name, fault)
        self.alerts.append(request.body.decode())
        return Reply()

    def _source(self, request, feed, day, fault):
        body = getattr(self._utility, feed)(day, self.step.now)
        if body is None:
            return Reply(404)
        if fault:
            self._injected[f"source: {fault}"] += 1
        return {
            None: Reply(body=body),
            "error": _echo(request),
            "hang": Reply(fault="hang"),
            "truncation": Reply(body=body, fault="truncate"),
            "empty reply": Reply(),
            "error page": Reply(body=b"<html><body>Down for maintenance</body></html>\n"),
            "dropped connection": Reply(fault="drop"),
        }[fault]

    def _destination(self, request, name, fault):
        kept = fault not in ("error", "hang", "retry-after")
        self.posts.append(Post(name, request.headers["Idempotency-Key"], request.body, self.step.now, kept))
        if fault:
            self._injected[f"destination: {fault}"] += 1
        if fault == "crash before receipt":
            del self.step.faults[name]
            self.crash()
        return {
            "error": _echo(request),
            "hang": Reply(fault="hang"),
            "truncation": Reply(body=b"received with thanks", fault="truncate"),
            "lost receipt": Reply(fault="drop"),
            "retry-after": Reply(429, headers={"Retry-After": 120}),
        }.get(fault, Reply(body=b"received"))


def _echo(request):
    """As careless servers do, it quotes the credentials."""
    return Reply(500, f"failed on {request.path} as {request.headers['Authorization']}".encode())
