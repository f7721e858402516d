"""TLS contexts. Loading the system's authorities is slow, so each is kept until one of its files changes."""

import ssl
from functools import lru_cache
from pathlib import Path

from gasday.net.calls import PeerError


def context(
    protocol: str, ca_file: Path | None = None, client_cert: Path | None = None, client_key: Path | None = None
) -> ssl.SSLContext:
    """A context that trusts `ca_file` alone, or else the system's authorities.

    Protocols do not share one, because the HTTP client marks its context as speaking HTTP.
    """
    system = ssl.get_default_verify_paths().cafile
    files = (ca_file or (Path(system) if system else None), client_cert, client_key)
    try:
        versions = tuple(_version(file) for file in files if file)
    except OSError as error:
        raise PeerError(f"cannot read {error.filename}: {error.strerror}", transient=False) from None
    return _build(ca_file, client_cert, client_key, (protocol, versions))


def _version(file: Path) -> tuple[int, ...]:
    """Numbers that change when the file does."""
    status = file.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(maxsize=32)
def _build(
    ca_file: Path | None, client_cert: Path | None, client_key: Path | None, _cache_key: object
) -> ssl.SSLContext:
    try:
        built = ssl.create_default_context(cafile=ca_file)
    except OSError:
        raise PeerError(f"`ca_file` {ca_file} is not a readable PEM certificate", transient=False) from None
    # Python 3.13 turns this on. It refuses a CA that has no key usage, as one made by a plain `openssl req` has not.
    built.verify_flags &= ~ssl.VERIFY_X509_STRICT
    if client_cert:
        try:
            # Without a password, OpenSSL would ask for one at the terminal.
            built.load_cert_chain(client_cert, client_key, password="")
        except OSError:
            problem = f"`client_cert` {client_cert} is not a readable PEM certificate with a matching, unencrypted key"
            raise PeerError(problem, transient=False) from None
    return built
