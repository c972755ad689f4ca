"""Formats that tdalib knows and does not read, each with the way to get its samples out."""

from pathlib import Path
from typing import NamedTuple

from tdalib.errors import InputError


class _Format(NamedTuple):
    name: str
    endings: tuple[str, ...]
    signature: bytes | None  # how its files begin
    advice: str


_SAVE = "Save it as CSV, .xlsx, Parquet, .mat, .npy, EDF, WFDB, WAV or FLAC."
_WITH_MNE = "Convert it to EDF, as with MNE-Python's mne.export.export_raw()."
_FORMATS = (
    _Format("ActiGraph's raw format (.gt3x)", (".gt3x",), None, "In ActiLife, export it as CSV, or as counts in .agd."),
    _Format("Axivity's raw format (.cwa)", (".cwa",), b"MD\xfc\x03", "In OmGui, choose Export Raw CSV."),
    _Format(
        "GENEActiv's raw format (.bin)",
        (),
        b"Device Identity",
        "Convert it to CSV with the Data Converter of GENEActiv's PC software.",
    ),
    _Format(
        "Lab Streaming Layer's format (XDF)",
        (".xdf", ".xdfz"),
        b"XDF:",
        "Load it with pyxdf.load_xdf(), and save one stream's time_stamps and time_series as CSV.",
    ),
    _Format("LabChart's own format", (".adicht", ".adidat"), None, "In LabChart, export it as text or for MATLAB."),
    _Format("MotionWare's own format (.mtn)", (".mtn",), None, "In MotionWare, export it as .AWD or CSV."),
    _Format("Garmin's FIT format", (".fit",), None, "Convert it to CSV, as with the FitCSVTool of Garmin's FIT SDK."),
    _Format("BrainVision's format", (".vhdr", ".vmrk"), None, _WITH_MNE),
    _Format("the FIF format", (".fif",), None, _WITH_MNE),
    _Format("MATLAB's format 7.3", (), b"MATLAB 7.3", "In MATLAB, save it again with save(name, '-v7')."),
    _Format(
        "HDF5", (".h5", ".hdf5"), b"\x89HDF", "Export it as text, or load one array with h5py and save it as .npy."
    ),
)
_OTHER_ENDINGS = (".npz", ".pkl", ".pickle", ".json", ".xml", ".ods", ".m4a")


def refuse_if_unread(path: Path, start: bytes) -> None:
    """Raise InputError if a file's name or first bytes show such a format."""
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    for known in _FORMATS:
        if ending in known.endings or (known.signature and start.startswith(known.signature)):
            raise InputError(f"{path.name} is in {known.name}, which tdalib does not read. {known.advice}")
    if ending in _OTHER_ENDINGS:
        raise InputError(f"{path.name}: tdalib does not read {ending} files. {_SAVE}")
