"""The length that a sound file states, checked against what it holds, since libsndfile never reads past the former."""

import io
import re
import struct
from typing import IO, NamedTuple

from tdalib.errors import InputError

UNKNOWN_BYTES = 0x7FFF0000  # a recorder that streams cannot know the length, and writes about 2 or 4 GB

_MP3_START = re.compile(rb"ID3[\2-\4]\0.[\0-\x7f]{4}|\xff[\xe2\xe3\xf2\xf3\xfa\xfb][\x10-\xeb].", re.DOTALL)
_MPEG1_KBPS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320)
_MPEG2_KBPS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160)


class Checked(NamedTuple):
    stream: IO[bytes]  # the file, or a copy that states its true length
    is_cut: bool | None = False  # None if only the decoder can tell
    note: str = ""


def _read_at(file: IO[bytes], start: int, count: int = -1) -> bytes:
    file.seek(start)
    return file.read(count)


def _several(name: str) -> InputError:
    return InputError(f"{name} holds several recordings, one after another. Give each a file of its own.")


def _id3_bytes(head: bytes) -> int:
    """The length of the tag that begins with these ten bytes."""
    return 10 + sum(byte << 7 * place for place, byte in enumerate(head[9:5:-1]))


def _is_chunk(file: IO[bytes], start: int, end: int, order: str) -> bool:
    """Whether a chunk, or a tag that a music player has added, begins at a place."""
    head = _read_at(file, start, 8)
    if len(head) < 8 or head.startswith((b"ID3", b"TAG", b"APETAGEX", b"LIST")):
        return True
    return bool(re.match(rb"[\w ]{4}", head)) and start + 7 + struct.unpack(f"{order}I", head[4:])[0] <= end


def _check_format(fields: bytes, name: str) -> str:
    """A WAV states the size of a sample three times over. libsndfile goes by the bits alone."""
    kind, channels, rate, per_second, per_frame, bits = struct.unpack("<HHIIHH", fields)
    by_bits = channels * -(-bits // 8)
    if kind not in (1, 3, 0xFFFE) or per_second == rate * by_bits or not per_second:  # the first: it is compressed
        return ""
    if per_second == rate * per_frame:
        raise InputError(
            f"{name} states {bits} bits a sample in {channels} channel(s), but {per_frame} bytes for all of them. "
            "Open it in a sound editor, and save it again."
        )
    return f"Its header states {rate:,} Hz, but also {per_second:,} bytes a second, which disagree. Check the rate."


def _check_chunks(file: IO[bytes], end: int, order: str, name: str) -> Checked:
    """WAV and AIFF. What follows the chunk of samples must be another chunk, or else it is more samples."""
    start, note = 12, ""
    while len(head := _read_at(file, start, 8)) == 8:
        size = struct.unpack(f"{order}I", head[4:])[0]
        if head[:4] in (b"data", b"SSND"):
            break
        if head[:4] == b"fmt " and order == "<" and len(fields := file.read(16)) == 16:
            note = _check_format(fields, name)
        start += 8 + size + size % 2
    else:
        return Checked(file)
    after = start + 8 + size
    if after > end:  # some programs count the header in
        return Checked(file, is_cut=after > end + 8 and size not in (end, end - 8) and size < UNKNOWN_BYTES, note=note)
    if _read_at(file, after, 4) == _read_at(file, 0, 4):
        raise _several(name)
    is_followed = any(_is_chunk(file, after + pad, end, order) for pad in (0, 1))
    if is_followed or re.fullmatch(rb"[\0\s -~]{0,256}", _read_at(file, after).rstrip(b"\0")):  # a remark, or padding
        return Checked(file, note=note)
    copy = io.BytesIO(_read_at(file, 0))
    for place in (4, start + 4):
        copy.seek(place)
        copy.write(struct.pack(f"{order}I", min(end - place - 4, 2**32 - 1)))
    return Checked(copy, note="Its header states less sound than it holds, as after a power cut. All of it was read.")


def _check_ogg(file: IO[bytes], end: int, name: str) -> Checked:
    """The last page must be whole, close the stream, and belong to the stream that the first page opens."""
    _, found, page = _read_at(file, max(0, end - 2**17)).rpartition(b"OggS\0")
    page = found + page
    if len(page) < 27 or len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]]):
        return Checked(file, is_cut=True)
    if page[14:18] != _read_at(file, 14, 4):
        raise _several(name)
    return Checked(file, None, "" if page[5] & 4 else "It lacks the mark with which Ogg ends, so it may be cut short.")


def _mp3_rate(head: bytes) -> int:
    return (44_100, 48_000, 32_000, 0)[head[2] >> 2 & 3] // {3: 1, 2: 2, 0: 4}[head[1] >> 3 & 3]


def _mp3_frame_bytes(head: bytes) -> int:
    rate, index = _mp3_rate(head), head[2] >> 4
    bits = 144_000 * _MPEG1_KBPS[index] if head[1] & 8 else 72_000 * _MPEG2_KBPS[index]
    return bits // rate + (head[2] >> 1 & 1) if rate else 0


def _mp3_frames(raw: bytes) -> list[bytes]:
    """The whole frames of layer III. Other bytes can look like one, so it counts only if it touches another."""
    frames: list[bytes] = []
    at = 0
    while found := _MP3_START.search(raw, at):
        head, start = found[0], found.start()
        if head.startswith(b"ID3"):
            at = start + _id3_bytes(head)
            continue
        end = start + _mp3_frame_bytes(head)
        follows = bool(frames) and start == at and raw.endswith(frames[-1], 0, start)
        if start < end <= len(raw) and (follows or raw[end : end + 2] == head[:2]):
            frames.append(raw[start:end])
            at = end
        else:
            at = start + 1
    return frames


def _tag_place(frame: bytes) -> int:
    """Where a frame that states the length, and holds no sound, has its tag: after the side information."""
    is_mono = frame[3] >> 6 == 3
    return 4 + ((17 if is_mono else 32) if frame[1] & 8 else (9 if is_mono else 17))


def _stated_frames(frame: bytes) -> int | None:
    tag = frame[_tag_place(frame) :][:12]
    return int.from_bytes(tag[8:]) if len(tag) == 12 and tag[:4] in (b"Xing", b"Info") and tag[7] & 1 else None


def _check_mp3(file: IO[bytes], end: int, name: str) -> Checked:
    """Without a frame that states the length, the decoder takes every frame to be as large as the first."""
    frames = _mp3_frames(_read_at(file, 0))
    if sum(map(len, frames)) < end / 100 or not frames:  # another layer, or another format behind an ID3 tag
        return Checked(file)
    if len(set(map(_mp3_rate, frames))) > 1:
        raise InputError(f"{name} joins recordings of different rates. Give each a file of its own.")
    stated, sound = _stated_frames(frames[0]), [frame for frame in frames if _stated_frames(frame) is None]
    if stated and stated >= len(sound):
        return Checked(file, is_cut=stated > len(sound) + 1)  # some encoders count the tag's own frame
    if stated is None and len({frame[2] >> 4 for frame in frames}) == 1:
        return Checked(file)
    head = bytes([255, frames[0][1] | 1, 0x90 | frames[0][2] & 12, frames[0][3]])  # roomy, and without a checksum
    tag = head.ljust(_tag_place(head), b"\0") + b"Xing" + struct.pack(">II", 1, len(sound))
    return Checked(io.BytesIO(b"".join([tag.ljust(_mp3_frame_bytes(head), b"\0"), *sound])))


def check_length(file: IO[bytes], name: str) -> Checked:
    start, end = _read_at(file, 0, 36), file.seek(0, io.SEEK_END)
    if start.startswith(b"ID3") and _read_at(file, _id3_bytes(start), 4) in (b"RIFF", b"FORM", b"fLaC"):
        return check_length(io.BytesIO(_read_at(file, _id3_bytes(start))), name)
    if start.startswith((b"RIFF", b"RIFX", b"FORM")):
        return _check_chunks(file, end, "<" if start.startswith(b"RIFF") else ">", name)
    if start.startswith(b"RF64") and end < int.from_bytes(start[20:28], "little") < 2**60:
        return Checked(file, is_cut=True)
    if start.startswith(b"OggS"):
        return _check_ogg(file, end, name)
    if _MP3_START.match(start) or name.lower().endswith(".mp3"):
        return _check_mp3(file, end, name)
    return Checked(file, None)
