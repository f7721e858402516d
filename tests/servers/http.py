"""A real HTTP server on loopback that records requests and misbehaves to order."""

import socket
import socketserver
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler
from itertools import chain, repeat


@dataclass
class Request:
    method: str
    path: str  # With the query.
    headers: Message  # Names match in any case.
    body: bytes


@dataclass
class Reply:
    """`fault` is "hang", "drip" (a body that never ends), "truncate" or "drop" (close with no reply).

    With "unframed" the body is sent as it is with no Content-Length, and the connection closed.
    """

    status: int = 200
    body: bytes = b""
    headers: dict = field(default_factory=dict)
    fault: str | None = None


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def answer(self):
        length = int(self.headers.get("Content-Length", 0))
        request = Request(self.command, self.path, self.headers, self.rfile.read(length))
        if len(request.body) < length:
            return
        self.server.requests.append(request)
        reply = self.server.respond(request)
        self.close_connection = reply.fault is not None
        if reply.fault == "hang":
            self.rfile.read()
        elif reply.fault != "drop":
            self.send_head(reply)
            if self.command != "HEAD" and reply.status not in (204, 304):
                self.send_body(reply)

    do_GET = do_HEAD = do_POST = do_PUT = answer

    def send_head(self, reply):
        self.send_response(reply.status)
        for name, value in reply.headers.items():
            self.send_header(name, str(value))
        if reply.fault != "unframed":
            promised = {"drip": len(reply.body) + 1_000_000, "truncate": max(len(reply.body), 1)}
            self.send_header("Content-Length", str(promised.get(reply.fault, len(reply.body))))
        self.end_headers()

    def send_body(self, reply):
        self.wfile.write(reply.body[: len(reply.body) // 2] if reply.fault == "truncate" else reply.body)
        while reply.fault == "drip" and not self.server.stopping.wait(0.02):
            self.wfile.write(b" ")

    def log_message(self, *_):
        pass


class HttpServer(socketserver.ThreadingTCPServer):
    """`respond(request)` gives each Reply. `tls` is a server's SSL context; `connections` are those now open."""

    daemon_threads = True
    request_queue_size = 64

    def __init__(self, respond=lambda request: Reply(), *, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.respond = respond
        self.requests = []
        self.connections = set()
        self.stopping = threading.Event()
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_address[1]}"
        self._tls = tls

    def answer(self, *replies):
        """Give these replies in turn, and the last one from then on."""
        in_turn = chain(replies, repeat(replies[-1]))
        self.respond = lambda request: next(in_turn)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.stopping.set()
        self.shutdown()
        self.server_close()
        for connection in list(self.connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def finish_request(self, request, client_address):
        with suppress(OSError), self._tls.wrap_socket(request, server_side=True) if self._tls else request as link:
            self.connections.add(link)
            try:
                super().finish_request(link, client_address)
            finally:
                self.connections.discard(link)
