"""Opening an SSH connection: the server proves who it is, and then we do. Import this only when it is needed."""

from pathlib import Path

import paramiko

from gasday.net.address import Address
from gasday.net.calls import PeerError
from gasday.net.line import Line
from gasday.settings.peers import Peer


class _RefuseUnknown(paramiko.MissingHostKeyPolicy):
    def missing_host_key(self, client: paramiko.SSHClient, hostname: str, key: paramiko.PKey) -> None:
        problem = f"`known_hosts` has no key for {hostname}, which offers {key.get_name()} {key.fingerprint}"
        raise PeerError(problem, transient=False)


def _new_client(known_hosts: Path | None) -> paramiko.SSHClient:
    client = paramiko.SSHClient()
    client.set_missing_host_key_policy(_RefuseUnknown())
    try:
        client.load_system_host_keys(str(known_hosts))  # "System" keys are those that paramiko never writes back.
    except OSError as error:
        raise PeerError(f"cannot read `known_hosts` {known_hosts}: {error.strerror}", transient=False) from None
    except (ValueError, paramiko.hostkeys.InvalidHostKey):
        raise PeerError(f"`known_hosts` {known_hosts} has a line that is not a host key", transient=False) from None
    return client


def _private_key(path: Path, passphrase: str | None) -> paramiko.PKey:
    try:
        # paramiko's annotation says text, but it hands the passphrase to a loader that takes only bytes.
        return paramiko.PKey.from_path(path, passphrase.encode() if passphrase else None)  # type: ignore[arg-type]
    except OSError as error:
        raise PeerError(f"cannot read `private_key` {path}: {error.strerror}", transient=False) from None
    except Exception:  # Each key format fails in its own way.
        problem = f"`private_key` {path} is not a private key, or `password` is not its passphrase"
        raise PeerError(problem, transient=False) from None


def open_sftp(peer: Peer, address: Address, line: Line) -> paramiko.SFTPClient:
    """Log in. The session, and paramiko's thread, end when the line is cut."""
    if not address.username or not (address.password or peer.private_key):
        raise PeerError("SFTP needs a username, and a `password` or `private_key`", transient=False)
    client = _new_client(peer.known_hosts)
    key = _private_key(peer.private_key, address.password) if peer.private_key else None
    port = address.port or 22
    try:
        client.connect(
            address.host,
            port,
            sock=line.connect(address.host, port),
            username=address.username,
            password=None if key else address.password,
            pkey=key,
            allow_agent=False,
            look_for_keys=False,
            timeout=line.timeout,
            banner_timeout=line.timeout,
            auth_timeout=line.timeout,
        )
    except paramiko.BadHostKeyException as error:
        problem = f"the host key of {address.name} does not match `known_hosts`; it offers {error.key.fingerprint}"
        raise PeerError(problem, transient=False) from None
    except paramiko.AuthenticationException as error:
        # paramiko reports a connection lost during the login with the same class.
        if "transport shut down" in str(error) or "timeout" in str(error):
            raise
        raise PeerError(f"{address.name} refused the login", transient=False) from None
    except paramiko.ssh_exception.IncompatiblePeer:
        raise PeerError(f"{address.name} offers no SSH algorithm that we accept", transient=False) from None
    return client.open_sftp()
