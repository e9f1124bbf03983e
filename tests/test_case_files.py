import numpy as np
import pytest
from support import ELASTIC, ROOT, STORMS, waves

import megafloat
from megafloat import InputError, examples
from megafloat.case.design_basis import storm_states
from megafloat.case.sea_files import read_scatter, read_storms

CASE = ELASTIC + waves([0.5]) + STORMS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("length = 400.0", "lenght = 400.0", r"line 6: hull.lenght: unknown key. Did you mean length\?"),
        ("length = 400.0", "length = -400.0", "line 6: hull.length: it should be greater"),
        ("length = 400.0", "length = nan", "hull.length: it should be a finite number"),
        ("length = 400.0", 'length = "400"', "without quotes"),
        ("length = 400.0", "length = true", "should be a number"),
        ("length = 400.0", "length = 400,5", "line 6.*with a point"),
        ("length = 400.0", "length = 400 m", "Leave the unit out"),
        ("length = 400.0", "", "hull: length is missing"),
        ("draft = 3.0", "draft = -3.0", r"line 13: cushions\[1\].draft"),
        ("draft = 3.0", "draft = 9.0", r"cushions\[1\].draft: 9 m is deeper"),
        ("x = [-194.0, 194.0]", "x = [194.0, -194.0]", "lower limit first"),
        ("[[cushions]]", "[cushions]", r"\[\[cushions\]\]"),
        ("tz = 11.0", "tz = 11.0, tp = 14.0", r"storms.states\[1\]: it has both"),
        ("modes = 20", "modes = 20\ndensity = 1000", r"Move it under \[water\]"),
        ("modes = 20", "modes = 100000", "600"),
        ("[0.5]", "{ start = 0.1, stop = 2, step = 1e-9 }", "larger step"),
        ("[0.5]", "[]", "at least 1"),
        ("[check]", "[mass]\nfixed = true\n[check]", "both describe the structure"),
        ("neutral_axis = 10.0", "neutral_axis = 30.0", "less than depth"),
    ],
)
def test_bad_input_names_the_file_the_place_and_the_mend(solve, old, new, message):
    with pytest.raises(InputError, match=f"case.toml: .*{message}"):
        solve(CASE.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_case_reads_the_same_in_any_encoding(load, tmp_path, encoding):
    text = CASE.replace("Small runway", "Flèche – 90°")
    (tmp_path / "saved.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert megafloat.load_case(tmp_path / "saved.toml").tables == load(text).tables


def test_a_range_holds_both_ends_exactly(load):
    frequencies = load(ELASTIC + waves("{ start = 0.12, stop = 1.2, step = 0.01 }")).tables.frequencies
    assert (len(frequencies), frequencies[23], frequencies[-1]) == (109, 0.35, 1.2)


@pytest.mark.parametrize(
    "text",
    [
        "hs,tz\n8,14.27\n10.7,8.16",
        "Storms by Hs and Tz\n\nNo;HS (m);Tz [s];\n1;8,0;14,27;\n;;;\n2;10,7;8,16;\n",
        'Tz,Hm0,note\n"14,27",8,"long, low"\n"8,16","10,7",\n',
        "hs\ttz\nm\ts\n8\t14.27\n1.07E+01\t8.16\n",
        "# Hs (m)   Tz (s)\n  8.0   14.27\n 10.7    8.16\n",
    ],
)
def test_storm_tables_as_people_save_them(load, tmp_path, text):
    (tmp_path / "sea.csv").write_text(text, encoding="utf-16")
    states = load(ELASTIC + waves([0.5]) + '[storms]\nfile = "sea.csv"').tables.storms.states
    assert [(state.hs, state.tz) for state in states] == [(8, 14.27), (10.7, 8.16)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hs,tz\n8,0,14,27", "line 2.*semicolons"),
        ("hs (fathoms),tz\n8,14", "line 1.*Convert it to m"),
        ("hs,tz\n8,14\n9,", "line 3: tz"),
        ("hs,tz\n-8,14", "line 2: hs"),
        ("hs,hs,tz\n8,9,14", "two columns"),
        ("hs,tz\n#DIV/0!,14\n9,11", "line 2: hs"),
        ("8,14", "no line is a header"),
        ("hs,tz\n", "no rows"),
    ],
)
def test_ambiguous_storm_tables_are_refused(tmp_path, text, message):
    (tmp_path / "sea.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_storms(tmp_path / "sea.csv")


@pytest.mark.parametrize(
    ("reader", "text"), [(megafloat.load_case, CASE), (read_storms, 'a;Hs (m);tz\n"x";8,5;14\n;9;11\n')]
)
def test_damaged_files_give_a_result_or_a_message(tmp_path, reader, text):
    rng, refusals = np.random.default_rng(0), 0
    for _ in range(400):
        data = bytearray(text.encode())
        for place in rng.integers(len(data) - 3, size=rng.integers(1, 4)):
            data[place : place + rng.integers(3)] = rng.choice(
                [b"[", b"]", b'"', b"\n", b",", b"=", b"-", b"e9", b"\xff", b"{"]
            )
        (tmp_path / "file").write_bytes(data)
        try:
            reader(tmp_path / "file")
        except InputError:
            refusals += 1
    assert 0 < refusals < 400


@pytest.mark.parametrize("name", ["runway-1ac", "runway-10ac", "runway-barge"])
def test_the_runways_have_the_thesis_settings(name):
    tables = megafloat.load_case(name).tables
    assert name in examples.names()
    assert (tables.beam.modes, len(tables.storms.states)) == (99, 11)
    assert (tables.hull.length, tables.hull.breadth, tables.check.allowable_stress) == (3800, 160, 243e6)


@pytest.mark.parametrize("path", sorted((ROOT / "meshes").glob("*.toml")), ids=lambda path: path.name)
def test_the_sample_cases_run(path):
    results = megafloat.run(megafloat.load_case(path))
    assert "would not float" not in results.attrs["warnings"]
    assert float(abs(results.RAO.isel(omega=0).isel(radiating_dof=2)).max()) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("header", "turn"), [("omega (rad/s);density (m2 s/rad)", 1), ("Frequency [Hz];S [m2/Hz]", 2 * np.pi)]
)
def test_a_tabulated_spectrum_keeps_its_energy_in_either_unit(load, tmp_path, header, turn):
    rows = [f"{omega / turn};{density * turn}".replace(".", ",") for omega, density in ((0.2, 0), (0.5, 5), (1.0, 0))]
    (tmp_path / "buoy.csv").write_text("\n".join([header, *rows]))
    case = load(ELASTIC + waves([0.5]) + '[storms]\nspectrum = "table"\nspectrum_file = "buoy.csv"')
    (state,) = storm_states(case.tables.storms)
    assert (state.hs, state.period("tp")) == pytest.approx((4 * np.sqrt(2), 4 * np.pi))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Hs/Tz;5,5;6,5\n1,5;1,250;\n", 1.25),
        ("hs,tz,hours,weight\n1.5,5.5,0,1.250\n", 1.25),
        ('Hs/Tz,5,6\n1,"1,250",3\n', "line 2: 1,250 could be a thousand"),
        ("hs;tz;weight\n1,5;5,5;1.250\n", "line 2: 1.250 could be a thousand"),
        ("hs,tz,weight\n,5,70\n1,6,30\n", "line 2: hs is ''"),
        ("Hs/Tz,5,n/a\n1,2,3\n", "line 1: a period is 'n/a'"),
    ],
)
def test_a_scatter_diagram_is_not_misread(tmp_path, text, expected):
    (file := tmp_path / "scatter.csv").write_text(text)
    if isinstance(expected, str):
        with pytest.raises(InputError, match=expected):
            read_scatter(file, None)
    else:
        assert read_scatter(file, None)[0].weight == expected
