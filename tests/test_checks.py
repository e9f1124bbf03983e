"""The storm check: stresses, cushions, uncertainties, automatic sweeps, and reports from stored results."""

import json

import numpy as np
import pytest
from support import AUTOMATIC, BOX, ELASTIC, RINGING, STORMS, assert_same_responses, command, difference, stamps, waves

import megafloat
from megafloat import InputError
from megafloat.case.schema.seas import DesignTables
from megafloat.design.verdict import verdict
from megafloat.sea.spectra import SeaState, jonswap
from megafloat.study.floaters import with_statistics

SMALL = ELASTIC.replace("= 12.0", "= 25.0")
SWEEP = waves("{ start = 0.2, stop = 1.1, step = 0.05 }", np.arange(90, 181, 7.5))
STATE = {"states": [{"hs": 4.0, "tz": 11.0}]}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checks")
    (folder / "case.toml").write_text(SMALL + SWEEP + STORMS)
    megafloat.run(megafloat.load_case(folder / "case.toml"), folder / "out")
    return folder


@pytest.fixture(scope="module")
def results(folder):
    return megafloat.open_results(folder / "out")


def judged(results, **tables):
    return with_statistics(results, DesignTables.model_validate({"storms": STATE} | tables))


def largest(transfer):
    density = SeaState.of(4.0, jonswap(), "tz", 11.0).density(transfer.omega.values)
    return np.sqrt(2 * np.log(1000) * np.trapezoid(density * np.abs(transfer.values.T) ** 2, transfer.omega.values).T)


def test_stresses_are_the_loads_combined_in_phase(results):
    assert np.allclose(results.max_deck_stress, results.max_vertical_bending_moment * 6 / 30)
    assert np.allclose(results.max_bottom_stress, results.max_vertical_bending_moment * 10 / 30)
    normal = (
        results.axial_force / 1.5
        - results.vertical_bending_moment * 10 / 30
        + results.horizontal_bending_moment * 20 / 300
    )
    assert difference(results.max_stress.sel(storm=1, section_point="bottom, starboard"), largest(normal)) < 1e-5

    web = {"name": "web", "y": 0.0, "z": 10.0}
    sheared = judged(results, check={"points": [web], "shear": True}).max_stress.sel(storm=1, section_point="web, port")
    expected = np.hypot(largest(results.axial_force / 1.5), np.sqrt(3) * largest(results.vertical_shear_force / 0.3))
    assert difference(sheared, expected) < 1e-5
    hogged = judged(results, check={"still_water_moment": 3e8}).max_stress - judged(results).max_stress
    assert np.allclose(hogged.sel(section_point="deck, port"), 3e8 * 6 / 30)


def test_a_heavy_middle_sags_a_long_hull_like_a_beam_on_springs(solve):
    """M = P/4β and a sag of Pβ/2ρgB at the load, with β⁴ = ρgB/4EI. The thrust there is that of the local draft."""
    text = "[hull]\nlength = 2000\nbreadth = 10\ndraft = 1\npanel_size = 20\n[beam]\nyoungs_modulus = 2e11\ndepth = 2\n"
    text += "neutral_axis = 1\narea = 1\niy = 2\niz = 1e3\ntorsion_constant = 1e3\nmodes = 60\n"
    text += "segments = [{ x = [-0.5, 0.5], mass_per_length = 110250 }]\n"
    loads = solve(text + waves([0.3])).still_water_load
    beta = (1025 * 9.81 * 10 / (4 * 4e11)) ** 0.25
    assert float(loads.sel(section_load="vertical_bending_moment", x=0)) == pytest.approx(
        -1e5 * 9.81 / (4 * beta), rel=0.02
    )
    draft = 1 + 1e5 / (1025 * 10) * (beta / 2 - 1 / 2000)
    assert float(loads.sel(section_load="axial_force", x=0)) == pytest.approx(-1025 * 9.81 * 5 * draft**2, rel=0.01)


def test_the_verdict(results):
    found = verdict(judged(results)).checks[0]
    assert found.value == pytest.approx(float(judged(results).max_stress.max()))

    def status(share, **more):
        waived = dict.fromkeys(("cushions", "still_water", "shear", "transverse_bending"), False)
        return verdict(judged(results, check={"allowable_stress": share * found.value} | waived, **more)).status

    assert 0.001 < found.uncertainty < 0.3
    shares = (0.99, 1 + found.uncertainty / 2, 1.01 + found.uncertainty)
    assert [status(share) for share in shares] == ["fail", "marginal", "pass"]
    assert status(100, storms={"states": [{"hs": 1.0, "tz": 4.0}]}) == "incomplete"


def test_the_cushions_and_the_deck_are_checked(results):
    for gaps, level in ((results.skirt_clearance, 5), (results.wet_deck_clearance, 8)):
        assert level - 0.6 < gaps.min() < level < gaps.max() < level + 0.6  # the hull sags a little at rest
    checks = {c.name: c for c in verdict(judged(results, check={"deck_slope": 0.1, "deck_acceleration": 10.0})).checks}
    assert checks["air_escape"].limit in results.skirt_clearance
    assert checks["wet_deck"].limit in results.wet_deck_clearance
    assert (checks["deck_slope"].status, checks["deck_acceleration"].limit) == ("fail", 10)
    rise = results.vertical_displacement * results.omega**2
    assert checks["deck_acceleration"].value > 0.99 * largest(rise).max()
    assert verdict(judged(results, storms={"states": [{"hs": 30.0, "tz": 12.0}]}, check={})).status == "fail"


def test_steep_seas_and_steep_decks_get_warnings(results):
    slope = np.degrees(float(judged(results).max_deck_slope.max()))

    def warnings(hs):
        return judged(results, storms={"states": [{"hs": hs, "tz": 11.0}]}).attrs["warnings"]

    breaking = 9.81 * 11.0**2 / (20 * np.pi)
    assert ["would break" in warnings(share * breaking) for share in (0.98, 1.02)] == [False, True]
    assert ["beyond linear theory" in warnings(4.0 * angle / slope) for angle in (19, 21)] == [False, True]


def test_in_long_waves_the_deck_follows_the_water(solve):
    results = solve(SMALL + waves([0.04], [150]))
    slopes = results.deck_mode_shape.values[:, 1:] @ results.RAO.values[0, 0]
    assert np.linalg.norm(slopes, axis=1) == pytest.approx(np.full(len(slopes), 0.04**2 / 9.81), rel=0.3)
    assert abs(results.wet_deck_relative_elevation).max() < 0.03


def test_symmetry_gives_the_other_headings(solve, results):
    assert results.attrs["mirror_planes"] == "xy"
    sweep = "{ start = 0.2, stop = 1.1, step = 0.15 }"
    quarter, whole = (solve(SMALL + waves(sweep, each)) for each in (np.arange(90, 181, 30), np.arange(0, 360, 30)))
    scatter = {"states": [{"hs": 2.0, "tz": 9.0, "weight": 3}, {"hs": 5.0, "te": 12.0, "weight": 1}]}
    tables = {"storms": STATE | {"spreading": 2.0}, "scatter": scatter, "fatigue": {"log_a": 12.0, "life": 25.0}}
    ours, theirs = judged(quarter, **tables), judged(whole.assign_attrs(mirror_planes=""), **tables)
    for name in (
        "max_stress",
        "max_cushion_pressure",
        "max_skirt_relative_elevation",
        "max_deck_slope",
        "long_term_stress",
        "fatigue_damage",
    ):
        assert difference(ours[name], theirs.sel(wave_direction=ours.wave_direction)[name]) < 1e-3, name
    drifts = [each.mean_drift_force.sel(wave_direction=ours.wave_direction)[..., :2] for each in (ours, theirs)]
    assert difference(*drifts) < 1e-3
    with pytest.raises(InputError, match="headings all round"):
        judged(quarter.assign_attrs(mirror_planes="y"), **tables)


@pytest.mark.parametrize(
    ("old", "new", "planes"),
    [
        ("x = [-194.0, 194.0]", "x = [-180.0, 194.0]", "y"),
        ("damping = 0.01", "segments = [{ x = [0, 50], iy = 20 }]", "y"),
        ("[beam]", "[[moorings]]\npoint = [0, 10, 0]\nstiffness = [0, 0, 1e6]\n[beam]", "x"),
    ],
)
def test_a_lopsided_floater_has_fewer_planes(solve, old, new, planes):
    assert solve(SMALL.replace(old, new) + waves([0.5])).attrs["mirror_planes"] == planes


def test_automatic_sweeps_meet_a_fine_one_within_their_uncertainty_and_resume(solve, tmp_path):
    text = RINGING + STORMS
    automatic = text + AUTOMATIC
    auto = solve(automatic, output=tmp_path / "out")
    fine = solve(text + waves("{ start = 0.2, stop = 1.1, step = 0.005 }", np.arange(90, 180.1, 2.5)))
    assert 49 < auto.sizes["omega"] < 0.5 * fine.sizes["omega"]
    for ours, theirs in list(zip(verdict(auto).checks, verdict(fine).checks, strict=True))[:2]:
        stated = ours.sources["frequencies"] + ours.sources["headings"]
        assert abs(ours.value / theirs.value - 1) <= stated + theirs.sources["headings"] < 0.02
    before = stamps(tmp_path / "out")
    assert solve(automatic, output=tmp_path / "out").equals(auto)
    assert stamps(tmp_path / "out") == before


def test_an_automatic_sweep_solves_each_frequency_once_and_only_as_far_as_it_needs(solve):
    text = RINGING + STORMS + AUTOMATIC + '[solver]\noperator = "hierarchical"\n'
    loose, tight = solve(text), solve(text + "tolerance = 2e-5\n")
    assert loose.attrs["panel_solves"] == loose.sizes["omega"] + loose.sizes["second_mesh_omega"]
    assert loose.solver_steps.mean() < tight.solver_steps.mean()
    assert loose.check_value.values == pytest.approx(tight.check_value.values, rel=2e-3)


def test_few_headings_and_few_modes_are_warned_of(solve, results):
    text = ELASTIC.replace("iy = 30.0", "iy = 0.05").replace("modes = 20", "modes = 12").replace("= 12.0", "= 25.0")
    warnings = solve(text + waves([0.3, 0.5, 0.7, 0.9]) + STORMS).attrs["warnings"]
    assert ("too few modes" in warnings, "headings are too few" in warnings) == (True, True)
    assert "headings are too few" not in results.attrs["warnings"]
    assert (
        "too few modes" not in solve(SMALL.replace("modes = 20", "modes = 40") + waves([0.5], [120])).attrs["warnings"]
    )


def test_acoustic_modes_resonate_at_the_speed_of_sound(solve):
    """Air so stiff that the water hardly matters would ring at πc/L; these 3 km ring a little below."""
    text = "[hull]\nlength = 3000\nbreadth = 60\ndraft = 4\npanel_size = 60\n[mass]\nfixed = true\n[output]\npanel_pressures = true\n"
    text += "[[cushions]]\nx = [-1500, 1500]\ny = [-30, 30]\ndraft = 4\nheight = 300\n" + waves(
        [0.02, 0.35], [180, 100]
    )
    plain, ringing = solve(text), solve(text + "[air]\nacoustic_modes = 2\n")
    assert ("acoustic" in plain.attrs["warnings"], "acoustic" in ringing.attrs["warnings"]) == (True, False)
    assert difference(ringing.hydrostatic_stiffness, plain.hydrostatic_stiffness) < 1e-9
    assert difference(ringing.added_mass[0, 2, 2], plain.added_mass[0, 2, 2]) < 1e-2
    assert difference(ringing.added_mass[1, 4, 4], plain.added_mass[1, 4, 4]) > 1
    assert "acoustic_modes = 2" in solve(text.replace("0.35", "0.6")).attrs["warnings"]
    per_panel = solve(text + '[air]\nacoustic_modes = 2\n[solver]\ncushions = "per-panel"\n')
    assert difference(per_panel.added_mass[1, 4, 4], ringing.added_mass[1, 4, 4]) < 0.02


def test_report_redoes_the_statistics_without_a_solve(folder, results, tmp_path):
    (tmp_path / "seas.csv").write_text("Hs (m);Tp (s)\n3,0;14,0\n")
    process = command("report", folder / "out", "--storms", tmp_path / "seas.csv", "-o", tmp_path / "again")
    assert process.returncode == 0, process.stderr
    again = megafloat.open_results(tmp_path / "again")
    assert again.identical(
        judged(
            results, storms={"states": [{"hs": 3.0, "tp": 14.0}]}, check={"allowable_stress": 243e6, "cushions": False}
        )
    )

    contour = "[storms.contour]\nscale = 2.0\nshape = 1.5\nmean = [0.7, 1.27, 0.131]\ndeviation = [0.13, 0.03, -0.2]\n"
    (tmp_path / "seas.toml").write_text(contour + "[check]\nallowable_stress = 1e6\n")
    process = command(
        "report", folder / "out", tmp_path / "again", "--storms", tmp_path / "seas.toml", "-o", tmp_path, "--strict"
    )
    assert (process.returncode, process.stdout.count("FAIL")) == (3, 2)
    assert "again" in (tmp_path / "comparison.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "period"), [("humboldt_scatter", None), ("pacwave_south_scatter", None), ("pacwave_cluster_32", "te")]
)
def test_published_scatter_diagrams_are_read(load, reference_data, name, period):
    text = f"[scatter]\nfile = '{reference_data / 'sea' / name}.csv'\n" + f"period = '{period}'\n" * bool(period)
    states = load(BOX + waves([1]) + text).tables.scatter.states
    weights = np.array([state.weight for state in states])
    flux = 0.49 * np.average([state.hs**2 * state.te for state in states], weights=weights)  # kW/m in deep water
    assert weights.sum() == pytest.approx(1 if period else 100, rel=0.01)
    assert 24 < flux < 45


def test_a_sweep_of_divisions_shares_one_solve(solve, tmp_path, monkeypatch):
    from megafloat.linalg.solver import Solver

    calls, original = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *arguments: calls.append(1) or original(*arguments))
    text = SMALL + waves([0.3, 0.6], [180, 120]) + STORMS
    swept = solve(text + '[sweep]\nkey = "cushions.divide"\nvalues = [[1, 1], [3, 1]]\n', output=tmp_path / "out")
    assert (len(calls), swept.variant.values.tolist()) == (4, ["[1, 1]", "[3, 1]"])  # two on each mesh
    assert_same_responses(megafloat.open_results(tmp_path / "out" / "3_1"), solve(text), 1e-4)
    one = megafloat.open_results(tmp_path / "out" / "1_1")
    assert (
        difference(one.vertical_bending_moment, solve(text.replace("[3, 1]", "[1, 1]")).vertical_bending_moment) < 0.02
    )
    assert len(json.loads((tmp_path / "out" / "summary.json").read_text())["variants"]) == 2
    assert megafloat.open_results(tmp_path / "out").equals(swept)


def test_a_scatter_diagram_alone_checks_every_limit(results):
    """In one sea state all the time, the level lies a little below that of a storm as long at the worst heading."""
    state, check = STATE["states"][0], {"deck_acceleration": 0.01}
    tables = {"storms": None, "scatter": {"states": [state | {"weight": 1}], "return_period": 1.0}, "check": check}
    found = verdict(judged(results, **tables))
    storm = {c.name: c for c in verdict(judged(results, storms=STATE | {"duration": 3.156e7}, check=check)).checks}
    assert (found.status, found.governing.name, len(found.checks)) == ("fail", "long_term_deck_acceleration", 4)
    for each in found.checks:
        same = storm[each.name.removeprefix("long_term_")]
        assert (0.85 < each.value / same.value < 1, each.limit) == (True, pytest.approx(same.limit))


@pytest.mark.parametrize("text", [waves([2.0]), "fixed = true\n" + waves([1.0, 2.0, 3.0, 4.0])])
def test_responses_that_vanish_or_have_one_frequency_get_no_verdict(solve, tmp_path, text):
    seas = "[storms]\nstates = [{ hs = 1, tz = 3 }]\n[scatter]\nstates = [{ hs = 1, tz = 3, weight = 1 }]\n"
    results = solve(BOX.replace("0.2", "0.5") + text + seas + "[check]\ndeck_slope = 5", output=tmp_path / "out")
    assert (verdict(results).status, verdict(results).governing.value) == ("incomplete", 0)
