"""The coefficients of the cost model in `plan.py`, and where each comes from.

A plan's time is (entries filled) / `Backend.fill_rate` + (operations) / `Backend.flop_rate` + overheads. The times only
rank the plans. The memory also decides whether a case is refused, and how many frequencies run side by side. No
coefficient here changes a result by more than the solver's tolerance.

A *count* follows from the algorithm. A *choice* is a round figure, and no record of a fit stands behind it. Only the
model as a whole is measured: `python bench/speed.py` prints its time and memory over the true ones, and
docs/performance.md holds the latest range. That is on a CPU; the CUDA back end's two rates are choices too.

To fit them again:

1. Run `bench/speed.py` on an idle machine. Each run in its JSON has the plan's `estimate`, the true seconds of the
   `stages` "operator" and "iteration", and the true `solver_peak` in bytes.
2. Set the back end's two rates from its tables of the fill and of the products.
3. Set the coefficients of the GMRES steps from the steps that the runs took.
4. Take one operator at a time, with `solver.operator`. Its time is linear in its own coefficients below, apart from the
   ranks, so least squares on the relative error fits them. Keep the memory at or above the true peak.
"""

from dataclasses import dataclass

# Arithmetic.
PRODUCT_FLOPS = 8
"""A count: the real operations in one complex multiplication and addition."""
LU_FLOPS = 4
"""Times n³. The count is 8/3, and the rest is a choice for LU being slower than a product."""
MEMORY_BOUND_COLUMNS = 12
"""A choice: a product waits for memory about as long as so many more columns take."""

# The steps of GMRES with the two-level preconditioner, all choices:
#     steps = FEWEST_STEPS + STEPS_PER_WAVE × (the hull's size in waves) × coarseness / √columns.
FEWEST_STEPS = 6
STEPS_PER_WAVE = 5
MOST_STEPS = 100
COARSENESS_PER_AREA = 4
"""The aggregates' coarseness is this times k² times a panel's area."""
LEAST_COARSENESS = 0.8

# The work of GMRES itself.
STEP_SECONDS = 0.003
"""A choice: Python and small matrices, in each step."""
SET_UP_STEPS = 4
"""A choice: the start and the end take as long as so many steps."""
BASIS_PASSES = 4
"""A count: Gram-Schmidt runs twice in a step, and each time makes two products with the Krylov basis."""
BASIS_IN_USE = 0.3
"""A choice: its mean size over steps × columns. It grows from nothing, and its blocks shrink as the columns converge."""
WORK_BLOCKS = 9
"""A choice: the arrays of the size of the right-hand sides, besides the Krylov basis."""
TILES_PER_THREAD = 3
"""A choice: the tiles of entries that each thread holds while it fills."""
SMALLEST_BASIS = (4, 20)
LARGEST_BASIS = (12, 300)
"""Choices: the Krylov vectors that are kept for each column, and besides those."""

# The direct solve.
DIRECT_PRODUCTS = 3
"""A count: S times the sources, the two triangles, and the residual."""

# The two-level preconditioner.
LEAF_INVERSE_FLOPS = 80
"""Times n³, for each leaf. The count is 8, and the rest is a choice for small matrices being slow."""
PRECONDITIONER_PRODUCTS = 2
"""A choice: applying it takes as long as so many products with its entries."""

# The hierarchical operator, all choices.
FEWEST_LEAVES = 20
"""On a smaller mesh it is not considered."""
LEAF_RANK = 42
RANK_GROWTH = 0.15
"""A node's skeleton has LEAF_RANK × (its size in leaves)^RANK_GROWTH panels."""
WEIGHTS_PER_RANK_SQUARED = 4
"""The interpolation weights that a node keeps, for its rows and its columns."""
SAMPLES_PER_RANK = 60
"""The entries that are filled to find a skeleton, over its rank squared."""
SKELETON_FLOPS = 60
"""For each of those entries, and each panel of a leaf's skeleton."""
SCATTERED_FILL = 1.5
SCATTERED_PRODUCT = 2
"""How much slower its small blocks are filled and multiplied than one large matrix."""
CHECK_PRODUCTS = 2
"""Besides those of GMRES: the sources, and the check of its error."""
NODE_PRODUCT_SECONDS = STEP_SECONDS / 10
NODE_BUILD_SECONDS = 2 * STEP_SECONDS
"""Python, for each node of the tree."""
STACKS_PER_LEVEL = 3
"""A device takes its nodes in stacks, each of which costs as much Python as one node."""
STACK_PADDING = 1.25
"""A count: a stack is at most about so many times the size of its blocks."""
STACKED_WEIGHTS = 3
"""How much more the interpolation weights take on a device, with their padding and their transposes."""

# The prismatic operator, all choices.
PRISMATIC_STEPS = 4
"""As the runways in docs/performance.md take."""


@dataclass(frozen=True)
class SliceCosts:
    """The first three are in "columns": the entries between one slice and all slices."""

    stored: float
    filled: float
    multiplied: float
    """In each step."""
    inverse_flops: float
    """Times n³, for each slice."""
    transform_entries: float
    """A step's transforms take as long as a product with so many entries for each panel."""


BY_FFT = SliceCosts(stored=9, filled=6, multiplied=12, inverse_flops=100, transform_entries=500)
BY_COSINES = SliceCosts(stored=2.2, filled=3, multiplied=5, inverse_flops=25, transform_entries=375)
"""What it stores is a count: a column each of A and S while they are built, and a tenth for the transform's length."""
BORDER_LU_FLOPS = 4
"""Times n³."""
BORDER_PRODUCTS = 1.5
"""In each step: the product, and half as much again in the preconditioner."""
FAR_SLICES_KEPT = 30
FAR_PANELS_KEPT = 30
"""The ranks of the far slices' skeleton. The second grows by one for each radian of a wave across the section."""
KERNEL_NOISE = 1.5e-5
"""Below this tolerance both ranks grow as its inverse, since the skeleton then follows the entries' own errors."""
FAR_SAMPLES = 8000
"""Finding the skeletons takes as long as filling so many entries for each far slice, and each panel of a slice."""
FAR_PRODUCTS = 3
"""A count: a step gathers from the far slices twice, and spreads to them once."""
COMPRESSION_SECONDS = 16 * STEP_SECONDS
"""Python and small matrices, for the skeletons and the check."""

# The array operator, all choices.
ARRAY_STEPS = 5
"""As the arrays in docs/performance.md take. A border adds as many again."""
CELL_RANKS = (24, 200)
"""The least and the most panels that a cell keeps in the preconditioner."""
REDUCED_LU_STEPS = 2
"""Between those, it keeps so many that their LU takes as long as so many of the operator's products."""
CELL_KIND_FLOPS = 60
"""Times n³, for each kind of cell: its inverse and its two decompositions."""
LATTICE_WORK_BLOCKS = 6
"""The arrays of the size of the right-hand sides on the whole lattice, in a product."""
