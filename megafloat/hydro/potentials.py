"""The displacement potentials ψ of the radiation and diffraction problems.

They solve A ψ = S b + ψ0, where b is a distribution of normal displacement and ψ0 is the incident wave.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from megafloat.arrays import Array, Complexes, Floats, Integers
from megafloat.backends.base import Backend, Kernel
from megafloat.errors import InputError
from megafloat.hydro.distinct import distinct_columns
from megafloat.hydro.problem import PanelProblem
from megafloat.linalg.plan import Job, Plan, choose_plan
from megafloat.linalg.solver import Solution, Solver
from megafloat.linalg.thin_walls import ROW_SCALE, side_points
from megafloat.mesh.hull import Surface
from megafloat.mesh.sector import Sector, find_sector

MAX_PER_PANEL = 8000
_PER_PANEL_BYTES = 64
"""For each pair of cushion panels: their equations are held about four times over, in double precision."""
_NEGLIGIBLE = 1e-7
"""A distribution's part in a symmetry class is rounding error below this fraction of the whole."""


def _by_class(problem: PanelProblem, sector: Sector) -> list[tuple[Integers, Floats]]:
    """For each symmetry class, which distributions have a part in it, and those parts. They are zero on the lid.

    In place of the pressures, the per-panel model has, class by class, each cushion panel with its images.
    """
    per_panel = problem.settings.per_panel
    distributions = [problem.normal_displacement] if per_panel else [problem.normal_displacement, problem.cover]
    present = sector.present(distributions, _NEGLIGIBLE)
    found = list(zip(present, sector.split(distributions, present), strict=True))
    if not per_panel:
        return found
    cushions = np.flatnonzero(sector.surface == Surface.CUSHION)
    if sector.classes * len(cushions) > MAX_PER_PANEL:
        raise InputError(
            f"solver.cushions: the per-panel model takes up to {MAX_PER_PANEL:,} cushion panels, and there are "
            f'{sector.classes * len(cushions):,}. Use "condensed", which gives the same results.'
        )
    units = np.arange(len(sector))[:, None] == cushions
    numbers = problem.modes + np.arange(sector.classes * len(cushions)).reshape(sector.classes, -1)
    return [
        (np.concatenate([which, own]), np.hstack([part, units]))
        for (which, part), own in zip(found, numbers, strict=True)
    ]


def _weights_by_class(weights: sparse.csr_array, sector: Sector) -> list[sparse.csr_array]:
    """For each symmetry class, the weights on the sector that give the same sums as ``weights`` on the whole hull."""
    places = sector.images.ravel(), np.tile(np.arange(len(sector)), sector.classes)
    unfoldings = (sparse.csr_array((signs.repeat(len(sector)), places)) for signs in sector.signs)
    return [weights @ unfolding[: weights.shape[1]] for unfolding in unfoldings]


@dataclass(frozen=True)
class Resources:
    backend: Backend
    memory: int
    """The bytes that the solver may take."""


def plan_potentials(
    problem: PanelProblem, with_lid: bool, headings: int, resources: Resources, typical_omega: float
) -> tuple[Plan, Job]:
    settings, backend = problem.settings, resources.backend
    sector = find_sector(*problem.hull.boundary(with_lid), settings.symmetry)
    columns = headings + max(len(distinct_columns(part).kept) for _, part in _by_class(problem, sector))
    on_host = 0
    if settings.per_panel and not backend.on_device:
        on_host = _PER_PANEL_BYTES * int(problem.hull.is_cushion.sum()) ** 2
    wavenumber = problem.water.wavenumber(typical_omega)
    job = Job(backend, columns, resources.memory - on_host, settings.tolerance, wavenumber)
    plan = choose_plan(sector, job, settings.operator, problem.hull.lattice)
    return replace(plan, memory=plan.memory + on_host), job


class PotentialSolver:
    """Holds a problem's distributions on the back end, for all frequencies."""

    def __init__(self, problem: PanelProblem, solver: Solver) -> None:
        self.problem = problem
        self.solver = solver
        self.backend = solver.backend
        self.sector = sector = solver.plan.sector
        parts = _by_class(problem, sector)
        self.count = problem.radiations
        if problem.settings.per_panel:
            self.count = problem.modes + int(problem.hull.is_cushion.sum())
        self.columns = [which for which, _ in parts]
        self.sources = [self.send(part) for _, part in parts]
        self.distinct = [distinct_columns(part) for _, part in parts]
        self.area = self.send(sector.classes * sector.panels.area[:, None])
        self.thin = self.backend.xp.asarray(np.flatnonzero(sector.surface == Surface.THIN))
        self.cushions = self.backend.xp.asarray(np.flatnonzero(sector.surface == Surface.CUSHION))
        self.damped = self.backend.xp.asarray(np.flatnonzero(sector.surface >= Surface.DAMPED))
        strips = problem.outputs.strip_loads
        weights = [] if strips is None else _weights_by_class(strips, sector)
        self.strip_weights = [self.backend.sparse_matrix(own) for own in weights]
        points = np.concatenate([sector.panels.centroid, *side_points(sector).transpose(1, 0, 2)])
        self._points = self.backend.xp.asarray(sector.flips[:, None] * points + sector.origin)

    def send(self, array: np.ndarray) -> Array:
        return self.backend.xp.asarray(np.ascontiguousarray(array, self.backend.dtype))

    def incident(self, omega: float, headings: Floats) -> list[Array]:
        """ψ0 = (g/ω²) cosh k(z + h) / cosh kh · exp(ik(x cos β + y sin β)), for each symmetry class. β is in radians.

        Its pressure on the hull is the Froude-Krylov force. A thin wall's row takes its difference across the wall.
        """
        xp, water, sector = self.backend.xp, self.problem.water, self.sector
        k = water.wavenumber(omega)
        z = self._points[0, :, 2:]
        profile = (xp.exp(k * z) + xp.exp(-k * (z + 2 * water.depth))) / (1 + np.exp(-2 * k * water.depth))
        direction = xp.asarray(k * np.array([np.cos(headings), np.sin(headings)]))
        waves = xp.exp(1j * (self._points[..., :2] @ direction)) * (profile * (water.gravity / omega**2))

        by_class = xp.tensordot(xp.asarray(sector.signs / sector.classes), waves, axes=1)
        parts = by_class[:, : len(sector)]
        sides = by_class[:, len(sector) :]
        parts[:, self.thin] = ROW_SCALE * (sides[:, : len(self.thin)] - sides[:, len(self.thin) :])
        sizes = xp.linalg.norm(parts, axis=1)
        return list((parts * (sizes > _NEGLIGIBLE * sizes.max(axis=0))[:, None]).astype(self.backend.dtype))

    def solve(self, kernel: Kernel, incident: list[Array]) -> tuple["Potentials", Solution]:
        solution = self._solve_distinct(kernel, incident)
        waves = self.count + np.arange(incident[0].shape[1])
        columns = [np.concatenate([own, waves]) for own in self.columns]
        return Potentials(self, kernel, self.count + len(waves), columns, solution.blocks, self.sources), solution

    def distinct_sources(self, symmetry_class: int) -> Array:
        b, own = self.sources[symmetry_class], self.distinct[symmetry_class]
        return b if own.is_all else b.take(self.backend.xp.asarray(own.kept), axis=1)

    def _solve_distinct(self, kernel: Kernel, incident: list[Array]) -> Solution:
        xp = self.backend.xp
        solution = self.solver.solve(kernel, [self.distinct_sources(c) for c in range(len(incident))], incident)
        if all(own.is_all for own in self.distinct):
            return solution
        blocks = []
        for block, own in zip(solution.blocks, self.distinct, strict=True):
            waves = np.arange(len(own.kept), block.shape[1])
            blocks.append(block.take(xp.asarray(np.concatenate([own.copy_of, waves])), axis=1))
            blocks[-1] *= self.send(np.concatenate([own.factors, np.ones(len(waves))]))
        return replace(solution, blocks=blocks)


@dataclass(frozen=True, eq=False)
class Potentials:
    """ψ and b on the sector, on the back end. The lists go by symmetry class."""

    solver: PotentialSolver
    kernel: Kernel
    width: int
    """The number of problems: radiations, and then waves."""
    columns: list[Integers]
    """Those that have a part in the class."""
    psi: list[Array]
    sources: list[Array]
    """b of the first of those. For the rest it is zero."""

    def integrals(self) -> Complexes:
        """∫ b ψ dS for each of the solver's distributions, (distributions, problems)."""
        solver = self.solver
        total = np.zeros((solver.count, self.width), complex)
        for c, (own, psi) in enumerate(zip(solver.distinct, self.psi, strict=True)):
            found = solver.backend.to_host(solver.backend.product((solver.area * solver.distinct_sources(c)).T, psi))
            total[np.ix_(solver.columns[c], self.columns[c])] += own.factors[:, None] * found[own.copy_of]
        return total

    def combined(self, amplitudes: Complexes) -> "Potentials":
        """New problems, each the sum of these with one column of ``amplitudes`` (problems, new problems)."""
        weights = [self.solver.send(amplitudes[columns]) for columns in self.columns]
        width = amplitudes.shape[1]
        return replace(
            self,
            width=width,
            columns=[np.arange(width)] * len(weights),
            psi=[psi @ own for psi, own in zip(self.psi, weights, strict=True)],
            sources=[b @ own[: b.shape[1]] for b, own in zip(self.sources, weights, strict=True)],
        )
