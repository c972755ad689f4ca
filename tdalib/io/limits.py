"""How large a recording may be. Each limit is checked before the samples are parsed."""

from tdalib.errors import InputError

MAX_SAMPLES = 50_000_000  # in one channel: a day at 512 Hz is 44 million
MAX_TEXT_BYTES = 2**32  # unpacked
MAX_LINE_BYTES = 2**25
MAX_WORKBOOK_BYTES = 2**30  # unpacked; a full sheet of ten columns takes half of this
MAX_MATLAB_BYTES = 2**31  # unpacked
MAX_AVRO_BYTES = 2**26  # unpacked; an EmbracePlus file, of half an hour, takes a few MB
MAX_ANNOTATION_BYTES = 2**24  # 8 million beats


def require_within_limit(samples: float, name: str) -> None:
    if samples > MAX_SAMPLES:
        raise InputError(
            f"{name} has more than {MAX_SAMPLES:,} samples, the limit for one channel (a day at 512 Hz fits). "
            "Split it into shorter recordings, or lower its rate."
        )
