"""A graded mesh of a box with skirts and air cushions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise, product
from math import ceil

import numpy as np

from megafloat.arrays import Floats
from megafloat.errors import InputError
from megafloat.mesh.cushions import Cushion, Span, with_cushions
from megafloat.mesh.hull import MAX_PANELS, Hull, bare_hull
from megafloat.mesh.panels import Panels, join, rectangle

_FEWEST_SLICES = 32
_SKETCH_PANELS = 6000


def mesh_box(
    length: float,
    breadth: float,
    draft: float,
    panel_size: float,
    placed: Sequence[Cushion] = (),
    centre: Span = (0, 0),
) -> Hull:
    """Mesh a box with cosine spacing towards every edge, and equal slices along a long hull."""
    dx, dy = centre
    cushions = [replace(c, x=(c.x[0] - dx, c.x[1] - dx), y=(c.y[0] - dy, c.y[1] - dy)) for c in placed]
    _check_cushions(length, breadth, draft, cushions)
    _check_count((length * breadth + 2 * (length + breadth) * draft) / panel_size**2)
    borders = [_distinct(np.concatenate([[], *(c.borders(axis) for c in cushions)])) for axis in (0, 1)]
    x_edges = _distinct([-length / 2, length / 2, *(x for c in cushions for x in c.x)])
    y_edges = _distinct([-breadth / 2, breadth / 2, *(y for c in cushions for y in c.y)])
    spacing = _Spacing(panel_size, min(length, breadth) / 2)
    xs = [spacing.lengthwise(span, borders[0]) for span in pairwise(x_edges)]
    ys = [spacing.graded(span, borders[1]) for span in pairwise(y_edges)]
    all_x, all_y = _distinct(np.concatenate(xs)), _distinct(np.concatenate(ys))
    _check_count((len(all_x) - 1) * (len(all_y) - 1))

    # The plan is a table of cells, each of one depth, with open water of depth zero all round.
    depth = np.pad(np.full((len(xs), len(ys)), float(draft)), 1)
    faces = []
    for (i, x), (j, y) in product(enumerate(xs, 1), enumerate(ys, 1)):
        over = [c for c in cushions if c.x[0] < x.mean() < c.x[1] and c.y[0] < y.mean() < c.y[1]]
        depth[i, j] = over[0].draft if over else draft
        faces.append(rectangle(2, -depth[i, j], -1, x, y))
    for axis, edges, lines, table in ((0, x_edges, ys, depth), (1, y_edges, xs, depth.T)):
        for (i, edge), (j, line) in product(enumerate(edges), enumerate(lines, 1)):
            before, after = table[i, j], table[i + 1, j]
            if before != after:
                z = spacing.cosine((-max(before, after), -min(before, after)))
                faces.append(rectangle(axis, edge, before - after, line, z))

    panels = join(faces)
    _check_count(len(panels))
    shift = np.array([*centre, 0])
    lid = rectangle(2, 0.0, -1, all_x, all_y)
    hull = with_cushions(bare_hull(Panels(panels.corners + shift), Panels(lid.corners + shift)), placed, slack=1e-9)
    if len(panels) < 3 * _SKETCH_PANELS:
        return hull
    whole = [replace(cushion, divide=(1, 1)) for cushion in placed]
    coarser = panel_size * np.sqrt(len(panels) / _SKETCH_PANELS)
    return replace(hull, sketch=mesh_box(length, breadth, draft, coarser, whole, centre)) if coarser < breadth else hull


def _check_count(panels: float) -> None:
    if panels > MAX_PANELS:
        raise InputError(
            f"hull.panel_size: this gives over {panels:,.0f} panels, and the limit is {MAX_PANELS:,}. "
            "Use a larger panel_size, and check that lengths are in metres."
        )


def _check_cushions(length: float, breadth: float, draft: float, cushions: Sequence[Cushion]) -> None:
    for number, cushion in enumerate(cushions, 1):
        if cushion.draft > draft:
            raise InputError(
                f"cushions[{number}].draft: {cushion.draft:g} m is deeper than the skirts, so the air would escape. "
                f"Make it at most hull.draft, {draft:g} m."
            )
        for key, span, half in (("x", cushion.x, length / 2), ("y", cushion.y, breadth / 2)):
            margin = half - max(map(abs, span))
            if margin < -1e-9 * half:
                raise InputError(
                    f"cushions[{number}].{key}: it lies outside the hull. Keep it within {half:g} m of its middle."
                )
            if margin < 1e-6 * half and cushion.draft < draft:
                raise InputError(
                    f"cushions[{number}].{key}: it reaches the hull's side, which leaves a skirt of no thickness below "
                    "the cushion. Leave room for a skirt, or give the cushion the hull's draft."
                )
    for (first, a), (second, b) in combinations(enumerate(cushions, 1), 2):
        overlaps = [min(p[1], q[1]) - max(p[0], q[0]) for p, q in ((a.x, b.x), (a.y, b.y))]
        slack = 1e-9 * length
        if min(overlaps) > slack:
            raise InputError(
                f"cushions[{second}]: it overlaps cushions[{first}]. Change x or y so that they are apart."
            )
        if min(overlaps) > -slack and max(overlaps) > slack and min(a.draft, b.draft) < draft and a.draft != b.draft:
            raise InputError(
                f"cushions[{second}]: it touches cushions[{first}] at another draft. "
                "Leave room for a wall between them, or give them the same draft."
            )


def _distinct(values: Sequence[float] | Floats) -> Floats:
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=-np.inf) > 1e-9 * np.abs(ordered).max(initial=0)]


def _within(span: Span, values: Floats) -> Floats:
    """The ends of the span, and the values between them."""
    return _distinct([*span, *values[(values > span[0]) & (values < span[1])]])


def _even_if_centred(span: Span, count: int) -> int:
    """So that no panel lies across a symmetry plane."""
    return count + count % 2 if abs(sum(span)) < 1e-9 * (span[1] - span[0]) else count


@dataclass(frozen=True)
class _Spacing:
    """Grid lines that give the panels at every edge about the width that they have on a span of length ``scale``."""

    size: float
    scale: float

    def count(self, span: Span) -> int:
        length = span[1] - span[0]
        return _even_if_centred(span, max(3, ceil(max(length, np.sqrt(length * self.scale)) / self.size - 1e-9)))

    def cosine(self, span: Span) -> Floats:
        lines = span[0] + (span[1] - span[0]) * (1 - np.cos(np.linspace(0, np.pi, self.count(span) + 1))) / 2
        lines[-1] = span[1]
        return lines

    def graded(self, span: Span, borders: Floats) -> Floats:
        return _distinct(np.concatenate([self.cosine(part) for part in pairwise(_within(span, borders))]))

    def lengthwise(self, span: Span, borders: Floats) -> Floats:
        """Equal slices with graded ends, on the chambers' borders where a few more slices allow it."""
        low, high = span
        fewest = self.count(span)
        if fewest < _FEWEST_SLICES or high - low < 4 * self.scale:
            return self.graded(span, borders)
        shares = (_within(span, borders) - low) / (high - low)
        counts = (_even_if_centred(span, n) for n in range(fewest, 3 * fewest // 2))
        count = next((n for n in counts if np.allclose(shares * n, np.round(shares * n), rtol=0, atol=1e-6)), fewest)
        step = (high - low) / count
        skipped = max(2, round(0.2 * self.scale / step))
        end = skipped * step * (1 - np.cos(np.linspace(0, np.pi / 2, ceil(skipped * np.pi / 2), endpoint=False)))
        return np.concatenate([low + end, np.linspace(low, high, count + 1)[skipped:-skipped], high - end[::-1]])
