"""The global stress that a shell's modes miss.

The section loads are summed from the forces, so they are whole however few the modes. What is left of them, less what
the modes' strain carries, is put on the plating as on a beam. That is large if the modes are those of single plates, or
if none bends the hull in its own plane.
"""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.design.responses import Places, Response, linear
from megafloat.design.view import Source, View
from megafloat.response.sections import SECTION_LOADS

BEAM_LOADS = [
    SECTION_LOADS.index(name) for name in ("axial_force", "vertical_bending_moment", "horizontal_bending_moment")
]


@dataclass(frozen=True, eq=False)
class _AsABeam:
    loads: Complexes
    """(frequencies, headings, stations, 3)."""
    stations: Integers
    factors: Floats
    """Each by stress point."""

    def __call__(self, heading: int, places: Places) -> Complexes:
        return np.einsum("wpl,pl->wp", self.loads[:, heading, self.stations[places]], self.factors[places])[..., None]


def missed_bending(view: View, stress: Response) -> Response:
    """At the places of the ``stress``. Its steady part is that in still water."""
    data = view.data
    carried, factors = data.modal_section_load.values, data.stress_as_a_beam.values
    x = data.x.values
    stations = np.searchsorted((x[1:] + x[:-1]) / 2, stress.positions[:, 0])
    at_rest = data.still_water_load.values[BEAM_LOADS] - data.rest_position.values @ carried
    steady = np.abs(np.sum(at_rest.T[stations] * factors, axis=1))

    def formula(source: Source) -> _AsABeam:
        whole = np.stack([source(SECTION_LOADS[k]) for k in BEAM_LOADS], axis=-1)
        in_waves = whole - np.tensordot(source("RAO"), carried.transpose(1, 2, 0), 1)
        return _AsABeam(in_waves.astype(np.complex64), stations, factors.astype(np.float32))

    return linear(view, stress.dim, stress.positions, formula, steady=steady)
