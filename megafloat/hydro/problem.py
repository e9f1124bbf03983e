"""All that the first stage depends on. It knows nothing of mass, stiffness, damping, the air's height or the joints."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from megafloat.arrays import Floats, Integers
from megafloat.mesh.hull import Hull
from megafloat.sea.water import Water


@dataclass(frozen=True)
class SolverSettings:
    operator: str = "auto"
    per_panel: bool = False
    lid: bool | str = "auto"
    symmetry: bool = True
    tolerance: float = 2e-5


@dataclass(frozen=True, eq=False)
class PanelDamping:
    """Van Kessel's damping of the per-panel model: the one way in which the air reaches into the first stage."""

    ratio: float
    air_stiffness: Floats
    """For each panel, the pressure that a unit of volume swept by that panel alone puts on it, in Pa/m³."""


@dataclass(frozen=True, eq=False)
class Outputs:
    """What to take from the potentials, besides the generalised forces, before they are dropped."""

    strip_loads: sparse.csr_array | None = None
    """(loads, panels): the loads on the hull's strips for one pascal on each panel."""
    cushion_panels: Integers = field(default_factory=lambda: np.empty(0, int))
    """Those whose elevation is needed, in rising order."""
    side_panels: Integers = field(default_factory=lambda: np.empty(0, int))
    """Those at the waterline whose pressure is needed."""
    open_water: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Points in plan whose elevation is needed."""
    control_points: Floats = field(default_factory=lambda: np.empty((0, 3)))
    """Points in the water whose potential is needed."""
    far_field: bool = False
    panel_pressures: bool = False
    panel_forces: bool = False
    """The per-panel model's coefficients, before its water surface is eliminated."""


@dataclass(frozen=True, eq=False)
class PanelProblem:
    """The radiation and diffraction problems of one wetted shape.

    Each radiation problem has its distribution b of normal displacement over the panels: first those of the modes,
    and then those of the cushions' pressures, each for a head of one metre.
    """

    hull: Hull
    """Without its chambers."""
    water: Water
    loss_factor: complex
    """The water surface under a cushion feels this times the gravity."""
    touching: bool
    """Whether two bodies have surfaces in the same place."""
    settings: SolverSettings
    panel_damping: PanelDamping | None
    normal_displacement: Floats
    """(panels, modes): u·n on the wetted hull."""
    cover: Floats
    """(panels, pressure degrees of freedom): the mean of each pressure over each panel."""
    outputs: Outputs

    @property
    def modes(self) -> int:
        return self.normal_displacement.shape[1]

    @property
    def radiations(self) -> int:
        return self.modes + self.cover.shape[1]

    def distributions(self, panels: slice = slice(None)) -> Floats:
        """b, (panels, radiations)."""
        return np.hstack([self.normal_displacement[panels], self.cover[panels]])


def merged(problems: Sequence[PanelProblem]) -> PanelProblem:
    """One problem that holds several, which must differ only in their chambers."""
    first, *others = problems
    if not others:
        return first
    panels = np.unique(np.concatenate([problem.outputs.cushion_panels for problem in problems]))
    return replace(
        first,
        cover=np.hstack([problem.cover for problem in problems]),
        outputs=replace(first.outputs, cushion_panels=panels),
    )
