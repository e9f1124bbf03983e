"""The public calls that run a case and use its results."""

import json
import os
import re
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import xarray as xr

from megafloat.case.loading import Case
from megafloat.design.view import Kind, kind_of
from megafloat.errors import InputError, OutOfRange
from megafloat.execution.folders import claim_by_title
from megafloat.execution.memory import parse_size
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.files.atomic import make_folder, write_atomically
from megafloat.files.locks import locked
from megafloat.results.dataset import open_results, to_netcdf
from megafloat.results.explanation import explanation_of
from megafloat.results.sizing import sizing_of
from megafloat.results.summary import summarise
from megafloat.study.cases import parts_of, reassessed, run_case

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OUR_COMPARISON = re.compile(rb"(?s)<title>Comparison</title>.*megafloat")


def run(
    case: Case,
    output: str | os.PathLike[str] | None = None,
    *,
    backend: str = "auto",
    memory: str | int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    reuse: str | os.PathLike[str] | None = None,
    progress: bool = False,
    report: bool = True,
) -> xr.Dataset:
    """Solve a case, and give its results with complex values.

    With ``output``, also write ``results.nc``, ``summary.json`` and ``report.html`` into that folder, and go on from
    the frequencies that it already holds. ``reuse`` is another run's folder, whose panel solves are taken where they
    still hold. Without ``report`` there is no ``report.html``. The other arguments are those of ``megafloat run``; ``memory`` is a number of
    bytes or a text such as "8GB". Raises `InputError` for bad input, and `SolverError` if a solve fails. If a craft
    leaves its model's range, what was computed is written, and is the error's ``results``.
    """
    if not isinstance(case, Case):
        raise TypeError("run takes a case: call megafloat.run(megafloat.load_case(path))")
    folder = None if output is None else Path(output)
    limit = None if memory is None else parse_size(memory)
    options = Options(backend, limit, folder, overwrite, workers, scheduler, None if reuse is None else Path(reuse))
    shown = Progress(quiet=not progress)
    results = run_case(case, options, shown, partial(_write_outputs, progress=shown, report=report))
    if stop := results.attrs.get("stopped"):
        kept = f" What was computed is in {folder}." if folder else ""
        error = OutOfRange(f"{case.path}: {stop}{kept}")
        error.results = results
        raise error
    return results


def optimise(
    case: Case,
    output: str | os.PathLike[str] | None = None,
    *,
    backend: str = "auto",
    memory: str | int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: bool = False,
    report: bool = True,
) -> xr.Dataset:
    """Find the lightest design that passes, among those of the case's [optimise], and give its whole run's results.

    Where none passes they are the nearest design's, so look at ``attrs["verdict"]``. ``attrs["case"]`` is that design as
    TOML, and ``attrs["sizing"]`` the search as JSON. With ``output``, also write ``best.toml`` and the files of `run` into
    that folder, and go on from a search that was stopped there. The other arguments and the errors are those of `run`.
    """
    from megafloat.study.sizing.sizing import size  # SciPy's optimisers are slow to import

    if not isinstance(case, Case):
        raise TypeError("optimise takes a case: call megafloat.optimise(megafloat.load_case(path))")
    folder = None if output is None else Path(output)
    limit = None if memory is None else parse_size(memory)
    options = Options(backend, limit, folder, overwrite, workers, scheduler)
    shown = Progress(quiet=not progress)
    with shown.waiting("The search"):
        return size(case, options, shown, partial(_write_outputs, progress=shown, report=report))


def check(case: Case, *, memory: str | int | None = None) -> dict[str, Any]:
    """What ``megafloat check --json`` prints: the size, hydrostatics, warnings, and an estimate of time and memory.

    It solves no frequency. Of a sweep, it takes the first case. Raises `InputError` for bad input.
    """
    from megafloat.study.inspection import inspect_case

    if not isinstance(case, Case):
        raise TypeError("check takes a case: call megafloat.check(megafloat.load_case(path))")
    return inspect_case(case, memory)[0]


def plot(results: xr.Dataset) -> "dict[str, Figure]":
    """The report's figures, by name. Show one in a notebook, or save it with its ``savefig``."""
    from megafloat.report.page import pictures_of  # Matplotlib is slow to import

    return {picture.name: picture.figure for picture in pictures_of(results)}


def export(
    results: xr.Dataset,
    folder: str | os.PathLike[str],
    to: Literal["openfast", "wecsim", "retardation", "wamit", "vtk", "csv"],
    *,
    omega: float | None = None,
    heading: float | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write the results for other programs, and give the files. Its notes are raised as warnings.

    For "vtk" it takes the solved wave nearest to ``omega`` and ``heading``, and for "openfast" the mean drift of
    ``heading``. A file that no export wrote is replaced only with ``overwrite``.
    """
    if not isinstance(results, xr.Dataset):
        raise TypeError("export takes results: call megafloat.export(megafloat.open_results(folder), ...)")
    files, notes = export_with_notes(results, Path(folder), to, omega, heading, overwrite)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return files


def export_with_notes(
    results: xr.Dataset,
    folder: Path,
    to: str,
    omega: float | None,
    heading: float | None,
    overwrite: bool,
    case_folders: Sequence[Path] = (),
) -> tuple[list[Path], list[str]]:
    """A case's files of mode shapes are sought in the working folder, and then in ``case_folders``."""
    from megafloat.results.exports import write_export
    from megafloat.study.limits import missing_limits

    limits = partial(missing_limits, folders=[Path(), *case_folders])
    return write_export(results, folder, to, omega, heading, overwrite, limits)


def _write_outputs(
    results: xr.Dataset, folder: Path, parts: Sequence[xr.Dataset], progress: Progress, report: bool
) -> None:
    with progress.waiting("The report" if report else "The files"):
        _write_files(results, folder, parts, report=report)


def _write_files(
    results: xr.Dataset, folder: Path, parts: Sequence[xr.Dataset] = (), stored: bool = False, report: bool = True
) -> None:
    # The old summary and report go first, so that they can never stand beside newer results.
    make_folder(folder)
    for name in ("summary.json", "report.html"):
        (folder / name).unlink(missing_ok=True)
    if not stored:
        write_atomically(folder / "results.nc", to_netcdf(results))
    explanation = explanation_of(results) if report else None
    summary = summarise(results, explanation)
    if sizing := sizing_of(results):
        summary["sizing"] = sizing.as_summary()
    write_atomically(folder / "summary.json", json.dumps(summary, indent=1, allow_nan=False).encode())
    if not report:
        return
    from megafloat.report.page import render, render_comparison  # Matplotlib is slow to import

    page = (
        render_comparison(dict(zip(results.variant.values.tolist(), parts, strict=True)), results.attrs)
        if parts
        else render(results, explanation)
    )
    write_atomically(folder / "report.html", page.encode())


def _opened(folder: Path, storms: Path | None) -> xr.Dataset:
    results = open_results(folder)
    return reassessed(results, folder, storms) if storms else results


def write_report(
    folders: Sequence[Path], storms: Path | None, output: Path | None
) -> tuple[dict[str, xr.Dataset], Path]:
    """Of one run, in its own folder or in ``output``; or one page that compares several. Gives the results and the page."""
    from megafloat.report.page import render_comparison

    homes = [
        part
        for folder in folders
        for part in parts_of(open_results(folder), folder if folder.is_dir() else folder.parent)
    ]
    if len(homes) == 1:
        target = output or homes[0]
        with locked(target):  # before the results are read, in case it is their own folder
            results = _opened(homes[0], storms)
            if target.resolve() != homes[0].resolve():
                claim_by_title(target, results.attrs["title"], overwrite=False)
            _write_files(results, target, stored=not (storms or output))
        return {"": results}, target / "report.html"
    page = (output or Path()) / "comparison.html"
    if page.exists() and not (page.is_file() and _OUR_COMPARISON.search(page.read_bytes())):
        raise InputError(f"{page}: megafloat did not write it. Move it away, or choose another folder with -o.")
    found = [_opened(home, storms) for home in homes]
    if any(kind_of(results) == Kind.CRAFT for results in found):
        raise InputError("report: only floaters can be compared. Give one craft's folder at a time.")
    names = [home.resolve().name for home in homes]
    names = names if len(set(names)) == len(names) else [f"{k}: {home}" for k, home in enumerate(homes, 1)]
    make_folder(output or Path())
    runs = dict(zip(names, found, strict=True))
    write_atomically(page, render_comparison(runs, {"title": "Comparison"}).encode())
    return runs, page
