"""The damping lid: where it lies, and what it does to the water in a gap."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from megafloat import InputError
from megafloat.assembly.damping_lids import with_damping_lids
from megafloat.backends.cpu import CpuBackend
from megafloat.backends.reference import ReferenceBackend
from megafloat.case.schema.damping_lids import DampingLidTable
from megafloat.hydro.contents import digest
from megafloat.hydro.potentials import Resources
from megafloat.hydro.problem import Outputs, PanelProblem, SolverSettings
from megafloat.hydro.stage import FirstStage
from megafloat.mesh.box import Box, mesh_box
from megafloat.mesh.cushions import Cushion
from megafloat.mesh.hull import bare_hull, join_hulls
from megafloat.mesh.panels import Panels, join
from megafloat.mesh.sector import find_sector
from megafloat.mesh.slices import find_slices
from megafloat.response.drift import mean_flux
from megafloat.sea.water import Water

PISTON = 1.22
"""rad/s: the resonance of the gap between the barges."""


def boxes(*centres, size=(40, 12, 4), panel_size=8):
    return join_hulls([mesh_box(Box(*size, centre), panel_size) for centre in centres])


@cache
def barges():
    return boxes((0, -7.5), (0, 7.5))


def lidded(hull, damping=0.1, **keys):
    return with_damping_lids([DampingLidTable(damping=damping, **keys)], hull)


def solved(hull, omega, points=((0.0, 0.0),), depth=np.inf, backend=None, **settings):
    """The hulls are held still in beam seas, and heave together."""
    outputs = Outputs(open_water=np.array(points), far_field=True)
    modes, cover = hull.panels.normal[:, 2:], np.empty((len(hull.panels), 0))
    water = Water(1025, 9.81, depth)
    problem = PanelProblem(hull, water, 1, False, SolverSettings(**settings), None, modes, cover, outputs)
    return FirstStage(problem, Resources(backend or CpuBackend(), 10**9), [omega]).solve(omega, [90])


def elevations(found, points, depth=np.inf):
    k = Water(1025, 9.81, depth).wavenumber(found.omega)
    return found.open_elevations[:, -1] + np.exp(1j * k * np.array(points)[:, 1])


def in_the_gap(damping, omega):
    return abs(elevations(solved(lidded(barges(), damping) if damping else barges(), omega), [(0, 0)])[0])


def test_the_piston_resonance_falls_as_the_damping_rises():
    heights = [in_the_gap(damping, PISTON) for damping in (0, 0.02, 0.05, 0.1, 0.3)]
    assert heights[0] > 3
    assert np.all(np.diff(heights) < 0)
    assert heights[-1] < heights[0] / 2


def test_long_waves_pass_as_before():
    assert in_the_gap(0.1, 0.4) == pytest.approx(in_the_gap(0, 0.4), rel=0.005)


def test_a_lid_with_next_to_no_damping_is_no_lid():
    assert in_the_gap(1e-6, PISTON) == pytest.approx(in_the_gap(0, PISTON), rel=1e-3)


@pytest.mark.parametrize("omega", [0, np.inf])
@pytest.mark.parametrize("depth", [np.inf, 15])
def test_the_limits_of_the_added_mass_do_not_feel_it(omega, depth):
    with_lid, without = (solved(hull, omega, depth=depth).integrals for hull in (lidded(barges(), 0.5), barges()))
    assert with_lid == pytest.approx(without, rel=1e-4)


@pytest.mark.parametrize(("depth", "lid"), [(np.inf, False), (15, True)])
def test_the_waves_lose_the_power_that_the_lid_takes(depth, lid):
    """The pressure ρgζ does the work ½ ρg ω ε |ζ|² on each unit of area."""
    hull, water = lidded(boxes((0, -7.5), (0, 7.5), panel_size=2.5), 0.2), Water(1025, 9.81, depth)
    points = hull.damping_lid.centroid[:, :2]
    found = solved(hull, PISTON, points, depth, lid=lid)
    taken = (
        water.specific_weight * PISTON * 0.2 / 2 * hull.damping_lid.area @ abs(elevations(found, points, depth)) ** 2
    )
    lost = mean_flux(found.far_field[:, -1:], water, PISTON, np.radians([90]), np.zeros(2)).power
    assert lost == pytest.approx(taken, rel=0.01)


def test_the_operators_and_the_back_ends_agree_on_two_unequal_lids():
    tables = [DampingLidTable(damping=0.3, x=(0, 30)), DampingLidTable(damping=0.05)]
    hull = with_damping_lids(tables, boxes((0, -7.5), (0, 7.5), panel_size=20))
    assert find_sector(*hull.boundary(False)).classes == 2
    exact = solved(hull, PISTON, backend=ReferenceBackend())
    for settings in ({"symmetry": False}, {"operator": "hierarchical"}):
        found = solved(hull, PISTON, **settings)
        assert found.integrals == pytest.approx(exact.integrals, rel=1e-3)
        assert found.open_elevations == pytest.approx(exact.open_elevations, rel=1e-3)


def test_it_covers_the_gaps_and_crossings_of_an_array_and_keeps_its_symmetry():
    hull = lidded(boxes(*((x, y) for x in (0, 42, 84) for y in (0, 13))))
    assert hull.damping_lid.area.sum() == pytest.approx(124 * 25 - 6 * 40 * 12)
    assert np.all(hull.damping_lid.normal == [0, 0, -1])
    assert find_sector(*hull.boundary(True)).classes == 4


def test_it_keeps_the_slices_of_long_hulls():
    hull = boxes((0, -7.5), (0, 7.5), size=(400, 12, 4))
    bare, damped = (find_slices(find_sector(*each.boundary(False))) for each in (hull, lidded(hull)))
    assert len(damped.members) == len(bare.members)


def test_it_fills_a_round_moonpool():
    turn = np.exp(2j * np.pi * np.arange(17) / 16)
    profile = [(10, 0), (10, -3), (4, -3), (4, 0)]
    grid = np.array([[(r * t.real, r * t.imag, z) for t in turn] for r, z in profile])
    ring = Panels(np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 3))
    hull = lidded(bare_hull(ring, join([])))
    assert hull.damping_lid.area.sum() == pytest.approx(8 * 4**2 * np.sin(np.pi / 8))
    assert find_sector(*hull.boundary(False)).classes == 4


@pytest.mark.parametrize(
    ("hull", "keys"),
    [
        (lambda: boxes((0, 0)), {"widest": 1000}),
        (lambda: boxes((0, 0), (0, 30)), {}),
        (lambda: boxes((0, 0), (0, 12)), {}),
        (barges, {"x": (30, 40)}),
        (lambda: mesh_box(Box(40, 12, 4), 8, [Cushion((-10, 10), (-2, 2), 0, 3)]), {}),
    ],
    ids=["open sea", "basin", "touching", "beyond the hulls", "cushion"],
)
def test_a_lid_that_finds_no_gap_is_refused(hull, keys):
    with pytest.raises(InputError, match=r"damping_lids\[1\]: it covers nothing"):
        lidded(hull(), **keys)


def test_solves_are_not_reused_for_another_damping():
    hull = lidded(barges())
    assert len({digest(each) for each in (barges(), hull, replace(hull, damping=2 * hull.damping))}) == 3
