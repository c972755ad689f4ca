"""Short names for the types of arrays, for annotations."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Rows = NDArray[np.intp]  # positions in a table or a series
Codes = NDArray[np.intp]  # people, classes or folds, numbered from 0
