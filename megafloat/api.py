"""Run a case from end to end."""

import json
import os
from pathlib import Path

import xarray as xr

from megafloat.study.case import Case
from megafloat.study.memory import parse_size
from megafloat.study.progress import Progress
from megafloat.study.results import to_netcdf
from megafloat.study.runner import Options, solve_case
from megafloat.study.store import write_atomically
from megafloat.study.summary import summarise


def run(
    case: Case,
    output: str | os.PathLike[str] | None = None,
    *,
    backend: str = "auto",
    memory: str | int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: bool = False,
) -> xr.Dataset:
    """Solve a case, and give its results with complex values.

    With ``output``, also write ``results.nc``, ``summary.json`` and ``report.html`` into that folder, and go on from
    the frequencies that it already holds. The other arguments are those of ``megafloat run``; ``memory`` is a number of
    bytes or a text such as "8GB". Raises `InputError` for bad input, and `SolverError` if a solve fails.
    """
    if not isinstance(case, Case):
        raise TypeError("run takes a case: call megafloat.run(megafloat.load_case(path))")
    folder = None if output is None else Path(output)
    options = Options(backend, None if memory is None else parse_size(memory), folder, overwrite, workers, scheduler)
    results = solve_case(case, options, Progress(quiet=not progress))
    if folder:
        write_outputs(results, folder)
    return results


def write_outputs(results: xr.Dataset, folder: Path) -> None:
    from megafloat.report.page import render  # Matplotlib is slow to import

    # The old summary and report go first, so that they can never stand beside newer results.
    for name in ("summary.json", "report.html"):
        (folder / name).unlink(missing_ok=True)
    write_atomically(folder / "results.nc", to_netcdf(results))
    write_atomically(folder / "summary.json", json.dumps(summarise(results), indent=1, allow_nan=False).encode())
    write_atomically(folder / "report.html", render(results).encode())
