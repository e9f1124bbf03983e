"""Grid lines that close up towards a box's edges.

Round a sharp edge the velocity is singular, and equal panels converge only as their size to the power 1.3. Second order
comes back if a panel at the distance d from the edge has the size

    h(d) = H min(1, √(d/ℓ)),

which puts the lines at the squares of whole numbers. The number of panels from an edge up to d is ∫ dd/h: 2√(ℓd)/H
within the reach ℓ, and (d + ℓ)/H beyond it.

The hull has one reach, so the panels on the two sides of an edge are about equally wide. But on a span shorter than its
ends' reaches, such as a skirt's foot, the error goes with the panels' share of the span. So there ℓ grows as 1/√span.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil

import numpy as np

from megafloat.arrays import Floats
from megafloat.mesh.cushions import Span

LONGEST = np.pi / 2
"""H over `panel_size`."""
_FEWEST_PANELS = 3
_FEWEST_SLICES = 32
# These are choices, and bench/grading.py measures what they reach.
_REACH_IN_DRAFTS = 7.0
_LEAST_REACH = 0.25
"""Of the hull's shorter side. A shallow hull's edge acts as a plate's, whatever its draft."""
_MOST_ADDED_PANELS = 4000
"""By a reach beyond the least. Without it, a fine mesh of a deep or much divided hull would grow tenfold."""
_SHORTENING = 0.9
_SLENDER = 12.0
_MOST_EASING = 0.5
"""On a hull over so many breadths long, the reach falls with the length, down to this fraction. Each panel of its
section is repeated hundreds of times."""
_AT_THE_TOP = 0.5
"""Of the reach, at a wall's upper end. The flow is regular there, but short waves live there."""
_ON_THE_BED = 1e-3
"""Likewise, where the flow is as smooth as anywhere."""


def distinct(values: Sequence[float] | Floats) -> Floats:
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=-np.inf) > 1e-9 * np.abs(ordered).max(initial=0)]


def _within(span: Span, values: Floats) -> Floats:
    """The ends of the span, and the values between them."""
    return distinct([*span, *values[(values > span[0]) & (values < span[1])]])


def _even_if_centred(span: Span, count: int) -> int:
    """So that no panel lies across a symmetry plane."""
    return count + count % 2 if abs(sum(span)) < 1e-9 * (span[1] - span[0]) else count


def _stretched(distance: float, reach: float) -> float:
    """H times the number of panels between an edge and that distance."""
    return 2 * np.sqrt(reach * distance) if distance < reach else distance + reach


def _distance(stretched: Floats, reach: float) -> Floats:
    """The inverse of `_stretched`."""
    return np.where(stretched < 2 * reach, stretched**2 / (4 * reach), stretched - reach)


@dataclass(frozen=True)
class Grading:
    size: float
    reach: float
    breadth: float
    refinement: float
    """A factor on the number of panels along every span."""
    has_sharp_foot: bool = True
    """A wall that stands on the sea bed has none."""

    @classmethod
    def of(
        cls, sides: Span, mean_draft: float, size: float, refinement: float, count: Callable[["Grading"], int]
    ) -> "Grading":
        """For a hull with these sides in plan, on which a grading gives about ``count`` panels."""
        least = _LEAST_REACH * min(sides)
        wanted = max(least, min(_REACH_IN_DRAFTS * mean_draft, max(sides) / 2))
        easing = min(1, max(_MOST_EASING, _SLENDER * min(sides) / max(sides)))
        grading = cls(size, easing * wanted, min(sides), 1.0)
        allowed = count(replace(grading, reach=easing * least)) + _MOST_ADDED_PANELS
        while count(grading) > allowed:
            grading = replace(grading, reach=_SHORTENING * grading.reach)
        return replace(grading, refinement=refinement)

    def upright(self, span: Span) -> Floats:
        """Up a wall, from its foot."""
        at_the_foot = 1 if self.has_sharp_foot else _ON_THE_BED
        return self._lines(span, at_the_foot * self.reach, _AT_THE_TOP * self.reach)

    def level(self, span: Span, borders: Floats) -> Floats:
        """Along a bottom, closing up at its ends and at the chambers' borders."""
        parts = pairwise(_within(span, borders))
        return distinct(np.concatenate([self._lines(part, self.reach, self.reach) for part in parts]))

    def lengthwise(self, span: Span, borders: Floats) -> Floats:
        """Equal slices of `size` with graded ends, on the chambers' borders where a few more slices allow it."""
        low, high = span
        plain = _even_if_centred(span, ceil((high - low) / self.size - 1e-9))
        if plain < _FEWEST_SLICES or high - low < 2 * self.breadth:
            return self.level(span, borders)
        fewest = self._refined(span, plain)
        shares = (_within(span, borders) - low) / (high - low)
        counts = (_even_if_centred(span, n) for n in range(fewest, 3 * fewest // 2))
        count = next((n for n in counts if np.allclose(shares * n, np.round(shares * n), rtol=0, atol=1e-6)), fewest)
        step = (high - low) / count
        # With H smaller than elsewhere, a shorter reach gives the same panel at the edge.
        skipped = max(round(2 * self.refinement), 1, round(self.reach / LONGEST**2 / step))
        end = skipped * step * np.linspace(0, 1, 2 * skipped, endpoint=False) ** 2
        return np.concatenate([low + end, np.linspace(low, high, count + 1)[skipped:-skipped], high - end[::-1]])

    def _refined(self, span: Span, plain: int) -> int:
        """A refinement changes a count by at least one."""
        count = _even_if_centred(span, ceil(plain * self.refinement - 1e-9))
        return min(count, plain - _even_if_centred(span, 1)) if self.refinement < 1 else count

    def _lines(self, span: Span, low_reach: float, high_reach: float) -> Floats:
        """The two ends' gradings meet where their panels are equal."""
        low, high = span
        growth = np.sqrt(max(1, (low_reach + high_reach) / (high - low)))
        low_reach, high_reach = growth * low_reach, growth * high_reach
        from_low, from_high = (
            _stretched((high - low) * reach / (low_reach + high_reach), reach) for reach in (low_reach, high_reach)
        )
        whole = from_low + from_high
        plain = _even_if_centred(span, max(_FEWEST_PANELS, ceil(whole / (LONGEST * self.size) - 1e-9)))
        steps = np.linspace(0, whole, self._refined(span, plain) + 1)
        return np.where(
            steps < from_low, low + _distance(steps, low_reach), high - _distance(whole - steps, high_reach)
        )
