"""The cost model: which operator and solver to use for a mesh, and what they will take.

Its coefficients are in `costs.py`, with their origins and the way to fit them again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from megafloat.arrays import Array
from megafloat.backends.base import Backend
from megafloat.errors import InputError
from megafloat.linalg import costs
from megafloat.linalg.array import ArrayOperator
from megafloat.linalg.border import Compression
from megafloat.linalg.border_block import FEWEST_TILE_ROWS, IMAGE_RANK
from megafloat.linalg.cell_inverse import SAMPLED_BLOCKS, kept_panels
from megafloat.linalg.cells import Cells, find_cells
from megafloat.linalg.clusters import LEAF, spatial_order
from megafloat.linalg.dense import DenseOperator
from megafloat.linalg.hierarchical import HierarchicalOperator
from megafloat.linalg.operator import Entries, Operator
from megafloat.linalg.prism import Prism, find_prism
from megafloat.linalg.prismatic import CHECKED_ROWS, PrismaticOperator, by_cosines
from megafloat.linalg.tree import build_tree
from megafloat.linalg.two_level import Aggregates, aggregate
from megafloat.mesh.lattice import Lattice
from megafloat.mesh.sector import Sector

_COMPRESSION = 5  # a compressed operator's error, over the solver's tolerance
_FAR_ENTRIES = 1  # the error of the far slices' entries, over the same
_LARGEST_LU = 46_340  # beyond this the 32-bit interfaces of LAPACK and cuSOLVER overflow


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
    direct: bool = False
    """Whether the preconditioner is the exact inverse."""


@dataclass(frozen=True)
class Job:
    backend: Backend
    columns: int
    """Right-hand sides in each symmetry class."""
    memory: int
    """Bytes that one frequency may take."""
    tolerance: float = 2e-5
    wavenumber: float = 0.0
    """A typical one of the sweep."""

    @property
    def entry_bytes(self) -> int:
        return np.dtype(self.backend.dtype).itemsize

    def lu_workspace(self, size: int) -> int:
        """In bytes. A back end that needs one factors the symmetry classes one after another."""
        return int(self.backend.lu_workspace * size**2 * self.entry_bytes)

    def steps(self, sector: Sector) -> float:
        """The products that GMRES needs with the two-level preconditioner. They grow with the hull's size in waves."""
        plan_area = sector.classes * np.prod(np.ptp(sector.panels.bounds[:, :2], axis=0))
        waves = np.sqrt(plan_area) * self.wavenumber / (2 * np.pi)
        coarseness = costs.COARSENESS_PER_AREA * self.wavenumber**2 * sector.panels.area.mean()
        growth = costs.STEPS_PER_WAVE * waves * max(coarseness, costs.LEAST_COARSENESS) / np.sqrt(self.columns)
        return float(min(costs.FEWEST_STEPS + growth, costs.MOST_STEPS))

    def product_seconds(self, entries: float) -> float:
        return costs.PRODUCT_FLOPS * entries * (self.columns + costs.MEMORY_BOUND_COLUMNS) / self.backend.flop_rate

    def krylov(self, sector: Sector, spare: int, steps: float) -> tuple[int, int, float]:
        """The basis that fits in ``spare`` bytes, the bytes that it takes with the work arrays, and its seconds."""
        vector = sector.classes * len(sector) * self.entry_bytes
        tiles = costs.TILES_PER_THREAD * self.backend.threads * self.backend.tile_entries * self.entry_bytes
        fixed = costs.WORK_BLOCKS * self.columns * vector + tiles
        least, most = (each * self.columns + besides for each, besides in (costs.SMALLEST_BASIS, costs.LARGEST_BASIS))
        basis = int(np.clip((spare - fixed) // vector, least, most))
        used = min(basis, costs.BASIS_IN_USE * steps * self.columns, len(sector))
        seconds = steps * self.product_seconds(costs.BASIS_PASSES * sector.classes * len(sector) * used)
        seconds += (steps + costs.SET_UP_STEPS) * costs.STEP_SECONDS * np.sqrt(sector.classes)
        return basis, fixed + basis * vector, seconds


def choose_plan(sector: Sector, job: Job, operator: str = "auto", lattice: Lattice | None = None) -> Plan:
    """The fastest plan that fits in memory.

    Besides the values of `solver.operator`, ``operator`` may be "dense, LU" or "dense, GMRES". The
    ``lattice`` is that of the hull's equal bodies.
    """
    plans = []
    if operator not in ("prismatic", "array"):
        ordered = sector.reordered(spatial_order(sector.panels.centroid))
        aggregates = aggregate(ordered)
        if operator in ("auto", "dense", "dense, GMRES"):
            plans.append(_dense_plan(ordered, aggregates, job))
        if operator in ("auto", "dense", "dense, LU"):
            plans += filter(None, [direct_plan(ordered, job)])
        if operator == "hierarchical" or (operator == "auto" and len(sector) > costs.FEWEST_LEAVES * LEAF):
            plans.append(_hierarchical_plan(ordered, aggregates, job))
    if operator in ("auto", "prismatic"):
        plans += _prismatic_plans(sector, job)
    if operator in ("auto", "array") and lattice:
        plans += _array_plans(sector, lattice, job)
    if not plans and operator == "array":
        raise InputError(
            'solver.operator: "array" needs three or more equal bodies, in rows along x and y at even steps. Use "auto".'
        )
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
    basis, memory, _ = job.krylov(sector, 0, 1)
    seconds = entries / job.backend.fill_rate
    seconds += costs.LU_FLOPS * entries * n / job.backend.flop_rate
    seconds += costs.DIRECT_PRODUCTS * job.product_seconds(entries)
    build = partial(DenseOperator, kept_rows=n, aggregates=None)
    memory += 2 * entries * job.entry_bytes + job.lu_workspace(n)
    return Plan("dense, LU", sector, build, basis, seconds, memory, direct=True)


def _two_level_cost(sector: Sector, aggregates: Aggregates, job: Job) -> tuple[int, float]:
    """Its bytes and its seconds. The coarse matrix is held twice while it is factored, and P has R beside it."""
    coarse = sector.classes * len(aggregates.panels) ** 2
    local = sector.classes * len(sector) * LEAF
    flops = costs.LU_FLOPS * coarse * len(aggregates.panels) + costs.LEAF_INVERSE_FLOPS * local * LEAF
    seconds = flops / job.backend.flop_rate
    seconds += costs.PRECONDITIONER_PRODUCTS * job.steps(sector) * job.product_seconds(coarse + local)
    held = (2 * coarse + local + 2 * aggregates.spread.size) * job.entry_bytes
    return held + 2 * job.lu_workspace(len(aggregates.panels)), seconds  # a device inverts it, by way of a copy


def _dense_plan(sector: Sector, aggregates: Aggregates, job: Job) -> Plan:
    n, row = len(sector), sector.classes * len(sector)
    factors, seconds = _two_level_cost(sector, aggregates, job)
    basis, memory, krylov_seconds = job.krylov(sector, (job.memory - factors) // 2, job.steps(sector))
    kept = int(np.clip((job.memory - memory - factors) // (row * job.entry_bytes), 0, n))
    seconds += krylov_seconds + row * (n + job.steps(sector) * (n - kept)) / job.backend.fill_rate
    seconds += (job.steps(sector) + 1) * job.product_seconds(row * n)
    name = "dense, GMRES" if kept == n else f"dense, GMRES, {1 - kept / n:.0%} recomputed"
    build = partial(DenseOperator, kept_rows=kept, aggregates=aggregates)
    return Plan(name, sector, build, basis, seconds, memory + factors + kept * row * job.entry_bytes)


def _hierarchical_plan(sector: Sector, aggregates: Aggregates, job: Job) -> Plan:
    tree = build_tree(sector.panels)
    sizes = tree.stop - tree.start
    ranks = np.minimum(sizes, costs.LEAF_RANK * (sizes / LEAF) ** costs.RANK_GROWTH)
    stored: float = sector.classes * sum(
        sizes[node] * sizes[near].sum() + ranks[node] * ranks[far].sum()
        for node, (near, far) in enumerate(zip(tree.near, tree.far, strict=True))
    )
    factors, seconds = _two_level_cost(sector, aggregates, job)
    weights = costs.WEIGHTS_PER_RANK_SQUARED * np.sum(ranks**2)
    built, multiplied = len(sizes), sector.classes * len(sizes)
    if job.backend.on_device:
        stored, weights = costs.STACK_PADDING * stored, costs.STACKED_WEIGHTS * weights
        built = multiplied = costs.STACKS_PER_LEVEL * len(tree.levels)
    held = int(stored + weights) * job.entry_bytes + factors
    steps = job.steps(sector)
    basis, memory, krylov_seconds = job.krylov(sector, job.memory - held, steps)
    sampled = costs.SAMPLES_PER_RANK * np.sqrt(sector.classes) * np.sum(ranks**2)
    coarse_rows = sector.classes * len(sector) * len(aggregates.panels)
    seconds += krylov_seconds
    seconds += (costs.SCATTERED_FILL * stored + sampled + coarse_rows) / job.backend.fill_rate
    seconds += costs.SKELETON_FLOPS * costs.LEAF_RANK * sampled / job.backend.flop_rate
    seconds += (steps + costs.CHECK_PRODUCTS) * job.product_seconds(costs.SCATTERED_PRODUCT * stored)
    seconds += multiplied * steps * costs.NODE_PRODUCT_SECONDS + built * costs.NODE_BUILD_SECONDS
    build = partial(HierarchicalOperator, tree=tree, aggregates=aggregates, tolerance=_COMPRESSION * job.tolerance)
    return Plan("hierarchical, GMRES", sector, build, basis, seconds, memory + held)


def _array_plans(sector: Sector, lattice: Lattice, job: Job) -> list[Plan]:
    """One, or none. Where memory is short its preconditioner is smaller."""
    found = find_cells(sector, lattice)
    if found is None or len(sector) - found[1].size > _LARGEST_LU:
        return []
    ordered, cells = found
    products = costs.REDUCED_LU_STEPS * job.product_seconds(cells.offsets * len(cells.template) ** 2)
    unknowns = np.cbrt(products * job.backend.flop_rate / (costs.LU_FLOPS * sector.classes))
    rank = int(np.clip(unknowns / sum(kind.cells for kind in cells.kinds), *costs.CELL_RANKS))
    plan = _array_plan(ordered, cells, rank, job)
    while plan.memory > job.memory and rank > costs.CELL_RANKS[0]:
        rank //= 2
        plan = _array_plan(ordered, cells, rank, job)
    return [plan]


def _array_plan(sector: Sector, cells: Cells, rank: int, job: Job) -> Plan:
    classes, width, border = sector.classes, len(cells.template), len(sector) - cells.size
    unknowns = sum(kind.cells * kept_panels(kind, cells, rank) for kind in cells.kinds)
    blocks, reduced = cells.offsets * width**2, classes * unknowns**2
    bordering = classes * border * (2 * cells.size + border)
    steps = costs.ARRAY_STEPS * (2 if border else 1)

    flops = costs.LU_FLOPS * (reduced * unknowns + classes * border**3)
    flops += 2 * costs.PRODUCT_FLOPS * (2 * sum(cells.count) * blocks + SAMPLED_BLOCKS * width**3)
    flops += costs.CELL_KIND_FLOPS * sum(kind.width**3 for kind in cells.kinds)
    seconds = (2 * blocks + reduced + bordering) / job.backend.fill_rate + flops / job.backend.flop_rate
    multiplied = blocks + 2 * reduced + classes * cells.size * width + costs.BORDER_PRODUCTS * bordering
    seconds += (steps + costs.CHECK_PRODUCTS) * job.product_seconds(multiplied)

    # Each thread holds a matrix while it is factored, or a row of blocks while they are transformed.
    passing = job.backend.threads * max(unknowns**2, 2 * cells.count[0] * width**2)
    passing += costs.LATTICE_WORK_BLOCKS * len(cells.middles) * width * job.columns
    own = 2 * SAMPLED_BLOCKS * width**2 + classes * sum(kind.width**2 for kind in cells.kinds)
    held = (blocks + 2 * reduced + bordering + classes * border**2 + own + passing) * job.entry_bytes
    held += job.lu_workspace(max(unknowns, border))
    basis, memory, krylov_seconds = job.krylov(sector, job.memory - held, steps)
    build = partial(ArrayOperator, cells=cells, rank=rank)
    return Plan("array, GMRES", sector, build, basis, seconds + krylov_seconds, memory + held)


def _prismatic_plans(sector: Sector, job: Job) -> list[Plan]:
    """One for each way of compressing the border that the hull allows."""
    found = find_prism(sector)
    if found is None or len(found[1].border) > _LARGEST_LU:
        return []
    ordered, prism = found
    far_tolerances = [0, _FAR_ENTRIES * job.tolerance] if prism.far else [0]
    sharing = [False, True] if prism.distant_image else [False]
    return [_prismatic_plan(ordered, prism, Compression(*each), job) for each in product(far_tolerances, sharing)]


def _prismatic_plan(sector: Sector, prism: Prism, compression: Compression, job: Job) -> Plan:
    slice_entries, slice_seconds = _slices_cost(sector, prism, job)
    border_entries, passing, border_seconds = _border_cost(sector, prism, compression, job)
    besides = int(slice_entries + passing) * job.entry_bytes + job.lu_workspace(len(prism.border))
    stored = int(border_entries) * job.entry_bytes + besides
    basis, memory, seconds = job.krylov(sector, job.memory - stored, costs.PRISMATIC_STEPS)
    for_the_border = job.memory - besides - job.krylov(sector, 0, costs.PRISMATIC_STEPS)[1]
    build = partial(
        PrismaticOperator,
        prism=prism,
        compression=compression,
        tolerance=_COMPRESSION * job.tolerance,
        most_entries=for_the_border / job.entry_bytes,
    )
    return Plan("prismatic, GMRES", sector, build, basis, seconds + slice_seconds + border_seconds, memory + stored)


def _slices_cost(sector: Sector, prism: Prism, job: Job) -> tuple[float, float]:
    """The entries that they hold, and their seconds."""
    own = costs.BY_COSINES if by_cosines(prism, job.backend.on_device) else costs.BY_FFT
    column = sector.classes * prism.size * prism.width
    seconds = own.filled * column / job.backend.fill_rate
    seconds += own.inverse_flops * column * prism.width / job.backend.flop_rate
    multiplied = own.multiplied * column + own.transform_entries * sector.classes * prism.size
    return own.stored * column, seconds + costs.PRISMATIC_STEPS * job.product_seconds(multiplied)


def _border_cost(sector: Sector, prism: Prism, compression: Compression, job: Job) -> tuple[float, float, float]:
    """The entries that it holds, those that it needs besides while it is built and checked, and its seconds."""
    classes, border = sector.classes, len(prism.border)
    met, filled, multiplied, seconds = float(prism.size), 0.0, 0.0, 0.0
    if compression.far_tolerance:
        growth = max(1, costs.KERNEL_NOISE / compression.far_tolerance)
        along = min(len(prism.far), growth * costs.FAR_SLICES_KEPT)
        across = min(prism.width, growth * costs.FAR_PANELS_KEPT + job.wavenumber * prism.section)
        met += along * across - len(prism.far) * prism.width
        filled += costs.FAR_SAMPLES * (len(prism.far) + prism.width)
        multiplied += costs.FAR_PRODUCTS * classes * along * len(prism.far) * prism.width
    tile = classes * min(border, FEWEST_TILE_ROWS) * max(border, met)
    passing = costs.TILES_PER_THREAD * job.backend.threads * tile
    if compression != Compression():
        passing = max(passing, 2 * CHECKED_ROWS * classes * len(sector))
        filled += CHECKED_ROWS * classes * len(sector)
        seconds += costs.COMPRESSION_SECONDS
    blocks = classes * border * (border + 2 * met)
    flops = costs.BORDER_LU_FLOPS * classes / (1 + compression.shared) * border**3
    if compression.shared:
        flops += costs.PRODUCT_FLOPS * IMAGE_RANK * blocks / 2
    seconds += (filled + blocks) / job.backend.fill_rate + flops / job.backend.flop_rate
    seconds += costs.PRISMATIC_STEPS * job.product_seconds(multiplied + costs.BORDER_PRODUCTS * blocks)
    return compression.entries_held(classes, border, 2 * met), passing, seconds
