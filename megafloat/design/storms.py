"""The largest responses in a storm, from the transfer functions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats, Mask
from megafloat.sea.spectra import PiersonMoskowitz


@dataclass(frozen=True, eq=False)
class Storms:
    """Long-crested seas of ``waves`` waves each, sampled at the rising frequencies ``omega``."""

    states: Sequence[PiersonMoskowitz]
    waves: float
    omega: Floats

    @cached_property
    def variance(self) -> Floats:
        """S dω by the trapezoidal rule, (storms, frequencies)."""
        widths = np.diff(self.omega, prepend=self.omega[0]) + np.diff(self.omega, append=self.omega[-1])
        return np.array([state.density(self.omega) for state in self.states]) * widths / 2

    def maxima(self, transfer: Complexes) -> Floats:
        """The most probable largest amplitude √(2 m0 ln waves), (storms, ...), of a response (frequencies, ...)."""
        return np.sqrt(2 * np.log(self.waves) * np.tensordot(self.variance, np.abs(transfer) ** 2, axes=1))

    def mean(self, quadratic: Floats) -> Floats:
        """2 ∫ S D dω, (storms, ...), of a response D (frequencies, ...) that goes with the square of the amplitude."""
        return 2 * np.tensordot(self.variance, quadratic, axes=1)

    @cached_property
    def energy_in_range(self) -> Floats:
        return np.array([state.energy_between(self.omega[0], self.omega[-1]) for state in self.states])

    @cached_property
    def covered(self) -> Mask:
        """Whether the frequencies describe each storm.

        They must hold 90 % of its energy, miss at most 1 % on the side of the long waves, which bend a large hull
        most, and lie close enough to integrate the spectrum itself to 5 %.
        """
        below = np.array([state.energy_between(1e-3 * self.omega[0], self.omega[0]) for state in self.states])
        summed = self.variance.sum(axis=1) / np.array([state.hs**2 / 16 for state in self.states])
        return (self.energy_in_range >= 0.9) & (below <= 0.01) & (np.abs(summed - self.energy_in_range) <= 0.05)
