"""Within a symmetry class, the modes of mirrored bodies are the same distribution but for its sign. One is solved."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from megafloat.arrays import Floats, Integers

_PROBES = 12
_SAME = 1e-8
"""Of two columns' lengths: well below the rounding of single precision."""


@dataclass(frozen=True, eq=False)
class DistinctColumns:
    """Column j of the whole is ``factors[j]`` times column ``kept[copy_of[j]]``."""

    kept: Integers
    copy_of: Integers
    factors: Floats

    @property
    def is_all(self) -> bool:
        return len(self.kept) == len(self.copy_of)


def distinct_columns(columns: Floats) -> DistinctColumns:
    """They are compared by their products with a few random vectors. None may be zero."""
    count = columns.shape[1]
    sketch = columns.T @ np.random.default_rng(0).standard_normal((len(columns), _PROBES))
    lengths = np.linalg.norm(sketch, axis=1)
    directions = sketch / lengths[:, None]
    alike = KDTree(np.vstack([directions, -directions])).query_ball_point(directions, _SAME)
    first = np.array([min(k % count for k in each) for each in alike], int)
    kept, copy_of = np.unique(first, return_inverse=True)
    return DistinctColumns(kept, copy_of, np.sum(sketch * directions[first], axis=1) / lengths[first])
