"""Train the learned wheeze detector on the listed recordings of SPRSound, and write its model file."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from tdalib.datasets.lungsounds.listed import listed_recordings
from tdalib.datasets.lungsounds.loader import LungRecording, cut_events, find_sprsound, load_sprsound
from tdalib.errors import InputError
from tdalib.files import write_atomically
from tdalib.studies.wheeze import training
from tdalib.studies.wheeze.learned import MODEL_FILE, LearnedDetector

COMMAND = "python -m tdalib.studies.wheeze.rebuild --data DIR"


def train_detector(recordings: Sequence[LungRecording], *, credit: str = "") -> LearnedDetector:
    """Return a detector fitted to all of these labelled recordings, with its threshold cross-validated on them."""
    examples, (events, clips) = training.describe_recordings(recordings), cut_events(recordings)
    threshold = training.choose_threshold(examples)
    for_clips = training.fit_clips(training.describe_clips(clips), training.is_musical(events))
    return LearnedDetector(credit, COMMAND, threshold, training.fit_frames(examples), for_clips)


def _listed(data_dir: str | None) -> list[LungRecording]:
    folder, names = find_sprsound(data_dir), set(listed_recordings().index)
    if folder is None:
        raise InputError("SPRSound is not in the data folder. Name the folder with --data; data/README.md has the set.")
    recordings = [recording for recording in load_sprsound(folder) if recording.name in names]
    if len(recordings) < len(names):
        raise InputError(f"{folder} has {len(recordings)} of the {len(names)} listed recordings. The model needs all.")
    return recordings


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog=COMMAND.removesuffix(" --data DIR"), description=__doc__)
    parser.add_argument("--data", metavar="DIR", help="the folder that holds lungsounds/sprsound/")
    parser.add_argument("--out", metavar="FILE", type=Path, default=MODEL_FILE, help="default: tdalib's own model file")
    asked = parser.parse_args(arguments)
    try:
        recordings = _listed(asked.data)
        credit = (
            f"Fitted to simulated tones and noise, and to {len(recordings)} recordings of "
            f"{len({recording.patient for recording in recordings})} children from SPRSound, labelled by its authors' "
            "physicians: Zhang et al., IEEE Transactions on Biomedical Circuits and Systems 16(5), 2022, "
            "https://github.com/SJTU-YONGFU-RESEARCH-GRP/SPRSound, where its terms are. "
            "Research software, not a medical device."
        )
        write_atomically(asked.out, train_detector(recordings, credit=credit).to_json())
    except (InputError, OSError) as error:
        parser.exit(1, f"{error}\n")
    print(f"Wrote {asked.out}")


if __name__ == "__main__":
    main()
