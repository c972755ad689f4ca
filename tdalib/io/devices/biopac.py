"""BIOPAC AcqKnowledge's own files (.acq), through bioread."""

import contextlib
import logging
import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from tdalib.errors import InputError
from tdalib.io.source import Track, Tracks, as_format, cut_short, unpacked_size

_KIND = "BIOPAC .acq"
_LONGEST_PATTERN = 2**24  # bioread lays out in memory one whole turn of the order in which channels are interleaved


@contextlib.contextmanager
def _quietly(path: Path) -> Iterator[None]:
    """bioread prints what it cannot read of the markers and the journal, which are not wanted here."""
    logger = logging.getLogger("bioread")
    before, logger.disabled = logger.disabled, True
    try:
        with as_format(path, _KIND):
            yield
    finally:
        logger.disabled = before


def _require_stated_size(path: Path, graph: Any, at: int) -> None:
    packed, size = graph.channel_compression_headers[at], graph.channels[at].data_length
    with path.open("rb") as file:
        file.seek(packed.compressed_data_offset)
        if unpacked_size(file.read(packed.compressed_data_len), most=size) != size:
            raise cut_short(path.name, "a channel does not have the samples that its header states")


def _read(path: Path, graph: Any, at: int) -> ArrayLike:
    import bioread

    with _quietly(path):
        if graph.is_compressed:
            _require_stated_size(path, graph, at)
        channel = bioread.read(str(path), channel_indexes=[at]).channels[at]
        return channel.raw_data.astype(float) * channel.raw_scale_factor + channel.raw_offset


def open_file(path: Path) -> Tracks:
    import bioread

    with _quietly(path), path.open("rb") as file:
        reader = bioread.reader_for_streaming(file)
        graph = reader.datafile
        if graph is None or (graph.is_compressed and not graph.channel_compression_headers):
            raise InputError(
                f"{path.name} lacks the headers of an AcqKnowledge file. It may be cut short; copy it again."
            )
        if path.stat().st_size < reader.data_start_offset + reader.data_length:
            raise cut_short(path.name, "it has fewer samples than its header states")
        dividers = [int(channel.frequency_divider) for channel in graph.channels]
        if not graph.is_compressed and math.lcm(*dividers) * len(dividers) > _LONGEST_PATTERN:
            raise InputError(f"{path.name} states rates for its channels that do not fit together. Save it again.")
    tracks = [
        Track(
            one.name.strip(), float(one.samples_per_second), one.point_count, partial(_read, path, graph, at), one.units
        )
        for at, one in enumerate(graph.channels)
    ]
    return Tracks(_KIND, path, tracks)
