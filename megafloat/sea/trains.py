"""Long-crested waves in time, as sums of regular ones."""

from dataclasses import dataclass, field

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.sea.spectra import SeaState


@dataclass(frozen=True, eq=False)
class WaveTrain:
    """On deep water, seen from a craft that moves along x. With no arguments it is calm."""

    amplitudes: Complexes = field(default_factory=lambda: np.empty(0, complex))
    frequencies: Floats = field(default_factory=lambda: np.empty(0))
    heading: float = np.pi
    ramp: float = 0.0
    """The seconds over which the waves grow to their full height."""

    @classmethod
    def random(cls, state: SeaState, heading: float, count: int, seed: int, ramp: float) -> "WaveTrain":
        """One wave in each of ``count`` bands, at a random place in it, so that the sea does not repeat."""
        rng = np.random.default_rng(seed)
        edges = np.geomspace(state.quantile(1e-4), state.quantile(0.995), count + 1)
        amplitudes = state.hs * np.sqrt(np.diff(state.energy_below(edges)) / 8) * np.exp(2j * np.pi * rng.random(count))
        return cls(amplitudes, rng.uniform(edges[:-1], edges[1:]), heading, ramp)

    def wavenumbers(self, gravity: float) -> Floats:
        """(2, waves): along x and y."""
        return np.outer([np.cos(self.heading), np.sin(self.heading)], self.frequencies**2 / gravity)

    def encounter(self, speed: float, gravity: float) -> Floats:
        return self.frequencies - speed * self.wavenumbers(gravity)[0]

    def at(self, time: float, encounter: Floats) -> Complexes:
        """(waves, 2): each wave's complex elevation at the origin, and its rate."""
        share = min(time / self.ramp, 1.0) if self.ramp else 1.0
        growth, rate = share**2 * (3 - 2 * share), 6 * share * (1 - share) / (self.ramp or 1)
        now = self.amplitudes * np.exp(-1j * encounter * time)
        return np.array([growth * now, (rate - 1j * growth * encounter) * now]).T
