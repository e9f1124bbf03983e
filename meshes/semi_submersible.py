"""Write megafloat/examples/semi-submersible.gdf: a quarter of two pontoons with four square columns."""

from itertools import pairwise, product
from pathlib import Path

import numpy as np

PONTOON = ((-40, 40), (18, 32), (-20, -13))
COLUMN = ((21, 33), (19, 31), (-13, 0))
# The panels are narrower beside each sharp edge.
X = [0, 4, 8, 12, 16, 19.5, 21, 22, 24.5, 27, 29.5, 32, 33, 34.5, 37, 39, 40]
Y = [18, 19, 20, 22.5, 25, 27.5, 30, 31, 32]
Z = [-20, -19, -16.5, -14, -13, -12, -9, -6, -3.5, -1.5, 0]


def is_steel(point):
    return any(all(low < at < high for at, (low, high) in zip(point, box, strict=True)) for box in (PONTOON, COLUMN))


def panels():
    """Each face of a cell of steel that has water beyond it, anticlockwise as seen from there."""
    for cell in product(*map(pairwise, (X, Y, Z))):
        middle = np.mean(cell, axis=1)
        for axis, side in product(range(3), (0, 1)) if is_steel(middle) else ():
            beyond = middle.copy()
            beyond[axis] = cell[axis][side] + (side - 0.5) * 1e-3
            if not is_steel(beyond) and beyond[2] < 0:
                corners = np.full((4, 3), float(cell[axis][side]))
                corners[:, (axis + 1) % 3] = np.take(cell[(axis + 1) % 3], [0, 1, 1, 0])
                corners[:, (axis + 2) % 3] = np.take(cell[(axis + 2) % 3], [0, 0, 1, 1])
                yield corners if side else corners[::-1]


if __name__ == "__main__":
    rows = [" ".join(f"{value:g}" for value in panel.ravel()) for panel in panels()]
    head = ["Semi-submersible: one quarter", "1.0 9.81", "1 1", str(len(rows))]
    (Path(__file__).parents[1] / "megafloat/examples/semi-submersible.gdf").write_text("\n".join([*head, *rows, ""]))
