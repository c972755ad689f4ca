"""Sound files, through soundfile: WAV, FLAC, OGG, MP3 and whatever else libsndfile reads."""

import contextlib
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np
import soundfile
from numpy.typing import NDArray

from tdalib.errors import InputError, require_finite, warn, whole
from tdalib.io._arguments import as_path
from tdalib.io._sound_lengths import UNKNOWN_BYTES, check_length
from tdalib.signals.recording import Signal

MAX_SAMPLES = 2**29  # 4 GB in memory: three hours at 48 kHz
_BLOCK = 2**12
_UNKNOWN_FRAMES = 2**62  # libsndfile states more than this for a FLAC that was streamed


class _Stream(soundfile.SoundFile):
    """A sound that is read straight through. Otherwise soundfile seeks after each read, and an MP3 drops out there."""

    failed = False

    def __init__(self, stream: IO[bytes]) -> None:
        stream.seek(0)
        super().__init__(stream)

    def seekable(self) -> bool:
        return False

    def decoded(self) -> Iterator[NDArray[np.float64]]:
        """Yield blocks of shape (frames, channels), up to the end or to the first that is damaged."""
        left = self.frames  # asked for more, FLAC's decoder fails on a tag at the file's end
        try:
            while left and len(block := self.read(min(_BLOCK, left), always_2d=True)):
                left -= len(block)
                yield block
        except soundfile.SoundFileError:
            self.failed = True

    def promises_more(self, count: int) -> bool:
        """libsndfile shortens some cut files to what is there, and says so only in its log."""
        sizes = re.search(r"(?:data|Data Size) +: (\d+) \(should be (\d+)\)", self.extra_info)
        if sizes and int(sizes[2]) + 8 < int(sizes[1]) < UNKNOWN_BYTES:
            return True
        return count < self.frames < _UNKNOWN_FRAMES


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[IO[bytes]]:
    """Python opens the file, since libsndfile takes paths in the locale's encoding."""
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give the path of a sound file.") from None
    except (soundfile.SoundFileError, TypeError):  # TypeError: a .raw file, which has no header
        raise InputError(
            f"{path.name} is damaged, or is not sound in a format that tdalib reads. "
            "Copy it again, or convert it to WAV or FLAC."
        ) from None


def _count_channels(path: Path) -> int:
    with _opened(path) as file, _Stream(file) as sound:
        return sound.channels


def _mix(stream: IO[bytes]) -> NDArray[np.float64]:
    """Weights that average the channels, turning over any that would cancel the loudest."""
    with _Stream(stream) as sound:
        products = np.zeros((sound.channels, sound.channels))
        for block in sound.decoded() if sound.channels > 1 else ():
            centred = np.nan_to_num(block, posinf=0, neginf=0)
            centred -= centred.mean(axis=0)
            products += centred.T @ centred
    power = products.diagonal()
    opposed = products[power.argmax()] < -0.5 * np.sqrt(power * power.max())
    return np.where(opposed, -1.0, 1.0) / len(power)


def _require_room(samples: int, most: int, name: str) -> None:
    if most < samples < _UNKNOWN_FRAMES:
        raise InputError(
            f"{name} has more than {most:,} samples, the limit for one channel. "
            "Cut it into parts, or save it again at a lower rate."
        )


def _read(path: Path, channel: int | None, *, partial: bool, most: int) -> tuple[Signal, list[str]]:
    """The sound, and notes on it."""
    with _opened(path) as file:
        stream, is_cut, note = check_length(file, path.name)
        with _Stream(stream) as sound:
            _require_room(sound.frames, most, path.name)
            if channel is not None and channel >= sound.channels:
                raise InputError(f"{path.name} has no channel {channel}. It has {sound.channels}, counted from 0.")
        weights, samples = _mix(stream) if channel is None else None, bytearray()
        with _Stream(stream) as sound:
            for block in sound.decoded():
                samples += (block[:, channel] if weights is None else (block * weights).sum(axis=1)).tobytes()
                _require_room(len(samples) // 8, most, path.name)
            values, fs = np.frombuffer(samples), float(sound.samplerate)
            if is_cut is None and not sound.failed:
                is_cut, read = sound.promises_more(len(values)), stream.tell()
                if stream.seek(0, io.SEEK_END) > 1.1 * read + 1024:
                    note = "It holds more than the sound that its header states. The rest was left out."
    if not len(values):
        raise InputError(f"{path.name} holds no sound. Record or copy it again.")
    if (is_cut or sound.failed) and not partial:
        raise InputError(
            f"{path.name} is {'cut short' if is_cut else 'damaged or cut short'}: its sound breaks off at "
            f"{len(values) / fs:.2f} s. Copy it again, or use read_audio(path, partial=True) to read what is there."
        )
    require_finite(values, path.name, fs=fs)
    return Signal(values, fs), [note] if note else []


def read_audio(path: str | Path, *, channel: int | None = None, partial: bool = False) -> Signal:
    """Return a sound file as one channel, in which full scale is 1.

    Several channels are averaged, unless `channel` names one, counted from 0. A channel of opposite polarity is
    turned over first, so that it does not cancel the others. A file that is cut short is refused, unless `partial`.
    """
    path, channel = as_path(path), None if channel is None else whole(channel, "channel", least=0)
    if np.ndim(partial) or partial not in (True, False):
        raise InputError(f"partial must be True or False, not {partial!r}.")
    sound, notes = _read(path, channel, partial=partial, most=MAX_SAMPLES)
    for note in notes:
        warn(f"{path.name}: {note}")
    return sound
