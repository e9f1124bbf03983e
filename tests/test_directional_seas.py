"""Storms and scatter diagrams by direction, swell, and the TMA spectrum."""

import numpy as np
import pytest
from cases import BARGE, changed, run

import megafloat
from megafloat.case.design_basis import design_basis
from megafloat.design.verdict import verdict
from megafloat.sea.water import Water

WAVES = {"frequencies": {"start": 0.25, "stop": 1.6, "step": 0.05}, "headings": {"start": 0, "stop": 180, "step": 15}}
FLOATER = changed(BARGE, {"hull.panel_size": 12.0, "waves": WAVES, "check": {"second_mesh": 2.0, "deck_slope": 15.0}})
FLOATER = changed(FLOATER, {"mass.damping_matrix": np.diag([0, 0, 0, 5e7, 0, 0.0]).tolist()})
WIND, SWELL = {"hs": 2.0, "tp": 9.0}, {"hs": 1.5, "tp": 14.0, "gamma": 2.0}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("solves")


@pytest.fixture(scope="module")
def all_round(folder):
    return run(FLOATER, {"storms": {"spectrum": "jonswap", "states": [WIND, SWELL]}}, folder, report=False)


@pytest.fixture
def in_seas(all_round, folder):
    return lambda states, changes=None: run(
        FLOATER, {"storms": {"spectrum": "jonswap", "states": states}} | (changes or {}), reuse=folder
    )


def slope(results, name="deck_slope"):
    return next(check for check in verdict(results).checks if check.name == name)


def test_a_storm_counts_only_within_its_sector(all_round, in_seas):
    results = in_seas([WIND | {"headings": [150, 210]}])
    assert results.max_RAO.values[0, 10:] == pytest.approx(all_round.max_RAO.values[0, 10:])
    assert not results.max_RAO.values[0, :10].any()
    assert slope(results).value == pytest.approx(all_round.max_deck_slope[0, 10:].max())
    assert slope(results).heading == 150
    assert slope(results).sources["headings"] < 0.01, slope(results).sources
    assert slope(in_seas([WIND | {"headings": [255, 285]}])).value == pytest.approx(all_round.max_deck_slope[0].max())
    assert slope(in_seas([WIND | {"headings": [345, 15]}])).heading in (0, 15)


def test_a_sectors_end_between_two_headings_is_bounded(all_round, in_seas):
    results = in_seas([WIND | {"headings": [121, 180]}])
    inside, outside = (float(all_round.max_deck_slope[0, k].max()) for k in (9, 8))
    assert (slope(results).value, slope(results).bound) == pytest.approx((inside, outside), rel=1e-3)
    tight = in_seas([WIND | {"headings": [121, 180]}], {"check.deck_slope": float(np.degrees(inside + outside) / 2)})
    assert verdict(tight).status == "incomplete"


def test_headings_that_miss_a_sector_give_no_pass(in_seas):
    found = verdict(in_seas([WIND | {"headings": [100, 180]}], {"waves.headings": [180]}))
    assert found.status == "incomplete"
    assert any("ends of the sector" in reason for reason in found.reasons)
    with pytest.raises(megafloat.InputError, match="where no heading is solved"):
        in_seas([WIND | {"headings": [80, 100]}], {"waves.headings": [180]})


def test_automatic_headings_hold_a_sectors_ends(in_seas):
    results = in_seas([WIND | {"headings": [200, 243]}], {"waves.headings": "auto"})
    assert slope(results).heading == 243
    assert verdict(results).status == "pass"


def test_the_variances_of_wind_sea_and_swell_add(all_round, in_seas):
    wind, swell = all_round.max_RAO.values**2
    assert in_seas([WIND | {"swell": SWELL}]).max_RAO.values[0] ** 2 == pytest.approx(wind + swell, rel=1e-5, abs=1e-12)
    crossing = in_seas([WIND | {"swell": SWELL | {"heading": 60}}])
    assert crossing.max_RAO.values[0] ** 2 == pytest.approx(wind + swell[4], rel=1e-5, abs=1e-12)
    assert crossing.attrs["mirror_planes"] == ""


def test_a_swell_that_the_frequencies_miss_gives_no_pass(in_seas):
    assert verdict(in_seas([WIND])).status == "pass"
    assert verdict(in_seas([WIND | {"swell": {"hs": 0.5, "tp": 30.0}}])).status == "incomplete"


def test_sectors_of_a_scatter_diagram_add_up_to_the_whole(in_seas, tmp_path):
    (tmp_path / "one.csv").write_text("Hs/Tz,6,8\n1,30,20\n2,5,3\n")

    def long_term(**keys):
        return slope(in_seas([WIND], {"scatter": keys}), "long_term_deck_slope").value

    file = str(tmp_path / "one.csv")
    sectors = [
        {"file": file, "headings": limits, "weight": weight} for limits, weight in (([-45, 45], 1), ([45, 315], 3))
    ]
    assert long_term(sectors=sectors) == pytest.approx(long_term(file=file), rel=1e-3)
    assert (
        long_term(file=file, headings=[170, 190]) < 0.7 * long_term(file=file) < long_term(file=file, headings=[90, 90])
    )


def test_a_table_of_storms_may_have_sectors_and_swell(tmp_path):
    (tmp_path / "storms.csv").write_text(
        "Hs (m);Tp (s);sector from (deg);Sector_to;swell Hs;swell Tp\n2,5;9;99;150;1;14\n3;10;350;10;0;0\n"
    )
    first, second = design_basis(
        megafloat.build_case(changed(BARGE, {"storms.file": "storms.csv"}), folder=tmp_path).tables
    ).states
    assert (str(first.sector), first.swell.state.hs, second.sector.width, second.swell) == ("99° to 150°", 1, 20, None)


def test_tma_is_jonswap_times_kitaigorodskiis_factor():
    def state(spectrum, depth):
        keys = {"water.depth": depth, "storms": {"spectrum": spectrum, "states": [{"hs": 2.0, "tp": 10.0}]}}
        return design_basis(megafloat.build_case(changed(BARGE, keys)).tables).states[0]

    shallow, plain, water = state("tma", 8.0), state("jonswap", 8.0), Water(depth=8.0)
    omega = np.linspace(0.9, 3.0, 30)
    k = np.array([water.wavenumber(each) for each in omega])
    exact = np.tanh(8 * k) ** 2 / (1 + 16 * k / np.sinh(16 * k))
    ratio = shallow.density(omega) / plain.density(omega) / exact
    assert np.ptp(ratio) < 0.1 * ratio.mean()
    fine = np.linspace(0.1, 20, 20_000)
    assert 4 * np.sqrt(np.trapezoid(shallow.density(fine), fine)) == pytest.approx(2.0, rel=1e-3)
    assert fine[shallow.density(fine).argmax()] == pytest.approx(2 * np.pi / 10, rel=3e-3)
    assert state("tma", 5000.0).density(omega) == pytest.approx(plain.density(omega), rel=1e-6)


@pytest.mark.parametrize(
    ("storms", "words"),
    [
        ({"states": [WIND | {"headings": [210, 150]}]}, "lower heading first"),
        ({"states": [WIND], "spectrum": "tma"}, "water.depth"),
        ({"states": [WIND | {"swell": SWELL | {"heading": 33}}]}, "33°, which is not solved"),
    ],
)
def test_bad_seas_are_refused(storms, words):
    with pytest.raises(megafloat.InputError, match=words):
        run(BARGE, {"storms": storms})


MOORED = {
    "hull": {"length": 50, "breadth": 16, "draft": 2, "panel_size": 10},
    "moorings": [{"point": [0, 0, 0], "stiffness": [1.6e5, 1e4, 0, 0, 0, 1e7], "allowable_force": 5e5}],
    "waves": {"frequencies": {"start": 0.45, "stop": 1.75, "step": 0.065}, "headings": [180]},
    "scatter": {"spectrum": "jonswap", "states": [{"hs": 1.0, "tp": 8.0, "weight": 1}]},
    "check": {"slow_drift": False},
}


def test_a_low_swell_below_the_frequencies_withholds_the_long_term_pass():
    """It drives the surge resonance at 0.3 rad/s, of which the range shows no sign."""
    seas = {"scatter.states": [{"hs": 2.0, "tp": 8.0, "weight": 1}, {"hs": 0.6, "tp": 21.0, "weight": 1}]}
    listed = run(MOORED, seas)
    assert "miss the long waves of 1" in " ".join(listed.reason.values)
    assert listed.attrs["verdict"] == "incomplete"


def test_a_hot_spot_that_mixes_even_and_odd_loads_breaks_the_symmetry():
    fatigue = {"fatigue": {"log_a": 12.0, "life": 20}}
    planes = [
        run(MOORED, fatigue | {"moorings.0.hot_spots": [factors]}).attrs["mirror_planes"]
        for factors in ([50, 0, 0, 0, 0, 0], [50, 0, 50, 0, 0, 0], [50, 50, 0, 0, 0, 0])
    ]
    assert planes == ["xy", "y", ""]


def test_a_sector_of_one_heading_is_that_heading_in_the_long_term():
    alone = run(MOORED, {"waves.headings": [90]})
    among = run(MOORED, {"waves.headings": [0, 30, 60, 90], "scatter.states.0.headings": [90, 90]})
    values = [float(each.check_value.sel(check="long_term_joint_force")) for each in (alone, among)]
    assert values[1] == pytest.approx(values[0], rel=1e-3)


def test_the_frequencies_error_is_the_same_far_from_the_origin():
    near, far = (
        run(MOORED, {"hull.offset": [x, 0, 0], "moorings.0.point": [x, 0, 0]}).check_uncertainty.sel(
            check="long_term_joint_force", uncertainty_source="frequencies"
        )
        for x in (0, 2000)
    )
    assert float(far) == pytest.approx(float(near), abs=2e-3)
