"""Sea states and their spectra."""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats


@dataclass(frozen=True)
class PiersonMoskowitz:
    """The two-parameter spectrum S = (Hs²/4) B ω⁻⁵ exp(−B/ω⁴), with B = (2π/Tz)⁴ / π."""

    hs: float
    tz: float

    def _exponent(self, omega: Floats) -> Floats:
        return (2 * np.pi / (self.tz * omega)) ** 4 / np.pi

    def density(self, omega: Floats) -> Floats:
        """In m² s/rad."""
        exponent = self._exponent(omega)
        return self.hs**2 / 4 * exponent / omega * np.exp(-exponent)

    def energy_between(self, low: float, high: float) -> float:
        """As a share of the whole."""
        return float(np.diff(np.exp(-self._exponent(np.array([low, high]))))[0])
