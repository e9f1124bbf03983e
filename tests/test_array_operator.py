"""The array operator gives what the dense one does, whatever the modules and whatever lies beside them."""

from dataclasses import replace

import numpy as np
import pytest
from cases import run
from scipy.linalg import block_diag

from megafloat import InputError
from megafloat.assembly.damping_lids import with_damping_lids
from megafloat.backends.cpu import CpuBackend
from megafloat.backends.cuda import CudaBackend
from megafloat.case.schema.damping_lids import DampingLidTable
from megafloat.hydro.distinct import distinct_columns
from megafloat.hydro.irregular import earliest_lid, lid_frequency
from megafloat.hydro.potentials import Resources, plan_potentials
from megafloat.hydro.problem import Outputs, PanelProblem, SolverSettings
from megafloat.hydro.stage import FirstStage
from megafloat.mesh.box import Box, mesh_box
from megafloat.mesh.cushions import Cushion
from megafloat.mesh.hull import bare_hull, join_hulls
from megafloat.sea.water import Water

RESOURCES = Resources(CpuBackend(), 4 * 10**9)


def grid(along, across, step=(22, 17)):
    return [(100 + step[0] * i, step[1] * j - 50) for i in range(along) for j in range(across)]


def modules(places, cushion=None, bevel=None, panel_size=10):
    def cushions(x, y):
        return [Cushion((x - cushion[0], x + cushion[0]), (y - cushion[1], y + cushion[1]), 1, 3)] if cushion else []

    return [mesh_box(Box(20, 15, 3, place, bevel=bevel), panel_size, cushions(*place)) for place in places]


def standing(length, breadth, depth, centre, panel_size):
    hull = mesh_box(Box(length, breadth, depth, centre), panel_size)
    return replace(bare_hull(hull.panels[hull.panels.normal[:, 2] == 0], hull.lid), standing=True)


def problem_of(hulls, lids=(), depth=np.inf, **settings):
    """Each body has its six rigid modes."""
    hull = with_damping_lids([DampingLidTable(**keys) for keys in lids], join_hulls(hulls))
    arms = [(each.panels.centroid - each.panels.bounds.mean(axis=0)) / 10 for each in hulls]
    normals = [each.panels.normal * ~each.is_cushion[:, None] for each in hulls]
    modes = block_diag(*(np.hstack([n, np.cross(arm, n)]) for n, arm in zip(normals, arms, strict=True)))
    water, outputs = Water(1025, 9.81, depth), Outputs(far_field=True)
    return PanelProblem(hull, water, 1, False, SolverSettings(**settings), None, modes, hull.cover.toarray(), outputs)


def solved(problem, omega, resources=RESOURCES, **settings):
    problem = replace(problem, settings=replace(problem.settings, **settings))
    with resources.backend.shared_between(1):
        return FirstStage(problem, resources, [omega]).solve(omega, [0, 50])


def assert_as_dense(problem, omega=1.0, resources=RESOURCES, most_steps=8):
    found = solved(problem, omega, resources, operator="array")
    exact = solved(problem, omega, operator="dense", symmetry=False)
    assert found.log.method == "array, GMRES"
    assert found.log.steps <= most_steps
    for name, values in exact.arrays().items():
        assert np.abs(found.arrays()[name] - values).max() < 2e-4 * np.abs(values).max()


GAPS = [{"damping": 0.05}]
ARRAYS = {
    "even": lambda: problem_of(modules(grid(4, 2))),
    "odd": lambda: problem_of(modules(grid(3, 3))),
    "row along x": lambda: problem_of(modules(grid(5, 1))),
    "row along y": lambda: problem_of(modules(grid(1, 4))),
    "no symmetry": lambda: problem_of(modules(grid(2, 3)), symmetry=False),
    "bevelled": lambda: problem_of(modules(grid(3, 2), bevel=(5, 2))),
    "empty cells": lambda: problem_of(modules(grid(3, 3)[2:]), GAPS),
    "touching": lambda: problem_of(modules(grid(3, 2, (20, 15))), lid=True),
    "cushions": lambda: problem_of(modules(grid(3, 1), cushion=(7, 5))),
    "thin walls": lambda: problem_of(modules(grid(2, 3), cushion=(10, 7.5))),
    "both lids, finite depth": lambda: problem_of(modules(grid(4, 3)), GAPS, depth=12, lid=True),
    "two dampings": lambda: problem_of(modules(grid(4, 2)), [{"damping": 0.2, "x": (0, 125)}, *GAPS]),
    "breakwater": lambda: problem_of([standing(90, 6, 12, (122, 20), 8), *modules(grid(3, 2))], GAPS, depth=12),
    "breakwater beside a row": lambda: problem_of([*modules(grid(4, 1)), standing(90, 6, 12, (125, 0), 8)], depth=12),
    "one module astray": lambda: problem_of([*modules(grid(2, 2)), *modules([(150, -47)], panel_size=4)]),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_it_gives_what_the_dense_operator_does(name):
    assert_as_dense(ARRAYS[name](), most_steps=12 if "breakwater" in name else 8)


@pytest.mark.parametrize("omega", [0, 1.45, np.inf])
def test_it_holds_in_the_limits_and_where_the_gaps_resonate(omega):
    assert_as_dense(ARRAYS["odd"](), omega)


def test_it_serves_the_per_panel_model():
    assert_as_dense(problem_of(modules(grid(3, 1), cushion=(7, 5)), per_panel=True))


@pytest.mark.parametrize("name", ["breakwater", "thin walls"])
def test_it_runs_on_a_device(name):
    double = pytest.importorskip("verification.gpu_double")
    with double.pretended_gpu(quick=True):
        assert_as_dense(ARRAYS[name](), resources=Resources(CudaBackend(), 4 * 10**9), most_steps=12)


def test_a_case_with_repeated_modules_and_a_damping_lid_moves_alike_on_a_device():
    double = pytest.importorskip("verification.gpu_double")
    hull = {"length": 20.0, "breadth": 15.0, "draft": 3.0, "panel_size": 10.0}
    case = {
        "bodies": [{"name": "module", "hull": hull, "repeat": {"count": [3, 2], "step": [22.0, 17.0]}}],
        "damping_lids": GAPS,
        "waves": {"frequencies": [0.6, 0.9, 1.2, 1.5], "headings": [180, 130]},
    }
    exact = run(case, {"solver.operator": "dense"}, backend="cpu")
    with double.pretended_gpu(quick=True):
        found = run(case, {"solver.operator": "array"}, backend="cuda")
    assert set(found.solver_method.values) == {"array, GMRES"}
    for name in ("RAO", "power_from_waves"):
        assert abs(found[name] - exact[name]).max() < 1e-3 * abs(exact[name]).max()


def test_a_large_array_gets_it_unasked_and_solves_a_quarter_of_its_modes():
    problem = problem_of(modules(grid(6, 6), panel_size=2.5))
    plan, job = plan_potentials(problem, False, 19, RESOURCES, 0.8)
    assert plan.name == "array, GMRES"
    assert job.columns == 19 + 6 * 36 / 4


def test_modules_off_any_lattice_get_another_operator():
    problem = problem_of(modules([(0, 0), (22, 0), (44.01, 0), (66, 0)]))
    assert solved(problem, 1.0).log.method.startswith("dense")
    with pytest.raises(InputError, match="three or more equal bodies"):
        solved(problem, 1.0, operator="array")


def test_only_multiples_of_a_column_are_taken_for_it():
    a, b = np.random.default_rng(1).normal(size=(2, 50))
    columns = np.column_stack([a, b, -3 * a, a + 1e-6 * b])
    found = distinct_columns(columns)
    assert list(found.kept) == [0, 1, 3]
    assert columns[:, found.kept[found.copy_of]] * found.factors == pytest.approx(columns)


def test_the_lid_starts_where_the_first_body_needs_it():
    """A box resonates at ν = k / tanh kT, and one that stands on the bed at k tanh kh, with k = π √(1/L² + 1/B²)."""
    runway, breakwater = mesh_box(Box(300, 60, 2), 10), standing(330, 10, 20, (0, 150), 10)
    k = np.pi * np.hypot(1 / 330, 1 / 10)
    problem = problem_of([runway, breakwater], depth=20)
    expected = 0.9 * np.sqrt(9.81 * k * np.tanh(20 * k))
    assert earliest_lid(problem) == pytest.approx(expected)
    assert lid_frequency(problem, 3, RESOURCES) == pytest.approx(expected, rel=0.01)
    alone, together = (lid_frequency(problem_of(modules(grid(n, n))), 3, RESOURCES) for n in (1, 3))
    assert together == alone
