"""A mooring line between an anchor and a fairlead. MoorPy solves it at rest, and a table gives it at any offset."""

import contextlib
import io
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.interpolate import RectBivariateSpline
from scipy.ndimage import map_coordinates

from megafloat.arrays import Floats
from megafloat.mooring.catenary import Catenary

_CHORDS = 150
_ANGLES = 25
_FINE = (1200, 200)
_WITH_CLUMPS = 4
"""So many times more chords, since the tension has a kink where a clump leaves the bed."""
_FINEST_CHORD = 2e-4
"""Of the length. The table's chords crowd together to this scale about the length, where the line comes taut."""
_CHORD_RANGE = (0.02, 3.0)
_FINEST_ANGLE = 0.1
"""Likewise about the angle at rest, as a fraction of it."""
_STEEPEST = np.pi / 2 - 1e-3
_FLATTEST = 1e-4
_SLACK = 0.02
"""Of the line's weight. Above this tension the table holds a logarithm."""
_STEP = 1e-5
"""Of the length, for the stiffness by central differences."""
_AGREEMENT = 0.02
"""Between MoorPy's pull and the table's. Beyond it the line lies in a way that the table does not describe."""
_FAR_BELOW = 10
"""In lengths: where MoorPy's sea bed is put for a line that hangs free in deep water."""


@dataclass(frozen=True)
class _Axis:
    """Values from ``low`` to ``high`` that crowd together about ``middle``, to the scale ``finest``."""

    low: float
    middle: float
    high: float
    finest: float

    @cached_property
    def _ends(self) -> Floats:
        return np.arcsinh((np.array([self.low, self.high]) - self.middle) / self.finest)

    def values(self, count: int) -> Floats:
        return self.middle + self.finest * np.sinh(np.linspace(self._ends[0], self._ends[1], count))

    def fraction(self, values: Floats) -> Floats:
        """Of the way along the list."""
        return (np.arcsinh((values - self.middle) / self.finest) - self._ends[0]) / (self._ends[1] - self._ends[0])


class Table:
    """asinh of H/cos α and of V − H tan α, against the chord and its angle α. These stay smooth for a taut or upright line."""

    def __init__(self, catenary: Catenary, angle_at_rest: float) -> None:
        self._length = length = catenary.length
        self._scale = _SLACK * catenary.gross_weight
        self._chords = _Axis(_CHORD_RANGE[0] * length, length, _CHORD_RANGE[1] * length, _FINEST_CHORD * length)
        finest = _FINEST_ANGLE * max(abs(angle_at_rest), _FINEST_ANGLE)
        self._angles = _Axis(_FLATTEST if catenary.on_bed else -_STEEPEST, angle_at_rest, _STEEPEST, finest)
        refinement = _WITH_CLUMPS if any(each.top_weight > 0 for each in catenary.segments) else 1
        chords, angles = self._chords.values(refinement * _CHORDS), self._angles.values(_ANGLES)
        horizontal, vertical = catenary.solve(np.outer(chords, np.cos(angles)), np.outer(chords, np.sin(angles)))
        self._splines = [
            RectBivariateSpline(chords, angles, np.arcsinh(each / self._scale))
            for each in (horizontal / np.cos(angles), vertical - horizontal * np.tan(angles))
        ]

    @cached_property
    def _fine(self) -> list[Floats]:
        return [spline(self._chords.values(_FINE[0]), self._angles.values(_FINE[1])) for spline in self._splines]

    def pull(self, chords: Floats, smooth: bool = True) -> Floats:
        """(..., 3): the force on the fairlead, for ``chords`` (..., 3) from the anchor to it.

        Unless it must be ``smooth``, straight lines through a finer table give it several times as fast.
        """
        span = np.sqrt(chords[..., 0] ** 2 + chords[..., 1] ** 2)
        chord, angle = np.sqrt(span**2 + chords[..., 2] ** 2), np.arctan2(chords[..., 2], span)
        if smooth:
            along, up = (spline.ev(chord, angle) for spline in self._splines)
        else:
            places = [self._chords.fraction(chord) * (_FINE[0] - 1), self._angles.fraction(angle) * (_FINE[1] - 1)]
            along, up = (map_coordinates(each, places, order=1, mode="nearest") for each in self._fine)
        force = chords * (-self._scale * np.sinh(np.maximum(along, 0)) / chord)[..., None]
        force[..., 2] -= self._scale * np.sinh(up)
        return force

    def stiffness(self, chords: Floats) -> Floats:
        """(..., 3, 3): −∂force/∂position."""
        steps = _STEP * self._length * np.eye(3)
        behind, ahead = self.pull(np.array([chords[..., None, :] - steps, chords[..., None, :] + steps]))
        return np.swapaxes(behind - ahead, -1, -2) / (2 * steps[0, 0])


_shared_table = lru_cache(maxsize=64)(Table)


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    fairlead: Floats
    anchor: Floats
    catenary: Catenary
    depth: float = np.inf
    allowable_uplift: float | None = None
    """On the anchor. By default an anchor that has none at rest can take none, and any other takes all."""

    @property
    def chord(self) -> Floats:
        return self.fairlead - self.anchor

    @cached_property
    def table(self) -> Table:
        """Lines of one kind share it."""
        return _shared_table(self.catenary, round(float(np.arctan2(self.chord[2], np.hypot(*self.chord[:2]))), 2))

    def pull(self, displacement: Floats) -> Floats:
        """(..., 3): the force on the fairlead when it has moved so far."""
        return self.table.pull(self.chord + displacement)

    def tensions(self, force: Floats) -> Floats:
        """(segments, ...): the largest in each, under that force."""
        return self.catenary.tensions(np.hypot(force[..., 0], force[..., 1]), -force[..., 2])

    def tension(self, force: Floats, more: float = 0.0) -> Floats:
        """That of the segment which is nearest to its limit, with so much ``more`` in each, scaled to `allowable_tension`."""
        limits = np.array([each.allowable_tension for each in self.catenary.segments])
        scales = limits[-1] / limits if np.isfinite(limits[-1]) else 1.0
        return np.max((self.tensions(force).T + more) * scales, axis=-1).T

    @property
    def allowable_tension(self) -> float:
        """At the fairlead."""
        return self.catenary.segments[-1].allowable_tension

    @cached_property
    def uplift_limit(self) -> float:
        if self.allowable_uplift is not None:
            return self.allowable_uplift
        lies_on_bed = self.catenary.on_bed and not self.catenary.uplift(-self.pull(np.zeros(3))[2])
        return 0.0 if lies_on_bed else np.inf

    @cached_property
    def at_rest(self) -> tuple[Floats, Floats]:
        """The force on the fairlead, and its stiffness (3, 3). A ValueError says why there is none."""
        span = float(np.hypot(*self.chord[:2]))
        bed = 0.0 if self.catenary.on_bed else min(self.depth + self.anchor[2], _FAR_BELOW * self.catenary.length)
        force, matrix = _solve_in_plane(self.catenary, span, float(self.chord[2]), bed, -float(self.anchor[2]))
        c, s = self.chord[:2] / span if span else (1.0, 0.0)
        turn = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
        return turn @ force, turn @ matrix @ turn.T


@lru_cache(maxsize=256)
def _solve_in_plane(
    catenary: Catenary, span: float, height: float, bed: float, surface: float
) -> tuple[Floats, Floats]:
    """By MoorPy, starting from the closed form. The ``bed`` is so far below the anchor, and the ``surface`` above it."""
    horizontal, vertical = catenary.solve(np.array([span]), np.array([height]))
    x, z = np.cumsum([catenary.spans(horizontal, vertical), catenary.rises(horizontal, vertical)], axis=1)[..., 0]
    x *= span / x[-1]  # a slack line lies in loops
    if any(each.top_weight < 0 and top > surface for each, top in zip(catenary.segments, z, strict=True)):
        raise ValueError("a buoy reaches the surface, and only submerged ones are modelled. Give it as a body")
    points = np.column_stack([[0, *x[:-1], span], np.zeros(len(x) + 1), [0, *np.maximum(z[:-1], -bed), height]])
    expected = -np.array([horizontal[0], 0, vertical[0]])
    try:
        force, matrix = _moorpy(catenary, points, bed)
    except Exception as error:  # MoorPy raises classes of its own, and plain ones
        raise ValueError("MoorPy finds no position at rest for it. Check its length, ends and weights") from error
    if not np.linalg.norm(force - expected) <= _AGREEMENT * np.linalg.norm(expected) + 1e-4 * catenary.gross_weight:
        raise ValueError(
            "it touches the sea bed away from its anchor, which is not modelled. Shorten it, or put the anchor on the bed"
        )
    return force, matrix


def _moorpy(catenary: Catenary, points: Floats, bed: float) -> tuple[Floats, Floats]:
    import moorpy  # it imports pyplot, which takes a second

    # The whole line is put under water, since the segments' weights are those in water.
    points = points - [0, 0, points[:, 2].max() + catenary.length]
    system = moorpy.System(depth=bed - points[0, 2])
    system.addPoint(1, points[0])
    for k, each in enumerate(catenary.segments, 1):
        is_last = k == len(catenary.segments)
        system.addPoint(-1 if is_last else 0, points[k], m=each.top_weight / system.g, DOFs=[0, 1, 2])
        kind = {"name": str(k), "d_vol": 0.0, "m": each.weight / system.g, "w": each.weight, "EA": each.axial_stiffness}
        system.addLine(each.length, kind, pointA=k, pointB=k + 1)
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        system.initialize()
        if len(catenary.segments) > 1:
            system.solveEquilibrium(tol=_STEP * catenary.length)
        return system.pointList[-1].getForces(lines_only=True), system.getCoupledStiffnessA(lines_only=True)
