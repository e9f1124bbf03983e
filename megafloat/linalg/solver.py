"""Solve A ψ = S b + ψ0 on one mesh, frequency after frequency."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Array
from megafloat.backends.base import Kernel
from megafloat.errors import SolverError
from megafloat.linalg.equation import Equation
from megafloat.linalg.gmres import Limits, block_gmres, column_norms
from megafloat.linalg.operator import Entries, Operator
from megafloat.linalg.plan import Job, Plan, direct_plan

ROUNDING_ALLOWANCE = 5
"""On a hull many waves across, single precision can hold the residual at 2e-5 or more. GMRES then stalls, and its
solution is taken if the residual is within so many times the tolerance."""
_RESONANT_RESIDUAL = 5e-3
"""Trapped water can resonate with ψ a thousand times b or more, and rounding ψ alone then leaves a large residual.
Such a solution is taken up to this residual. Its error is a few times that."""


@dataclass(frozen=True)
class Solution:
    blocks: list[Array]
    method: str
    steps: int
    residual: float
    """The largest ‖b − Aψ‖ / ‖b‖."""


class Solver:
    def __init__(self, plan: Plan, job: Job) -> None:
        self.plan, self.job, self.backend = plan, job, job.backend
        self.solves_at_once = 1
        """So many share the job's memory, and the LU takes over only if it fits in one's part."""
        self._equation = Equation(job.backend, plan.sector)

    def entries(self, kernel: Kernel) -> Entries:
        return self._equation.entries(kernel)

    def solve(self, kernel: Kernel, sources: Sequence[Array], incident: Sequence[Array]) -> Solution:
        """For each symmetry class, the solutions for the columns of S·sources and then for those of ``incident``.

        If GMRES does not converge, LU takes over where it fits in memory and would not take far longer. Otherwise this
        raises `SolverError`.
        """
        entries, concatenate, tolerance = self.entries(kernel), self.backend.xp.concatenate, self.job.tolerance
        fallback = direct_plan(self.plan.sector, self.job)
        plans = [self.plan]
        if (
            fallback
            and not self.plan.direct
            and fallback.memory <= self.job.memory // self.solves_at_once
            and fallback.seconds < 120 + 10 * self.plan.seconds
        ):
            plans.append(fallback)
        for plan in plans:
            operator = plan.build(entries, sources)
            rhs = [concatenate(pair, axis=1) for pair in zip(operator.driven, incident, strict=True)]
            solution = self.iterate(operator, rhs, tolerance, plan)
            if solution.residual <= ROUNDING_ALLOWANCE * tolerance:
                return solution
            if solution.residual <= min(self._rounding(solution, rhs), _RESONANT_RESIDUAL):
                return solution
            del operator
        mend = (
            "look for overlapping panels, or for trapped water that resonates undamped"
            if plans[-1].direct
            else "raise --memory or coarsen the mesh"
        )
        raise SolverError(
            f"The solve ({solution.method}) stopped at a residual of {solution.residual:.1e} after {solution.steps} "
            f"steps, short of {tolerance:.0e}. Check solver.lid and solver.tolerance, and {mend}."
        )

    def _rounding(self, solution: Solution, rhs: Sequence[Array]) -> float:
        """The residual that the back end's precision may leave, since ‖A‖ is about one."""
        found, given = (
            np.concatenate([column_norms(self.backend, block) for block in blocks]) for blocks in (solution.blocks, rhs)
        )
        return float(4 * np.finfo(self.backend.dtype).eps * (found[given > 0] / given[given > 0]).max(initial=0))

    def iterate(self, operator: Operator, rhs: Sequence[Array], tolerance: float, plan: Plan) -> Solution:
        backend = self.backend
        norms = [column_norms(backend, block) for block in rhs]
        scales = [backend.xp.asarray(np.where(norm == 0, 1, norm).astype(backend.dtype)) for norm in norms]
        unit = [block / scale for block, scale in zip(rhs, scales, strict=True)]
        if plan.direct and (solution := self._at_once(operator, unit, scales, plan)).residual <= tolerance:
            return solution
        outcomes = block_gmres(backend, operator.multiply, operator.precondition, unit, Limits(tolerance, plan.basis))
        blocks = [outcome.solution * scale for outcome, scale in zip(outcomes, scales, strict=True)]
        residual = float(np.max([outcome.residual for outcome in outcomes]))
        return Solution(blocks, plan.name, max(outcome.steps for outcome in outcomes), residual)

    def _at_once(self, operator: Operator, unit: list[Array], scales: list[Array], plan: Plan) -> Solution:
        """By the LU alone. With many columns that is far faster than one step of GMRES."""
        blocks = self.backend.each(
            lambda c: operator.precondition(c, unit[c]) if unit[c].size else unit[c], range(len(unit))
        )
        misses = [column_norms(self.backend, b - ax) for b, ax in zip(unit, operator.multiply(blocks), strict=True)]
        residual = float(np.concatenate(misses).max(initial=0))
        return Solution([block * scale for block, scale in zip(blocks, scales, strict=True)], plan.name, 1, residual)
