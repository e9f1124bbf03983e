"""Sea states on a set of frequencies."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from megafloat.arrays import Floats, Mask
from megafloat.sea.spectra import PERIODS, SeaState


def in_waves(results: xr.Dataset) -> xr.Dataset:
    """Without the limits ω = 0 and ∞."""
    omega = results.omega.values
    return results.isel(omega=slice(int(omega[0] == 0), len(omega) - int(omega[-1] == np.inf)))


def unit_in_a_sea(transfer: xr.DataArray) -> str:
    """Its own, which is for a metre of wave amplitude, without that metre."""
    return " or ".join(unit.removesuffix("/m") for unit in transfer.units.split(" or "))


def variance_weights(states: Sequence[SeaState], omega: Floats) -> Floats:
    """S dω by the trapezoidal rule, (states, frequencies)."""
    widths = np.diff(omega, prepend=omega[0]) + np.diff(omega, append=omega[-1])
    return np.array([state.density(omega) for state in states]) * widths / 2


def energy_outside(states: Sequence[SeaState], omega: Floats) -> Floats:
    """(states, 2): the shares below the first frequency and above the last."""
    return np.abs(np.array([state.energy_below(omega[[0, -1]]) for state in states]) - [0, 1])


def covered(states: Sequence[SeaState], omega: Floats) -> Mask:
    """Whether the frequencies describe each state.

    They must hold 90 % of its energy, miss at most 1 % on the side of the long waves, which bend a large hull most, and
    lie close enough to integrate the spectrum itself to 5 %.
    """
    outside = energy_outside(states, omega)
    summed = variance_weights(states, omega).sum(axis=1) / np.array([state.hs**2 / 16 for state in states])
    return (outside.sum(axis=1) <= 0.1) & (outside[:, 0] <= 0.01) & (np.abs(summed + outside.sum(axis=1) - 1) <= 0.05)


def sea_table(states: Sequence[SeaState], omega: Floats) -> xr.Dataset:
    return xr.Dataset(
        {
            "hs": ("storm", [state.hs for state in states], {"units": "m"}),
            **{kind: ("storm", [state.period(kind) for state in states], {"units": "s"}) for kind in PERIODS},
            "spectrum": ("storm", [state.shape.name for state in states]),
            "energy_in_range": ("storm", 1 - energy_outside(states, omega).sum(axis=1)),
            "covered": ("storm", covered(states, omega)),
        },
        {"storm": np.arange(1, len(states) + 1)},
    )
