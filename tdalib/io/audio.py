"""Sound files, through soundfile: WAV, FLAC, OGG, MP3 and whatever else libsndfile reads."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from tdalib.errors import InputError, require_finite, whole
from tdalib.signals.recording import Signal

MAX_SAMPLES = 2**29  # 4 GB in memory: three hours at 48 kHz
_BLOCK = 2**16
_UNKNOWN_BYTES = 0x7FFF0000  # a recorder that streams cannot know the length, and writes about 2 or 4 GB


def _blocks(sound: soundfile.SoundFile, partial: bool) -> Iterator[NDArray[np.float64]]:
    sound.seek(0)
    try:
        while len(block := sound.read(_BLOCK, always_2d=True)):
            yield block
    except soundfile.SoundFileError:
        if not partial:
            raise


def _mix(sound: soundfile.SoundFile, partial: bool) -> NDArray[np.float64]:
    """Weights that average the channels, turning over any that would cancel the loudest."""
    products = np.zeros((sound.channels, sound.channels))
    if sound.channels > 1:
        for block in _blocks(sound, partial):
            centred = np.nan_to_num(block, posinf=0, neginf=0)
            centred -= centred.mean(axis=0)
            products += centred.T @ centred
    power = products.diagonal()
    opposed = products[power.argmax()] < -0.5 * np.sqrt(power * power.max())
    return np.where(opposed, -1.0, 1.0) / sound.channels


def _header_promises_more(sound: soundfile.SoundFile) -> bool:
    """libsndfile shortens a cut WAV or AIFF file to what is there, and says so only in its log."""
    sizes = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", sound.extra_info)
    return sizes is not None and int(sizes[2]) + 8 < int(sizes[1]) < _UNKNOWN_BYTES


def _read(sound: soundfile.SoundFile, name: str, channel: int | None, partial: bool) -> NDArray[np.float64]:
    if channel is not None and whole(channel, "channel", least=0) >= sound.channels:
        raise InputError(f"{name} has no channel {channel}. It has {sound.channels}, counted from 0.")
    if sound.frames > MAX_SAMPLES:
        raise InputError(
            f"{name} has more than {MAX_SAMPLES:,} samples, the limit, or does not say how many. "
            "Cut it into parts, or save it again as WAV at a lower rate."
        )
    weights = _mix(sound, partial) if channel is None else None
    values, count = np.empty(sound.frames), 0
    for block in _blocks(sound, partial):
        values[count : count + len(block)] = block[:, channel] if weights is None else (block * weights).sum(axis=1)
        count += len(block)
    if count == 0:
        raise InputError(f"{name} holds no sound. Record or copy it again.")
    # An MP3's length is an estimate.
    if not partial and (_header_promises_more(sound) or (count < sound.frames and sound.format != "MP3")):
        raise InputError(
            f"{name} is cut short: it ends at {count / sound.samplerate:.2f} s, and its header promises more. "
            "Copy it again, or pass partial=True to read what is there."
        )
    return values[:count]


def read_audio(path: str | Path, *, channel: int | None = None, partial: bool = False) -> Signal:
    """Return a sound file as one channel, in which full scale is 1.

    Several channels are averaged, unless `channel` names one, counted from 0. A channel of opposite polarity is
    turned over first, so that it does not cancel the others. A file that is cut short is refused, unless `partial`.
    """
    path = Path(path).expanduser()
    try:
        # Python opens the file, since libsndfile takes paths in the locale's encoding.
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            values, fs = _read(sound, path.name, channel, partial), float(sound.samplerate)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give the path of a sound file.") from None
    except (soundfile.SoundFileError, TypeError):  # TypeError: a .raw file, which has no header
        raise InputError(
            f"{path.name} is damaged, cut short, or not sound in a format that tdalib reads. "
            "Copy it again, or convert it to WAV or FLAC."
        ) from None
    require_finite(values, path.name, fs=fs)
    return Signal(values, fs)
