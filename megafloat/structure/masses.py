"""Where a structure's mass lies along the hull, which section loads need."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import roots_legendre

from megafloat.arrays import Floats, Integers

STRIPS = 200
"""The hull is cut into so many strips for section loads."""
HAIR = 1e-6
"""Where a load or the section jumps, there is a station this fraction of the length to either side."""
_SAME_STATION = 1e-2
"""In hairs."""


@dataclass(frozen=True, eq=False)
class MassModel:
    stations: Floats
    neutral_axis: Floats
    shear_centre: Floats
    """At each station, the heights about which bending and torsion are taken."""
    points: Floats
    reach: Floats
    """(points, 2): the stretch of x over which each mass is spread."""
    inertia: Floats
    """(points, 6, modes): each mass times its displacement, and its own inertia times its rotation."""
    lean: Floats
    """(points, 3, modes): each mass times ∇w."""
    blocks: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Stretches of x that are rigid, and hand their loads to the structure at their middle."""
    sides: Integers | int = 0
    """For a station right on a change of section, −1 if it has the aft side's properties and 1 if the fore side's."""

    def thinned(self, every: int) -> "MassModel":
        """With one in so many of its even stations, and all its others."""
        places = (self.stations - self.stations[0]) / np.ptp(self.stations) * STRIPS
        is_even = np.abs(places - np.round(places)) < _SAME_STATION * HAIR * STRIPS
        sides = np.broadcast_to(self.sides, places.shape)
        kept = ~is_even | (np.round(places) % every == 0) | (sides != 0)
        along = {name: getattr(self, name)[kept] for name in ("stations", "neutral_axis", "shear_centre")}
        return replace(self, sides=sides[kept], **along)


def stations_over(span: tuple[float, float]) -> Floats:
    return np.linspace(*span, STRIPS + 1)


def with_stations(stations: Floats, more: Floats, hair: float) -> Floats:
    """All of the rising ``stations``, and those of ``more`` that lie between them and repeat no other."""
    same = _SAME_STATION * hair
    more = np.sort(more[(more > stations[0]) & (more < stations[-1])])
    more = more[np.diff(more, prepend=-np.inf) > same]
    after = np.searchsorted(stations, more)
    apart = np.minimum(stations[after] - more, more - stations[after - 1]) > same
    return np.union1d(stations, more[apart])


def carried_at(x: Floats, blocks: Floats) -> Floats:
    """The middle of the block that holds each x, or NaN where there is none. The blocks must be in order."""
    if not len(blocks):
        return np.full(len(x), np.nan)
    slack = 1e-6 * np.ptp(blocks)
    nearest = blocks[np.searchsorted(blocks[:, 1] + slack, x).clip(max=len(blocks) - 1)]
    return np.where((x > nearest[:, 0] - slack) & (x < nearest[:, 1] + slack), nearest.mean(axis=1), np.nan)


def slope_of(rotations: Floats) -> Floats:
    """∇w of a piece that turns rigidly by ``rotations`` (points, 3, modes)."""
    return np.stack([-rotations[:, 1], rotations[:, 0], 0 * rotations[:, 2]], axis=1)


def gauss_along(edges: Floats, count: int = 5) -> tuple[Floats, Floats]:
    """Points and weights, ``count`` between each pair of edges."""
    points, weights = roots_legendre(count)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (points + 1)).ravel(), (half * weights).ravel()


@dataclass(frozen=True, eq=False)
class MassDistribution:
    """A line of masses along x, as shares of the whole."""

    span: tuple[float, float]
    x: Floats
    shares: Floats

    @classmethod
    def tabulated(cls, span: tuple[float, float], rows: Floats) -> "MassDistribution":
        """``rows`` are x and a mass per length, joined by straight lines. There is no mass beyond them."""
        x, weights = gauss_along(np.union1d(stations_over(span), rows[:, 0]), 2)
        masses = weights * np.interp(x, rows[:, 0], rows[:, 1], left=0, right=0)
        return cls(span, x, masses / masses.sum())

    @classmethod
    def parabolic(cls, span: tuple[float, float], centre: float, radius: float) -> "MassDistribution":
        """The parabola with this centre and radius of gyration. It is negative somewhere if they are extreme."""
        x, weights = gauss_along(stations_over(span), 3)
        powers = np.vander((x - centre) / radius, 3, increasing=True)
        return cls(span, x, weights * (powers @ np.linalg.solve(powers.T @ (weights[:, None] * powers), [1, 0, 1])))

    @property
    def centre(self) -> float:
        return float(self.shares @ self.x)

    @property
    def radius(self) -> float:
        return float(np.sqrt(self.shares @ (self.x - self.centre) ** 2))
