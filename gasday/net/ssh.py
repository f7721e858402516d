"""Opening an SSH connection: the server proves who it is, and then we do. Import this only when it is needed."""

import io
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import paramiko
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa

from gasday.net import known_hosts
from gasday.net.address import Address, revealed
from gasday.net.calls import PeerError
from gasday.net.known_hosts import HostKey, KnownHost
from gasday.net.line import Line
from gasday.net.sftp_client import SftpClient
from gasday.settings.peers import Peer

_KEY_CLASSES: dict[type, type[paramiko.PKey]] = {
    rsa.RSAPrivateKey: paramiko.RSAKey,
    ec.EllipticCurvePrivateKey: paramiko.ECDSAKey,
    ed25519.Ed25519PrivateKey: paramiko.Ed25519Key,
}


def open_sftp(peer: Peer, address: Address, line: Line) -> SftpClient:
    """Log in and start SFTP. The session, and paramiko's thread, end when the line is cut."""
    if not address.username or not (address.password or peer.private_key):
        raise PeerError("SFTP needs a username, and a `password` or `private_key`", transient=False)
    assert peer.known_hosts is not None
    port = address.port or 22
    known = known_hosts.look_up(peer.known_hosts, address.host, port)
    key, password = _credentials(peer, address.password)
    transport = paramiko.Transport(line.connect(address.host, port))
    transport.banner_timeout = transport.handshake_timeout = transport.auth_timeout = line.timeout
    _prefer_known_types(transport, known)
    try:
        transport.start_client(timeout=line.timeout)
    except paramiko.ssh_exception.IncompatiblePeer:
        raise PeerError(f"{address.name} offers no SSH algorithm that we accept", transient=False) from None
    offered = transport.get_remote_server_key()
    known.verify(HostKey(offered.get_name(), offered.get_base64()), offered.fingerprint)
    _log_in(transport, address.name, address.username, key, password)
    channel = transport.open_session(timeout=line.timeout)
    channel.invoke_subsystem("sftp")
    return SftpClient(channel)


def _prefer_known_types(transport: paramiko.Transport, known: KnownHost) -> None:
    """Ask first for a type of host key that we can verify, since a server has several."""
    types = {key.type for key in known.keys - known.revoked}
    if "ssh-rsa" in types:
        types |= {"rsa-sha2-512", "rsa-sha2-256"}
    options = transport.get_security_options()
    options.key_types = sorted(options.key_types, key=lambda name: name not in types)


def _log_in(
    transport: paramiko.Transport, host: str, username: str, key: paramiko.PKey | None, password: str | None
) -> None:
    """Offer the key and the password, of which the server may want either, or both in an order of its own."""
    untried: dict[str, Callable[[], list[str]]] = {}
    if key:
        untried["publickey"] = lambda: transport.auth_publickey(username, key)
    if password:
        untried["password"] = lambda: transport.auth_password(username, password)
    offered, wanted = set(untried), list(untried)
    while method := next((name for name in untried if name in wanted), None):
        try:
            wanted = untried[method]()
        except paramiko.BadAuthenticationType as error:
            # The method may be wanted after another one.
            wanted = [name for name in error.allowed_types if name != method]
        except paramiko.AuthenticationException as error:
            # paramiko reports a connection lost during the login with the same class.
            if not transport.is_active() or "timeout" in str(error):
                raise
            del untried[method]
        else:
            del untried[method]
        if transport.is_authenticated():
            return
        if "keyboard-interactive" in wanted and method != "password":
            wanted.append("password")  # paramiko answers such a prompt with the password.
    lacking = f"; it asks for {' or '.join(wanted)}" if wanted and offered.isdisjoint(wanted) else ""
    raise PeerError(f"{host} refused the login{lacking}", transient=False)


def _credentials(peer: Peer, password: str | None) -> tuple[paramiko.PKey | None, str | None]:
    """The key and the password to offer. Without `passphrase`, an encrypted key uses the password up as its own."""
    if peer.private_key is None:
        return None, password
    if key := _load_key(peer.private_key, None):
        return key, password
    if peer.passphrase and (key := _load_key(peer.private_key, revealed(peer.passphrase))):
        return key, password
    if not peer.passphrase and password and (key := _load_key(peer.private_key, password)):
        return key, None
    problem = "is not an RSA, ECDSA or Ed25519 key in OpenSSH or PEM form, or its `passphrase` is missing or wrong"
    raise PeerError(f"`private_key` {peer.private_key} {problem}", transient=False)


def _load_key(path: Path, passphrase: str | None) -> paramiko.PKey | None:
    """The key in the file, or None if this passphrase gives none."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise PeerError(f"cannot read `private_key` {path}: {error.strerror}", transient=False) from None
    is_openssh = b"BEGIN OPENSSH PRIVATE KEY" in data
    load = serialization.load_ssh_private_key if is_openssh else serialization.load_pem_private_key
    with suppress(ValueError, TypeError, UnsupportedAlgorithm, paramiko.SSHException):
        loaded = load(data, passphrase.encode() if passphrase else None)
        for key_type, key_class in _KEY_CLASSES.items():
            if isinstance(loaded, key_type):
                # paramiko cannot read PKCS#8, so it is given the key in a form that it can.
                forms = serialization.PrivateFormat
                form = forms.OpenSSH if key_class is paramiko.Ed25519Key else forms.TraditionalOpenSSL
                text = loaded.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption()).decode()
                key = key_class.from_private_key(io.StringIO(text))
                if (certificate := Path(f"{path}-cert.pub")).is_file():
                    key.load_certificate(str(certificate))
                return key
    return None
