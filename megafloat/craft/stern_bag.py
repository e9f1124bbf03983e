"""The shape of a three-lobed stern bag over a rigid water surface (Lee).

The origin O is its forward hinge on the wet deck, x runs forward along the water and y up. The lower lobe leaves O as an
arc, lies on the water from A to B, and curls up to C. Two webs OC and OD and the deck OE are equally long, and carry
the upper lobes CD and DE. The fabric has no mass and no bending stiffness.

Where the lobes overlap, they lie together along their web's line, so that each arc starts tangent to it. One number
then fixes the whole shape: the angle of OC below the deck. Once that is zero, the lower lobe spreads along the deck, and
the same number goes on below zero.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import asin, atan2, cos, hypot, isnan, nan, pi, sin, sqrt, tan
from typing import NamedTuple

from scipy.optimize import brentq

from megafloat.errors import OutOfRange

_NEAR = 0.01
_SLACKEST, _FULLEST = 0.02, 0.95
"""The shape is held beyond these values of (p_bag − p_cushion)/p_bag: folded against the deck, and nearly round."""


class _Upper(NamedTuple):
    """What the angle of OC fixes."""

    x: float
    y: float
    """Of the end of the lower lobe's arc."""
    dip: float
    """Of OC below the water's direction."""
    shared: float
    """The length of the lower lobe that lies along OC's line."""
    pull: float
    """r2 sin β: what the upper lobe pulls C across its web with."""
    radius: float
    area: float
    """Between OC's line and the deck."""


class BagShape(NamedTuple):
    fore: float
    aft: float
    """The x of A and B. They are the lowest point when the bag flies."""
    gap: float
    area: float
    angle: float
    """Of OC below the deck, or the number that goes on from it."""
    radii: tuple[float, float, float]
    overlap: float


def _segment(radius: float, angle: float) -> float:
    return radius**2 * (angle - sin(angle)) / 2


def _arc_angle(slack: float) -> float:
    """The root of (a − sin a)/(1 − cos a) = slack."""
    angle = min(3 * slack, 2 * pi - sqrt(4 * pi / (slack + pi / 4)) * 0.9)
    for _ in range(30):
        if angle < 1e-3:
            break
        fall = 1 - cos(angle)
        value = (angle - sin(angle)) / fall
        angle -= (step := (value - slack) / (1 - value * sin(angle) / fall))
        if abs(step) < 1e-9:
            break
    return angle


@dataclass(frozen=True)
class SternBag:
    lower_length: float
    web_length: float
    lobe_length: float

    def _upper(self, place: float, slope: float) -> _Upper:
        angle, web = max(place, 0.0), self.web_length
        opening, sweep = tan(angle / 4), pi + angle / 2
        shared, pull = (self.lobe_length - web * opening * sweep) / (2 + opening * sweep), 0.0
        if shared >= 0:
            radius = (web + shared) * opening
        else:
            chord = 2 * web * sin(angle / 4) / self.lobe_length
            sweep = 2 * brentq(lambda half: sin(half) / half - chord, 1e-9, pi)
            shared, radius = 0.0, self.lobe_length / sweep
            pull = radius * sin(pi / 2 + angle / 4 - sweep / 2)
        area = (web + shared) ** 2 * sin(angle / 2) + 2 * _segment(radius, sweep)
        shared += web * (angle - place)
        dip = angle - slope
        return _Upper(-(web + shared) * cos(dip), -(web + shared) * sin(dip), dip, shared, pull, radius, area)

    def _shape(self, place: float, upper: _Upper, arcs: tuple[float, float, float, float], gap: float) -> BagShape:
        r0, a0, r1, a1 = arcs
        fore, aft, depth = -r0 * sin(a0), upper.x + r1 * sin(a1), r0 * (1 - cos(a0))
        polygon = (depth * (fore - aft) - aft * upper.y - upper.x * depth) / 2
        area = polygon + _segment(r0, a0) + _segment(r1, a1) + upper.area
        return BagShape(fore, aft, gap, area, place, (r0, r1, upper.radius), upper.shared)

    def _in_flight(self, upper: _Upper, ratio: float) -> tuple[float, float, float, float]:
        """Two arcs with r1 = ratio · r0 that meet at the lowest point."""
        r1, lean = self.web_length, 0.0
        for _ in range(50):
            a1 = pi - upper.dip - lean
            dx, dy = sin(a1), cos(a1) - 1 + 1 / ratio
            a, b, c = dx**2 + dy**2 - ratio**-2, upper.x * dx + upper.y * dy, upper.x**2 + upper.y**2
            r1 = c / (sqrt(b**2 - a * c) - b)
            lean, before = asin(min(upper.pull / r1, 1)), lean
            if abs(lean - before) < 1e-12:
                break
        return r1 / ratio, atan2(-upper.x - r1 * dx, upper.y + r1 * dy), r1, a1

    def _on_water(self, upper: _Upper, height: float) -> tuple[float, float, float, float]:
        above, pull = max(height + upper.y, 1e-9), upper.pull
        rise, run = pull * cos(upper.dip), above + pull * sin(upper.dip)
        a1 = pi - upper.dip - (atan2(rise, run) + asin(min(pull / hypot(rise, run), 1)) if pull else 0)
        r1 = above / (1 - cos(a1))
        slack = self.lower_length - upper.shared - r1 * a1 + upper.x + r1 * sin(a1)
        a0 = _arc_angle(max(slack / height, 1e-4))
        return height / (1 - cos(a0)), a0, r1, a1

    def shape(
        self, height: float, slope: float, ratio: float, friction: float, before: BagShape | None = None
    ) -> BagShape:
        """``height`` is O's above the water, and ``slope`` the deck's against it, stern up.

        ``ratio`` is (p_bag − p_cushion)/p_bag, and ``friction`` the water's shear stress over p_bag. A shape from
        just ``before`` makes the search much shorter.
        """
        ratio, lowest = min(max(ratio, _SLACKEST), _FULLEST), -self.lower_length / self.web_length / 2
        highest = 3.999 * asin(min(self.lobe_length / (2 * self.web_length), 0.35))
        if height + min(0.0, (self.web_length + self.lobe_length / 2) * sin(slope)) < 0.02 * self.lobe_length:
            raise OutOfRange("The water has reached the wet deck at the stern bag. Use lower waves, or more air.")

        def excess(place: float) -> float:
            upper = self._upper(place, slope)
            r0, a0, r1, a1 = self._in_flight(upper, ratio)
            return r0 * a0 + r1 * a1 + upper.shared - self.lower_length

        def tension(place: float) -> float:
            upper = self._upper(place, slope)
            r0, a0, r1, a1 = self._on_water(upper, height)
            return ratio - (r1 + friction * (-r0 * sin(a0) - upper.x - r1 * sin(a1))) / r0

        near = before and (max(before.angle - _NEAR, lowest), min(before.angle + _NEAR, highest))
        if before and near and not before.gap and not isnan(place := _root(tension, *near, nan)):
            upper = self._upper(place, slope)
            found = self._shape(place, upper, self._on_water(upper, height), 0.0)
            if found.fore > found.aft and height + upper.y > 1e-6:
                return found
        flying = _root(excess, *near, nan) if near else nan
        flying = _root(excess, lowest, highest) if isnan(flying) else flying
        upper = self._upper(flying, slope)
        arcs = self._in_flight(upper, ratio)
        if (gap := height - arcs[0] * (1 - cos(arcs[1]))) >= 0:
            return self._shape(flying, upper, arcs, gap)
        grounded = min(highest, _root(lambda place: height + self._upper(place, slope).y - 1e-6, 0.0, highest, highest))
        place = _root(tension, lowest, grounded)
        upper = self._upper(place, slope)
        return self._shape(place, upper, self._on_water(upper, height), 0.0)


def _root(falling: Callable[[float], float], low: float, high: float, otherwise: float | None = None) -> float:
    try:
        return brentq(falling, low, high, xtol=1e-12)
    except ValueError:
        if otherwise is None:
            raise OutOfRange(
                "The stern bag has no shape that is in equilibrium. Check its lengths, its pressure and the speed."
            ) from None
        return otherwise
