"""Putting a package in its place whole, or not at all."""

import fcntl
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gasday.errors import GasdayError
from gasday.reports.package.formats import CLOSED, FORMAT, MANIFEST
from gasday.tariff.calendar import Month


@contextmanager
def publishing(target: Path, month: Month) -> Iterator[Path]:
    """Give an empty folder, which takes the target's place if the block ends well."""
    target = target.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    staging, replaced = (target.with_name(f".{target.name}.{suffix}") for suffix in ("part", "old"))
    parent = os.open(target.parent, os.O_RDONLY)
    try:
        # Exports take turns, so whatever is found under these names was left by one that died.
        fcntl.flock(parent, fcntl.LOCK_EX)
        _check_replaceable(target, month)
        try:
            for leftover in (staging, replaced):
                shutil.rmtree(leftover, ignore_errors=True)
            staging.mkdir()
            yield staging
            check_not_another_closed(target, staging)
            for path in (*staging.iterdir(), staging):
                _sync(path)
            if target.exists() and any(target.iterdir()):
                target.rename(replaced)
            staging.rename(target)
            os.fsync(parent)
        finally:
            if replaced.exists() and not target.exists():
                replaced.rename(target)
            for leftover in (staging, replaced):
                shutil.rmtree(leftover, ignore_errors=True)
    finally:
        os.close(parent)


def check_not_another_closed(target: Path, built: Path) -> None:
    """Refuse to put a package in the place of a closed one that differs from it, which billing may have used."""
    try:
        there = (target / MANIFEST).read_bytes()
        is_closed = json.loads(there)["status"] == CLOSED
    except (OSError, ValueError, KeyError, TypeError):
        return
    if is_closed and there != (built / MANIFEST).read_bytes():
        raise GasdayError(
            f"{target} holds a closed package that differs from this ledger's, as can happen after a restore. "
            "Import what the ledger has lost, or else move that folder away and tell billing"
        )


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _check_replaceable(target: Path, month: Month) -> None:
    if not target.exists() or not (present := {path.name for path in target.iterdir()}):
        return
    try:
        manifest = json.loads((target / MANIFEST).read_bytes())
        ours = (manifest["format"], manifest["month"]) == (FORMAT, str(month))
        ours = ours and present <= {MANIFEST, *(file["name"] for file in manifest["files"])}
    except (OSError, ValueError, KeyError, TypeError):
        ours = False
    if not ours:
        raise GasdayError(
            f"{target} holds files that are not an earlier package of {month}; name a new or empty folder"
        )
