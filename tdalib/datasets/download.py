"""Fetching a data set. It is put together in a hidden folder, and appears under its own name only when it is whole."""

import functools
import re
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import Any

import pooch
import requests
from tqdm import tqdm

from tdalib.datasets.sources import Source
from tdalib.errors import InputError
from tdalib.files import entries

TIMEOUT_S = 60
_PLAIN = {"Accept-Encoding": "identity"}  # byte ranges and sizes then refer to the file itself


def _resume(partial: Path, url: str, output_file: str, _pooch: Any) -> None:
    """A downloader for pooch that keeps what has arrived, and asks the server for the rest."""
    have = partial.stat().st_size if partial.exists() else 0
    version = partial.with_suffix(".version")
    headers = _PLAIN | ({"Range": f"bytes={have}-"} if have else {})
    if have and version.exists():  # if the file has changed since, the server sends all of it
        headers["If-Range"] = version.read_text(encoding="utf-8")
    with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_S) as response:
        if response.status_code == 416 and have:
            partial.unlink()
            return _resume(partial, url, output_file, _pooch)
        response.raise_for_status()
        if "text/html" in response.headers.get("Content-Type", ""):
            raise InputError(f"{url} gave a web page instead of a file")
        if stamp := response.headers.get("ETag") or response.headers.get("Last-Modified"):
            version.write_text(stamp, encoding="utf-8")
        have *= response.status_code == 206
        total = have + int(response.headers.get("Content-Length", 0))
        with (
            partial.open("ab" if have else "wb") as file,
            tqdm(
                desc=partial.stem,
                initial=have,
                total=total or None,
                unit="B",
                unit_scale=True,
                disable=None,
                leave=False,
            ) as bar,
        ):
            for chunk in response.iter_content(2**16):
                bar.update(file.write(chunk))
    partial.replace(output_file)


def _listed(source: Source) -> tuple[dict[str, str], dict[str, str]]:
    if not source.listing:
        return source.files, source.sha256
    response = requests.get(source.listing, timeout=TIMEOUT_S)
    response.raise_for_status()
    found = re.findall(r"^([0-9a-f]{64}) +\*?(\w[\w.-]*)\s*$", response.text, re.MULTILINE)
    sums = {name: checksum for checksum, name in found if re.fullmatch(source.keep, name)}
    if not sums:
        raise InputError(f"{source.listing} lists none of the expected files")
    return {name: source.listing.rpartition("/")[0] + "/" + name for name in sums}, sums


def _size(source: Source, urls: list[str]) -> str:
    ask = functools.partial(requests.head, headers=_PLAIN, allow_redirects=True, timeout=TIMEOUT_S)
    answers = [] if source.size else map(ask, urls)
    sizes = [int(answer.headers.get("Content-Length", 0)) * answer.ok for answer in answers] or [source.size or 0]
    return f"{sum(sizes) / 1e6:,.1f} MB" if all(sizes) else "of a size that the server does not tell"


def _unpack(archive: Path, into: Path, keep: str) -> None:
    with zipfile.ZipFile(archive) as packed:
        for name in packed.namelist():
            path = PurePosixPath(name.replace("\\", "/"))
            if path.is_absolute() or ".." in path.parts or ":" in name:
                raise InputError(f"{archive.name} holds a file that would land outside its folder ({name})")
        members = [info for info in packed.infolist() if re.fullmatch(keep, info.filename, re.IGNORECASE)]
        needed, free = sum(info.file_size for info in members), shutil.disk_usage(into).free
        if needed > free:
            raise InputError(f"{archive.name} unpacks to {needed / 1e9:.1f} GB, and the disk has {free / 1e9:.1f} free")
        packed.extractall(into, members)  # zipfile writes a link as an ordinary file


def _fetch(source: Source, staging: Path) -> Path:
    urls, sums = _listed(source)
    print(f"{len(urls)} file{'s' * (len(urls) > 1)}, {_size(source, list(urls.values()))}.", flush=True)
    if unchecked := [name for name in urls if name not in sums]:
        print(f"No checksum is known for {', '.join(unchecked)}.", flush=True)
    ready = staging / "ready"
    shutil.rmtree(ready, ignore_errors=True)
    ready.mkdir(parents=True)
    for name, url in urls.items():
        downloader = functools.partial(_resume, staging / f"{name}.part")
        try:
            file = Path(pooch.retrieve(url, sums.get(name), fname=name, path=staging, downloader=downloader))
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{name} does not have the published checksum, and was discarded") from error
        if file.suffix != ".zip":
            shutil.copyfile(file, ready / name)
            continue
        try:
            _unpack(file, ready, source.keep)
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            file.unlink()
            raise InputError(f"{name} is not a whole zip file ({error}), and was discarded") from error
    return ready


def download(source: Source, data_folder: Path) -> Path:
    """Fetch, check and unpack a data set, and return its folder. What is already there is never touched."""
    target = data_folder / source.folder
    print(f"Credit: {source.credit}.\nTerms: {source.terms}.\nFrom: {source.page}", flush=True)
    if target.is_dir() and entries(target):
        print(f"{target} is already there. Move it away to fetch it again.")
        return target
    by_hand = f"To place it by hand, get it from {source.page} and unpack it into {target}."
    if not source.files and not source.listing:
        raise InputError(f"This data set has no direct address. {by_hand}")
    pooch.get_logger().setLevel("WARNING")
    staging = data_folder / ".downloads" / target.name
    try:
        ready = _fetch(source, staging)
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.is_dir():
            target.rmdir()
        ready.rename(target)
    except (InputError, OSError) as error:  # requests' errors are OSErrors
        raise InputError(
            f"The download failed: {error}.\nThe same command goes on where it stopped. {by_hand}"
        ) from None
    shutil.rmtree(staging)
    print(f"Done: {target}")
    return target
