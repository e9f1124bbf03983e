"""The cost model: which operator and solver to use for a mesh, and what they will take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from megafloat.arrays import Array
from megafloat.backends.base import Backend
from megafloat.errors import InputError
from megafloat.linalg.clusters import clusters, spatial_order
from megafloat.linalg.dense import DenseOperator
from megafloat.linalg.operator import Entries, Operator
from megafloat.linalg.prismatic import Prism, PrismaticOperator
from megafloat.mesh.sector import Sector
from megafloat.mesh.slices import find_slices

_CLUSTER = 1000
_LARGEST_LU = 46_340  # beyond this the 32-bit interfaces of LAPACK and cuSOLVER overflow
_BLOCKS = 9  # of the size of the right-hand sides, besides the Krylov basis


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    sector: Sector
    """With its panels in the order that the operator needs."""
    build: Callable[[Entries, Sequence[Array]], Operator]
    basis: int
    """Krylov vectors to keep for each symmetry class."""
    seconds: float
    memory: int
    """For one frequency."""


@dataclass(frozen=True)
class Job:
    backend: Backend
    columns: int
    """Right-hand sides in each symmetry class."""
    memory: int
    """Bytes that one frequency may take."""

    @property
    def entry_bytes(self) -> int:
        return np.dtype(self.backend.dtype).itemsize

    @property
    def steps(self) -> float:
        """The products of a typical solve, counted in full blocks."""
        return 6 + 20 / np.sqrt(self.columns)

    def product_seconds(self, entries: float) -> float:
        """A product with few columns waits for memory, about as long as twelve columns take."""
        return 8 * entries * (self.columns + 12) / self.backend.flop_rate

    def krylov(self, sector: Sector, spare: int) -> tuple[int, int, float]:
        """The basis that fits in ``spare`` bytes, the bytes that it takes with the work arrays, and its seconds."""
        vector = sector.classes * len(sector) * self.entry_bytes
        fixed = _BLOCKS * self.columns * vector + 2 * self.backend.tile_entries * self.entry_bytes
        basis = int(np.clip((spare - fixed) // vector, 4 * self.columns + 20, 12 * self.columns + 100))
        used = min(basis, self.steps * self.columns, len(sector))
        seconds = self.steps * self.product_seconds(4 * sector.classes * len(sector) * used)
        return basis, fixed + basis * vector, seconds


def choose_plan(sector: Sector, job: Job, operator: str = "auto") -> Plan:
    """The fastest plan that fits in memory."""
    plans = []
    if operator in ("auto", "dense"):
        ordered = sector.reordered(spatial_order(sector.panels.centroid))
        plans += [_dense_plan(ordered, job), *filter(None, [direct_plan(ordered, job)])]
    if operator in ("auto", "prismatic"):
        plans += filter(None, [_prismatic_plan(sector, job)])
    if not plans:
        raise InputError('solver.operator: the hull has no run of equal slices along x. Use "auto" or "dense".')
    fitting = [plan for plan in plans if plan.memory <= job.memory]
    if not fitting:
        raise InputError(
            f"One frequency needs at least {min(plan.memory for plan in plans) / 1e9:.2g} GB for the solver, and "
            f"{max(job.memory, 0) / 1e9:.2g} GB is left for it. Raise --memory, or use fewer panels, modes or headings."
        )
    return min(fitting, key=lambda plan: plan.seconds)


def direct_plan(sector: Sector, job: Job) -> Plan | None:
    """LU of the whole matrix, with the panels in any order. A is kept too, for the residual."""
    n, entries = len(sector), sector.classes * len(sector) ** 2
    if n > _LARGEST_LU:
        return None
    basis, memory, _ = job.krylov(sector, 0)
    seconds = (
        entries / job.backend.fill_rate + 4 * entries * n / job.backend.flop_rate + 6 * job.product_seconds(entries)
    )
    build = partial(DenseOperator, kept_rows=n, clusters=[slice(0, n)])
    return Plan("dense, LU", sector, build, basis, seconds, memory + 2 * entries * job.entry_bytes)


def _dense_plan(sector: Sector, job: Job) -> Plan:
    n, row = len(sector), sector.classes * len(sector)
    blocks = clusters(0, n, min(_CLUSTER, n // 2 + 32, job.memory // (5 * row * job.entry_bytes)))
    sizes = np.array([block.stop - block.start for block in blocks], float)
    factors = int(sector.classes * (np.sum(sizes**2) + sizes.max() ** 2)) * job.entry_bytes
    basis, memory, seconds = job.krylov(sector, (job.memory - factors) // 2)
    kept = int(np.clip((job.memory - memory - factors) // (row * job.entry_bytes), 0, n))
    seconds += row * (n + job.steps * (n - kept)) / job.backend.fill_rate
    seconds += 8 * sector.classes * np.sum(sizes**3) / job.backend.flop_rate
    seconds += job.steps * job.product_seconds(row * (n + 2 * sizes.max()))
    name = "dense, GMRES" if kept == n else f"dense, GMRES, {1 - kept / n:.0%} recomputed"
    build = partial(DenseOperator, kept_rows=kept, clusters=blocks)
    return Plan(name, sector, build, basis, seconds, memory + factors + kept * row * job.entry_bytes)


def _prismatic_plan(sector: Sector, job: Job) -> Plan | None:
    slices = find_slices(sector)
    if slices is None:
        return None
    rest = np.setdiff1d(np.arange(len(sector)), slices.members)
    if len(rest) > _LARGEST_LU:
        return None
    order = np.concatenate([slices.members.ravel(), rest[spatial_order(sector.panels.centroid[rest])]])
    count, width = slices.members.shape
    prism = Prism(count, width, sector.mirror_x, sector.mirror_x and abs(slices.start) < 1e-3 * slices.step)
    border = sector.classes * len(rest) * (2 * prism.size + len(rest))
    column = sector.classes * prism.size * width
    stored = (border + sector.classes * len(rest) ** 2 + 9 * column) * job.entry_bytes
    basis, memory, seconds = job.krylov(sector, job.memory - stored)
    seconds += (border + 2 * column) / job.backend.fill_rate
    seconds += (8 * sector.classes * len(rest) ** 3 + 100 * column * width) / job.backend.flop_rate
    seconds += job.steps * job.product_seconds(1.5 * border + 12 * column + 500 * sector.classes * prism.size)
    build = partial(PrismaticOperator, prism=prism)
    return Plan("prismatic, GMRES", sector.reordered(order), build, basis, seconds, memory + stored)
