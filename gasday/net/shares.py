"""Network shares. One that is not mounted looks like an ordinary empty folder, so it needs a guard."""

import os
import re
from pathlib import Path

from gasday.net.calls import PeerError
from gasday.settings.peers import Peer

_MOUNTED, _TO_BE_MOUNTED = Path("/proc/self/mounts"), Path("/etc/fstab")
_NETWORK_TYPES = ("nfs", "cifs", "smb")
_USUAL_PARENTS = (Path("/mnt"), Path("/media"), Path("/net"))


def require_mounted(peer: Peer) -> None:
    """Fail if the peer's folder should be on a share, and is not."""
    if peer.path is None or peer.mount_point is None:
        return
    mount_point = _real(peer.mount_point)
    if not _real(peer.path).is_relative_to(mount_point):
        raise PeerError(f"{peer.path} is not inside its `mount_point`, {peer.mount_point}", transient=False)
    if not _is_mounted(mount_point):
        raise PeerError(f"nothing is mounted at {peer.mount_point}, the `mount_point` of {peer.path}")


def advice(peer: Peer) -> str:
    """A suffix for a probe's words that suggests the guard, if the peer's folder looks like a share and has none."""
    if peer.path is None or peer.mount_point or not (share := _likely_share(peer.path, peer.site_folder)):
        return ""
    state = "" if _is_mounted(share) else ", and nothing is mounted there now"
    return f'; it seems to be on a share{state}: set mount_point = "{share}", so that it is used only while mounted'


def is_on_network(folder: Path) -> bool:
    """Whether the folder is on NFS or SMB, where this machine cannot tell who is writing to a file."""
    mounts = _mounts_in(_MOUNTED)
    return next((mounts[place] for place in _upwards(folder) if place in mounts), "").startswith(_NETWORK_TYPES)


def _likely_share(folder: Path, site_folder: Path) -> Path | None:
    """The nearest place above the folder where something is, or usually would be, mounted apart from the site."""
    apart = [place for place in _upwards(folder) if not _real(site_folder).is_relative_to(place)]
    planned = _mounts_in(_TO_BE_MOUNTED)
    known = [place for place in apart if place in planned or _is_mounted(place)]
    usual = [place for place in apart if place.parent in _USUAL_PARENTS]
    return next(iter(known + usual), None)


def _is_mounted(place: Path) -> bool:
    """Whether another file system starts here. A folder that systemd binds on itself, to make it writable, is none."""
    try:
        return place.stat().st_dev != place.parent.stat().st_dev
    except OSError:
        return False


def _mounts_in(table: Path) -> dict[Path, str]:
    """The type of file system at each mount point, from a file laid out like fstab."""
    try:
        lines = table.read_text(errors="surrogateescape").splitlines()
    except OSError:
        return {}
    entries = (re.match(r"\s*[^#\s]\S*\s+(?P<place>/\S*)\s+(?P<type>\S+)", line) for line in lines)
    return {Path(entry["place"].replace(r"\040", " ")): entry["type"] for entry in entries if entry}


def _upwards(folder: Path) -> list[Path]:
    real = _real(folder)
    return [real, *real.parents]


def _real(path: Path) -> Path:
    # Path.resolve raises RuntimeError on a loop of links, which is better reported by whatever then uses the folder.
    return Path(os.path.realpath(path))
