import tarfile
from pathlib import Path

from tests.support import Gasday


def unpack_released(folder):
    """The site that `released/make.py` made with the first release."""
    site = Gasday(folder / "site", "2026-01-20")
    with tarfile.open(Path(__file__).with_name("released") / "0001-site.tar.xz") as archive:
        archive.extractall(site.folder, filter="data")
    return site
