"""The table of transports: every way of reaching a source or a destination."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Transport:
    """One way of reaching another system.

    Its functions are named as "module:function", so that reading the configuration loads no client library.
    `gasday.net.transports` loads them, and gives their signatures. A destination needs `send` and `probe`. A source
    needs `open_folder` if it holds files, or `fetch` if it answers requests.
    """

    name: str
    schemes: tuple[str, ...]
    settings: tuple[str, ...]
    """The settings that it heeds, besides those that hold for every transport."""
    required: tuple[str, ...] = ()
    send: str | None = None
    probe: str | None = None
    open_folder: str | None = None
    fetch: str | None = None


_LOGIN = ("username", "password")
_FILES = ("pattern", "quiet_seconds", "stall_seconds", "ready_suffix")
_PAGING = ("next_field", "cursor_parameter", "offset_parameter")

FOLDER = Transport(
    name="folder",
    schemes=(),
    settings=(*_FILES, "mount_point"),
    send="gasday.net.folder:send",
    probe="gasday.net.folder:probe_destination",
    open_folder="gasday.feeds.sources.folder:open_folder",
)
TRANSPORTS = (
    FOLDER,
    Transport(
        name="http",
        schemes=("http", "https"),
        settings=(*_LOGIN, *_PAGING, "token", "headers", "ca_file", "client_cert", "client_key"),
        send="gasday.net.http:send",
        probe="gasday.net.http:probe",
        fetch="gasday.net.http:fetch",
    ),
    Transport(
        name="sftp",
        schemes=("sftp",),
        settings=(*_LOGIN, *_FILES, "known_hosts", "private_key", "passphrase", "rename"),
        required=("known_hosts",),
        send="gasday.net.sftp:send",
        probe="gasday.net.sftp:probe",
        open_folder="gasday.net.sftp:open_folder",
    ),
    Transport(
        name="mail",
        schemes=("smtp", "smtps"),
        settings=(*_LOGIN, "ca_file", "to", "sender", "starttls"),
        send="gasday.net.mail:send",
        probe="gasday.net.mail:probe",
    ),
)
BY_SCHEME = {scheme: transport for transport in TRANSPORTS for scheme in transport.schemes}
