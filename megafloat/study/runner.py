"""Take a case to its results."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.backends.host import free_host_memory
from megafloat.backends.select import select_backend
from megafloat.design.assessment import with_storms
from megafloat.design.cautions import floater_warnings, result_warnings, storm_warnings
from megafloat.errors import InputError
from megafloat.hydro.floater import Floater
from megafloat.hydro.potentials import Method
from megafloat.sea.spectra import PiersonMoskowitz
from megafloat.study.case import Case
from megafloat.study.memory import solver_budget
from megafloat.study.model import build_floater, build_hull
from megafloat.study.progress import Progress
from megafloat.study.results import collect, result_bytes
from megafloat.study.store import Store, fingerprint
from megafloat.study.sweep import Problem, Record, Sweep


@dataclass(frozen=True)
class Options:
    backend: str = "auto"
    memory: int | None = None
    output: Path | None = None
    overwrite: bool = False


def solve_case(case: Case, options: Options, progress: Progress) -> xr.Dataset:
    tables = case.tables
    frequencies, headings = tables.waves.frequencies, np.radians(tables.waves.headings)
    backend = select_backend(options.backend)
    hull = build_hull(case)
    size = " × ".join(f"{side:.4g}" for side in np.ptp(hull.panels.bounds, axis=0))
    progress.say(f"{case.title}: {size} m, displacing {hull.volume:.4g} m³, in {len(hull.panels):,} panels")
    key = fingerprint(case, hull)
    precision = "double" if options.backend == "reference" else "single"
    store = Store(options.output, key, precision, options.overwrite) if options.output else None
    floater = build_floater(case, hull)
    reserved = _room_for_results(case, floater, options.memory)

    records = {omega: record for omega in frequencies if store and (record := store.load(omega))}
    pending = [omega for omega in frequencies if omega not in records]
    if store and records:
        progress.say(f"Going on from {len(records)} stored frequencies; the results in {store.folder} will be replaced")

    def keep(omega: float, record: Record) -> None:
        if store:
            store.save(omega, record)
        records[omega] = record
        progress.advance()

    if pending:
        progress.say(f"Back end: {backend.description}")
        memory = solver_budget(backend, options.memory, reserved)
        method = Method(backend, memory, tables.solver.tolerance, tables.solver.operator, tables.solver.symmetry)
        with progress.counting(len(pending)):
            Sweep(Problem(floater, headings, tables.solver.lid, max(pending)), method).run(pending, keep, progress.say)

    results = collect(case, floater, records).assign_attrs(fingerprint=key)
    warnings = [*floater_warnings(floater, np.array(frequencies)), *result_warnings(results)]
    if tables.storms:
        states = [PiersonMoskowitz(state.hs, state.tz) for state in tables.storms.states]
        results = with_storms(results, states, tables.storms.waves)
        warnings += storm_warnings(results)
    if tables.check:
        results.attrs["allowable_stress"] = tables.check.allowable_stress
    return results.assign_attrs(warnings=json.dumps(warnings))


def _room_for_results(case: Case, floater: Floater, limit: int | None) -> int:
    """The bytes of the results. Three copies of them exist while the file is written."""
    waves, storms = case.tables.waves, case.tables.storms
    size = result_bytes(floater, len(waves.frequencies) + len(storms.states if storms else ()), len(waves.headings))
    room = min(free_host_memory(), np.inf if limit is None else limit)
    if 3 * size > room:
        raise InputError(
            f"{case.path}: waves: the results would take {3 * size / 1e9:.2g} GB of memory, and there is "
            f"{room / 1e9:.2g} GB. Use fewer frequencies, headings or modes, or raise --memory."
        )
    return size
