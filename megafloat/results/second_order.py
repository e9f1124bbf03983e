"""The second-order results that join several headings or frequencies, and what they cost."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from megafloat.arrays import Complexes, Floats
from megafloat.errors import InputError
from megafloat.response.model import FloaterModel
from megafloat.response.qtf import PotentialForces
from megafloat.response.quadratic import Waves
from megafloat.response.second_order import far_field_pairs, has_pairs, quadratic_forces, rigid_modes
from megafloat.results.records import CONTROL_PAIRS, FAR_FIELD, RADIATION, WAVE_FIELDS, Record
from megafloat.results.variables import dataset_of

MOST_PAIRS = 20_000_000
"""Values in ``drift_pairs``. A larger one is left out."""
MOST_STORED_BYTES = 400e6
"""Of the control surfaces' potentials at one frequency."""
MOST_QTF_WORK = 5e9
"""Pairs of frequencies × headings × panels × bodies. It takes a core some minutes."""


def stored_bytes(model: FloaterModel, headings: int) -> int:
    """What the control surfaces add to each frequency's panel solve."""
    floater = model.floater
    return 8 * len(model.control_points) * (len(floater.names) + floater.cover.shape[1] + headings)


def _pair_count(model: FloaterModel, frequencies: int, headings: int) -> int:
    count = frequencies * headings**2 * 6 * len(model.floater.bodies)
    return count if has_pairs(model) and headings > 1 and count <= MOST_PAIRS else 0


def second_order_bytes(model: FloaterModel, frequencies: int, headings: int) -> int:
    """Of the variables of this file, and of what is kept to make them. Raises `InputError` beyond the limits of size."""
    floater = model.floater
    if (size := stored_bytes(model, headings)) > MOST_STORED_BYTES:
        raise InputError(
            f"output.second_order: the control surfaces would take {size / 1e6:,.0f} MB a frequency, and the most is "
            f"{MOST_STORED_BYTES / 1e6:.0f} MB. Use fewer bodies, modes or headings, or larger panels."
        )
    size = 8 * _pair_count(model, frequencies, headings)
    if not model.has_qtf:
        return size
    panels = len(floater.hull.panels)
    if (work := frequencies**2 / 2 * headings * panels * len(floater.bodies)) > MOST_QTF_WORK:
        raise InputError(
            f"output.second_order: a QTF of {frequencies} frequencies and {headings} headings on {panels:,} panels is "
            f'{work / MOST_QTF_WORK:.2g} times the largest. List fewer of them under [waves], or use "mean".'
        )
    fields = (len(model.control_points) + 2 * panels) * headings + 2 * panels * len(rigid_modes(floater))
    # The results are held three times over, and the fields once.
    return size + 2 * 16 * frequencies**2 * headings * len(floater.names) + 8 * frequencies * fields // 3


def _in_waves(records: Mapping[float, Record]) -> dict[float, Record]:
    return {omega: record for omega, record in records.items() if 0 < omega < np.inf}


def _along(values: Complexes, omega: Floats, axis: int = 0) -> Complexes:
    """With NaN for the limits among ``omega``."""
    widths = np.zeros((values.ndim, 2), int)
    widths[axis] = omega[0] == 0, omega[-1] == np.inf
    return np.pad(values, widths, constant_values=np.nan)


def pairs_of_headings(model: FloaterModel, records: Mapping[float, Record]) -> xr.Dataset:
    """``drift_pairs``, or nothing if the model has none. ``records`` are as for `collect`."""
    floater, waves = model.floater, _in_waves(records)
    headings = np.radians(next(iter(records.values()))["headings"])
    if not _pair_count(model, len(waves), len(headings)):
        return xr.Dataset()
    pairs = [
        record[CONTROL_PAIRS]
        if CONTROL_PAIRS in record
        else far_field_pairs(floater, record[FAR_FIELD].T, omega, headings)
        for omega, record in waves.items()
    ]
    values = _along(np.array(pairs, np.complex64).transpose(0, 2, 3, 1), np.array(list(records)))
    return dataset_of(
        {"drift_pairs": values},
        other_wave_direction=("other_wave_direction", headings, {"units": "rad"}),
        rigid_dof=[floater.names[mode] for mode in rigid_modes(floater)],
    )


def difference_qtf(model: FloaterModel, records: Mapping[float, Record], extra: Mapping[float, Record]) -> xr.Dataset:
    """``extra`` are the records of the `extra_frequencies`."""
    floater, waves = model.floater, _in_waves(records)
    omega, every = np.array(list(waves)), np.array(list(records))
    headings = np.radians(next(iter(records.values()))["headings"])
    potential = PotentialForces(model, omega, {each: record[RADIATION] for each, record in {**extra, **waves}.items()})
    quadratic, whole = np.full((2, len(omega), len(omega), len(headings), len(floater.names)), np.nan, complex)
    modes = rigid_modes(floater)
    for k, heading in enumerate(headings):
        states = Waves(
            **{name: np.array([each[key][k] for each in waves.values()]).T for name, key in WAVE_FIELDS.items()}
        )
        force = quadratic_forces(model, states, pairs=True)
        quadratic[:, :, k, modes] = force.transpose(1, 2, 0)
        whole[:, :, k, modes] = (force + potential.of_bound_wave(heading) + potential.of_motions(states)).transpose(
            1, 2, 0
        )
    values = {"difference_qtf": whole, "quadratic_qtf": quadratic}
    return dataset_of(
        {name: _along(_along(each, every), every, axis=1) for name, each in values.items()},
        other_omega=("other_omega", every, {"units": "rad/s"}),
    )
