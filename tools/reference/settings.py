"""Each setting with its default and its bounds, from the models that check the configuration."""

import json
from collections.abc import Iterator
from datetime import time
from decimal import Decimal
from typing import Literal, get_args, get_origin

from pydantic import SecretStr
from pydantic.fields import FieldInfo

from gasday.settings.base import Section
from gasday.settings.destinations import Destination
from gasday.settings.doubt import Doubt
from gasday.settings.layout import Layout
from gasday.settings.peers import Peer
from gasday.settings.site import Settings
from gasday.settings.sources import Source
from gasday.settings.transports import TRANSPORTS
from tools.reference.markdown import Explained, code

_BOUNDS = {"ge": "from", "gt": "above", "le": "up to"}


def parts() -> dict[str, Explained]:
    shared, layout = Peer.model_fields, Layout.model_fields
    return {
        "general settings": _plain(dict(_general())),
        "doubt settings": _plain(Doubt.model_fields),
        "layout settings": _plain(layout),
        "connection settings": _by_transport(shared),
        "source settings": _by_transport(_without(Source.model_fields, shared | layout)),
        "destination settings": _by_transport(_without(Destination.model_fields, shared)),
    }


def _general() -> Iterator[tuple[str, FieldInfo]]:
    """Give the settings that a site has once, by their dotted names. The others have tables of their own."""
    for name, field in Settings.model_fields.items():
        if get_origin(field.annotation) is dict or field.annotation is Doubt:
            continue
        if issubclass(field.annotation, Section):
            yield from ((f"{name}.{key}", each) for key, each in field.annotation.model_fields.items())
        else:
            yield name, field


def _without(fields: dict[str, FieldInfo], others: dict[str, FieldInfo]) -> dict[str, FieldInfo]:
    return {name: field for name, field in fields.items() if name not in others}


def _plain(fields: dict[str, FieldInfo]) -> Explained:
    rows = [(code(name), _default(field), _allowed(field)) for name, field in fields.items()]
    return Explained(("Setting", "Default", "Allowed", "Meaning"), rows)


def _by_transport(fields: dict[str, FieldInfo]) -> Explained:
    rows = [(code(name), _transports(name), _default(field), _allowed(field)) for name, field in fields.items()]
    return Explained(("Setting", "For", "Default", "Allowed", "Meaning"), rows)


def _transports(setting: str) -> str:
    return ", ".join(transport.name for transport in TRANSPORTS if setting in transport.settings) or "all"


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "" if value in (None, "", [], {}) else code(_as_toml(value))


def _as_toml(value: object) -> str:
    match value:
        case bool():
            return json.dumps(value)
        case int() | float() | Decimal():
            return str(value)
        case tuple():
            return f"[{', '.join(map(_as_toml, value))}]"
        case time():
            return f'"{value:%H:%M}"'
        case SecretStr():
            return f'"{value.get_secret_value()}"'
    return f'"{value}"'


def _allowed(field: FieldInfo) -> str:
    for kind in (field.annotation, *get_args(field.annotation)):
        if get_origin(kind) is Literal:
            return code(*get_args(kind))
    bounds = ((words, getattr(rule, bound, None)) for rule in field.metadata for bound, words in _BOUNDS.items())
    return " ".join(f"{words} {value}" for words, value in bounds if value is not None)
