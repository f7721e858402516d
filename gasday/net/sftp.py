"""The SFTP transport: read feeds from a server's folder, or deliver reports to it."""

import stat
from collections.abc import Iterator
from contextlib import contextmanager

from gasday.net.address import locate
from gasday.net.calls import PeerError, with_retries
from gasday.net.line import Line
from gasday.net.parcel import Parcel, check_filename
from gasday.net.sftp_folder import RemoteFolder, is_forbidden, step
from gasday.net.sftp_upload import Upload, allows_renaming
from gasday.settings.destinations import Destination
from gasday.settings.peers import Peer


@contextmanager
def open_folder(peer: Peer, seconds: float) -> Iterator[RemoteFolder]:
    """Open the peer's folder, over a connection that is cut after `seconds` whatever is going on."""
    try:
        from gasday.net.ssh import open_sftp
    except ImportError:
        raise PeerError("SFTP needs gasday to be installed with its `sftp` extra", transient=False) from None
    address = locate(peer)
    with Line(seconds) as line, line.cut_after(seconds):
        client = step(address, line, "log in", lambda: open_sftp(peer, address, line))
        yield RemoteFolder(client, address, line)


def send(destination: Destination, parcel: Parcel, seconds: float) -> str:
    """Deliver a file and return a receipt. Finding the same bytes already there confirms an earlier try."""
    check_filename(parcel.filename)

    def attempt(seconds_left: float) -> str:
        with open_folder(destination, seconds_left) as folder:
            return folder.step(f"write {parcel.filename}", lambda: Upload(folder, parcel).run(destination.rename))

    return with_retries(seconds, attempt)


def probe(destination: Destination) -> str:
    """Log in and learn what the folder allows. Nothing is written, since the receiver might take it for a report."""
    with open_folder(destination, destination.timeout_seconds) as folder:
        found = folder.step("find the folder", lambda: _find(folder))
        findings = [f"{folder.address.name} accepted the login and {found}"]
        if destination.rename and not folder.step("try renaming", lambda: allows_renaming(folder)):
            findings.append("it seems to forbid renaming, so a report may be written straight under its own name")
    return "; ".join([*findings, "writing is not tried"])


def _find(folder: RemoteFolder) -> str:
    try:
        mode = folder.client.stat(folder.path()).st_mode
    except OSError as error:
        if is_forbidden(error):
            return "does not let us look at the folder"
        raise
    if mode is not None and not stat.S_ISDIR(mode):
        raise PeerError(f"the URL's path is not a folder on {folder.address.name}", transient=False)
    return "has the folder"
