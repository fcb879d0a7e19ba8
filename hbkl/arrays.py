"""Names for the array types. Shapes are given where an array is defined."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Any floating type: the joint fluxes push complex steps through the kinematics.
Floats = NDArray[Any]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
