"""A real SFTP server on loopback that serves one folder."""

import os
import socket
import socketserver
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import paramiko
from paramiko import SFTPAttributes


class _Login(paramiko.ServerInterface):
    def __init__(self, owner):
        self.owner = owner

    def get_allowed_auths(self, username):
        return "password"

    def check_auth_password(self, username, password):
        self.owner.logins.append(username)
        is_right = (username, password) == (self.owner.username, self.owner.password)
        return paramiko.AUTH_SUCCESSFUL if is_right else paramiko.AUTH_FAILED

    def check_channel_request(self, kind, chanid):
        return paramiko.OPEN_SUCCEEDED


def _operation(method):
    """Runs the `before` hook, maps the path into the root, and turns OSError into an SFTP status."""

    def run(self, path, *args):
        try:
            self.owner.before(method.__name__, path)
            result = method(self, self.local(path), *args)
        except OSError as error:
            return paramiko.SFTPServer.convert_errno(error.errno)
        return paramiko.SFTP_OK if result is None else result

    return run


class _Handle(paramiko.SFTPHandle):
    def __init__(self, owner, path, flags):
        super().__init__(flags)
        self.owner, self.path = owner, path

    def write(self, offset, data):
        self.owner.before("write", self.path)
        return super().write(offset, data)

    def close(self):
        was_open = not self.writefile.closed
        super().close()
        if was_open:
            self.owner.before("close", self.path)


class _Files(paramiko.SFTPServerInterface):
    def __init__(self, login):
        self.owner = login.owner

    def local(self, path):
        return self.owner.root / self.canonicalize(path).lstrip("/")

    @_operation
    def list_folder(self, path):
        return [SFTPAttributes.from_stat(entry.lstat(), entry.name) for entry in path.iterdir()]

    @_operation
    def stat(self, path):
        return SFTPAttributes.from_stat(path.stat())

    @_operation
    def open(self, path, flags, attributes):
        handle = _Handle(self.owner, path, flags)
        mode = "wb" if flags & (os.O_WRONLY | os.O_RDWR) else "rb"
        handle.readfile = handle.writefile = os.fdopen(os.open(path, flags, 0o644), mode)
        return handle

    @_operation
    def remove(self, path):
        path.unlink()

    @_operation
    def rename(self, path, target):
        path.rename(self.local(target))  # Overwrites, as the laxest servers do.


class SftpServer(socketserver.ThreadingTCPServer):
    """Serves `root` as "/". `url` has no user and no path.

    `before(operation, path)` is called ahead of each list_folder, stat, open, write, close, remove and rename. It
    may raise OSError, wait on `stopping` to hang, or call `drop()`.
    """

    daemon_threads = True

    def __init__(self, root):
        super().__init__(("127.0.0.1", 0), None)
        self.root = Path(root)
        self.url = f"sftp://127.0.0.1:{self.server_address[1]}"
        self.username = "gasco"
        self.password = "s3cr3t-sftp"
        self.logins = []
        self.connections = set()
        self.before = lambda operation, path: None
        self.stopping = threading.Event()
        self.host_key = paramiko.ECDSAKey.generate()
        self._scratch = tempfile.TemporaryDirectory()
        self.known_hosts = Path(self._scratch.name, "known_hosts")
        key = f"{self.host_key.get_name()} {self.host_key.get_base64()}"
        self.known_hosts.write_text(f"[127.0.0.1]:{self.server_address[1]} {key}\n")

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
        self.drop()
        self.stopping.set()
        self._scratch.cleanup()

    def drop(self):
        """Cut every open connection."""
        for connection in list(self.connections):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def finish_request(self, request, client_address):
        request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.connections.add(request)
        with suppress(OSError, EOFError, paramiko.SSHException), paramiko.Transport(request) as transport:
            transport.add_server_key(self.host_key)
            transport.set_subsystem_handler("sftp", paramiko.SFTPServer, _Files)
            transport.start_server(server=_Login(self))
            transport.join()
        self.connections.discard(request)
