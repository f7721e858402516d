"""How to reach another system: a folder, or an HTTP, SFTP or mail server."""

from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, model_validator

from gasday.settings.base import Secret, SecretUrl, Section, SitePath

Kind = Literal["folder", "http", "sftp", "mail"]
_KINDS: dict[str, Kind] = {"http": "http", "https": "http", "sftp": "sftp", "smtp": "mail", "smtps": "mail"}
# Settings that mean something to some kinds only. Given to another kind, they would be ignored in silence.
_ONLY_FOR: dict[str, tuple[Kind, ...]] = {
    "token": ("http",),
    "headers": ("http",),
    "client_cert": ("http",),
    "client_key": ("http",),
    "next_field": ("http",),
    "ca_file": ("http", "mail"),
    "known_hosts": ("sftp",),
    "private_key": ("sftp",),
    "username": ("http", "sftp", "mail"),
    "password": ("http", "sftp", "mail"),
    "pattern": ("folder", "sftp"),
    "quiet_seconds": ("folder", "sftp"),
    "to": ("mail",),
    "sender": ("mail",),
    "starttls": ("mail",),
}


class Peer(Section):
    """A place that data comes from or goes to."""

    path: SitePath | None = None
    url: SecretUrl | None = None
    timeout_seconds: float = Field(default=30, gt=0, le=600)
    username: str | None = None
    password: Secret | None = None
    token: Secret | None = None
    headers: dict[str, Secret] = Field(default_factory=dict)
    ca_file: SitePath | None = None
    client_cert: SitePath | None = None
    client_key: SitePath | None = None
    known_hosts: SitePath | None = None
    private_key: SitePath | None = None

    @property
    def kind(self) -> Kind:
        return "folder" if self.url is None else _KINDS[urlsplit(self.url.get_secret_value()).scheme]

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if (self.path is None) == (self.url is None):
            raise ValueError("give either `path` or `url`")
        if self.url is not None:
            parts = urlsplit(self.url.get_secret_value())
            if parts.scheme not in _KINDS or not parts.hostname:
                raise ValueError(f"`url` needs a host, after one of {', '.join(f'{s}://' for s in _KINDS)}")
        for name in sorted(self.model_fields_set & _ONLY_FOR.keys()):
            if self.kind not in _ONLY_FOR[name]:
                raise ValueError(f"`{name}` does not apply to {self.kind}, only to {' and '.join(_ONLY_FOR[name])}")
        if self.kind == "sftp" and self.known_hosts is None:
            raise ValueError("SFTP needs `known_hosts`, a file that holds the server's key")
        if self.client_key and not self.client_cert:
            raise ValueError("`client_key` needs `client_cert`")
        if self.token and self.password:
            raise ValueError("give either `token` or `password`")
        return self
