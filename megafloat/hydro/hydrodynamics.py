"""What the first stage gives at one frequency. It is what is stored, and what comes back from a cluster."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from megafloat.arrays import Complexes

LINEAR_OUTPUTS = (
    "integrals",
    "strip_loads",
    "cushion_elevations",
    "side_heads",
    "open_elevations",
    "control_potentials",
    "far_field",
    "panel_pressures",
)
"""The fields of `Hydrodynamics` that have a column for each radiation problem."""


@dataclass(frozen=True)
class SolverLog:
    method: str
    steps: int
    residual: float
    backend: str
    lid: bool


@dataclass(frozen=True, eq=False)
class Hydrodynamics:
    """Each array has one column for each radiation problem, and then one for the wave of each heading.

    A wave's column is of the incident and the diffracted wave together. What the problem's `Outputs` do not ask for
    is None. So is all but ``integrals`` at ω = 0 and ∞, where the waves' columns are zero.
    """

    omega: float
    headings: tuple[float, ...]
    """In degrees."""
    log: SolverLog
    integrals: Complexes
    """∫ b ψ dS for each distribution b. Times −ρω², they are the water's generalised forces."""
    strip_loads: Complexes | None = None
    cushion_elevations: Complexes | None = None
    side_heads: Complexes | None = None
    """The pressure on the side panels, in metres of water."""
    open_elevations: Complexes | None = None
    """Without the incident wave."""
    control_potentials: Complexes | None = None
    """ψ without the incident wave."""
    far_field: Complexes | None = None
    """The amplitude A(θ) of `far_field.py`, at equal steps round the circle."""
    panel_pressures: Complexes | None = None
    panel_forces: Complexes | None = None
    """Its rows, and its columns before the waves', are the modes and then the rise of each cushion panel."""

    def arrays(self) -> dict[str, Complexes]:
        found = {name: getattr(self, name) for name in (*LINEAR_OUTPUTS, "panel_forces")}
        return {name: values for name, values in found.items() if values is not None}

    def with_arrays(self, arrays: dict[str, Complexes]) -> "Hydrodynamics":
        """These in place of all its own."""
        return Hydrodynamics(self.omega, self.headings, self.log, **arrays)

    def at_headings(self, headings: Sequence[float]) -> "Hydrodynamics":
        waves = np.array([self.headings.index(heading) for heading in headings], int)
        arrays = {}
        for name, values in self.arrays().items():
            first_wave = values.shape[1] - len(self.headings)
            arrays[name] = values.take(np.concatenate([np.arange(first_wave), first_wave + waves]), axis=1)
        return replace(self.with_arrays(arrays), headings=tuple(headings))

    def with_waves_of(self, other: "Hydrodynamics") -> "Hydrodynamics":
        """Followed by the headings that only ``other`` has."""
        new = other.at_headings([heading for heading in other.headings if heading not in self.headings])
        arrays = self.arrays()
        for name, values in new.arrays().items():
            arrays[name] = np.hstack([arrays[name], values[:, values.shape[1] - len(new.headings) :]])
        log = replace(self.log, residual=max(self.log.residual, other.log.residual))
        return Hydrodynamics(self.omega, self.headings + new.headings, log, **arrays)
