"""Gas-day settlement for Rochester Gas and Electric's retail access tariff, PSC No. 16.

`open`, `__version__`, `GasdayError` and the names in `gasday.tariff` are public. The other packages are not.
"""

from os import PathLike
from typing import TYPE_CHECKING

from gasday.errors import GasdayError

if TYPE_CHECKING:
    from gasday.operations.read_only import ReadOnlySite

__all__ = ["GasdayError", "__version__", "open"]
__version__: str


def open(path: str | PathLike[str]) -> "ReadOnlySite":
    """Open a site to read its figures. `path` is its folder or its configuration file."""
    # Imported here, so that the command and `gasday.tariff` start without the database's libraries.
    from gasday.operations.read_only import ReadOnlySite

    return ReadOnlySite(path)


def __getattr__(name: str) -> str:
    """Look the version up only when it is asked for, as that is slow."""
    if name != "__version__":
        raise AttributeError(f"module 'gasday' has no attribute {name!r}")
    from importlib.metadata import version

    return version("gasday")
