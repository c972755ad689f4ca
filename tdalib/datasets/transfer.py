"""Getting bytes from a server: a file that goes on where it stopped, its beginning only, or some members of a zip."""

import errno
import hashlib
import shutil
import threading
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import remotezip
import requests
import urllib3
from requests.adapters import HTTPAdapter, Retry
from tqdm import tqdm

from tdalib.errors import InputError
from tdalib.files import rename

TIMEOUT_S = 60
BACKOFF_S = 2.0
FAILURES = (InputError, OSError, urllib3.exceptions.HTTPError, remotezip.RemoteZipError)  # requests' are OSErrors
BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)
_BUSY = (429, 500, 502, 503, 504)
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
    if isinstance(error, remotezip.RemoteIOError) and isinstance(error.__context__, Exception):
        error = error.__context__
    if isinstance(error, requests.exceptions.SSLError):
        return "its certificate cannot be verified, which trying again will not change (a browser may accept it)", False
    if isinstance(error, requests.HTTPError) and (answer := error.response) is not None:
        file = urlsplit(answer.url).path.rpartition("/")[2]
        return f"it answered {answer.status_code} for {file}", answer.status_code in _BUSY
    if isinstance(error, remotezip.RemoteZipError):
        return "it does not serve byte ranges, so it would send the whole archive", False
    if isinstance(error, requests.RequestException | urllib3.exceptions.HTTPError):
        return "it could not be reached, or the connection broke", True
    return str(error).rstrip("."), not isinstance(error, InputError)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _partial(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f"{path.name}.part")


class Transfer:
    """The connections and the progress bar of one attempt. Certificates are always verified."""

    def __init__(self, size: int | None = None) -> None:
        self._session = requests.Session()
        patience = Retry(
            total=3, connect=0, read=0, other=0, status_forcelist=_BUSY, backoff_factor=BACKOFF_S,
            raise_on_status=False, respect_retry_after_header=False,
        )  # fmt: skip
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, HTTPAdapter(max_retries=patience))
        self._bar = tqdm(total=size or None, unit="B", unit_scale=True, disable=None, leave=False)
        self._stopped = threading.Event()

    def stop(self) -> None:
        """Make the files that other threads are fetching stop at their next block."""
        self._stopped.set()

    def close(self) -> None:
        self.stop()
        self._bar.close()
        self._session.close()

    def text(self, url: str) -> str:
        response = self._session.get(url, timeout=TIMEOUT_S)
        response.raise_for_status()
        return response.text

    def size(self, url: str) -> int:
        """Return a file's size, or 0 if the server does not tell."""
        answer = self._session.head(url, headers=_PLAIN, allow_redirects=True, timeout=TIMEOUT_S)
        length = answer.headers.get("Content-Length", "")
        return int(length) if answer.ok and length.isdecimal() else 0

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
            self._bar.update(have)
            with partial.open("ab") as file:
                for block in response.iter_content(_BLOCK):
                    if self._stopped.is_set():
                        raise InputError("it was stopped")
                    self._bar.update(file.write(block))
                    yield block

    def file(self, url: str, path: Path, sha256: str | None = None) -> None:
        """Fetch a file unless it is there. It gets its name only when it is whole and has the checksum."""
        if path.is_file() and (not sha256 or _sha256(path) == sha256):
            self._bar.update(path.stat().st_size)
            return
        partial = _partial(path)
        resumed = partial.exists()
        try:
            for _ in self._rest(url, partial):
                pass
        except _StartAgain:
            return self.file(url, path, sha256)
        if sha256 and _sha256(partial) != sha256:
            partial.unlink()
            if resumed:  # its beginning may have been another file's
                return self.file(url, path, sha256)
            raise InputError(f"{path.name} does not have the published checksum, and was discarded")
        rename(partial, path)

    def beginning(self, url: str, path: Path, read: Callable[[Iterator[bytes]], None]) -> None:
        """Hand a file's blocks to `read`, and hang up when it returns. Those of an earlier attempt come from disk."""
        partial = _partial(path)

        def blocks() -> Generator[bytes, None, None]:
            if partial.exists():
                with partial.open("rb") as file:
                    yield from iter(lambda: file.read(_BLOCK), b"")
            yield from self._rest(url, partial)

        try:
            with closing(blocks()) as arriving:
                read(arriving)
        except _StartAgain:
            self.beginning(url, path, read)
        except InputError:
            partial.unlink(missing_ok=True)
            raise

    def members(self, url: str, folder: Path, choose: Callable[[zipfile.ZipFile], list[zipfile.ZipInfo]]) -> list[str]:
        """Fetch some members of a zip by byte ranges, each checked by its CRC, and return their names."""
        try:
            with remotezip.RemoteZip(url, session=self._session, headers=_PLAIN, timeout=TIMEOUT_S) as archive:
                chosen = choose(archive)
                for member in chosen:
                    path = folder / member.filename
                    if not path.is_file() or zlib.crc32(path.read_bytes()) != member.CRC:
                        with archive.open(member) as packed, _partial(path).open("wb") as file:
                            shutil.copyfileobj(packed, file)
                        rename(_partial(path), path)
                    self._bar.update(member.compress_size)
        except (*BAD_ZIP, remotezip.OutOfBound) as error:
            if isinstance(error.__context__, FAILURES):  # zipfile calls a broken connection "not a zip file"
                raise error.__context__ from None
            raise InputError(f"what it serves is not a whole zip file ({error})") from None
        return [member.filename for member in chosen]
