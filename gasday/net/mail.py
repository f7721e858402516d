"""Delivery by mail, with the report as an attachment."""

import hashlib
import re
import smtplib
import socket
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate

from gasday.net import tls
from gasday.net.address import Address, locate
from gasday.net.calls import PeerError, with_retries
from gasday.net.line import Line, on_line
from gasday.net.parcel import Parcel, check_filename
from gasday.net.wording import excerpt, network_failure
from gasday.settings.destinations import Destination
from gasday.wording import printable

_PORTS = {"smtp": 587, "smtps": 465}
_PORT_HINT = "smtp:// with no port means 587, so write smtp://HOST:25 for a relay on port 25"
_THE_MESSAGE = "the message"
_MAILBOX = r"[A-Za-z0-9.!#$%&'*+/=?^_`{|}~-]+@[A-Za-z0-9.-]+"
_ADDRESS = re.compile(rf"(?P<bare>{_MAILBOX})|[^<>@]*<(?P<bracketed>{_MAILBOX})>")


def _mailbox(address: str) -> str:
    """The bare address in `a@b` or `Name <a@b>`."""
    match = _ADDRESS.fullmatch(address.strip())
    if not match or not address.isprintable() or "=?" in address:
        raise PeerError(f"{address!r} is not a mail address", transient=False)
    return match["bare"] or match["bracketed"]


def _header_text(text: str) -> str:
    """The text, with nothing in it that could end a header."""
    # "=?" starts an encoded word, which the mail library would decode, line breaks and all.
    return printable(text).replace("=?", "= ?")


def _compose(destination: Destination, parcel: Parcel) -> EmailMessage:
    message = EmailMessage(SMTP.clone(cte_type="7bit"))
    message["From"] = destination.sender
    message["To"] = ", ".join(destination.to)
    message["Subject"] = _header_text(parcel.subject)
    message["Date"] = formatdate(usegmt=True)
    # The same on every attempt, so that the receiver can drop repeats.
    message["Message-ID"] = f"<{hashlib.sha256(parcel.key.encode()).hexdigest()[:32]}@gasday.invalid>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(f"{parcel.filename} is attached.\n\nDelivery key: {parcel.key}\n")
    # As base64, which no relay rewrites.
    filename = _header_text(parcel.filename)
    message.add_attachment(parcel.body, "text", "csv", filename=filename, params={"charset": "utf-8"})
    return message


class _Client(smtplib.SMTP):
    """An SMTP client whose connection is held by a Line."""

    def __init__(self, destination: Destination, address: Address, line: Line) -> None:
        self.address = address
        self._ca_file = destination.ca_file
        self._line = line
        # Naming ourselves saves smtplib a DNS lookup.
        super().__init__(address.host, address.port or 0, local_hostname=socket.gethostname())
        if self.sock and "." not in self.local_hostname:
            # Servers want a full domain name, or else an address.
            ours, *_ = self.sock.getsockname()
            self.local_hostname = f"[IPv6:{ours}]" if ":" in ours else f"[{ours}]"

    def _get_socket(self, host: str, port: int, _timeout: object) -> socket.socket:
        context = tls.context("mail", self._ca_file) if self.address.scheme == "smtps" else None
        connection = self._line.connect(host, port)
        return context.wrap_socket(connection, server_hostname=host) if context else connection

    def open(self, starttls: bool) -> None:
        """Greet, encrypt and log in."""
        self.ehlo_or_helo_if_needed()
        if starttls and self.address.scheme == "smtp":
            if not self.has_extn("starttls"):
                problem = "does not offer STARTTLS; for a relay that you trust without it, set `starttls = false`"
                raise PeerError(f"{self.address.name} {problem}", transient=False)
            self.starttls(context=tls.context("mail", self._ca_file))
            self.ehlo_or_helo_if_needed()
        if self.address.username:
            self._log_in(self.address.username, self.address.password or "")

    def _log_in(self, username: str, password: str) -> None:
        if not {"PLAIN", "LOGIN", "CRAM-MD5"} & set(self.esmtp_features.get("auth", "").upper().split()):
            raise PeerError(f"{self.address.name} does not offer login by password", transient=False)
        try:
            self.login(username, password)
        except smtplib.SMTPAuthenticationError as error:
            # Without the server's words, which may quote the encoded password.
            raise _refusal(self.address, "the login", error.smtp_code, b"") from None

    def deliver(self, sender: str, recipients: list[str], message: bytes) -> str:
        """Send the message, and return the server's words of acceptance."""
        # Not sendmail(), which goes ahead when only some of the recipients are accepted.
        self._expect(f"the sender {sender}", self.mail(sender))
        for recipient in recipients:
            self._expect(f"the recipient {recipient}", self.rcpt(recipient))
        return self._expect(_THE_MESSAGE, self.data(message))

    def _expect(self, what: str, reply: tuple[int, bytes]) -> str:
        code, words = reply
        if not 200 <= code < 300:
            raise _refusal(self.address, what, code, words)
        return f"{code} {excerpt(words)}"


def _refusal(address: Address, what: str, code: int, words: bytes | str) -> PeerError:
    message = f"{address.name} refused {what}: {code} {excerpt(words)}".strip()
    return PeerError(message, transient=code < 500, is_rejection=what == _THE_MESSAGE and 550 <= code < 560)


def _check_login(address: Address, starttls: bool) -> None:
    login = (address.username or "") + (address.password or "")
    if login and address.scheme == "smtp" and not starttls:
        raise PeerError("a login is never sent unencrypted; turn `starttls` on, or use smtps://", transient=False)
    if login and not address.username:
        raise PeerError("a mail `password` needs a `username`", transient=False)
    if not login.isascii():
        raise PeerError("a mail username and password must be ASCII", transient=False)


def _call(destination: Destination, seconds: float, work: Callable[[_Client], str]) -> str:
    """Connect, do the work and say goodbye, with any failure put into words."""
    is_port_guessed = is_greeted = False

    def run(line: Line) -> str:
        nonlocal is_port_guessed, is_greeted
        address = locate(destination)
        _check_login(address, destination.starttls)
        is_port_guessed = address.port is None and address.scheme == "smtp"
        address = replace(address, port=address.port or _PORTS[address.scheme])
        try:
            with closing(_Client(destination, address, line)) as client:
                is_greeted = True
                client.open(destination.starttls)
                receipt = work(client)
                with line.briefly(), suppress(OSError):
                    client.quit()
                return receipt
        except smtplib.SMTPResponseException as error:
            raise _refusal(address, "the exchange", error.smtp_code, error.smtp_error) from None
        except OSError as error:
            raise network_failure(address.name, error) from None

    try:
        return on_line(seconds, run)
    except PeerError as error:
        if is_port_guessed and not is_greeted:
            raise PeerError(f"{error}; {_PORT_HINT}", transient=error.transient) from None
        raise


def send(destination: Destination, parcel: Parcel, seconds: float) -> str:
    """Mail a CSV file to all of the recipients or none, and return a receipt."""
    check_filename(parcel.filename)
    sender, recipients = _mailbox(destination.sender), [_mailbox(address) for address in destination.to]
    message = _compose(destination, parcel).as_bytes()

    def deliver(client: _Client) -> str:
        return f"{client.address.name} accepted the message: {client.deliver(sender, recipients, message)}"

    return with_retries(seconds, lambda seconds_left: _call(destination, seconds_left, deliver))


def probe(destination: Destination) -> str:
    """Connect and log in, sending nothing."""

    def describe(client: _Client) -> str:
        return f"{client.address.name} {'accepted the login' if client.address.username else 'answered'}"

    return _call(destination, destination.timeout_seconds, describe)
