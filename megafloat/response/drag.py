"""The places where a force goes with the square of a velocity: its *elements*.

One at a point has the force c |v| v along its direction, where v is the water's velocity less the hull's. A column of a
quadratic damping matrix is one too, with no point and no water.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.linalg import block_diag, null_space
from scipy.spatial import KDTree

from megafloat.arrays import Floats, Integers
from megafloat.mesh.hull import Hull
from megafloat.mesh.sharp_edges import sharp_edges
from megafloat.structure.base import Structure

_FEWEST_PIECES = 8
_MOST_PIECES = 100
"""Of a member."""
_SAME = 1e-4


@dataclass(frozen=True, eq=False)
class Drag:
    points: Floats
    directions: Floats
    """Each (elements, 3)."""
    axes: Floats
    """What tells apart those at one point: the direction, or for the flow across a member its axis and which component."""
    factors: Floats
    """c."""
    partners: Integers
    """The other component of the flow across a member, or the element itself."""
    bodies: Integers
    shapes: Floats
    """(elements, modes): the hull's velocity, for a unit of each mode's."""
    loads: Floats
    """Likewise: the force on each mode, for a unit of the element's."""

    def moved(self, shift: Floats, body: int) -> "Drag":
        return replace(self, points=self.points + shift, bodies=np.full(len(self.bodies), body))

    def images(self, flip: Floats, middle: Floats) -> Integers | None:
        """Each element's mirror image, or None unless all have one. Those of a matrix are their own."""
        placed = np.flatnonzero(self.directions.any(axis=1))
        images = np.arange(len(self.factors))
        if not len(placed):
            return images
        points, axes = self.points[placed] - middle, self.axes[placed]
        size = np.ptp(points) + 1.0

        def looks(flip: Floats) -> Floats:
            turned = axes[:, :3] * flip
            return np.hstack([points * flip / size, (turned[:, :, None] * turned[:, None]).reshape(-1, 9), axes[:, 3:]])

        distances, nearest = KDTree(looks(np.ones(3))).query(looks(flip))
        images[placed] = placed[nearest]
        return images if distances.max() < _SAME and np.allclose(self.factors[images], self.factors, _SAME, 0) else None


def together(parts: Sequence[Drag], same_body: bool) -> Drag:
    """Their modes are the same ones, or else lie one after another."""
    starts = np.cumsum([0, *(len(part.factors) for part in parts)])
    parts = [replace(part, partners=part.partners + start) for part, start in zip(parts, starts, strict=False)]
    arrays = {field.name: [getattr(part, field.name) for part in parts] for field in fields(Drag)}
    by_mode = () if same_body else ("shapes", "loads")
    return Drag(
        **{name: block_diag(*each) if name in by_mode else np.concatenate(each) for name, each in arrays.items()}
    )


def at_points(structure: Structure, points: Floats, directions: Floats, factors: Floats) -> Drag:
    count = len(points)
    shapes = (
        np.einsum("pk,pkm->pm", directions, structure.displacement(points))
        if count
        else np.empty((0, len(structure.names)))
    )
    axes = np.pad(directions, ((0, 0), (0, 1)))
    return Drag(points, directions, axes, factors, np.arange(count), np.zeros(count, int), shapes, shapes)


def of_a_matrix(structure: Structure, matrix: Floats) -> Drag:
    """F_i = −Σ B_ij |v_j| v_j, over the first modes."""
    matrix = np.pad(matrix, (0, len(structure.names) - len(matrix)))
    used = np.flatnonzero(matrix.any(axis=0))
    count, nowhere = len(used), np.zeros((len(used), 4))
    return Drag(
        nowhere[:, :3],
        nowhere[:, :3],
        nowhere,
        np.ones(count),
        np.arange(count),
        np.zeros(count, int),
        np.eye(len(matrix))[used],
        matrix.T[used],
    )


def of_edges(structure: Structure, hull: Hull, pressure: float) -> Drag:
    """``pressure`` is ρ C / 2."""
    edges = sharp_edges(hull)
    return at_points(structure, edges.points, edges.normals, pressure * edges.areas)


def of_a_member(structure: Structure, ends: Floats, across: float, along: float, step: float) -> Drag:
    """Morison's drag on the part under water, in pieces about ``step`` long.

    ``across`` is ρ C D / 2 for each metre, and ``along`` is c of each end that is under water.
    """
    lower, upper = ends[ends[:, 2].argsort()]
    axis = (upper - lower) / np.linalg.norm(upper - lower)
    wet = upper if upper[2] <= 0 else lower + (upper - lower) * lower[2] / (lower[2] - upper[2])
    length = float(np.linalg.norm(wet - lower))
    count = int(np.clip(np.ceil(length / step), _FEWEST_PIECES, _MOST_PIECES)) if across else 0
    points = (lower + np.outer((np.arange(count) + 0.5) / max(count, 1), wet - lower)).repeat(2, axis=0)
    factors = np.full(2 * count, across * length / max(count, 1))
    sides = at_points(structure, points, np.tile(null_space(axis[None]).T, (count, 1)), factors)
    axes = np.column_stack([np.tile(axis, (2 * count, 1)), np.tile([1.0, 2.0], count)])
    faces = ends[(ends[:, 2] < 0) & bool(along)]
    return together(
        [
            replace(sides, axes=axes, partners=np.arange(2 * count) ^ 1),
            at_points(structure, faces, np.tile(axis, (len(faces), 1)), np.full(len(faces), along)),
        ],
        same_body=True,
    )
