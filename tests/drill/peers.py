"""The other end of every call: two sources, three destinations and the pager, on one real server."""

from datetime import date, datetime
from typing import NamedTuple

from tests.drill.plan import SOURCES
from tests.servers.http import Reply

CONFIGURATION = """
[inbox]
quiet_seconds = 0
[schedule]
recent_days = 3
[alerts]
urls = ["json://{host}/pager"]
[sources.meter_reads]
feed = "meter_reads"
url = "http://{host}/meter_reads/{{gas_day}}"
token = "${{mdm_token}}"
[sources.nominations]
feed = "nominations"
url = "http://{host}/nominations/{{gas_day}}?key=${{ebb_key}}"
[destinations.pipeline]
url = "http://{host}/pipeline"
username = "gasco"
password = "${{dti_password}}"
[destinations.alder]
url = "http://{host}/alder"
esco = "Alder"
"""
USAGE_CONFIGURATION = """
[destinations.birch]
url = "http://{host}/birch"
esco = "Birch"
content = "usage"
from_day = {from_day}
"""


class Post(NamedTuple):
    """`kept` says that the destination took it in, whatever became of its answer."""

    destination: str
    key: str
    body: bytes
    at: datetime
    kept: bool


class Peers:
    """`faults` says what is wrong with each peer now, and `crash` kills the daemons."""

    def __init__(self, utility, clock, injected):
        self._utility, self._clock, self._injected = utility, clock, injected
        self.faults, self.crash = {}, lambda: None
        self.posts, self.alerts = [], []

    def respond(self, request):
        _, name, *rest = request.path.partition("?")[0].split("/")
        if name in SOURCES:
            return self._source(request, name, date.fromisoformat(rest[0]))
        if name == "pager":
            self.alerts.append(request.body.decode())
        elif request.method == "POST":
            return self._destination(request, name)
        return Reply()

    def _source(self, request, feed, day):
        body, fault = self._utility.published(feed, day, self._clock()), self.faults.get(feed)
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

    def _destination(self, request, name):
        fault = self.faults.get(name)
        kept = fault not in ("error", "hang", "retry-after", "rejection")
        self.posts.append(Post(name, request.headers["Idempotency-Key"], request.body, self._clock(), kept))
        if fault:
            self._injected[f"destination: {fault}"] += 1
        if fault == "crash before receipt":
            self.faults.pop(name, None)
            self.crash()
        return {
            "error": _echo(request),
            "hang": Reply(fault="hang"),
            "truncation": Reply(body=b"received with thanks", fault="truncate"),
            "lost receipt": Reply(fault="drop"),
            "retry-after": Reply(429, headers={"Retry-After": 120}),
            "rejection": Reply(422, b"unknown contract"),
        }.get(fault, Reply(body=b"received"))


def _echo(request):
    """As careless servers do, it quotes the credentials."""
    return Reply(500, f"failed on {request.path} as {request.headers['Authorization']}".encode())
