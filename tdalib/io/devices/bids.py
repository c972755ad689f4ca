"""BIDS physiological recordings: a .tsv.gz without a header, whose columns and rate are in JSON files.

By BIDS's principle of inheritance, those may also lie in the folders above, under a part of the recording's name.
"""

import json
import re
from pathlib import Path
from typing import Any

from tdalib.errors import InputError
from tdalib.io._table.decoding import decode
from tdalib.io._table.sheets import TextSheet, open_sheets, reading
from tdalib.io._table.stated_rate import rate_from
from tdalib.io._table.text_part import TextPart
from tdalib.io.devices import _text

_NAME = re.compile(r"(.+)\.tsv(\.gz)?", re.IGNORECASE)
_MAX_JSON_BYTES = 2**22


def _sidecars(path: Path, stem: str) -> list[Path]:
    """The JSON files that apply to a recording, the most general first."""
    *entities, suffix = stem.split("_")
    if suffix not in ("physio", "stim"):
        return [beside for beside in [path.with_name(f"{stem}.json")] if beside.is_file()]
    folders = list(path.absolute().parents)[:4]  # its kind of data, session, subject and data set
    top = next((at for at, folder in enumerate(folders) if (folder / "dataset_description.json").is_file()), 0)
    return [
        file
        for folder in folders[top::-1]
        for file in sorted(folder.glob(f"*{suffix}.json"), key=lambda file: len(file.name))
        if set(file.stem.split("_")) <= {*entities, suffix}
    ]


def _settings(files: list[Path], *, needed: bool) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for file in files:
        with reading(str(file)), file.open("rb") as stream:
            raw = stream.read(_MAX_JSON_BYTES)
        try:
            settings.update(json.loads(decode(raw, file.name)))
        except (ValueError, TypeError, RecursionError) as error:
            if needed:
                raise InputError(f"{file.name} is not whole JSON ({error}). Mend it, or copy it again.") from None
    return settings


def recording_of(sidecar: Path) -> Path | None:
    """The recording that lies beside a JSON file."""
    beside = [sidecar.with_suffix(ending) for ending in (".tsv.gz", ".tsv")] if sidecar.suffix == ".json" else []
    return next((file for file in beside if file.is_file()), None)


def open_file(path: Path) -> _text.DeviceTable | None:
    named = _NAME.fullmatch(path.name)
    settings = _settings(_sidecars(path, named[1]), needed=named[1].endswith(("_physio", "_stim"))) if named else {}
    if not isinstance(settings.get("Columns"), list) or "SamplingFrequency" not in settings:
        return None
    sheet, names = open_sheets(path)[0], list(map(str, settings["Columns"]))
    if not isinstance(sheet, TextSheet) or not sheet.head:
        return None
    line, cells = sheet.head[0]
    part = TextPart(sheet, line + (not any(map(_text.is_value, filter(None, cells)))), sheet.separator)  # names anyway
    if (width := _text.width_of(part)) != len(names):
        raise InputError(
            f'{path.name} has {width} columns, but its JSON names {len(names)} under "Columns". Mend that.'
        )
    units = [str(about.get("Units", "")) if isinstance(about, dict) else "" for about in map(settings.get, names)]
    fs = rate_from(str(settings["SamplingFrequency"]).replace(":", " "), "Hz")
    return _text.DeviceTable("BIDS", part, names, fs, units)
