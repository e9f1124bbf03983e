"""A floater with the results that are asked of it, and the panel problem that those need."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from megafloat.arrays import Floats, Integers
from megafloat.hydro.problem import Outputs, PanelDamping, PanelProblem, SolverSettings
from megafloat.response.floater import Floater
from megafloat.response.outline import SideGauges, side_gauges
from megafloat.response.wave_field import FieldPoints


@dataclass(frozen=True, eq=False)
class Requests:
    """The results that are only computed on request."""

    drift: bool = False
    panel_pressures: bool = False
    stresses: bool = False
    coupling_matrices: bool = False
    forced: tuple[int, ...] = ()
    """The modes to oscillate in still water, one at a time."""
    points: FieldPoints | None = None


@dataclass(frozen=True, eq=False)
class FloaterModel:
    floater: Floater
    requests: Requests = field(default_factory=Requests)
    settings: SolverSettings = field(default_factory=SolverSettings)

    @cached_property
    def cushion_panels(self) -> Integers:
        """Those whose elevation some gauge or field point needs, in rising order."""
        needed = [gauges.panels for gauges in self.floater.gauges.values()]
        if self.requests.points:
            needed.append(self.requests.points.from_cushions.indices)
        return np.unique(np.concatenate([np.empty(0, int), *needed]))

    @cached_property
    def side_gauges(self) -> SideGauges | None:
        return side_gauges(self.floater)

    @cached_property
    def problem(self) -> PanelProblem:
        floater, requests, hull = self.floater, self.requests, self.floater.hull
        points = requests.points
        outputs = Outputs(
            strip_loads=floater.strip_weights,
            cushion_panels=self.cushion_panels,
            side_panels=self.side_gauges.panels if self.side_gauges else np.empty(0, int),
            open_water=points.plan[points.in_open] if points else np.empty((0, 2)),
            far_field=requests.drift,
            panel_pressures=requests.panel_pressures,
            panel_forces=requests.coupling_matrices,
        )
        return PanelProblem(
            hull=replace(hull, chambers=(), cover=sparse.csr_array((len(hull.panels), 0))),
            water=floater.water,
            loss_factor=floater.air.loss_factor if hull.chambers else 1,
            touching=floater.touching,
            settings=self.settings,
            panel_damping=PanelDamping(ratio, self._air_stiffness()) if (ratio := floater.air.panel_damping) else None,
            normal_displacement=floater.normal_displacement,
            cover=floater.cover,
            outputs=outputs,
        )

    def _air_stiffness(self) -> Floats:
        return self.floater.cover**2 @ (self.floater.sealed / self.floater.air_compliance)
