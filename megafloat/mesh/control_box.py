"""The control surface round a hull: four walls and a floor, on which spectral grids give the field and its gradient."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import ceil

import numpy as np
from scipy.special import eval_legendre, roots_jacobi

from megafloat.arrays import Complexes, Floats
from megafloat.errors import InputError
from megafloat.mesh.panels import Panels

SPACING = 1.4
"""The mean step between the points, in typical panels."""
_FEWEST_STEPS = 12
_CLOSEST = 0.8
"""A coarse mesh is cheap, and is often used in waves that are short for it. It gets so many steps, down to this spacing."""
_STANDOFF = 1.6
"""From the hull to a wall, in steps, where no other body is in the way."""
_ALONG = 0.8
"""Of a step, along a wall. A line needs π points to a wavelength, so it holds waves down to 3.5 panels."""
_NARROWEST_GAP = 0.05
"""In panels. In a narrower gap the panels' own edges rule the flow."""
_FINEST = 0.25
"""In a gap the steps shrink, down to this fraction."""
_LAYER = 0.05
"""The field is read so far to each side of a face, as a fraction of its step or its distance from the hull."""
_SPARE_POINTS = 4


@dataclass(frozen=True, eq=False)
class Line:
    """Gauss-Lobatto points, which include both ends."""

    points: Floats
    weights: Floats
    derivative: Floats


def line(ends: Floats, step: float) -> Line:
    low, high = ends
    count = ceil((high - low) / step - 1e-6) + _SPARE_POINTS
    x = np.concatenate([[-1], roots_jacobi(count - 2, 1, 1)[0], [1]])
    legendre = eval_legendre(count - 1, x)
    derivative = np.divide.outer(legendre, legendre) / (np.subtract.outer(x, x) + np.eye(count))
    derivative -= np.diag(derivative.sum(axis=1))
    half = (high - low) / 2
    points = (low * (1 - x) + high * (1 + x)) / 2
    return Line(points, half * 2 / (count * (count - 1) * legendre**2), derivative / half)


@dataclass(frozen=True, eq=False)
class Face:
    """A rectangle in the plane where coordinate ``axis`` is ``level``."""

    axis: int
    level: float
    sign: int
    """Of the outward normal."""
    lines: tuple[Line, Line]
    """Of the other two coordinates, in the order x, y, z."""
    layer: float
    """Zero on the sea bed, through which nothing flows."""

    @property
    def normal(self) -> Floats:
        return self.sign * np.eye(3)[self.axis]

    @cached_property
    def points(self) -> Floats:
        grid = np.stack(np.meshgrid(*(each.points for each in self.lines), indexing="ij"), axis=-1)
        return np.insert(grid.reshape(-1, 2), self.axis, self.level, axis=1)

    @property
    def weights(self) -> Floats:
        return np.outer(*(each.weights for each in self.lines)).ravel()

    @property
    def top(self) -> slice:
        """A wall's points in the free surface."""
        count = len(self.lines[1].points)
        return slice(count - 1, None, count)

    @cached_property
    def nodes(self) -> Floats:
        """Where the field is to be read."""
        shift = self.layer * np.eye(3)[self.axis]
        return np.vstack([self.points - shift, self.points + shift]) if self.layer else self.points

    def field(self, at_nodes: Complexes) -> tuple[Complexes, Complexes]:
        """The value (points, states) and the gradient (3, points, states), from (nodes, states)."""
        first, second = self.lines
        states = at_nodes.shape[1]
        layers = at_nodes.reshape(-1, len(first.points), len(second.points), states)
        value = layers.mean(axis=0)
        slopes = [np.tensordot(first.derivative, value, axes=1), second.derivative @ value]
        slopes.insert(self.axis, (layers[-1] - layers[0]) / (2 * self.layer or 1))
        return value.reshape(-1, states), np.reshape(slopes, (3, -1, states))


@dataclass(frozen=True, eq=False)
class ControlBox:
    limits: Floats
    """(2, 3): the lowest and the highest coordinates."""
    step: float
    faces: tuple[Face, ...]
    """The walls, and then the floor unless the hull stands on the sea bed."""


def typical_panel(panels: Panels) -> float:
    """The longest side that half of the area exceeds."""
    order = panels.longest_side.argsort()
    covered = np.cumsum(panels.area[order])
    return float(panels.longest_side[order[np.searchsorted(covered, 0.5001 * covered[-1])]])


def room_round(hulls: Sequence[Panels], names: Sequence[str]) -> Floats:
    """(hulls, 2, 2): half the gap to the next hull, on the low and the high side in x and y."""
    bounds = np.array([hull.bounds[:, :2] for hull in hulls])
    room = np.full(bounds.shape, np.inf)
    for k, (low, high) in enumerate(bounds):
        others = np.delete(np.arange(len(hulls)), k)
        gaps = np.hstack([low - bounds[others, 1], bounds[others, 0] - high])
        narrowest = _NARROWEST_GAP * typical_panel(hulls[k])
        reach = 2 * _STANDOFF * SPACING * typical_panel(hulls[k])
        for other, own in zip(others.tolist(), gaps, strict=True):
            if own.max() < narrowest:
                raise InputError(
                    f"no control surface fits between the bodies {names[k]!r} and {names[other]!r}. The rectangles "
                    f"round them in plan must be {narrowest:.2g} m apart, a twentieth of a panel. Part them, or use "
                    "smaller panels, or leave this key out."
                )
            if own.max() < reach:
                side = divmod(int(own.argmax()), 2)
                room[k][side] = min(room[k][side], own.max() / 2)
    return room


def control_box(panels: Panels, room: Floats, depth: float, standing: bool) -> ControlBox:
    """``room`` is the hull's own part of `room_round`."""
    panel = typical_panel(panels)
    step = float(np.clip(np.ptp(panels.bounds, axis=0)[:2].max() / _FEWEST_STEPS, _CLOSEST * panel, SPACING * panel))
    standoffs = np.minimum(room, _STANDOFF * step)
    steps = np.maximum(standoffs / _STANDOFF, _FINEST * step)
    plan = panels.bounds[:, :2] + standoffs * [[-1], [1]]
    # A deeper floor needs fewer points, and its walls more.
    least = _STANDOFF * steps.min()
    clearance = float(np.clip(0.2 * np.ptp(plan, axis=0).min(), least, 3 * least))
    keel = panels.bounds[0, 2]
    on_bed = standing or keel - 1.5 * clearance < -depth
    bottom = -depth if on_bed else keel - clearance
    limits = np.column_stack([plan, [bottom, 0.0]])

    faces = list(_walls(limits, steps, np.minimum(standoffs, steps)))
    if not standing:
        floor_step = max((keel - bottom) / _STANDOFF, step if on_bed else 0)
        along_x, along_y = (line(plan[:, axis], floor_step) for axis in (0, 1))
        faces.append(Face(2, bottom, -1, (along_x, along_y), 0 if on_bed else _LAYER * min(step, clearance)))
    return ControlBox(limits, step, tuple(faces))


def _walls(limits: Floats, steps: Floats, scales: Floats) -> Iterator[Face]:
    """The waves fade downwards, and the points crowd at the top by themselves. So the steps in z are longer."""
    for side, axis in product(range(2), repeat=2):
        step = float(steps[side, axis])
        lines = line(limits[:, 1 - axis], _ALONG * step), line(limits[:, 2], _STANDOFF * step)
        yield Face(axis, float(limits[side, axis]), 2 * side - 1, lines, _LAYER * float(scales[side, axis]))
