"""Lines and fenders at rest and at an offset, and MoorDyn's files."""

from pathlib import Path

import numpy as np
import pytest
from pydantic import ValidationError

from megafloat.assembly.moorings import dolphin_of, lines_of
from megafloat.case.schema.mooring import DolphinTable, LineTable
from megafloat.errors import InputError
from megafloat.mooring.line_dynamics import dynamic_tension
from megafloat.mooring.moordyn import read_moordyn
from megafloat.mooring.system import on_rigid_body
from megafloat.sea.water import Water

WATER = Water(depth=200.0)
CHAIN = {"length": 850.0, "diameter": 0.333, "mass_per_length": 685.0, "axial_stiffness": 3.27e9}
ENDS = {"fairlead": (58.0, 0.0, -14.0), "anchor": (837.6, 0.0, -200.0)}


def line(**keys):
    return lines_of(LineTable(**ENDS | CHAIN | keys), 1, Path(), WATER)[0]


def spread():
    turns = [np.exp(1j * np.radians(angle)) for angle in (180, 60, 300)]
    return tuple(
        line(fairlead=(58 * t.real, 58 * t.imag, -14.0), anchor=(837.6 * t.real, 837.6 * t.imag, -200.0)) for t in turns
    )


def test_three_chains_have_the_stiffness_published_for_volturnus():
    stiffness = on_rigid_body(spread(), (), np.zeros(3)).stiffness_at_rest
    assert stiffness.diagonal() == pytest.approx([7.192e4, 7.192e4, 6.076e4, 2.587e8, 2.587e8, 2.524e8], rel=2e-3)
    assert stiffness[[0, 4, 1], [4, 0, 3]] == pytest.approx([1.145e6, 1.145e6, -1.145e6], rel=2e-3)


def test_the_stiffness_about_any_point_is_the_slope_of_the_force():
    moorings = on_rigid_body(spread()[:2], (), np.array([5.0, -3.0, 8.0]))
    steps = np.diag([1e-2] * 3 + [1e-4] * 3)
    ahead, behind = (
        moorings.forces(sign * steps @ moorings.motion.T, np.zeros(2)) @ moorings.motion for sign in (1, -1)
    )
    scale = np.sqrt(np.outer(*[moorings.stiffness_at_rest.diagonal()] * 2))
    assert np.abs((behind - ahead).T / (2 * steps.diagonal()) - moorings.stiffness_at_rest).max() < 1e-3 * scale.max()
    assert np.abs(((behind - ahead).T / (2 * steps.diagonal()) - moorings.stiffness_at_rest) / scale).max() < 2e-3


def test_the_table_is_moorpys_catenary_from_slack_to_taut():
    from moorpy.Catenary import catenary

    chain = line()
    segment = chain.catenary.segments[0]
    for away, up in ((-60, 0), (-10, 4), (25, -5), (48, 3), (60, 0)):
        expected = catenary(779.6 + away, 186.0 + up, 850.0, 3.27e9, segment.weight)[2:4]
        assert chain.pull(np.array([-away, 0, up]))[[0, 2]] * [-1, 1] == pytest.approx(expected, rel=2e-3)


def test_a_tendon_is_a_rod_along_itself_and_a_pendulum_across():
    tendon = line(fairlead=(0, 0, -20.0), anchor=(0, 0, -200.0), length=179.8, mass_per_length=90.0)
    force, stiffness = tendon.at_rest
    assert -force[2] == pytest.approx(3.27e9 * 0.2 / 179.8, rel=1e-3)
    assert stiffness.diagonal() == pytest.approx([-force[2] / 180] * 2 + [3.27e9 / 179.8], rel=2e-3)
    assert tendon.pull(np.array([0, 0.5, 0]))[1] == pytest.approx(force[2] * 0.5 / 180, rel=1e-2)
    assert tendon.uplift_limit == np.inf


def test_an_anchor_lifts_only_when_the_whole_chain_hangs():
    chain = line()
    assert chain.uplift_limit == 0
    assert chain.catenary.uplift(-chain.pull(np.array([-20.0, 0, 0]))[2]) == 0
    assert chain.catenary.uplift(-chain.pull(np.array([-50.0, 0, 0]))[2]) > 0


def test_a_lines_dynamic_tension_goes_from_the_catenarys_to_the_rods():
    chain = line()
    force = chain.pull(np.zeros(3))
    along = -force / np.linalg.norm(force)
    static = np.linalg.norm(chain.pull(0.1 * along)) - np.linalg.norm(force)
    assert dynamic_tension(chain, force, 0.1, 1e-3) == pytest.approx(static, rel=0.4)
    assert dynamic_tension(chain, force, 1.0, 30.0) == pytest.approx(3.27e9 / 850, rel=0.1)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"anchor": (837.6, 0, -260.0)}, "below the sea bed"),
        ({"anchor": (837.6, 0, -150.0)}, "would hang below it"),
        ({"anchor": (837.6, 0, -190.0), "on_bed": False}, "touches the sea bed"),
        ({"length": 85.0}, "apart"),
    ],
)
def test_a_line_that_cannot_lie_so_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        line(**keys)


FIRST = """--- MoorDyn ---
two stretches and a clump
------ LINE TYPES ------
1  NTypes
Name Diam MassDen EA BA Can Cat Cdn Cdt
(-) (m) (kg/m) (N) (-) (-) (-) (-) (-)
chain 0.15 150 1.0D9 -1 1 0 1.6 0.1
------ CONNECTION PROPERTIES ------
Node Type X Y Z M V FX FY FZ CdA Ca
(-) (-) (m) (m) (m) (kg) (m3) (kN) (kN) (kN) (m2) (-)
1 fixed 700 0 -200 0 0 0 0 0 0 0
2 connect 150 0 -100 {mass} {volume} 0 0 0 0 0
3 vessel 60 0 -10 0 0 0 0 0 0 0
------ LINE PROPERTIES ------
Line LineType UnstrLen NumSegs NodeAnch NodeFair Flags
(-) (-) (m) (-) (-) (-) (-)
1 chain 550 20 1 2 -
2 chain 150 20 2 3 -
------ SOLVER OPTIONS ------
200 WtrDpth
"""
SECOND = """------ LINE TYPES ------
TypeName Diam Mass/m EA BA/-zeta EI Cd Ca CdAx CaAx
(name) (m) (kg/m) (N) (-) (-) (-) (-) (-) (-)
chain 0.15 150 {stiffness} -1 0 1.6 1 0.1 0  # studless
------ BODIES ------
ID Attachment X0 Y0 Z0 r0 p0 y0 Mass CG I Volume CdA Ca
(#) (-) (m) (m) (m) (deg) (deg) (deg) (kg) (m) (-) (m3) (m2) (-)
1 coupled 10 0 0 0 0 0 0 0 0 0 0 0
------ RODS ------
ID RodType Attachment Xa Ya Za Xb Yb Zb NumSegs
(#) (name) (-) (m) (m) (m) (m) (m) (m) (-)
{rod}
------ POINTS ------
ID Attachment X Y Z Mass Volume CdA Ca
(#) (-) (m) (m) (m) (kg) (m3) (m2) (-)
1 {end} 700 0 seabed 0 0 0 0
2 Free 150 0 -100 20000 2 0 0
3 Body1 50 0 -10 0 0 0 0
------ LINES ------
ID LineType AttachA AttachB UnstrLen NumSegs Outputs
(#) (name) (#) (#) (m) (-) (-)
1 chain 2 1 550 20 -
2 chain 3 2 150 20 -
{line}
------ OPTIONS ------
200 WtrDpth
"""
USUAL = {"stiffness": "1e9", "rod": "", "end": "Fixed", "line": ""}


def saved(folder, text, name="lines.dat"):
    (folder / name).write_text(text)
    return folder / name


def test_both_versions_of_a_file_are_the_same_line(tmp_path):
    first = read_moordyn(saved(tmp_path, FIRST.format(mass=2e4, volume=2)))
    assert first == read_moordyn(saved(tmp_path, SECOND.format(**USUAL)))
    assert [each.length for each in first[0].stretches] == [550, 150]


def test_a_clump_pulls_a_line_down_and_a_buoy_lifts_it(tmp_path):
    pulls = []
    for mass, volume in ((0, 10), (0, 0), (1e4, 0)):
        path = saved(tmp_path, FIRST.format(mass=mass, volume=volume))
        pulls.append(-lines_of(LineTable(file=path.name), 1, path, WATER)[0].at_rest[0][2])
    whole = line(
        fairlead=(60, 0, -10),
        anchor=(700, 0, -200),
        length=700.0,
        diameter=0.15,
        mass_per_length=150.0,
        axial_stiffness=1e9,
    )
    assert pulls[1] == pytest.approx(-whole.at_rest[0][2], rel=1e-3)
    assert pulls[0] < 0.9 * pulls[1] < 0.8 * pulls[2]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stiffness": "1e9|3e9"}, "line 4: EA is a table"),
        ({"stiffness": "1,5e9"}, "no commas"),
        ({"rod": "1 pipe Fixed 0 0 0 0 0 -5 2"}, "rods are not modelled"),
        ({"line": "3 chain 3 2 150 20 -"}, "Bridles"),
        ({"end": "Vessel"}, "no anchor"),
        ({"end": "Body2"}, "for one body"),
    ],
)
def test_what_is_not_modelled_in_a_file_is_refused(tmp_path, change, words):
    with pytest.raises(InputError, match=words):
        read_moordyn(saved(tmp_path, SECOND.format(**USUAL | change)))


FENDER = {"point": (0, 0, 0), "direction": (0, 2, 0), "gap": 0.2, "curve": [(0.3, 3e6), (0.6, 2.7e6), (1.0, 4e6)]}


def test_a_fender_only_pushes_and_shares_the_travel_with_its_dolphin():
    dolphin = dolphin_of(DolphinTable(**FENDER, stiffness=1e7), 1)
    assert dolphin.mean_force(np.array([-5.0, 0.1, 0.5]))[0] == pytest.approx([0, 0, 1.5e6], abs=1)
    assert dolphin.deflection(0.5) == pytest.approx(0.15)
    assert dolphin.mean_force(np.array(1.07))[0] == pytest.approx(2.7e6)
    assert dolphin.largest_force(1.07) == pytest.approx(3e6)


def test_an_opposed_pairs_mean_force_is_that_over_a_gaussian_motion():
    pair = dolphin_of(DolphinTable(**FENDER, opposed=True), 1)
    travels = 0.1 + 0.5 * np.random.default_rng(0).normal(size=400_000)
    assert pair.mean_force(np.array(0.1), 0.5)[0] == pytest.approx(np.interp(travels, *pair.law).mean(), rel=0.03)


def test_a_fender_that_would_snap_through_is_refused():
    with pytest.raises(ValidationError, match="snap through"):
        DolphinTable(**FENDER, stiffness=5e5)
