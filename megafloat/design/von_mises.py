"""Von Mises stresses from the modal stresses of a shell or an imported model."""

import numpy as np

from megafloat.arrays import Complexes, Floats

_ROOT = np.sqrt(3) * np.array(
    [
        [0.5, -0.5, 0, 0, 0, 0],
        [12**-0.5, 12**-0.5, -(3**-0.5), 0, 0, 0],
        [0, 0, 0, 1, 0, 0],
        [0, 0, 0, 0, 1, 0],
        [0, 0, 0, 0, 0, 1],
    ]
)
"""The von Mises stress is the length of this times (xx, yy, zz, xy, yz, zx)."""


def deviators(modal_stress: Floats) -> Floats:
    """(points, 5, modes), from (points, 6, modes)."""
    return _ROOT.astype(modal_stress.dtype) @ modal_stress


def in_regular_waves(modal: Floats, motions: Complexes) -> Floats:
    """The largest in a cycle, (columns, points), from `deviators` and the motions (columns, modes)."""
    rows = modal.reshape(-1, modal.shape[2]).T
    a, b = ((part.astype(rows.dtype) @ rows).reshape(len(motions), -1, 5) for part in (motions.real, motions.imag))
    aa, bb, ab = (np.einsum("cpk,cpk->cp", *pair) for pair in ((a, a), (b, b), (a, b)))
    return np.sqrt((aa + bb) / 2 + np.hypot((aa - bb) / 2, ab))
