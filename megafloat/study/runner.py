"""Take a case to its results."""

import json
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.backends.cuda import CudaBackend
from megafloat.design.assessment import with_storms
from megafloat.design.cautions import floater_warnings, result_warnings, storm_warnings
from megafloat.errors import InputError
from megafloat.hydro.floater import Floater
from megafloat.mesh.hull import Hull
from megafloat.sea.spectra import PiersonMoskowitz
from megafloat.study.case import Case
from megafloat.study.doctor import check_name
from megafloat.study.hulls import build_hulls
from megafloat.study.memory import room
from megafloat.study.model import build_floater, wanted_of
from megafloat.study.natural import wet_modes
from megafloat.study.progress import Progress
from megafloat.study.results import collect, result_bytes
from megafloat.study.solutions import Solutions
from megafloat.study.store import Store, fingerprint
from megafloat.study.sweep import Problem

MAX_WORKERS = 512


@dataclass(frozen=True)
class Options:
    backend: str = "auto"
    memory: int | None = None
    output: Path | None = None
    overwrite: bool = False
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_name(self.backend)
        if self.workers is not None and self.scheduler is not None:
            raise InputError("--workers starts a cluster and --scheduler joins one. Give only one of them.")
        if self.workers is not None and not 1 <= self.workers <= MAX_WORKERS:
            raise InputError(f"--workers: give a number from 1 to {MAX_WORKERS}.")
        if self.on_cluster and not find_spec("distributed"):
            raise InputError(
                '--workers and --scheduler need Dask. Run pip install ".[cluster]" in megafloat\'s folder.'
            )

    @property
    def on_cluster(self) -> bool:
        return self.workers is not None or self.scheduler is not None


def solve_case(case: Case, options: Options, progress: Progress) -> xr.Dataset:
    tables = case.tables
    frequencies, headings = tables.frequencies, tables.waves.headings
    if options.backend == "cuda" and not options.scheduler:
        CudaBackend()  # without a GPU, stop before any work
    floater = build_floater(case, build_hulls(case), options.memory)
    progress.say(f"{case.title}: {describe(floater.hull)}")
    reserved = room_for_results(case, floater, options.memory)
    problem = Problem(
        floater, frequencies, wanted_of(case, floater), tables.solver, options.backend, options.memory, reserved
    )
    key = fingerprint(case, floater)
    precision = "double" if options.backend == "reference" else "single"
    store = Store(options.output, key, precision, options.overwrite) if options.output else None

    warnings = [*case.notes, *floater_warnings(floater, np.array(frequencies))]
    cluster = options.scheduler or (options.workers and min(options.workers, len(frequencies)))
    with Solutions(problem, store, cluster, progress) as solutions:
        results = collect(case, floater, solutions.at(frequencies, headings)).assign_attrs(fingerprint=key)
        if tables.output.wet_modes:
            modes, doubts = wet_modes(floater, solutions, frequencies, headings[0])
            results, warnings = results.merge(modes), warnings + doubts
    warnings += result_warnings(results)
    if tables.storms:
        states = [PiersonMoskowitz(state.hs, state.tz) for state in tables.storms.states]
        results = with_storms(results, states, tables.storms.waves)
        warnings += storm_warnings(results)
    if tables.check:
        results.attrs["allowable_stress"] = tables.check.allowable_stress
    return results.assign_attrs(warnings=json.dumps(warnings))


def describe(hull: Hull) -> str:
    size = " × ".join(f"{side:.4g}" for side in np.ptp(hull.panels.bounds, axis=0))
    return f"{size} m, displacing {hull.volume:.4g} m³, in {len(hull.panels):,} panels"


def room_for_results(case: Case, floater: Floater, limit: int | None) -> int:
    """The bytes of the results. Three copies of them exist while the file is written."""
    waves, storms = case.tables.waves, case.tables.storms
    size = result_bytes(
        case, floater, len(case.tables.frequencies) + len(storms.states if storms else ()), len(waves.headings)
    )
    if 3 * size > room(limit):
        raise InputError(
            f"{case.path}: waves: the results would take {3 * size / 1e9:.2g} GB of memory, and there is "
            f"{room(limit) / 1e9:.2g} GB. Use fewer frequencies, headings, modes or outputs, or raise --memory."
        )
    return size
