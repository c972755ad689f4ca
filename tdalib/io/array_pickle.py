"""Reading a pickle of NumPy arrays without letting it run code."""

import importlib
import pickle
from pathlib import Path
from typing import Any

from tdalib.errors import InputError

# What NumPy 1 and 2 rebuild their arrays with, under any protocol, and where each lives now.
_ALLOWED = {
    **{
        (f"numpy.{core}.multiarray", name): "numpy._core.multiarray"
        for core in ("core", "_core")
        for name in ("_reconstruct", "scalar")
    },
    **{("numpy", name): "numpy" for name in ("ndarray", "dtype")},
    **{(f"numpy.{core}.numeric", "_frombuffer"): "numpy._core.numeric" for core in ("core", "_core")},
}


def _latin1(text: str, encoding: str) -> bytes:
    """Stands in for _codecs.encode, by which old protocols spell bytes."""
    if encoding != "latin1":
        raise pickle.UnpicklingError(f"unexpected encoding {encoding}")
    return text.encode("latin1")


class _ArraysOnly(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("_codecs", "encode"):
            return _latin1
        if (module, name) not in _ALLOWED:
            raise InputError(f"it asks for {module}.{name}, and only NumPy arrays are admitted")
        return getattr(importlib.import_module(_ALLOWED[module, name]), name)


def load_arrays(path: Path) -> Any:
    """Return a pickle's dictionaries, lists, strings and NumPy arrays. Any other class is refused."""
    try:
        with path.open("rb") as file:
            return _ArraysOnly(file, encoding="latin1").load()
    except InputError as error:
        raise InputError(f"{path.name} was not loaded: {error}. Use the file from the official archive.") from None
    except Exception as error:  # a damaged pickle can raise almost anything
        raise InputError(f"{path.name} is damaged or cut short ({error}). Unpack or download it again.") from None
