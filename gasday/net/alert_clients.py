"""Bringing the clients that apprise sends alerts with into line with our own."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from apprise import Apprise


def accept_plain_authorities() -> None:
    """Have apprise's HTTPS accept the private CAs that `gasday.net.tls` does, on Python 3.13 and later too."""
    from urllib3.util import ssl_

    # apprise gives no way to pass a TLS context, and urllib3 adds this flag to each one that it makes.
    vars(ssl_)["VERIFY_X509_STRICT"] = 0


def mail_port_hint(channels: "Apprise") -> str:
    """A suffix for a failure's message that names the port of a mail channel, since its URL need not."""
    from apprise.plugins.email import NotifyEmail

    for server in channels:
        if isinstance(server, NotifyEmail):
            return f" on port {server.port}; with no port in the URL, mailtos:// means 587 and mailto:// means 25"
    return ""
