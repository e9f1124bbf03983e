"""Take floaters' cases to their results."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.assembly.fingerprint import fingerprint
from megafloat.assembly.floaters import build_floater, build_model
from megafloat.assembly.hulls import build_hulls, placed, shared_hulls
from megafloat.backends.cuda import CudaBackend
from megafloat.backends.host import room
from megafloat.case.design_basis import design_basis
from megafloat.case.loading import FloaterCase
from megafloat.case.schema.seas import DesignTables
from megafloat.design.assessment import Assessment, check_headings
from megafloat.design.basis import DesignBasis
from megafloat.design.checks import check_options
from megafloat.design.headings import Headings
from megafloat.design.mesh_error import mesh_errors
from megafloat.design.refinement import possible_headings
from megafloat.design.second_order import closure_warnings
from megafloat.design.storms import in_waves
from megafloat.design.verdict import with_status
from megafloat.design.view import STATED_KEYS, View
from megafloat.design.warnings import floater_warnings, result_warnings, sea_warnings
from megafloat.errors import InputError
from megafloat.execution.folders import claim_by_fingerprint, result_files
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.execution.solves import PanelSolves
from megafloat.mesh.hull import Hull
from megafloat.response.model import FloaterModel
from megafloat.response.qtf import extra_frequencies
from megafloat.results.dataset import collect, solved_waves, static_results
from megafloat.results.dimensions import result_bytes
from megafloat.results.records import Record
from megafloat.results.second_order import difference_qtf, pairs_of_headings, second_order_bytes
from megafloat.results.statistics import statistics, without_statistics
from megafloat.study.responses import Responses
from megafloat.study.sampling import Samples, continued, first_samples, refined
from megafloat.study.wet_modes import wet_modes

GROWTH = 3
"""How many times its first frequencies an automatic sweep typically ends with."""


@dataclass(frozen=True, eq=False)
class Prepared:
    """A case that has passed every check that needs no solve."""

    case: FloaterCase
    model: FloaterModel
    basis: DesignBasis
    samples: Samples
    static: xr.Dataset
    result_bytes: int


def prepare(case: FloaterCase, memory: int | None, hulls: list[Hull] | None = None) -> Prepared:
    floater = build_floater(case, hulls or build_hulls(case), memory)
    model = build_model(case, floater)
    basis = design_basis(case.tables)
    with placed(case):
        _ = model.control_volumes
    static = static_results(model)
    samples = first_samples(case, floater, basis, static.attrs["mirror_planes"])
    with placed(case):
        check_options(View(static), basis)
        check_headings(_headings(samples, static), basis)
    return Prepared(case, model, basis, samples, static, _room_for_results(case, model, samples, memory))


def _headings(samples: Samples, static: xr.Dataset) -> Headings:
    return Headings(np.array(samples.headings), static.attrs["mirror_planes"], np.zeros(3))


def prepare_together(cases: Sequence[FloaterCase], options: Options) -> list[Prepared]:
    """Several cases must differ only in their chambers. They get the mesh of the most divided."""
    if options.backend == "cuda" and not options.scheduler:
        CudaBackend()  # without a GPU, stop before any work
    return [prepare(case, options.memory, hulls) for case, hulls in zip(cases, shared_hulls(cases), strict=True)]


def _room_for_results(
    case: FloaterCase, model: FloaterModel, samples: Samples, limit: int | None, growth: int = GROWTH
) -> int:
    """Their bytes, if an automatic sweep grows by ``growth``. Three copies of them exist while the file is written."""
    count = len(samples.frequencies) * (growth if "frequencies" in case.tables.waves.auto else 1)
    size = result_bytes(
        model, count + len(case.tables.storms.states if case.tables.storms else ()), len(samples.headings)
    )
    with placed(case):
        size += second_order_bytes(model, count, len(samples.headings))
    if 3 * size > room(limit):
        raise InputError(
            f"{case.path}: waves: the results would take {3 * size / 1e9:.2g} GB of memory, and there is "
            f"{room(limit) / 1e9:.2g} GB. Use fewer frequencies, headings, modes or outputs, or raise --memory."
        )
    return size


def solve_together(
    jobs: Sequence[Prepared], folders: Sequence[Path | None], options: Options, progress: Progress
) -> list[xr.Dataset]:
    """The results without their statistics. The folders must be locked."""
    first, models = jobs[0], [job.model for job in jobs]
    progress.say(f"{first.case.title}: {describe(first.model.floater.hull)}")
    fingerprints = [fingerprint(job.case, job.model.floater) for job in jobs]
    for folder, own in zip(folders, fingerprints, strict=True):
        if folder:
            claim_by_fingerprint(folder, own, options.overwrite)

    problems = [model.problem for model in models]
    reserved = sum(job.result_bytes for job in jobs)
    found = []
    with PanelSolves(problems, folders, first.samples.frequencies, reserved, options, progress) as solves:
        responses = Responses(models, solves)
        for number, job in enumerate(jobs):
            before = solves.count
            reused = _reused_samples(job, options, partial(solves.holds, number))
            if not reused and "headings" in job.case.tables.waves.auto:
                # Spare headings are a few more right-hand sides now, and each would be a whole solve later.
                spare = possible_headings(_headings(job.samples, job.static))
                responses.at(job.samples.frequencies, spare, number)
            results = _solve(job, reused or job.samples, partial(responses.at, number=number), options, progress)
            found.append(results.assign_attrs(fingerprint=fingerprints[number], panel_solves=solves.count - before))
    return found


def _reused_samples(
    job: Prepared, options: Options, are_stored: Callable[[Sequence[float], Sequence[float]], bool]
) -> Samples | None:
    """An automatic choice starts where that of the reused run ended, if that run's solves hold."""
    if not (options.reuse and job.case.tables.waves.auto):
        return None
    for file in result_files(options.reuse):
        with suppress(InputError):
            samples = continued(job.case, job.samples, Samples(*solved_waves(file)))
            if are_stored(samples.frequencies, samples.headings):
                return samples
    return None


def _solve(
    job: Prepared,
    start: Samples,
    records_at: Callable[[Sequence[float], Sequence[float]], dict[float, Record]],
    options: Options,
    progress: Progress,
) -> xr.Dataset:
    case, floater = job.case, job.model.floater

    taken: list[Samples] = []

    def solve(samples: Samples) -> xr.Dataset:
        taken.append(samples)
        if samples is not job.samples:
            _room_for_results(case, job.model, samples, options.memory, growth=1)
        return collect(case, job.model, job.static, records_at(samples.frequencies, samples.headings))

    results, unsettled = refined(case, job.basis, start, solve, progress.say)
    omega = results.omega.values
    results = _with_second_order(results, job.model, taken[-1], records_at)
    if case.tables.output.wet_modes:
        modes, more = wet_modes(floater, omega, lambda at: records_at(at, job.samples.headings[:1]))
        results = results.merge(modes)
        unsettled += more
    warnings = json.dumps(
        [
            *case.notes,
            *floater_warnings(floater, omega, case.tables.waves.has_automatic_range, design_basis(case.tables).states),
            *result_warnings(results),
            *closure_warnings(results),
            *unsettled,
        ]
    )
    stated = json.dumps([key for key in STATED_KEYS if case.tables.states(key)])
    return results.assign_attrs(solve_warnings=warnings, warnings=warnings, stated_keys=stated)


def _with_second_order(
    results: xr.Dataset,
    model: FloaterModel,
    samples: Samples,
    records_at: Callable[[Sequence[float], Sequence[float]], dict[float, Record]],
) -> xr.Dataset:
    """``samples`` are those of the results."""
    in_range = np.array([omega for omega in samples.frequencies if 0 < omega < np.inf])
    if not (model.requests.drift and len(in_range)):
        return results
    records = records_at(samples.frequencies, samples.headings)
    results = results.merge(pairs_of_headings(model, records))
    if model.has_qtf:
        extra = records_at(extra_frequencies(in_range), samples.headings[:1])
        results = results.merge(difference_qtf(model, records, extra))
    return results


def with_statistics(results: xr.Dataset, design: DesignTables) -> xr.Dataset:
    """In place of any that they hold."""
    keys = design.model_dump_json(include=set(DesignTables.model_fields), exclude_unset=True, exclude_none=True)
    results = without_statistics(results).assign_attrs(design=keys)
    results.attrs.pop("verdict", None)
    if design.storms or design.scatter:
        assessment = Assessment(View(in_waves(results)), design_basis(design))
        check_headings(Headings.of(assessment.view), assessment.basis)
        results = with_status(results.merge(statistics(assessment, mesh_errors(assessment))))
    return results.assign_attrs(
        warnings=json.dumps([*json.loads(results.attrs["solve_warnings"]), *sea_warnings(results)])
    )


def describe(hull: Hull) -> str:
    size = " × ".join(f"{side:.4g}" for side in np.ptp(hull.panels.bounds, axis=0))
    return f"{size} m, displacing {hull.volume:.4g} m³, in {len(hull.panels):,} panels"
