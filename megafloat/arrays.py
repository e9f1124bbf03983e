"""Names for array types. NumPy's stubs cannot follow a float's precision through arithmetic, so those are left open."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Complexes: TypeAlias = NDArray[Any]
Integers: TypeAlias = NDArray[np.integer[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Array: TypeAlias = Any
"""An array of the back end's own namespace, NumPy or CuPy."""
