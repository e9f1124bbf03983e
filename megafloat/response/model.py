"""A floater with the results that are asked of it, and the panel problem that those need."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from megafloat.arrays import Floats, Integers
from megafloat.hydro.problem import Outputs, PanelDamping, PanelProblem, SolverSettings
from megafloat.response.control import ControlVolume, control_volumes
from megafloat.response.floater import Floater
from megafloat.response.outline import SideGauges, side_gauges
from megafloat.response.wave_field import FieldPoints


@dataclass(frozen=True, eq=False)
class Requests:
    """The results that are only computed on request."""

    drift: bool = False
    second_order: str | None = None
    """Either "mean" or "qtf". Both need ``drift``."""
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
        if self.requests.second_order:
            needed.append(np.flatnonzero(self.floater.hull.is_cushion))
        if self.requests.points:
            needed.append(self.requests.points.from_cushions.indices)
        return np.unique(np.concatenate([np.empty(0, int), *needed]))

    @cached_property
    def side_gauges(self) -> SideGauges | None:
        return side_gauges(self.floater)

    @cached_property
    def control_volumes(self) -> list[ControlVolume]:
        """One for each body, if the second order is asked for. Raises `InputError` where they do not fit."""
        return control_volumes(self.floater) if self.requests.second_order else []

    @cached_property
    def control_points(self) -> Floats:
        return np.vstack([np.empty((0, 3)), *(group for each in self.control_volumes for group in each.node_groups)])

    @property
    def has_qtf(self) -> bool:
        return self.requests.second_order == "qtf"

    @cached_property
    def problem(self) -> PanelProblem:
        floater, requests, hull = self.floater, self.requests, self.floater.hull
        points = requests.points
        outputs = Outputs(
            strip_loads=floater.strip_weights,
            cushion_panels=self.cushion_panels,
            side_panels=self.side_gauges.panels if self.side_gauges else np.empty(0, int),
            open_water=points.plan[points.in_open] if points else np.empty((0, 2)),
            control_points=self.control_points,
            far_field=requests.drift,
            panel_pressures=requests.panel_pressures or self.has_qtf,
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
