"""Where the ledger is kept."""

from pathlib import Path

from pydantic import Field, SecretStr

from gasday.settings.base import SecretUrl, Section, SitePath, reveal


class Database(Section):
    url: SecretUrl = SecretStr("sqlite:///gasday.db")
    backups: SitePath = Field(default=Path("backups"), validate_default=True)

    def revealed_url(self) -> str:
        """Give the URL with its secrets filled in."""
        return reveal(self.url)
