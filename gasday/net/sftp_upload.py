"""Putting a file in an SFTP folder, which may be a drop box that forbids all but uploading."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from hashlib import sha256

from gasday.net.calls import PeerError
from gasday.net.parcel import Parcel, name_taken, temporary_name
from gasday.net.sftp_folder import RemoteFolder, is_forbidden, is_servers_answer

# Uploads that this process began and did not see to their end. What they left is ours, and may be replaced unseen.
_unconfirmed: set[tuple[str, str, bytes]] = set()


class _Found(Enum):
    """What the folder has under the parcel's name."""

    NOTHING = auto()
    SAME = auto()
    FIRST_PART = auto()
    UNREADABLE = auto()
    NOT_TOLD = auto()


def _is_allowed(request: Callable[[], object]) -> bool:
    """Make a request whose outcome does not matter, and say whether the server allows its kind."""
    try:
        request()
    except OSError as error:
        if not is_servers_answer(error):
            raise
        return not is_forbidden(error)
    return True


def allows_renaming(folder: RemoteFolder) -> bool:
    """Ask to rename a file that does not exist, which shows the server's rule and changes nothing."""
    absent = folder.path(temporary_name("gasday-probe"))
    return _is_allowed(lambda: folder.client.rename(absent, absent + b".part"))


class Upload:
    """One attempt to deliver a parcel. Other bytes under its name are never overwritten."""

    def __init__(self, folder: RemoteFolder, parcel: Parcel) -> None:
        self._folder, self._client, self._parcel = folder, folder.client, parcel
        self._host = folder.address.name
        self._final = folder.path(parcel.filename)
        self._temporary = folder.path(temporary_name(parcel.filename))
        self._identity = folder.address.url, parcel.filename, sha256(parcel.body).digest()

    def run(self, rename: bool) -> str:
        """Deliver the parcel, and return a receipt.

        With `rename` it goes under a hidden name first, so that it appears whole, if the server lets it.
        """
        if rename:
            may_remove = _is_allowed(lambda: self._client.remove(self._temporary))
            # A hidden file that can be neither renamed nor removed would stay in the receiver's folder.
            rename = may_remove or allows_renaming(self._folder)
        found = self._find()
        if found is _Found.SAME:
            receipt = f"{self._parcel.filename} was already on {self._host}"
        else:
            may_replace = found is _Found.FIRST_PART or (found is not _Found.NOTHING and self._identity in _unconfirmed)
            if found is _Found.UNREADABLE and not may_replace:
                raise self._cannot_compare("already has")
            if may_replace or not rename or not self._write_and_rename():
                self._write_directly(may_replace)
            receipt = f"wrote {self._parcel.filename} ({len(self._parcel.body):,} bytes) on {self._host}"
        _unconfirmed.discard(self._identity)
        return receipt

    def _find(self) -> _Found:
        """Compare what is there with the parcel, as far as the server allows. Other bytes are a rejection."""
        name, body, if_forbidden = self._parcel.filename, self._parcel.body, _Found.NOT_TOLD
        try:
            if (existing := self._folder.find(name)) is None:
                return _Found.NOTHING
            if existing.size > len(body):
                raise name_taken(name, self._host)
            if_forbidden = _Found.UNREADABLE
            data = self._folder.download(existing)
        except OSError as error:
            if is_forbidden(error):
                return if_forbidden
            raise
        if len(data) < existing.size:
            raise PeerError(f"the copy of {name} on {self._host} was cut off as we read it")
        if not body.startswith(data):
            raise name_taken(name, self._host)
        return _Found.SAME if data == body else _Found.FIRST_PART

    def _write_and_rename(self) -> bool:
        """Whether the file is in place. It is not if the server forbids hidden names, or refuses the rename."""
        is_renamed = False
        try:
            self._client.upload(self._temporary, self._parcel.body, may_replace=True)
            # SFTP's plain rename should refuse to overwrite, but not every server's does.
            if self._find() is _Found.SAME:
                return True
            is_renamed = self._rename()
        except OSError as error:
            if not is_forbidden(error):
                raise
        finally:
            if not is_renamed:
                with suppress(Exception):  # Tidying up must not hide the real outcome.
                    self._client.remove(self._temporary)
        return is_renamed

    def _rename(self) -> bool:
        try:
            with self._noting_a_lost_answer():
                self._client.rename(self._temporary, self._final)
        except OSError as error:
            if is_servers_answer(error):
                return False
            raise
        return True

    def _write_directly(self, may_replace: bool) -> None:
        try:
            with self._noting_a_lost_answer():
                self._client.upload(self._final, self._parcel.body, may_replace=may_replace)
        except OSError as error:
            # "Failure" is all that SFTP says of a name that is taken.
            if str(error) == "Failure" and self._find() is _Found.NOT_TOLD:
                raise self._cannot_compare("answers Failure, so it is full or already has") from None
            raise

    @contextmanager
    def _noting_a_lost_answer(self) -> Iterator[None]:
        """Around a request that gives the file its name, remember a failure that leaves its outcome unknown."""
        try:
            yield
        except Exception as error:
            if not is_servers_answer(error):
                _unconfirmed.add(self._identity)
            raise

    def _cannot_compare(self, finding: str) -> PeerError:
        return PeerError(
            f"{self._host} {finding} {self._parcel.filename}, and does not let us read it; "
            "ask the receiver whether it came whole, or to remove it",
            transient=False,
        )
