"""The data of the committed notebooks: whether a data folder has it, and fetching what it lacks."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from tdalib.datasets.by_notebook import SETS
from tdalib.datasets.download import PART_MARK, first_that_works, put_in_place, require_room_for, staging_folder
from tdalib.datasets.fingerprints import first_difference
from tdalib.datasets.routes import Route, follow
from tdalib.datasets.sources import SOURCES, Part, Source
from tdalib.datasets.transfer import megabytes
from tdalib.errors import InputError, one_of


def data_difference(name: str, folder: Path, *, sources: Mapping[str, Source] | None = None) -> str:
    """Return in words why a set in a data folder is not the committed run's, or "" if it is.

    The fingerprint in `sources`, if it has one, takes the place of the committed one.
    """
    find = SETS[one_of(name, "name", SETS)].find
    source = (SOURCES if sources is None else sources).get(name)
    part = source.part if source else None
    try:
        own_folder = find(folder)
    except (InputError, OSError) as error:
        return str(error)
    return first_difference(name, own_folder, part.fingerprint if part else None) if own_folder else "it is missing"


def is_committed_data(name: str, folder: Path, *, sources: Mapping[str, Source] | None = None) -> bool:
    """Return whether a set in a data folder loads to the committed run's signals and labels. See data_difference()."""
    return not data_difference(name, folder, sources=sources)


def _fetch(name: str, source: Source, part: Part, folder: Path) -> Path:
    target, staging = folder / source.folder, staging_folder(source, folder)

    def attempt(route: Route) -> Path:
        size = route.size or part.size
        require_room_for(staging, size + part.on_disk)
        return follow(route, staging, size, load=lambda ready: list(SETS[name].load(ready)))

    by_hand = f"To place it by hand, get it from {source.page} and unpack {part.by_hand} into {target}."
    ready = first_that_works(part.routes, attempt, by_hand)
    if not part.is_all:
        (ready / PART_MARK).write_text(f"{part.what}\n", encoding="utf-8")
    put_in_place(ready, target)
    return target


def _show(missing: Mapping[str, tuple[Source, Part]], folder: Path) -> None:
    parts = [part for _, part in missing.values()]
    size, on_disk = sum(part.size for part in parts), sum(part.on_disk for part in parts)
    print(f"To fetch into {folder}: about {megabytes(size)}, which will take {megabytes(on_disk)} on disk.")
    for name, (source, part) in missing.items():
        print(f"  {name}, {megabytes(part.size)}: {part.what}.")
        print(f"    Credit: {source.credit}. Terms: {source.terms}.\n    From: {source.page}", flush=True)


def fetch_missing(names: Iterable[str], folder: Path, *, sources: Mapping[str, Source] | None = None) -> dict[str, str]:
    """Fetch those of the named sets that a data folder lacks, and return for each that failed a message saying why.

    The size and terms of all are printed first. A set that is there, in whatever state, is left alone. One that
    arrives whole and loads is kept, even if it is not the committed run's: data_difference() tells. `sources` takes the
    place of SOURCES, with its addresses, checksums and fingerprints.
    """
    folder, sources = Path(folder).expanduser(), SOURCES if sources is None else sources
    missing, failed = {}, {}
    for name in dict.fromkeys([one_of(name, "name", SETS) for name in names]):
        try:
            if not folder.is_dir() or SETS[name].find(folder) is None:
                if name not in sources or (part := sources[name].part) is None:
                    raise InputError(f"No address is known for {name}.")
                missing[name] = sources[name], part
        except (InputError, OSError) as error:
            failed[name] = str(error)
    if missing:
        _show(missing, folder)
    for name, (source, part) in missing.items():
        print(f"Fetching {name}.", flush=True)
        try:
            print(f"Done: {_fetch(name, source, part, folder)}", flush=True)
        except (InputError, OSError) as error:
            failed[name] = str(error)
            print(f"{name} could not be fetched.", flush=True)
        except KeyboardInterrupt:
            print(f"\nWhat has arrived of {name} is kept in {staging_folder(source, folder)}.", flush=True)
            raise
    return failed
