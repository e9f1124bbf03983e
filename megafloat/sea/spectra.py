"""Sea states and their spectra."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from megafloat.arrays import Floats, Mask
from megafloat.sea.water import Water

PERIODS = ("tz", "tp", "t1", "te")
SAME_HEADING = 1e-4
"""In degrees."""
_TMA_ROUNDS = 4
"""Its shape depends on its period, and that a little on its shape."""


@dataclass(frozen=True, eq=False)
class Shape:
    """A spectrum in any scale of height and frequency."""

    curve: Callable[[Floats], Floats]
    grid: Floats
    """Fine and wide enough to integrate it."""
    name: str

    @cached_property
    def cumulative(self) -> Floats:
        values = self.curve(self.grid)  # by the trapezoidal rule; scipy.integrate is slow to import
        return np.cumulative_sum(np.diff(self.grid) * (values[1:] + values[:-1]) / 2, include_initial=True)

    @cached_property
    def periods(self) -> dict[str, float]:
        values = self.curve(self.grid)
        m = {n: np.trapezoid(values * self.grid ** float(n), self.grid) for n in (-1, 0, 1, 2)}
        ratios = np.sqrt(m[0] / m[2]), 1 / self.grid[values.argmax()], m[0] / m[1], m[-1] / m[0]
        return {name: float(2 * np.pi * ratio) for name, ratio in zip(PERIODS, ratios, strict=True)}


def _jonswap(gamma: float, u: Floats) -> Floats:
    return u**-5.0 * np.exp(-1.25 / u**4) * gamma ** np.exp(-0.5 * ((u - 1) / np.where(u < 1, 0.07, 0.09)) ** 2)


@lru_cache(maxsize=100)
def jonswap(gamma: float = 1.0) -> Shape:
    """With γ = 1 it is the two-parameter spectrum that goes by the names of Pierson–Moskowitz, Bretschneider and ITTC."""
    name = "Pierson–Moskowitz" if gamma == 1 else f"JONSWAP, γ = {gamma:g}"
    return Shape(partial(_jonswap, gamma), np.exp(np.arange(-1500, 7000) / 1000), name)


def _tma(gamma: float, shallowness: float, u: Floats) -> Floats:
    x = u * shallowness
    return _jonswap(gamma, u) * np.where(x <= 1, x**2 / 2, 1 - (2 - x).clip(0) ** 2 / 2)


def tma(gamma: float, depth: float, kind: str, period: float) -> Shape:
    """JONSWAP times Kitaigorodskii's factor for the depth h (Bouws and others, 1985), for a sea of this period.

    With x = ω √(h/g), Thompson and Vincent's form of the factor is x²/2 up to x = 1, 1 − (2 − x)²/2 up to 2, and then 1.
    """
    shape = jonswap(gamma)
    for _ in range(_TMA_ROUNDS):
        shallowness = shape.periods[kind] / period * np.sqrt(depth / Water().gravity)
        shape = Shape(partial(_tma, gamma, shallowness), shape.grid, f"TMA, γ = {gamma:g}, in {depth:g} m")
    return shape


def tabulated(omega: Floats, density: Floats) -> Shape:
    """Straight lines between the points, and nothing beyond them."""
    parts = max(16, 4000 // len(omega))
    grid = np.interp(np.arange(parts * (len(omega) - 1) + 1) / parts, np.arange(len(omega)), omega)
    return Shape(lambda u: np.interp(u, omega, density, 0.0, 0.0), grid[grid > 0], "tabulated")


@dataclass(frozen=True)
class Sector:
    """The headings from ``first`` anticlockwise to ``last``, in degrees."""

    first: float
    last: float

    @property
    def width(self) -> float:
        return min(self.last - self.first, 360) if self.last >= self.first else (self.last - self.first) % 360

    def holds(self, headings: Floats) -> Mask:
        return (headings - self.first + SAME_HEADING) % 360 <= self.width + 2 * SAME_HEADING

    def widened(self, by: float) -> "Sector":
        return Sector(self.first - by, self.first + self.width + by)

    def __str__(self) -> str:
        return f"{self.first:g}° to {self.last:g}°" if self.width else f"{self.first:g}°"


@dataclass(frozen=True)
class Swell:
    state: "SeaState"
    heading: float | None = None
    """None if it travels with the wind sea."""
    spreading: float | None = None


@dataclass(frozen=True)
class SeaState:
    hs: float
    shape: Shape
    scale: float = 1.0
    """ω over the shape's own frequency."""
    sector: Sector | None = None
    """Of its mean heading. None stands for all round."""
    swell: Swell | None = None
    """It comes on top. All that follows is of the wind sea alone, unless it says otherwise."""

    @classmethod
    def of(cls, hs: float, shape: Shape, kind: str, period: float) -> "SeaState":
        return cls(hs, shape, shape.periods[kind] / period)

    @property
    def systems(self) -> tuple["SeaState", ...]:
        """The wind sea, and the swell."""
        return (self, self.swell.state) if self.swell else (self,)

    @property
    def whole_hs(self) -> float:
        return float(np.hypot.reduce([each.hs for each in self.systems]))

    def raised(self, factor: float) -> "SeaState":
        """With its swell."""
        swell = self.swell and replace(self.swell, state=self.swell.state.raised(factor))
        return replace(self, hs=self.hs * factor, swell=swell)

    def period(self, kind: str) -> float:
        return float(f"{self.shape.periods[kind] / self.scale:.12g}")

    def density(self, omega: Floats) -> Floats:
        """In m² s/rad."""
        return self.hs**2 / 16 * self.shape.curve(omega / self.scale) / (self.scale * self.shape.cumulative[-1])

    def energy_below(self, omega: Floats | float) -> Floats:
        """As a share of the whole."""
        return np.asarray(
            np.interp(omega / self.scale, self.shape.grid, self.shape.cumulative) / self.shape.cumulative[-1]
        )

    def quantile(self, share: Floats | float) -> Floats:
        """The frequency below which this share of the energy lies."""
        return np.asarray(
            self.scale * np.interp(share * self.shape.cumulative[-1], self.shape.cumulative, self.shape.grid)
        )
