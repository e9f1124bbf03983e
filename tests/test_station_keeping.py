"""Moored floaters, from the case to the verdict."""

import numpy as np
import pytest
from support import command

import megafloat
from megafloat import InputError
from megafloat.design.verdict import verdict
from megafloat.mooring.catenary import Catenary, Segment
from megafloat.mooring.lines import Line
from megafloat.mooring.memory import fitted

HULL = {"length": 60.0, "breadth": 20.0, "draft": 4.0, "panel_size": 10.0}
BEAM = {
    "youngs_modulus": 2.1e11,
    "modes": 8,
    "damping": 0.02,
    "plates": [
        {"start": start, "end": end, "thickness": 0.02}
        for start, end in (([-10, 7], [10, 7]), ([-10, 0], [10, 0]), ([-10, 0], [-10, 7]), ([10, 0], [10, 7]))
    ],
}
WAVES = {"frequencies": {"start": 0.3, "stop": 1.5, "step": 0.06}, "headings": [90, 135]}
STORM = {"spectrum": "jonswap", "duration": 10800, "states": [{"hs": 2.0, "tp": 9.0}]}
CHAIN = {"length": 500.0, "diameter": 0.15, "mass_per_length": 140.0, "axial_stiffness": 6e8, "breaking_load": 7e6}
CORNERS = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
LINES = [CHAIN | {"fairlead": [30.0 * x, 10.0 * y, -2.0], "anchor": [362.0 * x, 342.0 * y, -100.0]} for x, y in CORNERS]
WIND = {"speed": 20.0, "areas": [{"area": [100.0, 300.0], "centre": [0, 0, 0]}]}
WIND_FORCE = 0.5 * 1.225 * 300 * 20**2
SPRING = 2e6
PLACES = [([-30.0, 0, 0], [0, 1, 0]), ([30.0, 0, 0], [0, 1, 0]), ([0.0, 0, 0], [1, 0, 0])]
DOLPHINS = [{"point": p, "direction": d, "opposed": True, "curve": [[5.0, 5 * SPRING]]} for p, d in PLACES]


def run(folder=None, **tables):
    case = {"hull": HULL, "waves": WAVES, "storms": STORM} | tables
    return megafloat.run(megafloat.build_case({key: table for key, table in case.items() if table}), folder)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("moored")


@pytest.fixture(scope="module")
def on_lines(folder):
    return run(folder, lines=LINES, beam=BEAM, wind=WIND, check={"offset": 30.0, "allowable_stress": 2e8})


def test_the_default_mass_floats_level_under_the_lines_pull():
    pair = [LINES[0], LINES[2] | {"fairlead": [-10.0, -10 / 3, -2.0], "anchor": [-342.0, -335 - 1 / 3, -100.0]}]
    results = run(lines=[*pair, LINES[1], LINES[3]], storms=None, waves={"frequencies": [0.5]})
    pull = results.mooring_force.values
    assert results.attrs["mass"] == pytest.approx(1025 * 60 * 20 * 4 + pull[2] / 9.81)
    assert np.abs(results.rest_position.values[2:5]).max() < 1e-3
    assert results.center_of_mass.values[0] < -0.05


def test_the_lines_stiffness_is_in_the_equations_of_motion(on_lines):
    data = on_lines.isel(omega=0, wave_direction=1)
    omega = float(data.omega)
    impedance = (
        data.hydrostatic_stiffness + data.structural_stiffness - omega**2 * (data.inertia_matrix + data.added_mass)
    )
    impedance = impedance - 1j * omega * (data.radiation_damping + data.structural_damping)
    assert np.linalg.solve(impedance.values, data.excitation_force.values)[:6] == pytest.approx(
        data.RAO.values[:6], rel=1e-5
    )
    assert data.structural_stiffness.values[:6, :6] == pytest.approx(data.mooring_stiffness.values[:6, :6], abs=1.0)
    assert data.mooring_stiffness.values[0, 0] > 1e4


def test_lines_at_the_ends_stretch_and_hog_a_girder_at_rest(on_lines):
    """Their pull V at each end, against the buoyancy that it adds evenly, gives the moment V L/4."""
    pull, middle = -on_lines.mooring_force.values[2] / 2, on_lines.still_water_load.sel(x=0, method="nearest")
    tension = float(on_lines.line_pretension[0])
    along = 2 * np.sqrt(tension**2 - (pull / 2) ** 2) / np.sqrt(2)
    assert float(middle.sel(section_load="axial_force")) == pytest.approx(along - 1025 * 9.81 * 20 * 8, rel=0.02)
    free = run(beam=BEAM, storms=None, waves={"frequencies": [0.5]}).still_water_load.sel(x=0, method="nearest")
    added = (middle - free).sel(section_load="vertical_bending_moment")
    assert float(added) == pytest.approx(pull * 60 / 4 - along * 1.5, rel=0.02)
    assert (
        np.abs(on_lines.vertical_shear_force.values[..., 0]).max() < 1e-3 * np.abs(on_lines.vertical_shear_force).max()
    )


def test_the_mean_offset_balances_the_wind_and_the_drift(on_lines):
    case = on_lines.isel(storm=0, wave_direction=0)
    force = WIND_FORCE + float(case.mean_drift_force[1])
    stiffness = np.sort([on_lines.mooring_stiffness.values[1, 1], float(case.mean_mooring_stiffness[1])])
    assert 0.9 * force / stiffness[1] < float(case.mean_position[1]) < 1.15 * force / stiffness[0]
    assert float(case.max_offset) > float(case.mean_offset) + 2.5 * float(case.slow_deviation[1])


def test_each_figure_has_a_limit_an_uncertainty_and_a_place_in_the_report(on_lines, folder):
    checks = {each.name: each for each in verdict(on_lines).checks}
    assert (checks["offset"].limit, checks["line_tension"].limit) == (30, 3.5e6)
    assert checks["line_tension"].value == pytest.approx(float(on_lines.max_line_tension.max()))
    assert checks["line_tension"].bound > checks["line_tension"].value > float(on_lines.line_pretension[0])
    assert all(checks["offset"].sources[source] > 0 for source in ("frequencies", "range", "mesh"))
    assert "Station-keeping" in (folder / "report.html").read_text("utf-8")
    assert any("no current" in each for each in megafloat.results.dataset.warnings_of(on_lines))
    assert command("export", folder, "--to", "csv").returncode == 0
    assert "max_line_tension (N)" in next(folder.rglob("lines_in_storms.csv")).read_text("utf-8")


def test_other_storms_need_no_solve_and_a_gale_lifts_the_anchors(on_lines, folder, tmp_path):
    storms = tmp_path / "gale.toml"
    storms.write_text('[storms]\nspectrum = "jonswap"\nstates = [{ hs = 2.0, tp = 9.0, wind_speed = 140.0 }]\n')
    process = command("report", folder, "--storms", storms, "-o", tmp_path / "gale")
    assert process.stdout.startswith("FAIL"), process.stderr
    assert "is lifted" in process.stdout


def test_fenders_with_no_gap_load_a_girder_as_springs_do_and_the_wind_adds_its_own():
    tables = {"beam": BEAM, "waves": WAVES | {"headings": [90]}, "storms": STORM | {"states": [{"hs": 0.2, "tp": 8.0}]}}
    springs = run(**tables, moorings=[{"point": p, "stiffness": [SPRING * k for k in d]} for p, d in PLACES])
    fenders = run(**tables, dolphins=DOLPHINS)
    load = fenders.max_fender_load.values[0, 0, 0]
    assert 1.0 < load / springs.max_joint_force.values[0, 0, 0] < 1.15
    moments = [float(each.max_horizontal_bending_moment.max()) for each in (springs, fenders)]
    assert moments[0] < moments[1] < 2 * moments[0]

    calm = tables | {"storms": STORM | {"states": [{"hs": 1e-6, "tp": 8.0}]}}
    all_along = {"gusts": False, "areas": [WIND["areas"][0] | {"length": 60.0}]}
    blown = run(**calm, dolphins=DOLPHINS, wind=WIND | all_along)
    assert blown.max_fender_load.values[0, 0, :2] == pytest.approx(WIND_FORCE / 2, rel=0.01)
    assert float(blown.max_horizontal_bending_moment.max()) == pytest.approx(WIND_FORCE * 60 / 8, rel=0.03)


def test_a_floater_that_nothing_holds_in_surge_cannot_pass():
    found = verdict(run(dolphins=DOLPHINS[:2], waves=WAVES | {"headings": [135]}))
    assert found.status != "pass"
    assert any("do not hold" in each for each in found.reasons)


def test_newmans_approximation_gives_no_pass_in_shallow_water():
    shallow = [line | {"anchor": [377.0 * x, 357.0 * y, -12.0]} for line, (x, y) in zip(LINES, CORNERS, strict=True)]
    storms = STORM | {"states": [{"hs": 0.3, "tp": 11.0}]}
    found = verdict(run(lines=shallow, water={"depth": 12.0}, storms=storms, waves=WAVES | {"headings": [180]}))
    assert found.status == "incomplete"
    assert any("Newman" in each for each in found.reasons)


def test_the_offset_closes_the_gap_to_a_quay():
    barge = {"name": "barge", "hull": HULL}
    quay = {"name": "quay", "hull": HULL | {"offset": [0, 25, 0]}, "mass": {"fixed": True}}
    tables = {
        "hull": None,
        "bodies": [barge, quay],
        "lines": [line | {"body": "barge"} for line in LINES],
        "storms": STORM | {"states": [{"hs": 0.3, "tp": 10.0}]},
        "waves": {"frequencies": {"start": 0.35, "stop": 1.15, "step": 0.1}, "headings": [180]},
    }
    for heading, collides in ((90, True), (270, False)):
        wind = {"speed": 35.0, "heading": heading, "gusts": False, "areas": [WIND["areas"][0] | {"body": "barge"}]}
        assert any("collide" in each for each in verdict(run(**tables, wind=wind)).reasons) == collides


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"wind": WIND}, r"\[wind\]: it is for a floater on"),
        ({"check": {"offset": 5.0}}, "check.offset"),
        ({"lines": LINES, "wind": {"areas": WIND["areas"]}}, "wind.speed is missing"),
        ({"lines": LINES, "output": {"drift": False}}, "need the drift"),
        ({"lines": [LINES[0] | {"body": "deck"}]}, "only one body"),
        ({"dolphins": [DOLPHINS[0] | {"point": [500.0, 0, 0]}]}, "away from its body"),
    ],
)
def test_what_does_not_fit_together_is_refused(tables, words):
    with pytest.raises(InputError, match=words):
        run(**tables)


@pytest.mark.parametrize(
    ("place", "arm"),
    [
        ({}, 15.0),
        ({"length": 0.0}, 15.0),
        ({"length": 30.0}, 11.25),
        ({"length": 60.0}, 7.5),
        ({"centre": [20, 0, 0]}, 25 / 3),
    ],
)
def test_the_wind_bends_the_girder_as_a_beam_on_two_supports(place, arm):
    """The largest moment is F L/4 under a point load amidships, F L/8 under an even one, and F a b/L under one elsewhere."""
    wind = WIND | {"gusts": False, "areas": [WIND["areas"][0] | place]}
    calm = STORM | {"states": [{"hs": 1e-6, "tp": 9.0}]}
    waves = {"frequencies": {"start": 0.4, "stop": 1.5, "step": 0.1}, "headings": [90]}
    results = run(dolphins=DOLPHINS, beam=BEAM, wind=wind, storms=calm, waves=waves)
    assert float(results.max_horizontal_bending_moment.max()) == pytest.approx(WIND_FORCE * arm, rel=0.03)


def test_the_slow_drift_from_a_qtf_is_the_same_far_from_the_origin():
    def slow_surge(x):
        shift = np.array([x, 0, 0])
        lines = [each | {key: (each[key] + shift).tolist() for key in ("fairlead", "anchor")} for each in LINES]
        waves = {"frequencies": {"start": 0.4, "stop": 1.3, "step": 0.1}, "headings": [180]}
        results = run(hull=HULL | {"offset": [x, 0, 0]}, lines=lines, waves=waves, output={"second_order": "qtf"})
        return results.slow_deviation.sel(radiating_dof="Surge").item()

    assert slow_surge(400.0) == pytest.approx(slow_surge(0.0), rel=1e-3)


def test_a_lines_dynamics_count_against_its_weakest_stretch():
    chain = {
        "length": 250.0,
        "weight": 1200.0,
        "axial_stiffness": 6e8,
        "diameter": 0.15,
        "mass": 140.0,
        "drag_coefficient": 1.35,
    }
    stretches = (Segment(**chain, allowable_tension=5e5), Segment(**chain, allowable_tension=4e6))
    line = Line("", np.array([0.0, 0, 0]), np.array([470.0, 0, -100]), Catenary(stretches, True))
    pull = line.pull(np.zeros(3))
    assert (line.tension(pull, 1e5) - line.tension(pull)) / line.allowable_tension == pytest.approx(1e5 / 5e5)


def test_the_memory_has_the_hulls_damping_and_with_it_the_change_of_its_added_mass():
    """The added mass is not fitted: it follows by Kramers and Kronig."""
    results = run(
        storms=None, waves={"frequencies": {"start": 0.3, "stop": 2.0, "step": 0.05}}, hull=HULL | {"panel_size": 6.0}
    )
    omega, mass = results.omega.values, results.attrs["mass"]
    damping, added = (results[name].values[:, 1:2, 1:2] / mass for name in ("radiation_damping", "added_mass"))
    impedance = fitted(omega, damping, np.ones((1, 1))).impedance(omega)
    assert np.abs(impedance.real - damping).max() < 0.1 * damping.max()
    assert np.ptp(added - impedance.imag / omega[:, None, None]) < 0.2 * np.ptp(added)


@pytest.mark.parametrize(("length", "is_withheld"), [({}, True), ({"length": 60.0}, False)])
def test_a_shell_takes_only_a_wind_that_acts_all_along_it(length, is_withheld):
    shell = {"youngs_modulus": 2.1e11, "thickness": 0.05, "depth": 7.0, "element_size": 5.0, "modes": 10}
    waves = {"frequencies": {"start": 0.4, "stop": 1.5, "step": 0.1}, "headings": [90]}
    wind = WIND | {"areas": [WIND["areas"][0] | length]}
    results = run(shell=shell, lines=LINES, wind=wind, waves=waves, check={"allowable_stress": 2e8})
    assert ("as if spread like its mass" in " ".join(verdict(results).reasons)) == is_withheld
