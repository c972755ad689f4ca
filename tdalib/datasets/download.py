"""Fetching a data set. It is put together in a hidden folder, and appears under its own name only when it is whole."""

import contextlib
import itertools
import shutil
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path

from tdalib.datasets.routes import Route, _OtherFiles, announce, follow
from tdalib.datasets.sources import Source
from tdalib.datasets.transfer import FAILURES, explain, is_full_disk, require_room
from tdalib.errors import InputError
from tdalib.files import entries, rename

PART_MARK = ".part-of-the-set"  # a file in a folder that was fetched in part


def staging_folder(source: Source, data_folder: Path) -> Path:
    """Return where a set's files wait until all have arrived."""
    return data_folder / ".downloads" / Path(source.folder).name


def require_room_for(staging: Path, size: int) -> None:
    """Refuse if the disk cannot hold `size` bytes, counting those that have arrived."""
    require_room(staging, size - sum(path.stat().st_size for path in staging.rglob("*") if path.is_file()))


def first_that_works(routes: Sequence[Route], attempt: Callable[[Route], Path], by_hand: str) -> Path:
    """Return what `attempt` gives for the first route that does not fail. Otherwise say why each did.

    A set with some files other than ours is kept, and is used unless a later route has those files as we know them.
    """
    reasons: list[str] = []
    usable: list[Path] = []
    worth_repeating = False
    for route in routes:
        if reasons:
            print(f"{reasons[-1]} Trying {route.server}.", flush=True)
        try:
            return attempt(route)
        except FAILURES as error:
            if is_full_disk(error):
                raise InputError(
                    f"The disk is too full: {getattr(error, 'strerror', None) or error}. Make room, and the same "
                    "command goes on where it stopped. Or name a folder on another disk with --data."
                ) from None
            if isinstance(error, _OtherFiles):
                usable.append(error.folder)
            reason, passing = explain(error)
            reasons.append(f"From {route.server}: {reason}.")
            worth_repeating |= passing
    if usable:
        print(f"{reasons[-1]} The set is used as it first arrived.", flush=True)
        return usable[0]
    advice = f"The same command goes on where it stopped. {by_hand}" if worth_repeating else by_hand
    raise InputError("\n".join(["The download failed.", *reasons, advice]))


def unused_name(path: Path) -> Path:
    """Return the path, or if that is taken, the path with -2, -3 and so on."""
    numbered = (path.with_name(f"{path.name}-{number}") for number in itertools.count(2))
    return next(name for name in itertools.chain([path], numbered) if not name.exists())


def put_in_place(ready: Path, target: Path) -> None:
    """Move a finished set out of its staging folder, and remove that. Nothing in `target` is replaced."""
    if target.exists() and (not target.is_dir() or entries(target)):
        raise InputError(f"{target} is in the way, and was left alone. Move it, and run the same command again.")
    home = target if target.is_dir() else target.parent  # an empty folder may be a link, or have hidden files
    home.mkdir(parents=True, exist_ok=True)
    near = home / f".{uuid.uuid4().hex}.part"
    try:
        shutil.move(ready, near)  # this copies, if the set's folder is on another disk
        if home != target:
            rename(near, target)
        else:
            for path in list(near.iterdir()):
                if not (target / path.name).exists():
                    rename(path, target / path.name)
    finally:
        shutil.rmtree(near, ignore_errors=True)
    shutil.rmtree(ready.parent, ignore_errors=True)
    with contextlib.suppress(OSError):  # another set is still waiting in it
        ready.parent.parent.rmdir()


def download(source: Source, data_folder: Path) -> Path:
    """Fetch, check and unpack a whole data set, and return its folder. What is already there is never touched.

    The one exception is a part that fetch_missing() fetched: it is moved to NAME-part when the whole is here.
    """
    target, staging = data_folder / source.folder, staging_folder(source, data_folder)
    print(f"Credit: {source.credit}.\nTerms: {source.terms}.\nFrom: {source.page}", flush=True)
    if target.is_dir() and entries(target) and not (target / PART_MARK).exists():
        print(f"{target} is already there. Move it away to fetch it again.")
        return target
    by_hand = f"To place it by hand, get it from {source.page} and unpack it into {target}."
    if not source.routes:
        raise InputError(f"This data set has no direct address. {by_hand}")

    def attempt(route: Route) -> Path:
        size = announce(route, source.size)
        require_room_for(staging, size + (source.on_disk or size))
        # A whole set can take 14 GB, so it is left for its notebook to load.
        return follow(route, staging, size, load=(lambda _: None) if source.part else None)

    ready = first_that_works(source.routes, attempt, by_hand)
    if (target / PART_MARK).exists() and entries(target):
        rename(target, aside := unused_name(target.with_name(f"{target.name}-part")))
        print(f"The part that the committed notebooks use is now in {aside}.")
    elif (target / PART_MARK).exists():  # the folder has been emptied since
        (target / PART_MARK).unlink()
    put_in_place(ready, target)
    print(f"Done: {target}")
    return target
