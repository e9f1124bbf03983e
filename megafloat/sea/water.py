"""Still water, and the regular waves on it."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from megafloat.arrays import Floats


@dataclass(frozen=True)
class Water:
    density: float = 1025.0
    gravity: float = 9.81
    depth: float = np.inf

    @property
    def specific_weight(self) -> float:
        return self.density * self.gravity

    def wavenumber(self, omega: float) -> float:
        return wavenumber(omega**2 / self.gravity, self.depth)

    def group_velocity(self, omega: float) -> float:
        k = self.wavenumber(omega)
        twice = min(2 * k * self.depth, 100)
        return float(omega / (2 * k) * (1 + twice / np.sinh(twice)))

    def frequency(self, wavenumber: float) -> float:
        return float(np.sqrt(self.gravity * wavenumber * np.tanh(wavenumber * self.depth))) if wavenumber else 0.0


def wavenumber(nu: float, depth: float) -> float:
    """The root of k tanh kh = ν."""
    if nu == 0 or nu * depth > 20:
        return nu
    y = nu * depth
    low = max(y, np.sqrt(y))
    return float(brentq(lambda x: x * np.tanh(x) - y, 0.99 * low, 1.5 * low, xtol=1e-15 * low)) / depth


def evanescent_wavenumbers(nu: float, depth: float, count: int) -> Floats:
    """The first roots of k tan kh = −ν."""
    whole_turns = np.pi * np.arange(1, count + 1)
    x = whole_turns
    for _ in range(40):  # a contraction, by 1/π at the least
        x = whole_turns - np.arctan(nu * depth / x)
    return x / depth
