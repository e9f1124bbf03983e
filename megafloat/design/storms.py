"""Sea states on a set of frequencies."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from megafloat.arrays import Floats, Mask
from megafloat.sea.spectra import SeaState

# What the frequencies must do to cover a sea state. These are choices, and the error estimate counts what is missed.
MOST_ENERGY_OUTSIDE = 0.1
_MOST_IN_LONGER_WAVES = 0.01
"""Less may be missed on this side, since long waves bend a large hull most."""
_SPECTRUM_ERROR = 0.05
"""Of the trapezoidal rule, on the spectrum itself."""
_MOST_NAMED = 20


def in_waves(results: xr.Dataset) -> xr.Dataset:
    """Without the limits ω = 0 and ∞."""
    omega = results.omega.values
    return results.isel(omega=slice(int(omega[0] == 0), len(omega) - int(omega[-1] == np.inf)))


def variance_weights(states: Sequence[SeaState], omega: Floats) -> Floats:
    """S dω by the trapezoidal rule, (states, frequencies)."""
    widths = np.diff(omega, prepend=omega[0]) + np.diff(omega, append=omega[-1])
    return np.array([state.density(omega) for state in states]) * widths / 2


def energy_outside(states: Sequence[SeaState], omega: Floats) -> Floats:
    """(states, 2): the fractions below the first frequency and above the last."""
    return np.abs(np.array([state.energy_below(omega[[0, -1]]) for state in states]) - [0, 1])


def _of_each_system(states: Sequence[SeaState], test: Callable[[Sequence[SeaState]], Mask]) -> Mask:
    return np.array([test(state.systems).all() for state in states], bool)


def is_only_too_short(states: Sequence[SeaState], omega: Floats) -> Mask:
    """Whether the frequencies describe each state, with its swell, up to the highest of them."""

    def is_described(systems: Sequence[SeaState]) -> Mask:
        outside = energy_outside(systems, omega)
        summed = variance_weights(systems, omega).sum(axis=1) / np.array([each.hs**2 / 16 for each in systems])
        return (outside[:, 0] <= _MOST_IN_LONGER_WAVES) & (np.abs(summed + outside.sum(axis=1) - 1) <= _SPECTRUM_ERROR)

    return _of_each_system(states, is_described)


def is_too_long(states: Sequence[SeaState], omega: Floats) -> Mask:
    """Whether each state, or its swell, has more than a trace of its energy below the frequencies."""
    return ~_of_each_system(states, lambda systems: energy_outside(systems, omega)[:, 0] <= _MOST_IN_LONGER_WAVES)


def covered(states: Sequence[SeaState], omega: Floats) -> Mask:
    """Whether the frequencies describe each state."""
    in_range = _of_each_system(
        states, lambda systems: energy_outside(systems, omega).sum(axis=1) <= MOST_ENERGY_OUTSIDE
    )
    return is_only_too_short(states, omega) & in_range


def name_storms(numbers: Sequence[int]) -> str:
    listed = ", ".join(map(str, numbers[:_MOST_NAMED]))
    if len(numbers) > _MOST_NAMED:
        listed += f" and {len(numbers) - _MOST_NAMED} more"
    return f"storms {listed}" if len(numbers) > 1 else f"storm {listed}"


def storms_in(mask: Mask) -> str:
    return name_storms((np.flatnonzero(mask) + 1).tolist())
