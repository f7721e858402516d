"""How to reach another system: what sources and destinations have in common."""

from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from pydantic import Field, PrivateAttr, model_validator

from gasday.settings.base import Secret, SecretUrl, Section, SitePath, site_folder
from gasday.settings.transports import BY_SCHEME, FOLDER, TRANSPORTS, Transport


class Peer(Section):
    """A place that data comes from or goes to."""

    path: SitePath | None = None
    url: SecretUrl | None = None
    timeout_seconds: float = Field(default=30, gt=0, le=600)
    mount_point: SitePath | None = None
    username: str | None = None
    password: Secret | None = None
    token: Secret | None = None
    headers: dict[str, Secret] = Field(default={})
    ca_file: SitePath | None = None
    client_cert: SitePath | None = None
    client_key: SitePath | None = None
    known_hosts: SitePath | None = None
    private_key: SitePath | None = None
    passphrase: Secret | None = None
    rename: bool = True
    _site_folder: Path = PrivateAttr(default_factory=lambda: site_folder.get())

    @property
    def transport(self) -> Transport:
        return FOLDER if self.url is None else BY_SCHEME[urlsplit(self.url.get_secret_value()).scheme]

    @property
    def kind(self) -> str:
        """The transport's name."""
        return self.transport.name

    @property
    def site_folder(self) -> Path:
        """The folder of the configuration that names this peer."""
        return self._site_folder

    @model_validator(mode="after")
    def _names_one_place(self) -> Self:
        if (self.path is None) == (self.url is None):
            raise ValueError("give either `path` or `url`")
        if self.url is not None:
            parts = urlsplit(self.url.get_secret_value())
            if parts.scheme not in BY_SCHEME or not parts.hostname:
                schemes = ", ".join(f"{scheme}://" for scheme in BY_SCHEME)
                raise ValueError(f"`url` needs a host, after one of {schemes}")
        return self

    @model_validator(mode="after")
    def _suits_its_transport(self) -> Self:
        """Refuse a setting that this transport would ignore in silence, or the lack of one that it needs."""
        for name in sorted(self.model_fields_set.difference(self.transport.settings)):
            if others := [transport.name for transport in TRANSPORTS if name in transport.settings]:
                raise ValueError(f"`{name}` does not apply to {self.kind}, only to {' and '.join(others)}")
        for name in self.transport.required:
            if not getattr(self, name):
                raise ValueError(f"{self.kind.upper()} needs `{name}`")
        return self

    @model_validator(mode="after")
    def _has_one_whole_login(self) -> Self:
        if self.client_key and not self.client_cert:
            raise ValueError("`client_key` needs `client_cert`")
        if self.passphrase and not self.private_key:
            raise ValueError("`passphrase` needs `private_key`")
        if self.token and self.password:
            raise ValueError("give either `token` or `password`")
        return self
