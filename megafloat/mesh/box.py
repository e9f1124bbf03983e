"""A graded mesh of a box with skirts and air cushions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, pairwise, product
from math import prod

import numpy as np

from megafloat.arrays import Floats, Integers
from megafloat.errors import InputError
from megafloat.mesh.cushions import Cushion, Span, with_cushions
from megafloat.mesh.grading import Grading, distinct
from megafloat.mesh.hull import MAX_PANELS, Hull, bare_hull, with_thin_walls
from megafloat.mesh.panels import Panels, join, rectangle

_SKETCH_PANELS = 6000
_STEEL, _WATER = -1, -2


@dataclass(frozen=True)
class Box:
    length: float
    breadth: float
    draft: float
    centre: Span = (0, 0)
    gaps: tuple[Span, ...] = ()
    """Stretches of x that are open water, as between caissons."""
    bevel: Span | None = None
    """The length over which the bottom rises to the bow, and by how much."""
    standing: bool = False
    """On the sea bed, where it has no bottom."""


def mesh_box(box: Box, panel_size: float, placed: Sequence[Cushion] = (), refinement: float = 1.0) -> Hull:
    """Mesh a box with panels that shrink towards every edge, and equal slices along a long hull.

    ``refinement`` multiplies the number of panels along every edge, even where ``panel_size`` has no say in it.
    """
    dx, dy = box.centre
    cushions = [replace(c, x=(c.x[0] - dx, c.x[1] - dx), y=(c.y[0] - dy, c.y[1] - dy)) for c in placed]
    _check_cushions(box, cushions)
    _check_count(
        (box.length * box.breadth + 2 * (box.length + box.breadth) * box.draft) / (panel_size / refinement) ** 2
    )
    grading = Grading.of(
        (box.length, box.breadth),
        _mean_draft(box, cushions),
        panel_size,
        refinement,
        partial(_rough_count, box, cushions),
    )
    plan = _plan(box, cushions, replace(grading, has_sharp_foot=not box.standing))
    panels, thin, lid = _closed_surface(plan, box.standing), _thin_walls(plan, box.draft), _lid(plan)
    _check_count(len(panels) + len(thin))
    if not plan.depth.any():
        raise InputError(
            "cushions: at zero draft and with thin walls, nothing displaces water. Leave room for thick walls."
        )
    if box.bevel:
        rise = box.bevel[1] * np.maximum(0, 1 + (panels.corners[..., 0] - box.length / 2) / box.bevel[0])
        panels.corners[..., 2] *= 1 - rise / box.draft

    shift = np.array([dx, dy, 0])
    hull = with_cushions(bare_hull(panels.moved(shift), lid.moved(shift)), placed, slack=1e-9)
    hull = replace(with_thin_walls(hull, thin.moved(shift)), standing=box.standing)
    coarser = panel_size / refinement * np.sqrt(len(panels) / _SKETCH_PANELS)
    if len(panels) < 3 * _SKETCH_PANELS or coarser > box.breadth:
        return hull
    return replace(hull, sketch=mesh_box(box, coarser, [replace(cushion, divide=(1, 1)) for cushion in placed]))


def _mean_draft(box: Box, cushions: Sequence[Cushion]) -> float:
    raised = sum((box.draft - c.draft) * (c.x[1] - c.x[0]) * (c.y[1] - c.y[0]) for c in cushions)
    return box.draft - raised / (box.length * box.breadth)


@dataclass(frozen=True, eq=False)
class _Plan:
    """A table of cells, each of one depth, with open water all round. The tables include that border."""

    lines: tuple[list[Floats], list[Floats]]
    """The grid lines within each cell, along x and along y."""
    kind: Integers
    """The number of the cell's chamber, or `_STEEL` or `_WATER`."""
    depth: Floats
    wall_draft: Floats
    grading: Grading

    def cells(self) -> Iterator[tuple[tuple[int, int], Floats, Floats]]:
        for (i, x), (j, y) in product(*(enumerate(lines, 1) for lines in self.lines)):
            yield (i, j), x, y

    def borders(self) -> Iterator[tuple[int, float, Floats, tuple[int, int], tuple[int, int]]]:
        """The axis that crosses each, its place on that axis, its grid lines, and the cells before and after it."""
        for axis in (0, 1):
            places = [self.lines[axis][0][0], *(lines[-1] for lines in self.lines[axis])]
            for (i, place), (j, lines) in product(enumerate(places), enumerate(self.lines[1 - axis], 1)):
                yield (axis, place, lines, (j, i), (j, i + 1)) if axis else (axis, place, lines, (i, j), (i + 1, j))


def _grid_lines(box: Box, cushions: Sequence[Cushion], grading: Grading) -> list[list[Floats]]:
    """As `_Plan.lines`."""
    gaps = np.reshape(box.gaps, (-1, 2)) - box.centre[0]
    ends = [[-box.length / 2, box.length / 2, *gaps.ravel()], [-box.breadth / 2, box.breadth / 2]]
    ends[0] += [box.length / 2 - box.bevel[0]] if box.bevel else []
    lines = []
    for axis, space in enumerate((grading.lengthwise, grading.level)):
        borders = distinct(np.concatenate([[], *(c.borders(axis) for c in cushions)]))
        walls = [c.borders(axis) if c.wall_draft > c.draft else c.borders(axis)[[0, -1]] for c in cushions]
        lines.append([space(span, borders) for span in pairwise(distinct(np.concatenate([ends[axis], *walls])))])
    return lines


def _panels_along(lines: Sequence[Sequence[Floats]]) -> list[int]:
    return [sum(len(each) - 1 for each in axis) for axis in lines]


def _rough_count(box: Box, cushions: Sequence[Cushion], grading: Grading) -> int:
    """The bottom and the outer walls; and with cushions, inner walls that have as many panels again."""
    along, across = _panels_along(_grid_lines(box, cushions, grading))
    walls = 2 * (along + across) * (len(grading.upright((-box.draft, 0))) - 1)
    return along * across + (2 if cushions else 1) * walls


def _plan(box: Box, cushions: Sequence[Cushion], grading: Grading) -> _Plan:
    lines = _grid_lines(box, cushions, grading)
    _check_count(prod(_panels_along(lines)))
    gaps = np.reshape(box.gaps, (-1, 2)) - box.centre[0]

    x, y = np.meshgrid(*([each.mean() for each in axis] for axis in lines), indexing="ij")
    kind, depth, wall_draft = np.full(x.shape, _STEEL), np.full(x.shape, float(box.draft)), np.zeros(x.shape)
    for c in cushions:
        under = (c.x[0] < x) & (x < c.x[1]) & (c.y[0] < y) & (y < c.y[1])
        chamber = np.searchsorted(c.borders(0), x[under]) + c.divide[0] * np.searchsorted(c.borders(1), y[under])
        kind[under], depth[under], wall_draft[under] = kind.max() + 1 + chamber, c.draft, c.wall_draft
    open_water = np.any((gaps[:, 0] < x[..., None]) & (x[..., None] < gaps[:, 1]), axis=-1)
    kind[open_water], depth[open_water] = _WATER, 0
    kind = np.pad(kind, 1, constant_values=_WATER)
    return _Plan((lines[0], lines[1]), kind, np.pad(depth, 1), np.pad(wall_draft, 1), grading)


def _closed_surface(plan: _Plan, standing: bool) -> Panels:
    bottoms = () if standing else plan.cells()
    faces = [rectangle(2, 0.0 - plan.depth[cell], -1, x, y) for cell, x, y in bottoms if plan.kind[cell] != _WATER]
    for axis, place, lines, *cells in plan.borders():
        before, after = (plan.depth[cell] for cell in cells)
        if before != after:
            z = plan.grading.upright((-max(before, after), -min(before, after)))
            faces.append(rectangle(axis, place, before - after, lines, z))
    return join(faces)


def _thin_walls(plan: _Plan, draft: float) -> Panels:
    """Where a chamber meets the sea or another chamber. They face away from the middle, to keep the symmetry."""
    faces = []
    for axis, place, lines, *cells in plan.borders():
        kinds = {plan.kind[cell] for cell in cells}
        top = max(plan.depth[cell] for cell in cells)
        foot = draft if _WATER in kinds else max(plan.wall_draft[cell] for cell in cells)
        if len(kinds) == 2 and max(kinds) >= 0 and foot > top:
            faces.append(rectangle(axis, place, place or 1, lines, plan.grading.upright((-foot, -top))))
    return join(faces)


def _lid(plan: _Plan) -> Panels:
    return join(rectangle(2, 0.0, -1, x, y) for cell, x, y in plan.cells() if plan.depth[cell])


def _check_count(panels: float) -> None:
    if panels > MAX_PANELS:
        raise InputError(
            f"hull.panel_size: this gives over {panels:,.0f} panels, and the limit is {MAX_PANELS:,}. "
            "Use a larger panel_size, and check that lengths are in metres."
        )


def _check_cushions(box: Box, cushions: Sequence[Cushion]) -> None:
    for number, cushion in enumerate(cushions, 1):
        if cushion.draft > box.draft:
            raise InputError(
                f"cushions[{number}].draft: {cushion.draft:g} m is deeper than the skirts, so the air would escape. "
                f"Make it at most hull.draft, {box.draft:g} m."
            )
        if cushion.wall_draft > box.draft:
            raise InputError(f"cushions[{number}].wall_draft: make it at most hull.draft, {box.draft:g} m.")
        for key, span, half in (("x", cushion.x, box.length / 2), ("y", cushion.y, box.breadth / 2)):
            if max(map(abs, span)) > (1 + 1e-9) * half:
                raise InputError(
                    f"cushions[{number}].{key}: it lies outside the hull. Keep it within {half:g} m of its middle."
                )
        if box.bevel and cushion.x[1] > (0.5 + 1e-9) * box.length - box.bevel[0]:
            raise InputError(f"cushions[{number}].x: it reaches into the bevel. End it sooner, or shorten hull.bevel.")
    for (first, a), (second, b) in combinations(enumerate(cushions, 1), 2):
        if min(min(p[1], q[1]) - max(p[0], q[0]) for p, q in ((a.x, b.x), (a.y, b.y))) > 1e-9 * box.length:
            raise InputError(
                f"cushions[{second}]: it overlaps cushions[{first}]. Change x or y so that they are apart."
            )
