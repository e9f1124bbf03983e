"""What the runway asks of a GPU and of its host, counted on the double of CuPy."""

import tempfile
import time
import tomllib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import megafloat
from megafloat import examples
from megafloat.assembly.floaters import build_floater, build_model
from megafloat.assembly.hulls import build_hulls
from megafloat.backends.base import Backend
from megafloat.backends.cpu import CpuBackend
from megafloat.backends.cuda import CudaBackend
from megafloat.hydro.hydrodynamics import Hydrodynamics
from megafloat.hydro.potentials import Resources
from megafloat.hydro.problem import PanelProblem
from megafloat.hydro.stage import FirstStage
from verification.gpu_double import pretended_gpu
from verification.gpu_double.ledger import Counts
from verification.rows import difference

OPERATORS = ("dense, LU", "dense, GMRES", "prismatic", "hierarchical")
HEADINGS = tuple(np.arange(90.0, 181.0, 5.0))
TOLERANCE = 2e-5
"""Stated here, so that the counts do not move with the default."""
_MEMORY = 8 * 10**9


@dataclass(frozen=True)
class Measured:
    counts: Counts
    host_seconds: float
    """The processor's time outside the double. CuPy's own time for each call is not in it."""
    cpu_seconds: float
    """The same frequency on the cpu back end, on one thread."""
    steps: int
    difference: float
    """From the cpu back end: the largest of any output, as a fraction of that output's largest value."""


@dataclass(frozen=True)
class Study:
    counts: Counts
    host_seconds: float
    """The processor's time outside the double, summed over all threads."""
    panels: int
    frequencies: int
    methods: list[str]


def example_tables(name: str) -> dict[str, Any]:
    return tomllib.loads(examples.path(name).read_text("utf-8"))


def runway(panel_size: float, modes: int = 99) -> PanelProblem:
    """On ten cushions of uniform pressure, with its strip loads and the far field for the drift."""
    tables = example_tables("runway-10ac")
    tables["hull"]["panel_size"] = panel_size
    tables["beam"]["modes"] = modes
    tables["air"]["acoustic_modes"] = 0
    case = megafloat.build_case(tables | {"output": {"drift": True}, "solver": {"tolerance": TOLERANCE, "lid": False}})
    return build_model(case, build_floater(case, build_hulls(case))).problem


def prepared(problem: PanelProblem, backend: Backend, omega: float, headings: int) -> FirstStage:
    """With all done that is done only once for a sweep."""
    stage = FirstStage(problem, Resources(backend, _MEMORY), [omega])
    stage.solver(omega, headings)
    return stage


def _timed(stage: FirstStage, omega: float, headings: tuple[float, ...]) -> tuple[Hydrodynamics, float]:
    with stage.resources.backend.shared_between(1):
        start = time.thread_time()
        return stage.solve(omega, headings), time.thread_time() - start


def measure(problem: PanelProblem, operator: str, omega: float, headings: tuple[float, ...] = HEADINGS) -> Measured:
    problem = replace(problem, settings=replace(problem.settings, operator=operator))
    expected, cpu_seconds = _timed(prepared(problem, CpuBackend(1), omega, len(headings)), omega, headings)
    with pretended_gpu(quick=True) as ledger:
        stage = prepared(problem, CudaBackend(), omega, len(headings))
        ledger.counts = Counts()
        solved, seconds = _timed(stage, omega, headings)
        counts = replace(ledger.counts)
    worst = max(difference(solved.arrays()[name], values) for name, values in expected.arrays().items())
    return Measured(counts, seconds - counts.seconds, cpu_seconds, solved.log.steps, worst)


def measure_study(tables: dict[str, Any], progress: bool = False) -> Study:
    """From the case to its report, with the GPU's first-use trial. The double would miss the time of BLAS's own threads."""
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1), pretended_gpu(_MEMORY, quick=True) as ledger:
        start = time.process_time()
        results = megafloat.run(megafloat.build_case(tables), folder, backend="cuda", progress=progress)
        host_seconds = time.process_time() - start - ledger.counts.seconds
    methods = sorted(set(results.solver_method.values.ravel().tolist()))
    return Study(ledger.counts, host_seconds, results.attrs["panels"], results.sizes["omega"], methods)
