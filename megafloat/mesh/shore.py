"""Where a hull meets a level, and the water on that level inside its control box."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from megafloat.arrays import Floats, Integers, Mask
from megafloat.errors import InputError
from megafloat.mesh.control_box import ControlBox
from megafloat.mesh.hull import Hull, Surface
from megafloat.mesh.lid import inside
from megafloat.mesh.panels import Panels
from megafloat.mesh.sheet import Sheet, lay_sheet

_TRIANGLE = 1.6
"""The side of a sheet's triangles, in the box's steps. Each side has three nodes."""
_LEVEL = 1e-6
"""A corner is on a level if it is that close, as a fraction of the hull's size."""
_WARP = 0.15
"""Of a panel's height."""
_WIDEST_GAP = 0.45
"""Between two pieces of the shore that are joined, as a fraction of the shorter."""
_SAMPLES = 9


def at_level(plan: Floats, z: float) -> Floats:
    return np.column_stack([plan, np.full(len(plan), z)])


@dataclass(frozen=True, eq=False)
class Level:
    """The free surface or the sea bed.

    Within half a panel of the hull the field shows the panels' steps. So a node on the shore gets its value from
    readings one and two ``steps`` further out, and from the flow that the hull's motion demands.
    """

    z: float
    sheet: Sheet
    steps: Floats
    """(shore nodes, 2)."""
    node_flare: Floats
    point_flare: Floats
    """At the shore's nodes and points: how far the hull leans out over the water for each metre up."""

    @property
    def shore(self) -> Floats:
        """Its nodes, (shore nodes, 3)."""
        return at_level(self.sheet.nodes[self.sheet.shore_nodes], self.z)

    @property
    def readings(self) -> Floats:
        """The sheet's nodes with the shore's one step out, and then those two steps out."""
        nodes = self.sheet.nodes.copy()
        nodes[self.sheet.shore_nodes] += self.steps
        return at_level(np.vstack([nodes, nodes[self.sheet.shore_nodes] + self.steps]), self.z)


def lay_level(hull: Hull, box: ControlBox, z: float) -> Level:
    pieces, owners = edges_at(hull.panels, z)
    is_closed = hull.surface[owners] != Surface.THIN
    outline = pieces[is_closed] = _joined(pieces[is_closed], _LEVEL * np.ptp(hull.panels.bounds))
    covered = [each.walls.corners[:, :2, :2] for each in hull.chambers if z == 0 and each.draft == 0]

    def is_water(plan: Floats) -> Mask:
        dry = np.zeros(len(plan), bool)
        for each in (outline, *covered):
            if len(each):
                dry |= inside(plan, each)
        return ~dry

    sheet = lay_sheet(pieces, box.limits[:, :2], _TRIANGLE * box.step, is_water)
    if not len(sheet.shore_nodes):
        return Level(z, sheet, sheet.shore_reach, np.empty(0), np.empty(0))
    samples = KDTree(np.linspace(pieces[:, 0], pieces[:, 1], _SAMPLES + 2)[1:-1].reshape(-1, 2))
    at_nodes, at_points = (
        hull.panels[owners[samples.query(plan)[1] % len(pieces)]]
        for plan in (sheet.nodes[sheet.shore_nodes], sheet.shore_points)
    )
    reach = np.maximum(np.linalg.norm(sheet.shore_reach, axis=1), 1e-9 * box.step)
    directions = sheet.shore_reach / reach[:, None]
    steps = directions * np.minimum(reach, (at_nodes.high - at_nodes.low)[:, 2] / 2)[:, None]
    return Level(z, sheet, steps, _flare(at_nodes, directions), _flare(at_points, sheet.shore_normals))


def _joined(outline: Floats, tolerance: float) -> Floats:
    """With each loose end moved to meet the nearest other, as it must for the outline to have an inside."""
    ends = outline.reshape(-1, 2).copy()
    if not len(ends):
        return outline
    lengths = np.linalg.norm(outline[:, 1] - outline[:, 0], axis=1).repeat(2)
    loose = np.flatnonzero(KDTree(ends).query_ball_point(ends, tolerance, return_length=True) % 2)
    if len(loose) > 1:
        gaps, nearest = (each[:, 0] for each in KDTree(ends[loose]).query(ends[loose], [2]))
        meets = nearest[nearest] == np.arange(len(loose))
        meets &= gaps < _WIDEST_GAP * np.minimum(lengths[loose], lengths[loose[nearest]])
        ends[loose] = (ends[loose] + ends[loose[nearest]]) / 2
        loose = loose[~meets]
    if len(loose):
        x, y = outline.reshape(-1, 2)[loose[0]]
        raise InputError(f"the hull's waterline or foot has a gap near ({x:.4g}, {y:.4g}). Join its panels there.")
    return ends.reshape(-1, 2, 2)


def _flare(panels: Panels, to_water: Floats) -> Floats:
    level, upward = panels.normal[:, :2], panels.normal[:, 2]
    return -upward * np.sum(level * to_water, axis=1) / np.sum(level**2, axis=1)


def edges_at(panels: Panels, z: float) -> tuple[Floats, Integers]:
    """The edges (pieces, 2, 2) in which the hull meets a level, and their panels.

    A warped panel has been flattened, which lifts one end of its edge off the level. No other panel shares such an edge.
    """
    tolerance = _LEVEL * np.ptp(panels.bounds)
    ends = np.stack([panels.corners, np.roll(panels.corners, -1, axis=1)], axis=2)
    off = np.abs(ends[..., 2] - z)
    height = off.max(axis=(1, 2))[:, None]
    touches = (off.min(axis=2) < tolerance) & (height > tolerance)
    touches &= np.linalg.norm(ends[:, :, 1, :2] - ends[:, :, 0, :2], axis=2) > tolerance
    touches &= off.max(axis=2) < np.maximum(_WARP * height, tolerance)
    ends, owners, off = ends[touches], np.nonzero(touches)[0], off[touches].max(axis=1)
    if len(ends):
        to_the_next = KDTree(ends.mean(axis=1)).query(ends.mean(axis=1), [2])[0][:, 0]
        is_free = (off < tolerance) | (to_the_next > 2 * off)
        ends, owners = ends[is_free], owners[is_free]
    return ends[..., :2], owners
