"""A real mail server on loopback that keeps what it is sent."""

import asyncio
import email
import email.policy
import threading

from aiosmtpd.smtp import SMTP, AuthResult


class MailServer:
    """Plain by default, so clients need `starttls=False`.

    `tls` is a server's SSL context, for STARTTLS or, with `implicit`, smtps. `login` is a (username, password) to
    require. `messages` holds each EmailMessage accepted, and `recipients` its envelope. `refuse` maps an address to
    the reply that it gets, and `data_replies` are given in turn in place of accepting a message.
    """

    def __init__(self, *, tls=None, implicit=False, login=None):
        self.messages = []
        self.recipients = []
        self.logins = []
        self.refuse = {}
        self.data_replies = []
        self.hang_on_quit = False
        self._tls, self._implicit, self._login = tls, implicit, login

    def __enter__(self):
        ready = threading.Event()
        self._thread = threading.Thread(target=asyncio.run, args=(self._serve(ready),), daemon=True)
        self._thread.start()
        assert ready.wait(30)
        return self

    def __exit__(self, *_):
        self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join()

    async def _serve(self, ready):
        self._loop, self._stopping = asyncio.get_running_loop(), asyncio.Event()
        server = await self._loop.create_server(
            self._session, "127.0.0.1", 0, ssl=self._tls if self._implicit else None
        )
        self.url = f"{'smtps' if self._implicit else 'smtp'}://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        ready.set()
        await self._stopping.wait()
        server.close()

    def _session(self):
        starttls = None if self._implicit else self._tls
        return SMTP(self, hostname="test", tls_context=starttls, authenticator=self._check, auth_require_tls=False)

    def _check(self, server, session, envelope, mechanism, given):
        self.logins.append((given.login.decode(), given.password.decode()))
        return AuthResult(success=self.logins[-1] == self._login, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self._login and not session.authenticated:
            return "530 Log in first"
        if address in self.refuse:
            return self.refuse[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.data_replies:
            return self.data_replies.pop(0)
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        self.recipients.append(envelope.rcpt_tos)
        return f"250 Queued as {len(self.messages)}"

    async def handle_QUIT(self, server, session, envelope):
        if self.hang_on_quit:
            await self._stopping.wait()
        return "221 Bye"
