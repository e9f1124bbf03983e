"""The search for the lightest design that passes."""

import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from cases import changed
from support import command

import megafloat
from megafloat.errors import InputError
from megafloat.files.toml import as_toml
from megafloat.results.sizing import sizing_of
from megafloat.study.cases import reassessed
from megafloat.study.sizing.search import Search
from megafloat.study.sizing.space import Space
from megafloat.study.sizing.trial import Fidelity, Trial, best_of
from verification.sizing import PONTOON, passes, steel_mass

SMALL = changed(
    PONTOON,
    {
        "hull.panel_size": 14.0,
        "beam.modes": 12,
        "waves": {"frequencies": {"start": 0.3, "stop": 1.1, "step": 0.05}, "headings": [180, 150]},
        "output.drift": False,
        "optimise.samples": 1,
    },
)


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    """Its storms are in a file beside the case."""
    home = tmp_path_factory.mktemp("sizing")
    (home / "storms.csv").write_text("Hs,Tp\n4,11\n")
    tables = changed(SMALL, {"storms": {"file": "storms.csv"}, "optimise.variables.1.name": "<sides> $\\x$"})
    (home / "case.toml").write_text(as_toml(tables))
    process = command("optimise", home / "case.toml", "-o", home / "deep" / "out", "--strict")
    assert process.returncode == 0, process.stderr
    return home / "deep" / "out", process


def test_the_winner_is_a_whole_case_whose_own_run_passes_with_the_same_figures(sized):
    folder, process = sized
    assert "optimise" not in tomllib.loads((folder / "best.toml").read_text())
    again, stored = megafloat.run(megafloat.load_case(folder / "best.toml")), megafloat.open_results(folder)
    assert again.attrs["verdict"] == stored.attrs["verdict"] == "pass"
    assert stored.check_value.values == pytest.approx(again.check_value.values, rel=1e-6)
    assert stored.attrs["panel_solves"] <= 3 * again.attrs["panel_solves"]
    assert "PASS. Stress" in process.stdout
    assert "Design 5: " in process.stderr


def test_no_design_with_three_percent_less_steel_passes(sized):
    found = json.loads((sized[0] / "summary.json").read_text())["sizing"]
    flanges, sides = (found["values"][f"beam.plates[{number}].thickness"] for number in (1, 3))
    assert found["steel_mass"] == pytest.approx(steel_mass(flanges, sides))
    for other_sides in sides * np.array([0.7, 1, 1.4]):
        other_flanges = (0.97 * found["steel_mass"] - steel_mass(0, other_sides)) / steel_mass(1, 0)
        assert not passes(SMALL, other_flanges, other_sides)


def test_the_solves_of_other_plates_foretell_the_whole_run(sized):
    sizing = sizing_of(megafloat.open_results(sized[0]))
    estimate = next(each for each in sizing.designs if each.values == sizing.best.values and each.fidelity == "careful")
    assert sizing.best.values[0] < 0.6 * sizing.designs[0].values[0]
    assert estimate.demand == pytest.approx(sizing.best.demand, rel=3e-3)


def test_a_second_search_solves_nothing(sized):
    folder, _ = sized
    best = (folder / "best.toml").read_text()
    results = megafloat.optimise(megafloat.load_case(folder.parents[1] / "case.toml"), folder, report=False)
    assert results.attrs["panel_solves"] == 0
    assert (folder / "best.toml").read_text() == best


def test_the_report_keeps_its_chapter_but_not_for_other_seas(sized, tmp_path):
    folder, _ = sized
    assert command("report", folder).returncode == 0
    page = (folder / "report.html").read_text("utf-8")
    assert "<h2>Sizing</h2>" in page
    assert "&lt;sides&gt;" in page
    (tmp_path / "storms.csv").write_text("Hs,Tp\n5,11\n")
    assert not sizing_of(reassessed(megafloat.open_results(folder), folder, tmp_path / "storms.csv"))


def test_where_nothing_passes_it_names_the_check_and_gives_the_nearest_design():
    variable = {"keys": ["beam.plates[1].thickness", "beam.plates[2].thickness"], "values": [-1, 0.004, 0.006, 0.5]}
    results = megafloat.optimise(megafloat.build_case(changed(SMALL, {"optimise.variables": [variable]})))
    sizing = sizing_of(results)
    assert (results.attrs["verdict"], sizing.best.values, sizing.binding) == ("fail", [0.006], ["stress"])
    assert "does NOT pass" in results.attrs["case"]
    assert sorted(each.values[0] for each in sizing.designs if each.fidelity == "invalid") == [-1, 0.5]


def space_of(tables):
    case = megafloat.build_case(tables)
    return Space(case, case.optimise, None)


def test_the_steel_is_that_of_the_segments_the_shells_and_every_module():
    hull = {"length": 100.0, "breadth": 40.0, "draft": 4.0, "panel_size": 25.0}
    beam = SMALL["beam"] | {"segments": [{"x": [0, 25], "area": 5.0}]}
    shell = {"youngs_modulus": 2.1e11, "thickness": 0.02, "depth": 6.0, "element_size": 10.0}
    bodies = [
        {"name": "girder", "hull": hull, "beam": beam, "repeat": {"count": [2, 1], "step": [110.0, 0.0]}},
        {"name": "shell", "hull": hull | {"offset": [0, 60, 0]}, "shell": shell},
    ]
    variables = [{"keys": ["bodies[2].shell.thickness"], "range": [0.01, 1]}]
    space = space_of(changed(SMALL, {"hull": None, "beam": None, "bodies": bodies, "optimise.variables": variables}))
    plating = 2 * (100 * 40 + 140 * 6)
    assert space.steel((0.01,)).mass == pytest.approx(7850 * (2 * (75 * 2.8 + 25 * 5) + plating * 0.01))
    assert space.steel((1.0,)).fraction == pytest.approx(7850 * plating / (1025 * 100 * 40 * 4))


class Formula:
    """Stands for `Trials`, with a demand that is given. Its estimates are too low by ``flattery``."""

    def __init__(self, space, demand, flattery, others):
        self.space, self.demand, self.flattery, self.others, self.history = space, demand, flattery, others, []

    def estimate(self, values, like=None, careful=False):
        steel = self.space.steel(values)
        bias = 1 if self.wholes else 1 - self.flattery
        demands = {"stress 0": bias * self.demand(*values), **self.others}
        self.history.append(
            Trial(values, Fidelity("careful" if careful else "rough"), steel.mass, steel.fraction, demands)
        )
        return self.history[-1]

    def whole(self, values):
        self.history.append(
            replace(
                self.estimate(values),
                fidelity=Fidelity.WHOLE,
                demands={"stress 0": self.demand(*values), **self.others},
            )
        )
        return self.history[-1]

    @property
    def wholes(self):
        return [each for each in self.history if each.fidelity == Fidelity.WHOLE]


def searched(demand, flattery=0.0, others=None):
    space = space_of(changed(SMALL, {"optimise": {"variables": SMALL["optimise"]["variables"][:1]}}))
    trials = Formula(space, demand, flattery, others or {})
    Search(space, trials).run()
    return trials.wholes


def test_it_finds_the_lighter_side_of_a_resonance():
    def demand(thickness):
        return 0.008 / thickness + 0.9 * np.exp(-((np.log(thickness / 0.022) / 0.3) ** 2))

    assert best_of(*searched(demand)).values[0] == pytest.approx(0.008, rel=0.01)


def test_a_winner_whose_whole_run_fails_is_corrected():
    first, *_, last = searched(lambda thickness: 0.015 / thickness, flattery=0.05)
    assert (first.passes, last.passes) == (False, True)
    assert last.values[0] == pytest.approx(0.015, rel=0.01)


def test_a_check_that_no_steel_can_mend_excuses_no_other():
    nearest = best_of(*searched(lambda thickness: 0.04 / thickness, others={"wet_deck 0": 1.5}))
    assert nearest.values[0] == pytest.approx(0.04, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"optimise.variables.0.keys": ["beam.plates[5].thickness"]}, "plates has only 4"),
        ({"optimise.variables.0.keys": ["beam.plates[0].thickness"]}, "counted from 1"),
        ({"optimise.variables.0.keys": ["beam.plates.thickness"]}, "say which of the 4"),
        ({"optimise.variables.0.keys": ["beam.plates[1].thicknes"]}, "Did you mean thickness"),
        ({"optimise.variables.0.keys": ["beam.plates[3].thickness"]}, "set the same thing"),
        ({"optimise.variables.0.keys": ["check.allowable_stress"]}, "not of the design"),
        ({"optimise.variables.0.keys": ["beam.iy"]}, "changes no steel"),
        ({"optimise.variables.0.range": [0.06, 0.01]}, "lower limit first"),
        ({"optimise.variables.0.range": [0.5, 0.6]}, "times the mass that must hold it"),
        ({"optimise": None}, r"\[optimise\] is missing"),
        ({"check": None}, "gives no limit"),
    ],
)
def test_a_search_that_makes_no_sense_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        megafloat.optimise(megafloat.build_case(changed(SMALL, changes)))
