"""The first stage, frequency after frequency: solve the potentials, and keep what the response will need of them."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from megafloat.arrays import Complexes
from megafloat.backends.base import Kernel
from megafloat.hydro.far_field import far_field
from megafloat.hydro.fields import on_hull, scattered
from megafloat.hydro.hydrodynamics import Hydrodynamics, SolverLog
from megafloat.hydro.irregular import lid_frequency
from megafloat.hydro.per_panel import PanelSurface
from megafloat.hydro.potentials import Potentials, PotentialSolver, Resources, plan_potentials
from megafloat.hydro.problem import PanelProblem
from megafloat.linalg.solver import Solver

_LONG_WAVE = 1e-4
"""In finite depth G has no limit at ω = 0, but it differs from that of so small a kL only by a constant."""
_SHORT_WAVE = 1e4
"""At ω = ∞ a cushion's surface obeys ∂ψ/∂n = −νψ with ν this large, over its panels' width. The error is about 1/νw."""


def typical_frequency(frequencies: Sequence[float]) -> float:
    return float(np.median([omega for omega in frequencies if omega < np.inf] or [0]))


class FirstStage:
    def __init__(self, problem: PanelProblem, resources: Resources, frequencies: Sequence[float]) -> None:
        """``frequencies`` need only show the range."""
        self.problem = problem
        self.resources = resources
        self._typical = typical_frequency(frequencies)
        highest = max((omega for omega in frequencies if omega < np.inf), default=0)
        with resources.backend.shared_between(1):
            self._lid_from = lid_frequency(problem, highest, resources)
        self._latest: tuple[tuple[bool, int], PotentialSolver] | None = None

    def on(self, resources: Resources) -> "FirstStage":
        """The same on another device, with the lid from the same frequency on."""
        other = copy(self)
        other.resources, other._latest = resources, None
        return other

    def needs_lid(self, omega: float) -> bool:
        return bool(0 < omega < np.inf and omega >= self._lid_from)

    def solver(self, omega: float, headings: int) -> PotentialSolver:
        """Only the latest is kept, so take the frequencies in order."""
        key = self.needs_lid(omega), headings
        if self._latest is None or self._latest[0] != key:
            self._latest = None
            solver = Solver(*plan_potentials(self.problem, *key, self.resources, self._typical))
            self._latest = key, PotentialSolver(self.problem, solver)
        return self._latest[1]

    def solve(self, omega: float, headings: Sequence[float]) -> Hydrodynamics:
        """``headings`` are in degrees."""
        solver = self.solver(omega, len(headings))
        in_waves = 0 < omega < np.inf
        incident = solver.incident(omega, np.radians(headings)) if in_waves else [b[:, :0] for b in solver.sources]
        potentials, solution = solver.solve(self._kernel(omega), incident)
        arrays = _in_waves(potentials, omega) if in_waves else _in_the_limit(potentials, omega, len(headings))
        log = SolverLog(solution.method, solution.steps, solution.residual, solver.backend.name, self.needs_lid(omega))
        return Hydrodynamics(omega, tuple(headings), log, **arrays)

    def _kernel(self, omega: float) -> Kernel:
        """At ω = 0 the free surface is a wall, and at ω = ∞ the potential vanishes on it and under the cushions."""
        problem, water = self.problem, self.problem.water
        if omega == 0 and water.depth < np.inf:
            size = max(water.depth, float(np.ptp(problem.hull.panels.bounds)))
            return Kernel(water.depth * (_LONG_WAVE / size) ** 2, depth=water.depth)
        if omega == np.inf and problem.hull.is_cushion.any():
            width = float(np.median(problem.hull.panels.width[problem.hull.is_cushion]))
            return Kernel(omega, _SHORT_WAVE / width, depth=water.depth)
        if omega in (0, np.inf):
            return Kernel(omega, depth=water.depth)
        nu = omega**2 / water.gravity
        return Kernel(nu, 0 if problem.settings.per_panel else nu / problem.loss_factor, lid=nu, depth=water.depth)


def _in_the_limit(potentials: Potentials, omega: float, headings: int) -> dict[str, Complexes]:
    problem = potentials.solver.problem
    integrals = potentials.integrals()
    if problem.settings.per_panel:
        integrals = PanelSurface(problem, potentials.solver.sector, omega, integrals).in_the_limit()
    return {"integrals": np.pad(integrals, ((0, 0), (0, headings)))}


def _in_waves(potentials: Potentials, omega: float) -> dict[str, Complexes]:
    """By the fields of `Hydrodynamics`."""
    solver = potentials.solver
    problem, water, outputs = solver.problem, solver.problem.water, solver.problem.outputs
    arrays = {"integrals": potentials.integrals()}
    if problem.settings.per_panel:
        surface = PanelSurface(problem, solver.sector, omega, arrays["integrals"])
        amplitudes, arrays["integrals"] = surface.condensed()
        potentials = potentials.combined(amplitudes)
        if outputs.panel_forces:
            arrays["panel_forces"] = surface.panel_forces()

    potential, derivative = on_hull(potentials)
    pressure = water.density * omega**2  # for a unit of ψ
    fields = {}
    if outputs.strip_loads is not None:
        fields["strip_loads"] = pressure * potential.weighted(solver.strip_weights)
    if len(outputs.cushion_panels):
        fields["cushion_elevations"] = -derivative.at(outputs.cushion_panels)
    if len(outputs.side_panels):
        fields["side_heads"] = omega**2 / water.gravity * potential.at(outputs.side_panels)
    if len(outputs.open_water):
        fields["open_elevations"] = omega**2 / water.gravity * scattered(potentials, outputs.open_water)
    if len(outputs.control_points):
        fields["control_potentials"] = scattered(potentials, outputs.control_points)
    if outputs.far_field:
        fields["far_field"] = far_field(potential, derivative, water, omega)
    if outputs.panel_pressures:
        fields["panel_pressures"] = pressure * potential.at(np.arange(len(problem.hull.panels)))
    return arrays | {name: values.astype(solver.backend.dtype, copy=False) for name, values in fields.items()}
