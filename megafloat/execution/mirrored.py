"""A smaller file for a field on a symmetric hull. Most modes are even or odd, so one point stands for its images."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import hadamard

from megafloat.arrays import Complexes, Floats, Integers

_SIGNS = hadamard(4).astype(np.int8)
"""(classes, quadrants)."""
_NO_CLASS = -1
_SMALL = 50_000
"""A field of fewer values is stored as it is."""


@dataclass(frozen=True, eq=False)
class Images:
    """Of some points, in the two upright planes through a centre."""

    firsts: Integers
    """One point of each set of images."""
    sets: Integers
    flips: Integers
    """For each point: its set, and the planes that part it from the first of that, as two bits."""

    @classmethod
    def of(cls, points: Floats, centre: Floats) -> "Images":
        offsets = np.round(points - centre * [1, 1, 0], 6)
        _, firsts, sets = np.unique(np.abs(offsets), axis=0, return_index=True, return_inverse=True)
        quadrants = (offsets[:, :2] < 0) @ np.array([2, 1])
        return cls(firsts, sets.astype(np.int32), (quadrants ^ quadrants[firsts][sets]).astype(np.int8))

    def packed(self, name: str, values: Complexes) -> dict[str, np.ndarray]:
        """Nothing is lost: a column is cut down only if its images are equal to the last bit."""
        if values.size < _SMALL:
            return {name: values}
        spread = values[self.firsts[self.sets]]
        classes = np.full(values.shape[1], _NO_CLASS)
        for number, signs in enumerate(_SIGNS):
            classes[np.all(values == signs[self.flips, None] * spread, axis=0)] = number
        parts = {"classes": classes, "sets": self.sets, "flips": self.flips}
        parts["firsts"] = values[self.firsts][:, classes != _NO_CLASS]
        return {name: values[:, classes == _NO_CLASS]} | {f"{name}.{key}": part for key, part in parts.items()}


def unpacked(name: str, stored: Mapping[str, np.ndarray]) -> Complexes:
    whole = stored[name]
    if f"{name}.classes" not in stored:
        return whole
    classes, sets, flips, firsts = (stored[f"{name}.{key}"] for key in ("classes", "sets", "flips", "firsts"))
    values = np.empty((len(sets), len(classes)), whole.dtype)
    values[:, classes == _NO_CLASS] = whole
    values[:, classes != _NO_CLASS] = _SIGNS[classes[classes != _NO_CLASS]].T[flips] * firsts[sets]
    return values
