"""Signals for the vent valves: 0 is shut as far as it goes, and 1 wide open."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from megafloat.arrays import Floats

Valves: TypeAlias = Callable[[float, Floats, Floats, Floats], Any]
"""From the time, the heave, roll and pitch, their rates, and the chambers' pressures, to one signal or one for each."""


@dataclass(frozen=True, eq=False)
class Tabulated:
    times: Floats
    signals: Floats
    """(times, chambers)."""

    def __call__(self, time: float, motion: Floats, velocity: Floats, pressure: Floats) -> Floats:
        return np.array([np.interp(time, self.times, column) for column in self.signals.T])


@dataclass(frozen=True, eq=False)
class Sinusoid:
    mean: Floats
    amplitude: Floats
    period: float
    phase: Floats

    def __call__(self, time: float, motion: Floats, velocity: Floats, pressure: Floats) -> Floats:
        return self.mean + self.amplitude * np.sin(2 * np.pi * time / self.period + self.phase)


@dataclass(frozen=True, eq=False)
class RideControl:
    """A chamber that rises opens its valve, so that its pressure falls and damps the motion."""

    base: Valves
    gains: Floats
    """(chambers, 3): the signal for a unit of each velocity."""

    def __call__(self, time: float, motion: Floats, velocity: Floats, pressure: Floats) -> Floats:
        return self.base(time, motion, velocity, pressure) + self.gains @ velocity
