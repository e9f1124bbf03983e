"""A dolphin with a fender, or with two that face each other. A fender only pushes, and has no friction."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from megafloat.arrays import Floats

_ENDLESS = 1e6
_SHARPEST = 1e-9
"""In metres: the deviation that stands for none."""


@dataclass(frozen=True, eq=False)
class Dolphin:
    name: str
    point: Floats
    direction: Floats
    """A unit vector. The hull's travel along it closes the gap."""
    gap: float
    curve: Floats
    """(points, 2): the fender's deflection and force, from (0, 0). Beyond its end it goes on at its steepest slope."""
    stiffness: float
    """The dolphin's own, in series with the fender. It may be inf."""
    opposed: bool
    allowable_force: float
    allowable_deflection: float

    @cached_property
    def _extended(self) -> Floats:
        steepest = np.max(np.diff(self.curve[:, 1]) / np.diff(self.curve[:, 0]))
        return np.vstack([self.curve, self.curve[-1] + self.curve[-1, 0] * np.array([1, steepest])])

    @cached_property
    def _travels(self) -> Floats:
        """Of the hull, at each point of the curve."""
        return self.gap + self._extended[:, 0] + self._extended[:, 1] / self.stiffness

    def _kinks(self, column: int) -> Floats:
        """The change of slope at each point but the last, against the travel."""
        return np.diff(np.diff(self._extended[:, column]) / np.diff(self._travels), prepend=0)

    @cached_property
    def _force_kinks(self) -> Floats:
        return self._kinks(1)

    @property
    def stroke(self) -> float:
        """The travel at the end of the given curve."""
        return float(self._travels[-2])

    @property
    def stiffest(self) -> float:
        """The largest slope of the force against the travel."""
        return float(np.cumsum(self._force_kinks).max())

    @cached_property
    def law(self) -> tuple[Floats, Floats]:
        """Travels and forces to interpolate between, out to any travel."""
        travels = np.append(self._travels, self._travels[-1] + _ENDLESS)
        forces = np.append(self._extended[:, 1], self._extended[-1, 1] + _ENDLESS * self._force_kinks.sum())
        if self.opposed:
            return np.concatenate([-travels[::-1], travels]), np.concatenate([-forces[::-1], forces])
        return travels, forces

    def mean_force(self, travel: Floats, deviation: float = 0.0) -> tuple[Floats, Floats]:
        """The force against the travel and its slope, each averaged over a Gaussian motion about ``travel``.

        The force is a sum of ramps Δk (x − xj)₊, and the mean of a ramp is σ (φ(z) + z Φ(z)) with z = (x − xj)/σ.
        """
        deviation = max(deviation, _SHARPEST)
        sides = np.array([1.0, -1.0][: 1 + self.opposed])
        z = (np.multiply.outer(travel, sides)[..., None] - self._travels[:-1]) / deviation
        touching = ndtr(z)
        ramps = deviation * (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) + z * touching)
        return ramps @ self._force_kinks @ sides, np.sum(touching @ self._force_kinks, axis=-1)

    def deflection(self, travel: float) -> float:
        """Of the fender alone."""
        return float(np.maximum(travel - self._travels[:-1], 0) @ self._kinks(0))

    def largest_force(self, travel: float) -> float:
        """On the way to that travel. A buckling fender's force falls after its first peak."""
        passed = self._extended[self._travels <= travel, 1]
        return float(max(np.maximum(travel - self._travels[:-1], 0) @ self._force_kinks, passed.max(initial=0)))
