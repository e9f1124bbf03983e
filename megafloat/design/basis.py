"""What a design is checked in, and against."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats
from megafloat.sea.spectra import SeaState


@dataclass(frozen=True)
class Seas:
    states: tuple[SeaState, ...]
    spreading: float | None = None
    """n of cosⁿ over ±90°, or None for long crests."""


@dataclass(frozen=True)
class Extremes:
    """The largest of a storm's Rayleigh-distributed peaks: the most probable maximum, or that which is exceeded with ``risk``."""

    waves: float = 1000.0
    duration: float | None = None
    """If given, the peaks are counted from each response's own zero-crossing period."""
    risk: float | None = None

    def factor(self, m0: Floats, m2: Floats) -> Floats:
        """On the standard deviation: √(2 ln N) for N peaks, or √(2 ln(−N / ln(1 − risk))). It is at least 1."""
        peaks = self.duration * crossing_rate(m0, m2) if self.duration else self.waves
        odds = -np.log1p(-self.risk) if self.risk else 1.0
        return np.sqrt(2 * np.log(np.maximum(peaks / odds, np.sqrt(np.e))))

    def __str__(self) -> str:
        span = f"{self.duration / 3600:g} h" if self.duration else f"{self.waves:g} waves"
        return (
            f"the value exceeded with a risk of {self.risk:g} in {span}"
            if self.risk
            else f"the most probable largest value in {span}"
        )


def crossing_rate(m0: Floats, m2: Floats) -> Floats:
    return np.sqrt(m2 / np.maximum(m0, 1e-300)) / (2 * np.pi)


@dataclass(frozen=True)
class SnCurve:
    """log N = log_a − slope · log S for stress ranges S in MPa, with another slope beyond ``knee`` cycles."""

    log_a: float
    slope: float
    second_slope: float | None
    knee: float
    stress_concentration: float
    life: float
    allowable_damage: float


@dataclass(frozen=True, eq=False)
class LongTerm:
    seas: Seas
    weights: Floats
    return_period: float
    curve: SnCurve | None


@dataclass(frozen=True)
class StressPoint:
    """It stands for both sides of the hull. ``z`` is above the keel, and the rest are loads for a unit of shear stress."""

    name: str
    y: float
    z: float
    shear_area_y: float | None = None
    shear_area_z: float | None = None
    torsion_modulus: float | None = None
    body: str | None = None
    """A girder, or an array of them. Without one it is on every girder."""


@dataclass(frozen=True)
class StressOptions:
    points: tuple[StressPoint, ...] = ()
    """If there are none, the section's corners."""
    shear: bool | None = None
    still_water: bool | None = None
    """Each is None where the case does not speak of it. It is then left out of the figure, and bounded."""
    still_water_moment: float = 0.0
    transverse_bending: bool = True
    """Whether it is bounded."""
    corners: bool = True
    """Likewise their stress, where the points stand in their place."""

    def points_of(self, body: str) -> tuple[StressPoint, ...]:
        return tuple(each for each in self.points if each.body in (None, body, re.sub(r"_\d+_\d+$", "", body)))


@dataclass(frozen=True)
class Area:
    """What a body shows to a flow along x, and to one along y."""

    body: str | None
    area: tuple[float, float]
    coefficient: tuple[float, float]
    centre: tuple[float, float, float]
    length: float | None
    """Along x, about the centre."""
    yaw_arm: float


@dataclass(frozen=True)
class Flow:
    """The wind, or the current."""

    areas: tuple[Area, ...]
    speeds: tuple[float, ...]
    headings: tuple[float | None, ...]
    """Each by storm. With no heading it goes with the waves."""
    gusts: bool


@dataclass(frozen=True, eq=False)
class DesignBasis:
    storms: Seas | None
    extremes: Extremes
    contour: Floats | None
    """(points, 2): Hs and Tz."""
    long_term: LongTerm | None
    stress: StressOptions
    limits: Mapping[str, float]
    asks_for_checks: bool
    """Whether the case has [check] or [fatigue]. The floater's own clearances are then limits too."""
    checks_cushions: bool
    checks_contact: bool
    allows_for_slow_drift: bool
    state_duration: float | None
    """Of the contour's sea states."""
    counts_waves: bool
    """Whether the case gives the storms' number of waves, or their duration."""
    wind: Flow | None = None
    current: Flow | None = None
    checks_line_dynamics: bool = True

    @property
    def seas(self) -> dict[str, Seas]:
        """By the key of their table."""
        found = {"storms": self.storms, "scatter": self.long_term and self.long_term.seas}
        return {key: seas for key, seas in found.items() if seas}

    @property
    def states(self) -> list[SeaState]:
        return [state for seas in self.seas.values() for state in seas.states]
