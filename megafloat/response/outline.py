"""Places on the outside of a hull: along its waterline, and on its keel."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from megafloat.arrays import Floats, Integers
from megafloat.mesh.hull import Surface
from megafloat.mesh.sampling import spread_evenly
from megafloat.response.body import Body
from megafloat.response.floater import Floater

_SIDE_GAUGES = 400
_KEEL_POINTS = 150
_FEWEST = 12
"""The first two are shared between the bodies, and each gets at least so many."""
_AT_THE_SURFACE = 1e-4
"""As a fraction of a panel's longest side."""
_DEEPEST = 0.98
"""The keel is what lies below this fraction of the draft."""
_LOW = 0.5
"""What lies below this fraction could still ground first, at an end of the hull."""
_MOST_GROWTH = 2.0
"""From a panel's middle up to the surface. A panel that needs more cannot show the wave anyway."""


@dataclass(frozen=True, eq=False)
class Outline:
    points: Floats
    rise: Floats
    """(points, modes)."""


@dataclass(frozen=True, eq=False)
class SideGauges(Outline):
    """On the waterline, each above one panel."""

    panels: Integers
    depths: Floats
    """Of those panels' middles."""

    def elevations(self, heads: Floats, nu: float) -> Floats:
        """(gauges, states), from the pressure heads on the panels. At the surface ∂ψ/∂z = νψ, with ν = ω²/g."""
        return np.exp(np.minimum(nu * self.depths, np.log(_MOST_GROWTH)))[:, None] * heads


def _rise(floater: Floater, points: list[Floats]) -> Floats:
    parts = []
    for body, own in zip(floater.bodies, points, strict=True):
        parts.append(body.structure.displacement(own)[:, 2] if len(own) else np.empty((0, len(body.structure.names))))
    return block_diag(*parts)


def side_gauges(floater: Floater) -> SideGauges | None:
    """None where nothing pierces the surface. A fixed body beside one that floats has none: the limits are not its own."""
    count = max(_FEWEST, _SIDE_GAUGES // len(floater.bodies))
    some_float = not all(body.fixed for body in floater.bodies)
    points, panels = [], []
    for member in floater.members:
        rows, middles = _waterline(member.body)
        chosen = spread_evenly(middles, count)[: 0 if member.body.fixed and some_float else None]
        points.append(middles[chosen])
        panels.append(member.panels.start + rows[chosen])
    rows = np.concatenate(panels)
    if not len(rows):
        return None
    return SideGauges(np.vstack(points), _rise(floater, points), rows, -floater.hull.panels.centroid[rows, 2])


def _waterline(body: Body) -> tuple[Integers, Floats]:
    """The panels of the wetted hull that reach the surface, and the middle of where they do."""
    panels = body.hull.panels
    slack = _AT_THE_SURFACE * panels.longest_side
    rows = np.flatnonzero((body.hull.surface == Surface.STEEL) & (panels.high[:, 2] > -slack))
    corners = panels.corners[rows]
    on_top = corners[..., 2] > -slack[rows, None]
    middles = np.sum(corners * on_top[..., None], axis=1) / on_top.sum(axis=1, keepdims=True)
    return rows, middles * [1, 1, 0]


def keel_points(floater: Floater) -> Outline:
    """Where the bodies that float could touch the sea bed."""
    count = max(_FEWEST, _KEEL_POINTS // len(floater.bodies))
    points = [np.empty((0, 3)) if body.fixed else _lowest_corners(body, count) for body in floater.bodies]
    return Outline(np.vstack(points), _rise(floater, points))


def _lowest_corners(body: Body, count: int) -> Floats:
    hull = body.hull
    keel = hull.panels.bounds[0, 2]
    corners = hull.panels.corners[~hull.is_cushion].reshape(-1, 3)
    if not len(low := np.unique(np.round(corners[corners[:, 2] <= _LOW * keel], 9), axis=0)):
        return low
    deepest = low[low[:, 2] <= _DEEPEST * low[:, 2].min()]
    return np.unique(np.vstack([each[spread_evenly(each, count)] for each in (low, deepest)]), axis=0)
