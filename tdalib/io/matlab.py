"""MATLAB files up to version 7, through SciPy: vectors and matrices, also within structs and cells.

The rate is a number such as "fs" beside the signal, or comes from a vector of times. LabChart and AcqKnowledge each
export in a layout of their own.
"""

import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdalib.errors import InputError
from tdalib.io import limits
from tdalib.io._table.column_names import plain_name
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.time_column import stamps_by_name
from tdalib.io.source import Track, Tracks, as_format, cut_short

_KIND = "MATLAB"
_RATE = re.compile(r"(fs|sr|srate|sfreq|fsample|samp(le|ling)?_?(rate|freq(uency)?))(_hz)?")
_COMPRESSED = 15  # the type of a zipped variable
_MOST_COLUMNS = 1024


def _require_whole_and_small(path: Path) -> None:
    """Add up the sizes that the variables state, before any is unpacked."""
    end, total = path.stat().st_size, 0
    with path.open("rb") as file:
        header = file.read(128)
        if len(header) < 128 and header.startswith(b"MATLAB"):
            raise cut_short(path.name, "it stops within its header")
        order = {b"IM": "<", b"MI": ">"}.get(header[126:])
        while order and len(tag := file.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            after = file.tell() + size
            if after > end:
                raise cut_short(path.name, "it stops in the middle of a variable")
            if kind == _COMPRESSED:
                size = struct.unpack(f"{order}II", zlib.decompressobj().decompress(file.read(min(size, 4096)), 8))[1]
            total += size
            file.seek(after)
    if max(total, end) > limits.MAX_MATLAB_BYTES:
        raise InputError(
            f"{path.name} unpacks to more than the limit of {limits.MAX_MATLAB_BYTES >> 30} GB. Save the signal alone."
        )


def _is_real(value: Any) -> bool:
    return isinstance(value, np.ndarray | int | float | np.number) and np.asarray(value).dtype.kind in "biuf"


def _texts(value: Any) -> list[str]:
    """The rows of a matrix of characters, or the strings in a cell."""
    items = np.ravel(value).tolist() if isinstance(value, str | np.ndarray) else []
    return [item.strip() for item in items] if all(isinstance(item, str) for item in items) else []


def _stated_rates(scope: dict[str, Any]) -> set[float | None]:
    numbers = {name: value for name, value in scope.items() if _is_real(value) and np.size(value) == 1}
    rates = {rate_from(repr(float(x)), "Hz") for name, x in numbers.items() if _RATE.fullmatch(plain_name(name))}
    if "isi" in numbers and _texts(scope.get("isi_units")):  # AcqKnowledge's interval between samples
        rates.add(rate_from(repr(float(numbers["isi"])), _texts(scope["isi_units"])[0]))
    return rates


def _own_rate(scope: dict[str, Any], signal: str) -> float | None:
    """The rate in a number that is named after a signal, such as fs_ecg or ecg_srate."""
    own = re.compile(rf"(?i)^{re.escape(signal)}_|_{re.escape(signal)}$")
    rates = _stated_rates({own.sub("", name): value for name, value in scope.items() if own.search(name)})
    return rates.pop() if len(rates) == 1 else None


def _columns(name: str, array: NDArray[Any], scope: dict[str, Any], like: Track, file: str) -> Iterator[Track]:
    """A vector, or each channel of a matrix. Time runs along its longer side."""
    if array.ndim == 1:
        yield like._replace(name=name, load=array.view)
        return
    rows = array if array.shape[0] < array.shape[1] else array.T
    described = (_texts(scope.get("labels", scope.get("label"))), _texts(scope.get("units")))
    labels, units = (texts if len(texts) == len(rows) else [""] * len(rows) for texts in described)
    timed, stamps = stamps_by_name({label: row for label, row in zip(labels, rows, strict=True) if label}, file)
    for at, row in enumerate(rows):
        track = like._replace(name=labels[at] or f"{name}[{at}]", load=row.view, unit=units[at], alias=f"{name}[{at}]")
        yield track._replace(is_signal=False) if labels[at] in timed else track._replace(stamps=like.stamps or stamps)


def _inner_scopes(name: str, value: Any) -> Iterator[tuple[str, dict[str, Any]]]:
    """A struct's fields or a cell's items, with what goes before their names."""
    if isinstance(value, dict):
        yield f"{name}.", value
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        items = value if isinstance(value, list) else value.ravel()
        yield name, {f"[{at}]": item for at, item in enumerate(items)}


def _tracks(scope: dict[str, Any], prefix: str, outer_fs: float | None, file: str) -> Iterator[Track]:
    rates = _stated_rates(scope) or {outer_fs}
    fs = rates.pop() if len(rates) == 1 else None
    arrays = {
        name: value
        for name, value in scope.items()
        if _is_real(value) and np.ndim(value) in (1, 2) and value.size > 1 and not _RATE.fullmatch(plain_name(name))
    }
    clocks, timed = {}, []
    for length in {len(x) for x in arrays.values()}:
        names, clocks[length] = stamps_by_name({name: x for name, x in arrays.items() if x.shape == (length,)}, file)
        timed += names
    longest = max((max(array.shape) for array in arrays.values()), default=0)
    for name, value in scope.items():
        if name in arrays and name not in timed and (value.ndim == 1 or min(value.shape) <= _MOST_COLUMNS):
            samples = max(value.shape)
            # Beside a longer signal, a vector may be a slower channel or a list of peaks, which the rate is not of.
            rate = _own_rate(scope, name) or (fs if samples == longest else None)
            like = Track("", rate, samples, list, stamps=clocks.get(samples))
            yield from _columns(prefix + name, value, scope, like, file)
        for before, inner in _inner_scopes(prefix + name, value):
            yield from _tracks(inner, before, fs, file)


def _labchart_tracks(scope: dict[str, Any]) -> Iterator[Track]:
    """LabChart puts every channel of every block into one vector, with their first and last places counted from 1."""
    titles, units = _texts(scope["titles"]), ["", *_texts(scope.get("unittext"))]
    starts, ends, rates = (np.reshape(scope[key], (len(titles), -1)) for key in ("datastart", "dataend", "samplerate"))

    def each(key: str, default: float) -> NDArray[Any]:
        return np.reshape(scope[key], starts.shape) if key in scope else np.full(starts.shape, default)

    def load(at: tuple[int, int]) -> NDArray[np.float64]:
        stored = scope["data"][int(starts[at]) - 1 : int(ends[at])].astype(np.float64)
        return (stored + each("scaleoffset", 0)[at]) * each("scaleunits", 1)[at]  # these come with 16-bit samples

    blocks, unit_of = starts.shape[1], each("unittextmap", 0)
    for block, channel in np.argwhere(starts.T > 0):
        at, title = (channel, block), titles[channel]
        unit = units[int(unit_of[at])] if 0 < unit_of[at] < len(units) else ""
        name, samples = f"Block{block + 1}!{title}" if blocks > 1 else title, int(ends[at] - starts[at]) + 1
        yield Track(name, float(rates[at]), samples, partial(load, at), unit)


def open_file(path: Path) -> Tracks:
    from scipy.io import loadmat

    with as_format(path, _KIND), warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")  # about objects that only MATLAB can read
        _require_whole_and_small(path)
        is_version_5 = file.peek(6).startswith(b"MATLAB")  # whose sizes have just been checked
        try:
            scope = {name: value for name, value in loadmat(file, simplify_cells=True).items() if name[:2] != "__"}
        except ValueError:
            if is_version_5 or file.read(1):
                raise
            raise cut_short(path.name, "it stops in the middle of a variable") from None
        is_labchart = {"data", "datastart", "dataend", "samplerate", "titles"} <= scope.keys()
        tracks = list(_labchart_tracks(scope) if is_labchart else _tracks(scope, "", None, path.name))
    if not tracks:
        raise InputError(
            f"{path.name} has no signal: no vector or matrix of real numbers. Only MATLAB reads its tables and "
            "timetables, so save one with writetable() or writetimetable()."
        )
    return Tracks(_KIND, path, tracks)
