import json
import re
import subprocess
import sys
import time

import pytest
import xarray as xr
from support import BOX, ELASTIC, STORMS, command, process_of, waves

import megafloat
from megafloat.backends.cuda import visible_devices
from megafloat.execution.progress import Progress

CASE = (
    ELASTIC.replace("Small runway", "<script>[/b]")
    + waves("{ start = 0.2, stop = 1.1, step = 0.1 }", [180, 120])
    + STORMS
)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "case.toml").write_text(CASE.replace("243.0e6", "24.3e6"))
    return folder / "case-results", process_of("run", "case.toml", "--strict", cwd=folder)


def test_a_failed_check_exits_with_3_under_strict(finished):
    _, process = finished
    assert process.returncode == 3, process.stderr
    assert process.stdout.startswith("FAIL. Stress: ")
    assert "10/10 frequencies" in process.stderr


def test_stored_results_are_those_of_the_python_call(finished):
    folder, _ = finished
    stored = megafloat.open_results(folder)
    xr.testing.assert_identical(stored, megafloat.run(megafloat.load_case(folder.parent / "case.toml")))
    raw = xr.load_dataset(folder / "results.nc")
    assert (raw.attrs["format_version"], raw.complex.values.tolist()) == (1, ["re", "im"])
    assert stored.RAO.dims == ("omega", "wave_direction", "radiating_dof")


def test_the_summary_has_every_storm_and_heading(finished):
    folder, _ = finished
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["volume"] == pytest.approx(400 * 40 * 8 - 388 * 30 * 5)
    assert [(entry["hs"], entry["heading"]) for entry in summary["storms"]] == [
        (4, 180),
        (4, 120),
        (2.5, 180),
        (2.5, 120),
    ]
    assert max(entry["stress"] for entry in summary["storms"]) == summary["verdict"]["checks"][0]["value"]


def test_the_report_stands_alone_and_keeps_text_as_text(finished):
    html = (finished[0] / "report.html").read_text(encoding="utf-8")
    assert "<script" not in html
    assert "&lt;script&gt;" in html
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', html))
    places = [
        html.index(part) for part in ("FAIL", ">Hull<", "along the length<", "against heading<", ">Transfer", ">Inputs")
    ]
    assert places == sorted(places)


@pytest.mark.parametrize("storms", ["", "[storms]\nstates = [{ hs = 0.1, tz = 2 }]"])
def test_a_rigid_body_gets_a_report_too(load, tmp_path, storms):
    megafloat.run(load(BOX + waves([2]) + storms), tmp_path / "out")
    assert ("UNCHECKED" if storms else "NO CHECK") in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "nothing.toml"], "no such file or example"),
        (["run", "runway-1ac", "--backend", "fast"], "no back end"),
        (["run", "runway-1ac", "--memory", "8"], "such as 8GB"),
        (["examples", "runway"], "runway-1ac"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(tmp_path, arguments, message):
    process = command(*arguments, *["-o", tmp_path] * (arguments[0] == "run"))
    assert process.returncode == 2
    assert len(process.stderr.splitlines()) == 1
    assert message in process.stderr


def test_a_printed_example_is_a_case(load):
    assert "runway-10ac" in command("examples").stdout
    assert load(command("examples", "runway-10ac").stdout).tables == megafloat.load_case("runway-10ac").tables


def test_the_command_line_starts_without_the_numerics():
    code = "import sys, megafloat.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.skipif(bool(visible_devices()), reason="there is a GPU")
def test_without_a_gpu(load, tmp_path):
    refused = command("run", load(BOX + waves([1])).path, "-o", tmp_path / "out", "--backend", "cuda")
    assert (refused.returncode, len(refused.stderr.splitlines())) == (2, 1)
    assert "--backend cpu" in refused.stderr
    assert "Back end: cpu" in command("run", tmp_path / "case.toml", "-o", tmp_path / "out").stderr
    doctor = command("doctor")
    assert doctor.returncode == 0
    assert re.search(r"^cpu .*: works.*\ncuda: not here", doctor.stdout, re.MULTILINE)


def test_without_the_compiled_kernels_the_reference_runs_and_says_so(load, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "megafloat._native", None)
    monkeypatch.setattr("megafloat.execution.backend_choice.visible_devices", list)
    process = command("run", load(BOX.replace("0.2", "1.0") + waves([1])).path, "-o", tmp_path / "out")
    assert "compiled kernels are missing" in process.stderr
    results = megafloat.open_results(tmp_path / "out")
    assert results.backend.item() == "reference"


def test_a_run_without_its_report_can_get_it_later(tmp_path):
    (tmp_path / "case.toml").write_text(BOX.replace("0.2", "0.7") + waves([1.0]))
    for flags, has_report in (((), True), (("--no-report",), False)):
        assert command("run", tmp_path / "case.toml", "-o", tmp_path / "out", *flags).returncode == 0
        assert (tmp_path / "out" / "report.html").exists() == has_report
    assert (tmp_path / "out" / "summary.json").exists()
    assert command("report", tmp_path / "out").returncode == 0
    assert (tmp_path / "out" / "report.html").exists()


def test_a_run_with_no_check_ends_with_its_largest_responses(load, tmp_path):
    process = command(
        "run", load(BOX.replace("0.2", "0.7") + waves([1.0, 2.5])).path, "-o", tmp_path / "out", "--no-report"
    )
    heave = abs(megafloat.open_results(tmp_path / "out").RAO.sel(radiating_dof="Heave")).max()
    assert f"Largest heave: {float(heave):.3g} m/m of wave amplitude, at 2.5 rad/s and 180°." in process.stdout
    assert "roll" not in process.stdout


def test_long_work_says_what_it_is_at_and_short_work_is_silent(monkeypatch, capsys):
    monkeypatch.setattr("megafloat.execution.progress.SILENCE", 0.3)
    progress = Progress(quiet=False)
    with progress.waiting("Short"):
        pass
    with progress.waiting("Outer"), progress.waiting("The modes"):
        time.sleep(1)
    assert {line.split(":")[0] for line in capsys.readouterr().err.splitlines()} == {"The modes"}
