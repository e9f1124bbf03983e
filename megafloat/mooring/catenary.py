"""A line in its own vertical plane: elastic catenaries end to end, with weights and buoys between them.

With the horizontal tension H, a segment of length l, stiffness EA and weight w in water, whose vertical tension
grows from Va to Vb = Va + w l, spans

    x = H/w (asinh Vb/H − asinh Va/H) + H l/EA,        z = l (Va + Vb) (1/(Ta + Tb) + 1/2EA).

The sea bed is level and has no friction. Only the anchor's end of a line may lie on it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats

_BISECTIONS = 34
_SLACKEST = 1e-7
"""The least horizontal tension, as a fraction of the line's weight."""
_TAUTEST = 4.0
"""The largest tension, in EA."""


@dataclass(frozen=True)
class Segment:
    length: float
    weight: float
    """In water, for each metre. It is not zero."""
    axial_stiffness: float
    allowable_tension: float
    diameter: float
    """That displaces its volume."""
    mass: float
    """For each metre."""
    drag_coefficient: float
    """Across the line, on that diameter."""
    top_weight: float = 0.0
    """In water, of a clump at its upper end. A buoy's is negative."""


@dataclass(frozen=True)
class Catenary:
    segments: tuple[Segment, ...]
    """From the anchor to the fairlead."""
    on_bed: bool
    """Whether the anchor is on the sea bed. If not, the line hangs free."""

    @cached_property
    def length(self) -> float:
        return sum(each.length for each in self.segments)

    @cached_property
    def weight(self) -> float:
        return sum(each.weight * each.length + each.top_weight for each in self.segments)

    @cached_property
    def gross_weight(self) -> float:
        """With buoyancy counted as weight: the scale of a slack line's tension."""
        return sum(abs(each.weight) * each.length + abs(each.top_weight) for each in self.segments)

    @cached_property
    def elastic_stiffness(self) -> float:
        """Of the straight line, in N/m."""
        return 1 / sum(each.length / each.axial_stiffness for each in self.segments)

    @cached_property
    def _most_on_bed(self) -> float:
        """The weight between the anchor and the first part that floats."""
        total = 0.0
        for each in self.segments:
            if each.weight < 0:
                break
            total += each.weight * each.length
            if each.top_weight < 0:
                break
            total += each.top_weight
        return total

    def _walk(self, vertical: Floats) -> list[tuple[Segment, Floats, Floats, Floats]]:
        """Each segment with its length on the bed, Va and Vb, from the ``vertical`` tension at the fairlead."""
        low = vertical - self.weight
        lying = (low < 0) & self.on_bed
        parts = []
        for each in self.segments:
            high = low + each.weight * each.length
            on_bed = np.where(lying, np.clip(-low / each.weight, 0, each.length), 0)
            parts.append((each, on_bed, np.where(lying, 0, low), np.where(lying, np.maximum(high, 0), high)))
            low = high + each.top_weight
            lying = lying & (high < 0) & (low < 0)
        return parts

    def rises(self, horizontal: Floats, vertical: Floats) -> list[Floats]:
        """z of each segment."""
        return [
            (each.length - on_bed)
            * (low + high)
            * (1 / (np.sqrt(horizontal**2 + low**2) + np.sqrt(horizontal**2 + high**2)) + 0.5 / each.axial_stiffness)
            for each, on_bed, low, high in self._walk(vertical)
        ]

    def spans(self, horizontal: Floats, vertical: Floats) -> list[Floats]:
        """x of each segment."""
        return [
            on_bed
            + horizontal / each.weight * (np.arcsinh(high / horizontal) - np.arcsinh(low / horizontal))
            + horizontal * each.length / each.axial_stiffness
            for each, on_bed, low, high in self._walk(vertical)
        ]

    def tensions(self, horizontal: Floats, vertical: Floats) -> Floats:
        """(segments, ...): the largest in each."""
        return np.array([np.hypot(horizontal, np.maximum(abs(a), abs(b))) for _, _, a, b in self._walk(vertical)])

    def hanging_lengths(self, vertical: Floats) -> Floats:
        """(segments, ...)."""
        return np.array([each.length - on_bed for each, on_bed, _, _ in self._walk(vertical)])

    def uplift(self, vertical: Floats) -> Floats:
        """On the anchor."""
        return np.maximum(vertical - self.weight, 0)

    def solve(self, span: Floats, height: Floats) -> tuple[Floats, Floats]:
        """H and the fairlead's V, by bisection: the height grows with V, and at that height the span grows with H."""
        scale = self.gross_weight
        most = _TAUTEST * self.elastic_stiffness * self.length + 2 * scale
        least = self.weight - self._most_on_bed if self.on_bed else -most

        def vertical_for(horizontal: Floats) -> Floats:
            low, step = (
                np.full(span.shape, np.arcsinh(least / scale)),
                np.arcsinh(most / scale) - np.arcsinh(least / scale),
            )
            for _ in range(_BISECTIONS):
                step /= 2
                low += step * (sum(self.rises(horizontal, scale * np.sinh(low + step))) < height)
            return scale * np.sinh(low + step / 2)

        low, step = np.full(span.shape, np.log(_SLACKEST * scale)), np.log(most / (_SLACKEST * scale))
        for _ in range(_BISECTIONS - 8):
            step /= 2
            horizontal = np.exp(low + step)
            low += step * (sum(self.spans(horizontal, vertical_for(horizontal))) < span)
        horizontal = np.exp(low + step / 2)
        return horizontal, vertical_for(horizontal)
