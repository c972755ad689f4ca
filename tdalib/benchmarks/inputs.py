"""What the races run on: a little of each data set, or its simulated stand-in."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdalib.datasets import simulate_cohort, simulate_gaitndd
from tdalib.datasets.drivedb import find_drivedb, load_drivedb, simulate_drivedb
from tdalib.datasets.gaitndd.loader import find_gaitndd, load_gaitndd
from tdalib.datasets.lungsounds import find_sprsound, load_sprsound, simulate_lungsounds
from tdalib.datasets.nhanes.loader import find_nhanes, load_nhanes
from tdalib.datasets.wesad import find_wesad, load_wesad, simulate_wesad
from tdalib.signals.recording import Signal
from tdalib.studies import gait


@dataclass(frozen=True)
class Inputs:
    wrist: Any  # WESAD's segments, one for each person and condition
    drive: Any  # those of one drive, with its breathing alone
    counts: NDArray[np.float64]  # (people, 7000): activity in each minute
    sound: Signal  # lung sounds, end to end
    walkers: Any
    missing: list[str]  # the sets that are simulated

    @property
    def origin(self) -> str:
        return f"simulated stand-in for {', '.join(self.missing)}" if self.missing else "real recordings"

    def pulse(self, seconds: float, segment: int = 0) -> Signal:
        """The middle of one segment's pulse."""
        return self.wrist[segment].middle(seconds).channels["wrist BVP"]

    def gait_table(self) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """The landscapes of one setting of the gait study, and who has Huntington's disease."""
        patient = gait.tasks(self.walkers.people["group"], ["HD"])["HD"]
        strides = {name: self.walkers.strides[name][["left stride"]] for name in patient.index}
        tables = gait.landscape_tables(gait.cell_diagrams(strides, [8], gait.Recipe()), np.linspace(0, 0.1, 100))
        return tables["left stride", 8].to_numpy(), patient.to_numpy()


def load_inputs(data_dir: str | None, *, people: int, seed: int) -> Inputs:
    """Load what is in the data folder and simulate the rest. `people` is the number who wear the wristband."""
    folders = {
        "WESAD": find_wesad(data_dir),
        "DriveDB": find_drivedb(data_dir),
        "NHANES": find_nhanes(data_dir),
        "SPRSound": find_sprsound(data_dir),
        "gaitndd": find_gaitndd(data_dir),
    }
    band, car, survey, chests, walks = folders.values()
    cohort = load_nhanes(survey) if survey else simulate_cohort({"obese": 79, "normal": 21}, seed=seed)
    lungs = load_sprsound(chests, patients=16) if chests else simulate_lungsounds(patients=16, seed=seed)
    return Inputs(
        load_wesad(band, people=people, chest=False) if band else simulate_wesad(people=people, seed=seed),
        load_drivedb(car, drives=["05"], channels=["RESP"]).segments
        if car
        else simulate_drivedb(people=1, seed=seed, channels=["RESP"]).segments,
        cohort.crop(7000),
        Signal(np.concatenate([recording.sound.values for recording in lungs]), lungs[0].sound.fs),
        load_gaitndd(walks) if walks else simulate_gaitndd(seed=seed),
        [name for name, folder in folders.items() if not folder],
    )
