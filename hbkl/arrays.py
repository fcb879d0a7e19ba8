"""Names for the array types. Shapes are given where an array is defined."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Left open, since most NumPy operations do not tell a type checker their result's dtype.
Floats = NDArray[Any]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
