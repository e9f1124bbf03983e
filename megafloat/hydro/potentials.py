"""The displacement potentials ψ on the hull: one for each mode, each body of air and each heading.

They solve A ψ = S b + ψ0, where b is one of the floater's patterns and ψ0 is the incident wave.
"""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Array, Complexes, Floats, Integers
from megafloat.backends.base import Backend, Kernel
from megafloat.hydro.floater import Floater
from megafloat.linalg.plan import Job, Plan, choose_plan
from megafloat.linalg.solver import Solution, Solver
from megafloat.mesh.sector import Sector, find_sector

_NEGLIGIBLE = 1e-7
"""A pattern's part in a symmetry class is rounding error below this share of the whole."""


@dataclass(frozen=True)
class Method:
    backend: Backend
    memory: int
    tolerance: float
    operator: str = "auto"
    symmetry: bool = True


def _parts(patterns: Floats, sector: Sector) -> list[tuple[Integers, Floats]]:
    """For each symmetry class, which patterns have a part in it, and those parts. They are zero on the lid."""
    parts = sector.split(np.pad(patterns, ((0, sector.images.size - len(patterns)), (0, 0))))
    sizes = np.sqrt(np.einsum("cpk,cpk->ck", parts, parts))
    present = sizes > _NEGLIGIBLE * sizes.max(axis=0)
    return [(np.flatnonzero(which), part[:, which]) for which, part in zip(present, parts, strict=True)]


def plan_potentials(
    floater: Floater, with_lid: bool, headings: int, method: Method, typical: float
) -> tuple[Plan, Job]:
    """``typical`` is a frequency that stands for the sweep."""
    sector = find_sector(*floater.hull.boundary(with_lid), method.symmetry)
    columns = headings + max(len(which) for which, _ in _parts(floater.patterns(), sector))
    job = Job(method.backend, columns, method.memory, method.tolerance, floater.water.wavenumber(typical))
    return choose_plan(sector, job, method.operator), job


class PotentialSolver:
    """Holds the geometry and the patterns on the back end, for all frequencies."""

    def __init__(self, floater: Floater, plan: Plan, job: Job, tolerance: float) -> None:
        self.floater, self.backend, self.sector = floater, job.backend, plan.sector
        self.solver, self._tolerance = Solver(plan, job), tolerance
        parts = _parts(floater.patterns(), self.sector)
        self.columns = [which for which, _ in parts]
        self.sources = [self.send(part) for _, part in parts]
        self.area = self.send(self.sector.classes * self.sector.panels.area[:, None])
        self._points = self.backend.xp.asarray(self.sector.image_centroids)

    def send(self, array: np.ndarray) -> Array:
        return self.backend.xp.asarray(np.ascontiguousarray(array, self.backend.dtype))

    def _incident(self, omega: float, headings: Floats) -> list[Array]:
        """ψ0 = (g/ω²) cosh k(z + h) / cosh kh · exp(ik(x cos β + y sin β)), for each symmetry class."""
        xp, water = self.backend.xp, self.floater.water
        k, z = water.wavenumber(omega), self._points[0, :, 2:]
        profile = (xp.exp(k * z) + xp.exp(-k * (z + 2 * water.depth))) / (1 + np.exp(-2 * k * water.depth))
        direction = xp.asarray(k * np.array([np.cos(headings), np.sin(headings)]))
        waves = xp.exp(1j * (self._points[..., :2] @ direction)) * (profile * (water.gravity / omega**2))
        parts = xp.tensordot(xp.asarray(self.sector.signs / self.sector.classes), waves, axes=1)
        sizes = xp.linalg.norm(parts, axis=1)
        return list((parts * (sizes > _NEGLIGIBLE * sizes.max(axis=0))[:, None]).astype(self.backend.dtype))

    def solve(self, omega: float, headings: Floats) -> "Potentials":
        """``headings`` are in radians."""
        nu = omega**2 / self.floater.water.gravity
        kernel = Kernel(
            nu, cushion=nu / (1 - 1j * self.floater.air.surface_loss), lid=nu, depth=self.floater.water.depth
        )
        return Potentials(
            self, self.solver.solve(kernel, self.sources, self._incident(omega, headings), self._tolerance)
        )

    def radiate(self, kernel: Kernel) -> "Potentials":
        """With no incident waves."""
        return Potentials(
            self, self.solver.solve(kernel, self.sources, [b[:, :0] for b in self.sources], self._tolerance)
        )


@dataclass(frozen=True, eq=False)
class Potentials:
    owner: PotentialSolver
    solution: Solution

    def diagnostics(self) -> dict[str, np.ndarray]:
        return {f"solver_{name}": np.array(getattr(self.solution, name)) for name in ("method", "steps", "residual")}

    def integrals(self) -> tuple[Complexes, Complexes]:
        """∫ b ψ dS for each pattern b: (patterns, patterns) for their own potentials, and (patterns, headings)."""
        owner, count = self.owner, len(self.owner.floater.names) + self.owner.floater.linking.shape[1]
        radiated = np.zeros((count, count), complex)
        diffracted = np.zeros((count, self.solution.blocks[0].shape[1] - len(owner.columns[0])), complex)
        for columns, sources, block in zip(owner.columns, owner.sources, self.solution.blocks, strict=True):
            integral = owner.backend.to_host((owner.area * sources).T @ block)
            radiated[np.ix_(columns, columns)] += integral[:, : len(columns)]
            diffracted[columns] += integral[:, len(columns) :]
        return radiated, diffracted

    def total(self, amplitudes: Complexes) -> Complexes:
        """ψ on the hull's panels, (panels, headings), when the patterns have ``amplitudes`` (patterns, headings)."""
        owner, sector = self.owner, self.owner.sector
        parts = [
            owner.backend.to_host(block[:, : len(columns)] @ owner.send(amplitudes[columns]) + block[:, len(columns) :])
            for columns, block in zip(owner.columns, self.solution.blocks, strict=True)
        ]
        whole = np.empty((sector.images.size, amplitudes.shape[1]), complex)
        whole[sector.images] = np.tensordot(sector.signs, np.array(parts), axes=1)
        return whole[: len(owner.floater.hull.panels)]
