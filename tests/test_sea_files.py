"""Storm tables, scatter diagrams and spectra: every unit is converted or refused, and nothing is dropped in silence."""

import json

import numpy as np
import pytest
from support import command, waves

from megafloat import InputError
from megafloat.case.design_basis import storm_states
from megafloat.case.sea_files import read_scatter, read_spectrum, read_storms
from megafloat.study.cases import reassessed

BARGE = "[hull]\nlength = 40\nbreadth = 20\ndraft = 2\npanel_size = 10\n"
FOOT = 0.3048


@pytest.fixture
def read(tmp_path):
    """Gives what the reader does, and its notes."""

    def read(reader, text, *arguments):
        (tmp_path / "sea.csv").write_text(text, encoding="utf-8")
        notes = []
        return reader(tmp_path / "sea.csv", *arguments, notes), " ".join(notes)

    return read


@pytest.mark.parametrize(
    ("header", "turn", "metres"),
    [
        ("frequency (Hz),density (ft^2/Hz)", 2 * np.pi, FOOT),
        ("f [Hz],S(f) [cm²/Hz]", 2 * np.pi, 0.01),
        ("f (Hz),S(f)", 2 * np.pi, 1),
        ("frequency,density\nHz,ft**2/Hz", 2 * np.pi, FOOT),
        ("ω (rad/s),S(ω) (ft2·s/rad)", 1, FOOT),
        ("omega,density (m^2/(rad/s))", 1, 1),
        ("omega,density (mm2 s)", 1, 0.001),
    ],
)
def test_a_spectrum_of_one_metre_has_that_height_in_any_unit(load, tmp_path, header, turn, metres):
    triangle = ((0.5, 0), (0.75, 0.25), (1.0, 0))  # m0 = 1/16 m²
    rows = [f"{omega / turn},{density * turn / metres**2}" for omega, density in triangle]
    (tmp_path / "buoy.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    case = load(BARGE + waves([0.5]) + '[storms]\nspectrum = "table"\nspectrum_file = "buoy.csv"')
    (state,) = storm_states(case.tables.storms)
    assert (state.hs, state.period("tp"), case.notes) == (pytest.approx(1), pytest.approx(2 * np.pi / 0.75), ())


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("f (Hz),density (m2/Hz/deg)", "Convert it to m2/Hz"),
        ("f (Hz),density (m2)", "Convert it to m2/Hz"),
        ("f (Hz),density (m/Hz)", "Convert it to m2/Hz"),
        ("f (Hz),density (m2 s/rad)", "not per unit"),
        ("omega,S(f)", "not per unit"),
        ("f (rpm),density", "Convert it to rad/s"),
        ("# in ft2/Hz\nf (Hz),density", "line 1 mentions 'ft'"),
        ("Frequencies in Hz\nomega,density", "line 1 mentions 'hz'"),
    ],
)
def test_a_spectrum_in_a_doubtful_unit_is_refused(read, header, message):
    with pytest.raises(InputError, match=message):
        read(read_spectrum, header + "\n0.1,0\n0.2,1\n0.3,0")


@pytest.mark.parametrize("heading", ["γ", "Gamma (-)", "Peak enhancement factor"])
def test_gamma_by_any_name_sets_the_zero_crossing_period(load, tmp_path, heading):
    (tmp_path / "sea.csv").write_text(f"Hs,Tp,{heading}\n3,9,7", encoding="utf-8")
    case = load(BARGE + waves([0.5]) + '[storms]\nspectrum = "jonswap"\nfile = "sea.csv"')
    assert storm_states(case.tables.storms)[0].period("tz") == pytest.approx(7.46, abs=0.005)


@pytest.mark.parametrize(
    "text",
    [
        "Hs (ft),Tz\n10,8",
        "Hs_ft,Tz_s\n10,8",
        "Hs in feet;Tz, s\n10;8",
        "Hs,Tz\n[ft],[s]\n10,8",
        "Hs Tz\n(ft) (s)\n10 8",
        "Hs/cm,Tz (ms)\n304.8,8000",
        "Converted from feet\nHs (m),Tz\n3.048,8",
    ],
)
def test_storms_in_other_units_are_converted(read, text):
    (state,), notes = read(read_storms, text)
    assert (state.hs, state.tz, notes) == (pytest.approx(10 * FOOT), pytest.approx(8), "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Heights in feet\nHs,Tz\n10,8", r"line 1 mentions 'feet'.*Hs \(m\)"),
        ("Hs,Tz\n# ft,s\n10,8", "line 2 mentions 'ft'"),
        ("Hs,Tz,Unit\n3,8,m\n10,8,ft", "line 3 mentions 'ft'"),
        ("Hs (m),Tz\nft,s\n10,8", "line 2: hs is in 'ft', but in 'm'"),
        ("Name,Hs,Tz\nA,3,8\nB,5,9\nMean,4,8.5", "line 4: it is labelled 'Mean'"),
        ("Hs,Tz,\n3,8,\n5,9,\n8,17,Total:", "line 4: it is labelled"),
        ("Hs,Tz\n3,8\n99.00,99.00", "line 3: hs is 99, which marks"),
        ("Hs Tz Dir\n3 8 180\n5 90", "line 3: it has fewer cells"),
    ],
)
def test_what_is_not_a_sea_state_is_not_taken_for_one(read, text, message):
    with pytest.raises(InputError, match=message):
        read(read_storms, text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("No,Hs,Tz,Spread,\n1,3,8,4,x", "'No', 'Spread', number 5"),
        ("9,12\nHs,Tz\n3,8\n# 5,9", "passed over: 1, 4."),
        ("In 300 ft of water\nHs,Tz\n3,8", "line 1 mentions 'ft'"),
    ],
)
def test_what_is_passed_over_is_named(read, text, note):
    (state,), notes = read(read_storms, text)
    assert (state.hs, state.tz) == (3, 8)
    assert note in notes


@pytest.mark.parametrize("rows", ["Operating,3,8\nMaximum,9,12", "Mean,3,8\nMax,9,12"])
def test_a_storm_that_sums_up_no_others_may_be_called_the_maximum(read, rows):
    states, _ = read(read_storms, f"Name,Hs,Tz\n{rows}")
    assert [state.hs for state in states] == [3, 9]


def test_a_run_and_a_new_report_both_name_the_columns(solve, tmp_path):
    (tmp_path / "first.csv").write_text("Hs,Tz,Duration\n2,8,3")
    (tmp_path / "second.csv").write_text("Hs,Tz,Heading\n2,8,90")
    results = solve(BARGE + waves([0.5, 0.8]) + '[storms]\nfile = "first.csv"')
    warnings = json.loads(reassessed(results, tmp_path, tmp_path / "second.csv").attrs["warnings"])
    assert "first.csv: These columns were passed over: 'Duration'." in warnings
    assert "second.csv: These columns were passed over: 'Heading'." in warnings


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Hs (ft)/Tz (s),5,6\n10,1,3", ""),
        ("Hs [cm] \\ Tz,5,6,Total\n304.8,1,3,4\nTotal,1,3,4", ""),
        ("Hs in ft / Tz in s;5;6\n10;1%;3%", ""),
        ("Hs/Tz,5,6,\n3.048,1,3,9", "column 4"),
        ("Hs/Tz,5,6\n3.048,1,3\nSum,2,7", "line 3"),
        ("Hs/Tz,5,6\n3.048,1,3\n# 4,1,1", "line 3"),
    ],
)
def test_a_matrix_has_its_units_converted_and_its_totals_checked(read, text, note):
    states, notes = read(read_scatter, text, None)
    assert np.allclose([(each.hs, each.tz, each.weight) for each in states], [(3.048, 5, 1), (3.048, 6, 3)])
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("text", "period", "message"),
    [
        ("Hs (fathoms)/Tz,5,6\n1,1,3", None, "units in its corner"),
        ("Hs in feet\nHs/Tz,5,6\n1,1,3", None, "line 1 mentions 'feet'"),
        ("Hmax/Tz,5,6\n1,1,3", None, "significant height"),
        ("Hs/Tz,5,6\n1,10%,0.9", None, "no % sign"),
        (",Tp (s),\nHs,5,6\n1,1,3", "tz", "title names tp"),
        ("hs,tp,weight\n1,5,3", "tz", 'scatter.period = "tp"'),
    ],
)
def test_a_doubtful_scatter_diagram_is_refused(read, text, period, message):
    with pytest.raises(InputError, match=message):
        read(read_scatter, text, period)


def test_a_mode_table_names_the_column_that_it_does_not_use(tmp_path):
    (tmp_path / "mode.csv").write_text("x (mm),w,uy\n-20000,1,1\n0,-1,0\n20000,1,1")
    (tmp_path / "case.toml").write_text(BARGE + waves([0.5]) + '[[modes]]\nname = "sag"\nfile = "mode.csv"')
    assert "mode.csv: These columns were passed over: 'uy'." in command("check", tmp_path / "case.toml").stdout


@pytest.mark.parametrize(
    ("headings", "advice"),
    [
        ([0, 0.7854, 1.5708, 2.3562, 3.1416], "for 3.142 rad, write 180"),
        ([-1.57], "write -90"),
        ([0, 45, 90, 135, 180], ""),
        ([0, 2.5, 5, 7.5], ""),
        ([0, 5], ""),
    ],
)
def test_headings_in_radians_are_warned_of(load, headings, advice):
    notes = " ".join(load(BARGE + waves([0.5], headings)).notes)
    assert advice in notes if advice else not notes


def test_a_table_of_storms_may_hold_their_wind_and_current(tmp_path):
    (tmp_path / "storms.csv").write_text("Hs,Tp,wind_speed (m/s),wind_heading,current_speed\n2,9,20,99,0.5\n")
    (state,) = read_storms(tmp_path / "storms.csv")
    assert (state.wind_speed, state.wind_heading, state.current_speed, state.current_heading) == (20, 99, 0.5, None)
