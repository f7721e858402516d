"""Every way of reaching a destination."""

from typing import NamedTuple

from gasday.net import folder
from gasday.settings.destinations import Destination


class Parcel(NamedTuple):
    """One file to deliver. `key` is the same on every attempt, so that the receiver can tell a repeat."""

    body: bytes
    key: str
    filename: str
    subject: str


def send(destination: Destination, parcel: Parcel, seconds: float) -> str:
    """Hand the parcel over, and give the receipt."""
    if destination.path:
        return folder.put(destination.path, parcel.body, filename=parcel.filename, seconds=seconds)
    if destination.kind == "http":
        from gasday.net import http

        return http.post(destination, parcel.body, key=parcel.key, filename=parcel.filename, seconds=seconds)
    if destination.kind == "sftp":
        from gasday.net import sftp

        return sftp.put(destination, parcel.body, filename=parcel.filename, seconds=seconds)
    from gasday.net import mail

    return mail.send(
        destination,
        parcel.body,
        key=parcel.key,
        filename=parcel.filename,
        subject=parcel.subject,
        sender=destination.sender,
        to=destination.to,
        starttls=destination.starttls,
        seconds=seconds,
    )


def probe(destination: Destination) -> str:
    """Try the destination without sending it a report, and say what was found."""
    from gasday.net import http, mail

    seconds = destination.timeout_seconds
    if destination.path:
        return folder.probe(destination.path, seconds=seconds)
    if destination.kind == "mail":
        return mail.probe(destination, starttls=destination.starttls, seconds=seconds)
    if destination.kind == "sftp":
        from gasday.net import sftp

        return sftp.probe(destination, seconds=seconds)
    return http.probe(destination, seconds=seconds)
