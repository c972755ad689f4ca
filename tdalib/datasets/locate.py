"""Finding a data set in the data folder."""

from pathlib import Path

from tdalib.errors import InputError, _explained
from tdalib.files import entries
from tdalib.paths import data_folder, named_data_folder


@_explained
def find_dataset(name: str, data_dir: str | Path | None = None, *, marker: str | None = None) -> Path | None:
    """Return the folder of a data set, in any letter case, or None if there is no sign of it.

    The data folder is data_dir, else $TDALIB_DATA, else data/. If it holds files that match the glob `marker`, it is
    taken to be the data set's own folder.
    """
    root = data_folder(data_dir)
    if not root.is_dir():
        if named_data_folder(data_dir):
            raise InputError(f"The data folder {root} does not exist. Check --data, data_dir or $TDALIB_DATA.")
        return None
    found = entries(root)
    if name in found and found[name].is_dir() and entries(found[name]):
        return found[name]
    if marker and any(root.glob(marker)):
        return root
    if archive := found.get(f"{name}.zip"):
        raise InputError(f"{archive} is still packed. Unzip it into {root / name}.")
    return None
