"""Designs that must not pass, each beside a sound one that must."""

import json
from itertools import pairwise

import numpy as np
import pytest
from cases import RUNWAY, changed, run
from support import ROOT, command

import megafloat
from megafloat import InputError
from megafloat.case.schema.seas import DesignTables
from megafloat.design.verdict import verdict
from megafloat.results.summary import summarise
from megafloat.study.floaters import with_statistics


def box_section(breadth, depth, thickness):
    corners = [[-breadth / 2, 0], [breadth / 2, 0], [breadth / 2, depth], [-breadth / 2, depth], [-breadth / 2, 0]]
    return [{"start": start, "end": end, "thickness": thickness} for start, end in pairwise(corners)]


def steps(start, stop, step):
    return {"start": start, "stop": stop, "step": step}


SHIP = {
    "hull": {"length": 300, "breadth": 50, "draft": 10, "panel_size": 14},
    "beam": {"youngs_modulus": 2.1e11, "modes": 14, "damping": 0.02, "plates": box_section(50, 26, 0.04)},
    "waves": {"frequencies": steps(0.15, 1.3, 0.025), "headings": [180]},
    "output": {"drift": False},
    "storms": {"states": [{"hs": 8.0, "tz": 11.0}]},
    "check": {"allowable_stress": 200e6},
}
CONTOUR = {
    "scale": 3.041,
    "shape": 1.484,
    "location": 0.661,
    "mean": [0.7, 1.27, 0.131],
    "deviation": [0.1334, 0.0264, -0.1906],
}
MOORED = {
    "hull": {"length": 80, "breadth": 40, "draft": 8, "panel_size": 5},
    "mass": {"centre": [0, 0, 0]},
    "moorings": [{"stiffness": [1e5, 1e5, 0]}],
    "waves": {"frequencies": "auto", "headings": [180]},
    "storms": {"spectrum": "jonswap", "states": [{"hs": 6, "tp": 9}], "duration": 10800},
}
PONTOON = {
    "water": {"depth": 6},
    "hull": {"length": 60, "breadth": 30, "draft": 1, "panel_size": 4},
    "beam": {"youngs_modulus": 2.1e11, "modes": 16, "damping": 0.01, "plates": box_section(30, 3, 0.025)},
    "waves": {"frequencies": steps(0.2, 1.6, 0.04), "headings": [180, 135, 90]},
    "output": {"drift": False},
    "storms": {"spectrum": "jonswap", "states": [{"hs": 1, "tp": 10}]},
    "check": {"allowable_stress": 235e6},
}


def judged(results, changes):
    """In other seas, or against other limits."""
    design = changed(json.loads(results.attrs["design"]), changes)
    return with_statistics(results, DesignTables.model_validate(design))


def outcome(results, changes=None):
    found = verdict(judged(results, changes) if changes else results)
    return found.status, " ".join(found.reasons)


def withheld(results, changes, words):
    status, reasons = outcome(results, changes)
    return status == "incomplete" and words in reasons


def check_of(results, name):
    return next(check for check in verdict(results).checks if check.name == name)


@pytest.fixture(scope="module")
def ship():
    return run(SHIP)


@pytest.fixture(scope="module")
def pontoon():
    return run(PONTOON)


def test_a_sound_design_passes_with_no_reason_and_lists_its_choices(ship):
    summary = summarise(ship)
    assert (ship.attrs["verdict"], summary["verdict"]["status"], summary["verdict"]["reasons"]) == ("pass", "pass", [])
    assert "only at the headings that the case lists: 180°" in " ".join(summary["assumptions"])


def test_the_default_heading_does_not_pass(tmp_path):
    results = run(SHIP, {"waves.headings": None}, tmp_path)
    assert withheld(results, {}, "no headings")
    process = command("report", tmp_path, "--strict")
    assert (process.returncode, "no headings" in process.stdout) == (3, True)


def test_a_contour_needs_a_high_fractile(ship):
    seas = {"storms": {"duration": 10800, "contour": CONTOUR}, "check.allowable_stress": 207e6}
    found = check_of(judged(ship, seas), "stress")
    assert found.value == pytest.approx(197e6, rel=0.01)
    assert found.bound > 218e6  # the long-term value of the same climate
    assert withheld(ship, seas, "storms.risk")
    assert outcome(ship, seas | {"storms.risk": 0.1})[0] == "fail"
    assert outcome(ship, seas | {"check.allowable_stress": 280e6})[0] == "pass"


def test_the_still_water_load_counts_unless_the_case_leaves_it_out():
    heavy = [{"x": [-30, 30], "mass_per_length": 6.5e5}]
    results = run(SHIP, {"beam.segments": heavy})
    waves, whole = (check_of(judged(results, {"check.still_water": each}), "stress") for each in (False, True))
    assert check_of(results, "stress").value == waves.value < 0.8 * whole.value
    limit = {"check.allowable_stress": 0.98 * whole.value}
    assert withheld(results, limit, f"still-water load. With that, the stress could be {whole.shown(whole.value)}")
    assert outcome(results, limit | {"check.still_water": False})[0] == "pass"
    assert outcome(results, limit | {"check.still_water_moment": 0.0})[0] == "pass"


def test_thin_webs_do_not_pass_on_bending_alone():
    plates = box_section(50, 26, 0.04)
    plates[1]["thickness"] = plates[3]["thickness"] = 0.003
    results = run(SHIP, {"beam.plates": plates})
    force = float(results.max_vertical_shear_force.max())
    assert check_of(results, "stress").bound > np.sqrt(3) * force / (2 * 26 * 0.003) > 200e6
    assert withheld(results, {}, "shear stress")
    assert outcome(results, {"check.shear": False})[0] == "pass"


def test_a_square_pontoon_does_not_pass_as_a_girder():
    wide = {
        "hull": {"length": 200, "breadth": 200, "draft": 2, "panel_size": 16},
        "beam.plates": box_section(200, 5, 0.02),
        "waves": {"frequencies": steps(0.3, 1.02, 0.04), "headings": [180, 90]},
        "storms": {"spectrum": "jonswap", "states": [{"hs": 2.5, "tp": 12}]},
        "check.shear": False,
    }
    results = run(SHIP, wide)
    assert withheld(results, {}, "transverse bending")
    assert outcome(results, {"check.transverse_bending": False})[0] == "pass"


def test_a_sea_too_high_for_the_depth_does_not_pass(pontoon):
    assert outcome(pontoon)[0] == "pass"
    high = judged(pontoon, {"storms.states": [{"hs": 9, "tp": 14}]})
    status, reasons = outcome(high)
    assert (status, "cannot be so high" in reasons, check_of(high, "grounding").status) == ("fail", True, "fail")
    assert "±" not in verdict(high).sentence() + check_of(high, "stress").sentence()
    scatter = {
        "storms": None,
        "scatter.states": [{"hs": 1, "tp": 10, "weight": 1}, {"hs": 4, "tp": 10, "weight": 1e-5}],
    }
    assert "cannot be so high" in outcome(pontoon, scatter)[1]


def test_a_hull_that_would_ground_fails():
    results = run(PONTOON, {"water.depth": 3, "hull.draft": 2.6, "hull.panel_size": 5})
    found = check_of(results, "grounding")
    assert (verdict(results).status, found.limit) == ("fail", pytest.approx(0.4, abs=0.01))
    assert "grounding" not in judged(results, {"storms.states": [{"hs": 0.1, "tp": 10}]}).check


def test_green_water_and_keel_emergence_are_checked_where_they_have_limits(pontoon):
    assert "green_water" not in pontoon.check
    largest = float(pontoon.max_side_relative_elevation.max())
    for key in ("check.freeboard", "check.keel_emergence"):
        assert [outcome(pontoon, {key: factor * largest})[0] for factor in (0.95, 3)] == ["fail", "pass"]


def test_the_sea_doubles_at_a_wall_and_vanishes_at_a_cork():
    wall = {
        "hull": {"length": 200, "breadth": 10, "draft": 12, "panel_size": 2.5},
        "mass": {"fixed": True},
        "waves": {"frequencies": [1.3], "headings": [90]},
        "output": {"drift": False},
    }
    results = run(wall)
    x, y, _ = results.side_position.values.T
    heights = abs(results.side_relative_elevation.values[0, 0])
    assert heights[(y < 0) & (abs(x) < 70)].mean() == pytest.approx(2, rel=0.03)
    cork = run(PONTOON, {"water": None, "storms": None, "check": None, "waves.frequencies": [0.1]})
    assert abs(cork.side_relative_elevation).max() < 0.01


def test_a_short_or_steep_storm_blocks_a_pass_only_if_it_could_govern(ship):
    sound = {"hs": 8.0, "tz": 11.0}
    harmless = judged(ship, {"storms.states": [sound, {"hs": 1.0, "tz": 3.5}, {"hs": 2.0, "tz": 2.0}]})
    assert (verdict(harmless).status, harmless.negligible.values.tolist()) == ("pass", [False, True, True])
    assert "storm" not in harmless.attrs["warnings"]
    gentle = {"hs": 0.5, "tz": 11.0}
    limit = {"check.allowable_stress": 8e6}
    assert withheld(ship, limit | {"storms.states": [gentle, {"hs": 3.0, "tz": 4.5}]}, "shorter than the frequencies")
    assert withheld(ship, {"storms.states": [gentle, {"hs": 10.0, "tz": 7.5}]}, "steeper than 1/10")
    assert withheld(ship, {"storms.states": [sound, {"hs": 1.0, "tz": 40.0}]}, "do not cover storm 2")


def test_the_bound_on_a_short_storm_holds_its_true_figure():
    seas = {"storms.states": [{"hs": 0.01, "tz": 7}, {"hs": 0.7, "tz": 3}], "check.shear": False}
    seas |= {"check.transverse_bending": False, "check.still_water": False, "hull.panel_size": 2.5, "beam.modes": 12}
    cut, whole = (
        check_of(run(PONTOON, seas | {"waves.frequencies": steps(0.3, top, 0.1)}), "stress") for top in (1.5, 3)
    )
    assert 1.2 * cut.value < whole.value < cut.bound


def test_a_mooring_carries_the_mean_drift():
    results = run(MOORED, {"moorings.0.allowable_force": 7e5})
    mean = -float(results.mean_drift_force[0, 0, 0])
    assert mean == pytest.approx(606e3, rel=0.01)
    assert float(results.max_joint_load.max()) == pytest.approx(mean + 158e3, rel=0.005)
    assert (verdict(results).status, verdict(results).governing.place) == ("fail", "mooring 1")


def test_the_error_bar_of_a_mooring_holds_that_of_the_drift():
    soft = {"waves.frequencies": steps(0.4, 1.4, 0.1), "moorings.0.stiffness": [1e3, 1e3, 0]}
    coarse, fine = (check_of(run(MOORED, soft | {"hull.panel_size": size}), "joint_force") for size in (10, 3))
    assert 0.005 < abs(fine.value / coarse.value - 1) < coarse.sources["mesh"]


def test_drift_that_is_not_computed_is_bounded():
    quick = {"hull.panel_size": 7, "waves.frequencies": steps(0.3, 1.6, 0.05), "moorings.0.allowable_force": 7e5}
    without = run(MOORED, quick | {"output.drift": False, "check.slow_drift": False})
    assert withheld(without, {}, "mean drift")
    assert check_of(without, "joint_force").bound > 764e3
    results = run(MOORED, quick | {"moorings.0.allowable_force": 1.5e6})
    assert withheld(results, {}, "slowly varying")
    assert outcome(results, {"check.slow_drift": False})[0] == "pass"


def test_each_joint_has_its_own_limit():
    springs = [{"stiffness": [1e5, 0, 0]}, {"stiffness": [0, 1e5, 0], "allowable_force": 1e4}]
    results = run(MOORED, {"hull.panel_size": 7, "waves.frequencies": steps(0.3, 1.6, 0.05), "moorings": springs})
    found = check_of(results, "joint_force")
    assert (found.place, found.limit, found.status) == ("mooring 2", 1e4, "pass")
    assert "1 have no limit" in " ".join(summarise(results)["assumptions"])


def test_a_stiffened_plate_needs_its_fibre():
    shell = {
        "youngs_modulus": 2.06e11,
        "thickness": 0.04,
        "bending_thickness": 1.026,
        "element_size": 7.5,
        "modes": 16,
        "plates": [{"x": [-30, 30], "y": [-15, 15], "z": 0.5}],
    }
    case = changed(PONTOON, {"beam": None, "shell": shell})
    assert withheld(run(case), {}, "fibre_distance")
    assert outcome(run(case, {"shell.fibre_distance": 1.5}))[0] == "pass"


def test_an_acoustic_resonance_is_left_out_only_by_choice():
    long = {
        "hull": {"length": 1500, "breadth": 60, "draft": 8, "panel_size": 30},
        "cushions": [{"x": [-745, 745], "y": [-20, 20], "draft": 3, "height": 8}],
        "air": {"surface_loss": 0.05},
        "waves": {"frequencies": steps(0.2, 0.8, 0.05), "headings": [180]},
        "output": {"drift": False},
        "storms": {"states": [{"hs": 0.5, "tz": 14}]},
        "check": {},
    }
    assert "acoustic resonance" in outcome(run(long))[1]
    chosen = run(long, {"air.acoustic_modes": 0})
    assert "acoustic" not in outcome(chosen)[1]
    assert "acoustic modes from 0.2" in " ".join(summarise(chosen)["assumptions"])


def test_a_large_stress_with_no_limit_withholds_the_pass(ship):
    only_slope = {"check": {"deck_slope": 19.0}}
    assert outcome(ship, only_slope)[0] == "pass"
    assert withheld(ship, only_slope | {"check.still_water_moment": 2e10}, "check.allowable_stress")


def test_the_assumptions_say_what_the_air_does():
    sealed, vented = (
        " ".join(summarise(run(RUNWAY, each))["assumptions"]) for each in ({}, {"cushions.0.outflow": 0.1})
    )
    assert ("keep their air" in sealed, "vents" in sealed) == (True, False)
    assert ("keep their air" in vented, "vents" in vented) == (False, True)


def test_strict_does_what_its_help_says(tmp_path):
    run(RUNWAY, {"storms.states": [{"hs": 1, "tz": 10}]}, tmp_path)
    process = command("report", tmp_path, "--strict")
    assert (process.returncode, process.stdout.split(".")[0]) == (0, "UNCHECKED")
    assert "With no limit to check, exit with 0" in " ".join(command("run", "--help").stdout.split())


def test_coarse_headings_keep_the_spreading():
    """A cork follows the water, so in cosⁿ seas its sway is 1/√(n + 1) of its surge."""
    cork = {
        "hull": {"length": 0.4, "breadth": 0.4, "draft": 0.1, "panel_size": 0.2},
        "waves": {"frequencies": steps(0.2, 3.0, 0.05), "headings": steps(0, 180, 45)},
        "storms": {"states": [{"hs": 2, "tz": 10}], "spreading": 8},
    }
    surge, sway = run(cork).max_RAO.values[0, 0, :2]
    assert sway / surge == pytest.approx(1 / 3, rel=0.01)


def test_results_of_the_first_release_cannot_pass():
    stored = megafloat.open_results(ROOT / "tests" / "format_1" / "shells" / "0.6")
    assert withheld(stored, {"check.allowable_stress": 1e9}, "Run the case again")
    for key, value in (("check.still_water", True), ("check.freeboard", 1.0)):
        with pytest.raises(InputError, match="Run the case again"):
            judged(stored, {key: value})


@pytest.mark.parametrize("seed", range(4))
def test_a_lower_limit_or_a_higher_sea_never_helps(seed, ship, pontoon):
    random = np.random.default_rng(seed)
    results = (ship, pontoon)[seed % 2]
    states = [{"hs": random.uniform(0.3, 1.5), "tz": random.uniform(7, 10)}, {"hs": 0.4, "tz": random.uniform(2, 6)}]
    design = {"storms.states": states, "check.still_water": bool(random.integers(2))}
    stress = check_of(judged(results, design), "stress").value

    def status(height, limit):
        seas = [state | {"hs": height * state["hs"]} for state in states]
        return outcome(results, design | {"storms.states": seas, "check.allowable_stress": limit * stress})[0]

    for series in (
        [status(1, limit) for limit in (20, 2, 1.05, 0.99, 0.5)],
        [status(h, 20) for h in (1, 3, 8, 22, 50)],
    ):
        ranks = [{"pass": 0, "fail": 2}.get(each, 1) for each in series]
        assert (ranks == sorted(ranks), ranks[0], ranks[-1]) == (True, 0, 2), series


def test_a_shell_whose_modes_miss_its_bending_is_bounded_by_its_girder():
    """Its one elastic mode bends it vertically, but these waves bend it sideways."""
    seas = {"storms.states": [{"hs": 2.0, "tz": 8.0}], "waves.headings": [110], "check.still_water": False}
    as_girder = check_of(run(SHIP, seas), "stress").value
    shell = {"youngs_modulus": 2.1e11, "thickness": 0.04, "bending_thickness": 2.0, "fibre_distance": 4.1, "depth": 26}
    results = run(SHIP, seas | {"beam": None, "shell": shell | {"element_size": 13, "modes": 7}})
    found = check_of(results, "stress")
    assert 1.3 * found.value < as_girder < found.bound
    assert withheld(results, {"check.allowable_stress": 0.95 * as_girder}, "modes do not carry")


def test_a_response_that_still_rises_at_the_end_of_the_range_is_bounded():
    """A small buoy's acceleration goes with ω², and it resonates in heave at about 2.2 rad/s."""
    buoy = {
        "hull": {"length": 4, "breadth": 4, "draft": 1, "panel_size": 0.8},
        "waves": {"frequencies": steps(0.3, 1.3, 0.05), "headings": [180]},
        "output": {"drift": False},
        "storms": {"states": [{"hs": 0.5, "tz": 8}]},
        "check": {"deck_acceleration": 10.0},
    }
    cut, whole = (check_of(run(buoy, {"waves.frequencies.stop": top}), "deck_acceleration") for top in (1.3, 3.5))
    assert cut.value * (1 + cut.uncertainty) < whole.value < cut.bound
