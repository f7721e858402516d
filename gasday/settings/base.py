"""What all settings share: unknown keys are errors, paths follow the file, and secrets stay secret."""

import os
import re
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import parse_qsl, unquote, urlsplit

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, SecretStr

from gasday.errors import UsageError
from gasday.logs import hide

site_folder: ContextVar[Path] = ContextVar("site_folder", default=Path())
"""The folder of the configuration that is being read."""
REFERENCE = re.compile(r"\$\{(?P<name>[A-Za-z0-9_.-]+)\}")
_SECRET_NAME = re.compile("key|token|secret|pass|sig|auth", re.IGNORECASE)


class Section(BaseModel):
    """A table of the configuration file."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, hide_input_in_errors=True, defer_build=True, coerce_numbers_to_str=True
    )


class MissingSecretError(UsageError):
    """A `${NAME}` that nothing supplies."""


def _look_up(reference: re.Match[str]) -> str:
    """The secret that a `${NAME}` stands for, which is hidden from the log from now on."""
    name = reference["name"]
    folder = os.environ.get("CREDENTIALS_DIRECTORY")
    if folder and (file := Path(folder, name)).is_file():
        value = file.read_text().rstrip("\r\n")
    elif name in os.environ:
        value = os.environ[name]
    else:
        raise MissingSecretError(f"${{{name}}} is neither a systemd credential nor an environment variable")
    hide(value)
    return value


def reveal(secret: SecretStr) -> str:
    """The value, with each `${NAME}` filled in.

    This happens on use, so that an operator can read the ledger without the daemon's credentials.
    """
    return REFERENCE.sub(_look_up, secret.get_secret_value())


def _hidden(secret: SecretStr) -> SecretStr:
    """Keep a secret that is written out in the file from the log."""
    value = secret.get_secret_value()
    if not REFERENCE.search(value):
        hide(value)
    return secret


def _hidden_url(url: SecretStr) -> SecretStr:
    """Keep a URL's password, and whatever in its query is named like a key, from the log."""
    try:
        parts = urlsplit(url.get_secret_value())
    except ValueError:
        raise ValueError("it is not a URL") from None
    keys = [value for name, value in parse_qsl(parts.query) if _SECRET_NAME.search(name)]
    for value in (parts.password or "", unquote(parts.password or ""), *keys):
        _hidden(SecretStr(value))
    return url


def _number_as_text(value: Any) -> Any:
    # The environment reads an all-digit password as a number.
    return str(value) if isinstance(value, int) else value


Secret = Annotated[SecretStr, BeforeValidator(_number_as_text), AfterValidator(_hidden)]
SecretUrl = Annotated[SecretStr, AfterValidator(_hidden_url)]
SitePath = Annotated[Path, AfterValidator(lambda path: site_folder.get() / path)]
