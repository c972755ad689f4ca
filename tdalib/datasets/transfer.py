"""Getting bytes from a server: a file that goes on where it stopped, its beginning only, or some members of a zip."""

import errno
import hashlib
import io
import shutil
import threading
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import remotezip
import requests
import urllib3
from tqdm import tqdm

from tdalib.datasets import _patience
from tdalib.errors import InputError
from tdalib.files import rename

TIMEOUT_S = 60
BACKOFF_S = 2.0
FAILURES = (InputError, OSError, urllib3.exceptions.HTTPError, remotezip.RemoteZipError)  # requests' are OSErrors
BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)
_BLOCK = 2**16
_PLAIN = {"Accept-Encoding": "identity"}  # byte ranges and sizes then refer to the file itself


class NoRoom(InputError):
    """The disk is too full."""


class _StartAgain(Exception):
    """What had arrived is of no use, and has been removed."""


def megabytes(size: float) -> str:
    """Return a number of bytes for people to read.

    >>> megabytes(1_332_976), megabytes(95_286_197), megabytes(2_249_444_501)
    ('1.3 MB', '95 MB', '2.2 GB')
    """
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{size / 1e6:.{int(size < 1e7)}f} MB"


def require_room(folder: Path, needed: int) -> None:
    """Refuse if the disk that holds, or will hold, a folder has fewer bytes free."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if needed > (free := shutil.disk_usage(existing).free):
        raise NoRoom(f"it needs {megabytes(needed)} on the disk of {existing}, which has {megabytes(free)} free")


def is_full_disk(error: BaseException) -> bool:
    return isinstance(error, NoRoom) or (isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT))


def explain(error: Exception) -> tuple[str, bool]:
    """Return in plain words why a transfer failed, and whether trying again may help."""
    if isinstance(error, InputError):
        return str(error).rstrip("."), isinstance(error, _patience.TooLongToWait)
    if _patience.is_bad_certificate(error):
        return "its certificate cannot be verified, which trying again will not change (a browser may accept it)", False
    if (answer := _patience.answer_in(error)) is not None:
        file = urlsplit(answer.url).path.rpartition("/")[2]
        return f"it answered {answer.status_code} for {file}", answer.status_code in _patience.BUSY
    if _patience.is_broken_connection(error):
        return "it could not be reached, or the connection broke", True
    if isinstance(error, remotezip.RemoteZipError):
        return "it does not serve byte ranges, so it would send the whole archive", False
    return str(error).rstrip("."), True


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _partial(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f"{path.name}.part")


class Transfer:
    """The connections and the progress bar of one attempt. Certificates are always verified.

    A request that fails for a passing reason is sent again, after the pause that the server asks for.
    """

    def __init__(self, size: int | None = None) -> None:
        self._bar = tqdm(total=size or None, unit="B", unit_scale=True, disable=None, leave=False)
        self._counted: dict[Path, int] = {}
        self._stopped, self._turn = threading.Event(), threading.Lock()
        self._patience = _patience.Patience(BACKOFF_S, self._stopped)
        self._session = requests.Session()
        self._session.hooks["response"].append(lambda *_, **__: setattr(self._patience, "has_answered", True))

    def stop(self) -> None:
        """Make the files that other threads are fetching stop at their next block."""
        self._stopped.set()

    def close(self) -> None:
        self.stop()
        self._bar.close()
        self._session.close()

    def _show(self, path: Path, size: int) -> None:
        """Move the bar to where this file now stands, so that a second try is not counted twice."""
        self._bar.update(size - self._counted.get(path, 0))
        self._counted[path] = size

    @contextmanager
    def _try(self, url: str, progress: Callable[[], int] = lambda: 0) -> Iterator[None]:
        """One try, in a loop that goes on until a try succeeds. It swallows a failure that deserves another."""
        with self._turn if self._patience.is_limited else nullcontext():  # from then on, one request at a time
            self._patience.wait()
            try:
                yield
            except (*FAILURES, *BAD_ZIP) as error:
                self._patience.after(error, url, progress())

    def _answer(self, method: str, url: str, **options: Any) -> requests.Response:
        while True:
            with self._try(url):
                response = self._session.request(method, url, timeout=TIMEOUT_S, **options)
                response.raise_for_status()
                self._patience.succeeded(url)
                return response

    def text(self, url: str) -> str:
        return self._answer("GET", url).text

    def size(self, url: str) -> int:
        """Return a file's size, or 0 if the server does not tell."""
        try:
            length = self._answer("HEAD", url, headers=_PLAIN).headers.get("Content-Length", "")
        except requests.HTTPError:
            return 0
        return int(length) if length.isdecimal() else 0

    def _arriving(self, url: str, partial: Path) -> Generator[bytes, None, None]:
        """Yield what a partial file lacks, over as many connections as that takes."""
        while True:
            with self._try(url, lambda: partial.stat().st_size if partial.exists() else 0):
                return (yield from self._rest(url, partial))

    def _rest(self, url: str, partial: Path) -> Generator[bytes, None, None]:
        """Yield what a partial file lacks, adding each block to it."""
        have, version = partial.stat().st_size if partial.exists() else 0, partial.with_suffix(".version")
        headers = _PLAIN | {"Range": f"bytes={have}-"} if have else _PLAIN if partial.stem.endswith(".zip") else {}
        if have and version.exists():  # if the file has changed since, the server sends all of it
            headers["If-Range"] = version.read_text(encoding="utf-8")
        with self._session.get(url, headers=headers, stream=True, timeout=TIMEOUT_S) as response:
            if response.status_code != 416 or not have:
                response.raise_for_status()
                if "text/html" in response.headers.get("Content-Type", ""):
                    raise InputError(f"it gave a web page instead of {partial.stem}")
            if have and not response.headers.get("Content-Range", "").startswith(f"bytes {have}-"):
                partial.unlink()
                raise _StartAgain
            version.unlink(missing_ok=True)
            if stamp := response.headers.get("ETag") or response.headers.get("Last-Modified"):
                version.write_text(stamp, encoding="utf-8")
            with partial.open("ab") as file:
                for block in response.iter_content(_BLOCK):
                    if self._stopped.is_set():
                        raise InputError("it was stopped")
                    file.write(block)
                    self._show(partial.with_suffix(""), file.tell())
                    yield block

    def file(self, url: str, path: Path, sha256: str | None = None) -> None:
        """Fetch a file unless it is there. It gets its name only when it is whole and has the checksum."""
        if not self._file(url, path, sha256):
            path.unlink()
            raise InputError(f"{path.name} does not have the published checksum, and was discarded")

    def _file(self, url: str, path: Path, sha256: str | None) -> bool:
        """Fetch a file unless it is there with the checksum, and return whether it has that."""
        if path.is_file() and (not sha256 or _sha256(path) == sha256):
            self._show(path, path.stat().st_size)
            return True
        partial = _partial(path)
        resumed = partial.exists()
        try:
            for _ in self._arriving(url, partial):
                pass
        except _StartAgain:
            return self._file(url, path, sha256)
        as_expected = not sha256 or _sha256(partial) == sha256
        if resumed and not as_expected:  # its beginning may have been another file's
            partial.unlink()
            return self._file(url, path, sha256)
        rename(partial, path)
        return as_expected

    def beginning(self, url: str, path: Path, read: Callable[[Iterator[bytes]], None]) -> None:
        """Hand a file's blocks to `read`, and hang up when it returns. Those of an earlier attempt come from disk."""
        partial = _partial(path)

        def blocks() -> Generator[bytes, None, None]:
            if partial.exists():
                with partial.open("rb") as file:
                    yield from iter(lambda: file.read(_BLOCK), b"")
            yield from self._arriving(url, partial)

        try:
            with closing(blocks()) as arriving:
                read(arriving)
        except _StartAgain:
            self.beginning(url, path, read)
        except _patience.TooLongToWait:
            raise
        except InputError:
            partial.unlink(missing_ok=True)
            raise

    def members(self, url: str, folder: Path, choose: Callable[[zipfile.ZipFile], list[zipfile.ZipInfo]]) -> list[str]:
        """Fetch some members of a zip by byte ranges, each checked by its CRC, and return their names."""
        done: set[str] = set()

        def read_whole(response: requests.Response, **_: Any) -> None:
            """Or a connection that breaks would give a short read, which zipfile takes for a damaged file."""
            if response.status_code == 206:
                response.raw = io.BytesIO(response.content)

        options = {
            "headers": _PLAIN,
            "timeout": TIMEOUT_S,
            "hooks": {"response": [*self._session.hooks["response"], read_whole]},
        }
        try:
            while True:
                with (
                    self._try(url, done.__len__),
                    remotezip.RemoteZip(url, session=self._session, **options) as archive,
                ):
                    chosen = choose(archive)
                    for member in chosen:
                        path = folder / member.filename
                        if not path.is_file() or zlib.crc32(path.read_bytes()) != member.CRC:
                            with archive.open(member) as packed, _partial(path).open("wb") as file:
                                shutil.copyfileobj(packed, file)
                            rename(_partial(path), path)
                        self._show(path, member.compress_size)
                        done.add(member.filename)
                    return [member.filename for member in chosen]
        except (*BAD_ZIP, remotezip.OutOfBound) as error:
            if isinstance(error.__context__, FAILURES):  # zipfile calls a broken connection "not a zip file"
                raise error.__context__ from None
            raise InputError(f"what it serves is not a whole zip file ({error})") from None
