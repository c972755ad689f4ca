"""One way of getting a data set's files from one server, and following it to a folder that a loader can read."""

import functools
import re
import shutil
import uuid
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from multiprocessing.pool import ThreadPool
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

from tdalib.datasets._git_files import fetch_together
from tdalib.datasets.transfer import BAD_ZIP, Transfer, megabytes, require_room
from tdalib.errors import InputError
from tdalib.files import rename

_AT_ONCE = 4  # a thousand small files, one after another, would spend minutes waiting for answers
_MOST_SIZES_ASKED = 40  # each costs a request


class _OtherFiles(InputError):
    """A set arrived whole and loads, but some of its files are not the ones that we know. It is in `folder`."""

    def __init__(self, names: list[str], folder: Path) -> None:
        more = f" and {len(names) - 1} more files" if len(names) > 1 else ""
        super().__init__(f"the checksum of {names[0]}{more} is not the one that we know")
        self.folder = folder


@dataclass(frozen=True)
class Route:
    """`files` maps names to addresses. With `listing`, they are instead a SHA256SUMS.txt's that match `keep`.

    A zip is fetched whole, and its members that match `keep` are unpacked. With `ranges`, only those are fetched. With
    `stream`, its blocks go to that function as they arrive, along with the folder that has the other files. `finish`
    gets the folder last, to add what the server does not have.
    """

    files: dict[str, str] = field(default_factory=dict)
    sha256: dict[str, str] = field(default_factory=dict)
    listing: str | None = None
    keep: str = r".*"
    ranges: bool = False
    stream: Callable[[Iterator[bytes], Path], None] | None = None
    finish: Callable[[Path], None] | None = None
    size: int | None = None  # bytes to fetch, where that is far more than by the set's first route

    @property
    def server(self) -> str:
        return urlsplit(self.listing or next(iter(self.files.values()))).netloc

    @property
    def has_checksums(self) -> bool:
        """Whether every file is fetched whole and has a checksum."""
        return not (self.ranges or self.stream) and self.files.keys() <= self.sha256.keys()


def _listed(route: Route, transfer: Transfer) -> tuple[dict[str, str], dict[str, str]]:
    if not route.listing:
        return route.files, route.sha256
    found = re.findall(r"^([0-9a-f]{64}) +\*?(\w[\w.-]*)\s*$", transfer.text(route.listing), re.MULTILINE)
    sums = {name: checksum for checksum, name in found if re.fullmatch(route.keep, name)}
    if not sums:
        raise InputError(f"{route.listing} lists none of the expected files")
    return {name: route.listing.rpartition("/")[0] + "/" + name for name in sums}, sums


def announce(route: Route, size: int | None) -> int:
    """Print how much a route fetches, asking the server if `size` is None, and return the bytes. 0 is unknown."""
    with closing(Transfer()) as transfer:
        urls, sums = _listed(route, transfer)
        sizes = [size or 0] if size or len(urls) > _MOST_SIZES_ASKED else list(map(transfer.size, urls.values()))
    told = megabytes(sum(sizes)) if all(sizes) else "of a size that is not known"
    print(f"{len(urls)} {'files' if len(urls) > 1 else 'file'} from {route.server}, {told}.", flush=True)
    if unchecked := [name for name in urls if name not in sums]:
        print(f"No checksum is known for {', '.join(unchecked)}.", flush=True)
    return sum(sizes) if all(sizes) else 0


def _wanted(archive: zipfile.ZipFile, name: str, keep: str, into: Path) -> list[zipfile.ZipInfo]:
    for member in archive.namelist():
        path = PurePosixPath(member.replace("\\", "/"))
        if path.is_absolute() or ".." in path.parts or ":" in member:
            raise InputError(f"{name} holds a file that would land outside its folder ({member})")
    members = [
        info for info in archive.infolist() if not info.is_dir() and re.fullmatch(keep, info.filename, re.IGNORECASE)
    ]
    if not members:
        raise InputError(f"{name} holds none of the expected files")
    require_room(into, sum(info.file_size for info in members))
    return members


def _unpack(file: Path, keep: str, into: Path) -> None:
    try:
        with zipfile.ZipFile(file) as archive:
            archive.extractall(into, _wanted(archive, file.name, keep, into))  # zipfile writes a link as a plain file
    except BAD_ZIP as error:
        file.unlink()
        raise InputError(f"{file.name} is not a whole zip file ({error}), and was discarded") from None


def _fetch_all(urls: dict[str, str], fetch_one: Callable[[str], None], stop: Callable[[], None]) -> None:
    """Fetch a few files at a time. ThreadPool, unlike an executor, lets Ctrl-C leave a stalled server at once."""
    failures: list[Exception] = []

    def fetch(name: str) -> None:
        try:
            if not failures:
                fetch_one(name)
        except Exception as error:
            failures.append(error)
            stop()

    with ThreadPool(_AT_ONCE) as pool:
        done = pool.map_async(fetch, urls, chunksize=1)
        while not done.ready():
            done.wait(0.2)  # on Windows, an endless wait does not see Ctrl-C
    if failures:
        raise failures[0]


def _assemble(route: Route, staging: Path, ready: Path, size: int | None, *, strict: bool) -> list[str]:
    """Put a route's files into `ready`, and return the names of those that do not have their checksum."""
    others: list[str] = []
    with closing(Transfer(size)) as transfer:
        urls, sums = _listed(route, transfer)

        def fetch(name: str) -> None:
            if strict:
                transfer.file(urls[name], staging / name, sums.get(name))
            elif not transfer._file(urls[name], staging / name, sums.get(name)):
                others.append(name)

        zips = [name for name in urls if name.endswith(".zip")]
        in_part = zips if route.ranges or route.stream else []
        fetch_together(transfer, urls, staging)
        _fetch_all({name: url for name, url in urls.items() if name not in in_part}, fetch, transfer.stop)
        _copy([name for name in urls if name not in zips], staging, ready)
        for name in zips:
            if stream := route.stream:
                transfer.beginning(urls[name], staging / name, lambda blocks: stream(blocks, ready))
            elif route.ranges:
                choose = functools.partial(_wanted, name=name, keep=route.keep, into=ready)
                _copy(transfer.members(urls[name], staging, choose), staging, ready)
            else:
                _unpack(staging / name, route.keep, ready)
    if route.finish:
        route.finish(ready)
    return sorted(set(others) - set(zips))  # a zip that unpacks is whole, by its own checksums


def follow(
    route: Route, staging: Path, size: int | None = None, *, load: Callable[[Path], object] | None = None
) -> Path:
    """Fetch and check a route's files, keeping them in `staging`, and return a folder in it that holds the data set.

    With `load`, which raises an InputError for a folder that is of no use, a set is judged by that and not by our own
    checksums: the publisher may have corrected a file. A listing's checksums are the server's own, and always count.
    """
    ready = staging / "ready"
    shutil.rmtree(ready, ignore_errors=True)
    ready.mkdir(parents=True)
    others = _assemble(route, staging, ready, size, strict=load is None or route.listing is not None)
    if load and (others or not route.has_checksums):
        try:
            load(ready)
        except InputError as error:
            for archive in staging.glob("*.zip*"):  # or the next attempt would unpack the same again
                archive.unlink()
            raise InputError(f"what it sent does not load ({str(error).rstrip('.')})") from None
    if others:
        rename(ready, aside := staging / f"other-{uuid.uuid4().hex}")
        raise _OtherFiles(others, aside)
    return ready


def _copy(names: list[str], staging: Path, ready: Path) -> None:
    for name in names:
        (ready / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(staging / name, ready / name)
