"""Rounding the official EMG to the three decimals of the copies on which the committed run was made.

Up to a quarter of its samples are exact halves, such as 0.3545, which the copies may have rounded either way. That is
enough to change which set-ups notebook 07 chooses. So a parity bit for each sample says whether the copy's last digit
is odd, and a half goes to that side. `python -m tdalib.datasets.drivedb._rounding FOLDER` writes the bits.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_PARITIES = Path(__file__).with_name("emg_parities.npz")
_FINER = ("drive07", "drive08", "drive11", "drive12", "drive13")  # of the thesis's drives


def rounded_emg(values: NDArray[np.float64], record: str) -> NDArray[np.float64]:
    thousandths, odd = 1000 * values, np.zeros(len(values))
    if record in _FINER:
        with np.load(_PARITIES) as stored:
            bits = np.unpackbits(stored[record])[: len(values)]
        odd[: len(bits)] = bits
    below = np.floor(thousandths)
    is_half = np.abs(thousandths - below - 0.5) < 1e-6
    return np.where(is_half, below + (below + odd) % 2, np.rint(thousandths)) / 1000


if __name__ == "__main__":
    copies = {name: pd.read_csv(Path(sys.argv[1], f"{name}.csv.gz"))["EMG(mV)"].to_numpy() for name in _FINER}
    parities = {name: np.packbits(np.rint(1000 * emg) % 2 == 1) for name, emg in copies.items()}
    np.savez(_PARITIES, allow_pickle=False, **parities)
