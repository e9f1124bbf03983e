"""Solve each case on a second mesh, for the mesh's part in the error. docs/uncertainty.md says which mesh, and why."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.assembly.floaters import STORM_TOLERANCE, build_floater
from megafloat.assembly.hulls import build_hulls, shared_hulls
from megafloat.backends.host import room
from megafloat.case.loading import FloaterCase
from megafloat.design.assessment import Assessment
from megafloat.design.headings import degrees
from megafloat.design.mesh_error import differs_enough
from megafloat.design.mesh_sampling import Governing, chosen_frequencies, governing_variances, resolved
from megafloat.design.second_mesh import panel_size
from megafloat.design.storms import in_waves
from megafloat.design.view import View
from megafloat.errors import InputError, SolverError
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.execution.solves import PanelSolves
from megafloat.execution.store import SOLVES
from megafloat.files.atomic import make_folder, remove_partial_files, writing
from megafloat.mesh.hull import Hull
from megafloat.response.model import FloaterModel, Requests
from megafloat.results.dataset import collect, static_results
from megafloat.results.dimensions import result_bytes
from megafloat.results.second_mesh import with_second_mesh
from megafloat.study.floaters import Prepared
from megafloat.study.responses import Responses

SECOND_MESH = "second-mesh"
"""The folder, inside a run's, that holds its solves."""
FORMER_RESULTS = Path(SECOND_MESH, "results.nc")
"""Where the first release kept its results. A new run removes them, lest they be taken for its own."""
_COARSER = 0.5
_FINER_BOX = 1.5
_SUBDIVIDED = 2.0
"""These three are factors on the panels along each edge."""
_UNRESOLVED = 0.25
"""A coarser mesh serves if at most this fraction of each check's variance is in waves too short for it. A choice."""
_FEWEST_TO_COARSEN = 400
"""Panels. A quarter of fewer is so crude that the error bar would be needlessly wide. Set with bench/error_bars.py."""
_EXTRA_WORK = 0.25
"""What a finer mesh may take, as a fraction of the first mesh's work."""
_FREE_WORK = 5e6
"""What it may always take, in matrix entries: about two seconds of one core."""
_COMPRESSED_ROW = 4000
"""The fast operators cost about as much as a dense matrix with rows so long."""


@dataclass(frozen=True, eq=False)
class _Solved:
    """A case with its results on its own mesh."""

    job: Prepared
    results: xr.Dataset
    view: View
    governing: dict[str, Governing]

    @classmethod
    def of(cls, job: Prepared, results: xr.Dataset) -> "_Solved":
        view = View(in_waves(results))
        return cls(job, results, view, governing_variances(Assessment(view, job.basis)))

    def affordable_frequencies(self, refinement: float) -> int:
        """Of a mesh so much finer. It is counted, not timed, so that every machine makes the same choice."""
        panels = self.results.attrs["panels"]
        classes = 2 ** len(self.results.attrs["mirror_planes"])
        own, finer = (count * min(count / classes, _COMPRESSED_ROW) for count in (panels, panels * refinement**2))
        return int(max(_EXTRA_WORK * own * self.view.data.sizes["omega"], _FREE_WORK) / finer)

    def suits_coarser_mesh(self) -> bool:
        """If the finer one is too costly for all frequencies, and the coarser one resolves the checks with limits."""
        if self.affordable_frequencies(_FINER_BOX) >= self.view.data.sizes["omega"]:
            return False
        # The drift that loads moorings needs more panels than the first-order responses do.
        if self.results.attrs["panels"] < _FEWEST_TO_COARSEN or self.view.is_moored:
            return False
        too_short = ~resolved(self.view, panel_size(self.view) / _COARSER)
        checks = list(self.governing.values())
        limited = [each for each in checks if each.response.limit is not None] or checks[:1]
        return all(each.profile @ too_short <= _UNRESOLVED for each in limited)


@dataclass(frozen=True, eq=False)
class _Choice:
    """One second mesh for all the cases that share their solves."""

    cases: list[FloaterCase]
    refinement: float
    is_given: bool = False
    """By `check.second_mesh`. It is then solved at every frequency, and its failure is the run's."""


def with_second_meshes(
    jobs: Sequence[Prepared],
    results: Sequence[xr.Dataset],
    folders: Sequence[Path | None],
    options: Options,
    progress: Progress,
) -> list[xr.Dataset]:
    """Of cases that were solved together. Without seas they need none; where none can be solved, they get a warning."""
    for folder in filter(None, folders):
        with writing(folder):
            (folder / FORMER_RESULTS).unlink(missing_ok=True)
    if not (jobs[0].basis.storms or jobs[0].basis.long_term):
        return list(results)
    firsts = [_Solved.of(*pair) for pair in zip(jobs, results, strict=True)]
    inner = [folder and folder / SECOND_MESH for folder in folders]
    notes: list[str] = []
    for choice in _choices(firsts):
        try:
            hulls = shared_hulls(choice.cases, choice.refinement)
            panels = sum(len(hull.panels) for hull in hulls[0])
            if differs_enough(np.sqrt(panels / results[0].attrs["panels"])):
                progress.say(f"A second mesh, for the mesh's error: {panels:,} panels")
                return [_noted(each, notes) for each in _solve(firsts, choice, hulls, inner, options, progress)]
            if choice.is_given:
                notes.append(f"check.second_mesh has {panels:,} panels, too near the hull's own, and was passed over.")
        except (InputError, SolverError) as error:
            if choice.is_given:
                raise
            notes.append(f"The {'finer' if choice.refinement > 1 else 'coarser'} second mesh failed. {error}")
    notes.append("The mesh's error is unknown, since no second mesh could be solved. Give one as check.second_mesh.")
    return [_noted(each, notes) for each in results]


def _choices(firsts: Sequence[_Solved]) -> Iterator[_Choice]:
    """The best first."""
    cases = [each.job.case for each in firsts]
    tables = cases[0].tables
    given = tables.check and tables.check.second_mesh
    if isinstance(given, str):
        yield _Choice([_with_mesh_file(case, given) for case in cases], 1.0, is_given=True)
    elif given:
        yield _Choice(cases, 1 / given, is_given=True)
    if any(body.hull.mesh for body in tables.all_bodies):
        yield _Choice(cases, _SUBDIVIDED)
    elif all(each.suits_coarser_mesh() for each in firsts):
        yield from (_Choice(cases, _COARSER), _Choice(cases, _FINER_BOX))
    else:
        yield from (_Choice(cases, _FINER_BOX), _Choice(cases, _COARSER))


def _with_mesh_file(case: FloaterCase, file: str) -> FloaterCase:
    assert case.tables.hull
    hull = case.tables.hull.model_copy(update={"mesh": file, "lid": None})
    return replace(case, tables=case.tables.model_copy(update={"hull": hull}))


def _model(own: FloaterModel, case: FloaterCase, hulls: list[Hull], memory: int | None) -> FloaterModel:
    """With the first mesh's structures, and only the outputs that load them: drift does so through joints."""
    floater = build_floater(case, hulls, memory, [body.structure for body in own.floater.bodies])
    drift = own.requests.drift and bool(floater.joints or floater.holds)
    requests = Requests(drift=drift, second_order="mean" if drift and own.requests.second_order else None)
    settings = replace(own.settings, operator="auto", tolerance=max(own.settings.tolerance, STORM_TOLERANCE))
    return FloaterModel(floater, requests, settings)


def second_model(case: FloaterCase, own: FloaterModel, panels: int, memory: int | None) -> FloaterModel | None:
    """On that one of the case's possible second meshes which has so many panels."""
    meshes = [(case, refinement) for refinement in (_COARSER, _FINER_BOX, _SUBDIVIDED)]
    if given := case.tables.check and case.tables.check.second_mesh:
        meshes.insert(0, (_with_mesh_file(case, given), 1.0) if isinstance(given, str) else (case, 1 / given))
    for each, refinement in meshes:
        with suppress(InputError):
            hulls = build_hulls(each, refinement)
            if sum(len(hull.panels) for hull in hulls) == panels:
                return _model(own, each, hulls, memory)
    return None


def _solve(
    firsts: Sequence[_Solved],
    choice: _Choice,
    hulls: Sequence[list[Hull]],
    folders: Sequence[Path | None],
    options: Options,
    progress: Progress,
) -> list[xr.Dataset]:
    models = [
        _model(first.job.model, case, own, options.memory)
        for first, case, own in zip(firsts, choice.cases, hulls, strict=True)
    ]
    reserved = sum(_bytes(*pair, choice) for pair in zip(firsts, models, strict=True))
    if 3 * reserved > room(options.memory):
        raise InputError(f"With a second mesh the results would take {3 * reserved / 1e9:.2g} GB. Raise --memory.")
    for folder in filter(None, folders):
        make_folder(folder / SOLVES)
        remove_partial_files(folder / SOLVES)
    problems = [model.problem for model in models]
    found = []
    with PanelSolves(problems, folders, firsts[0].job.samples.frequencies, reserved, options, progress) as solves:
        responses = Responses(models, solves)
        for number, (first, model) in enumerate(zip(firsts, models, strict=True)):
            before = solves.count
            omega = first.view.data.omega.values.tolist()
            headings = degrees(first.results.wave_direction).tolist()
            # A run that only goes on from its own solves must choose as it would have done at first.
            borrows = options.reuse or options.siblings
            stored = [each for each in omega if borrows and solves.holds(number, [each], headings)]
            records = responses.at(_frequencies(first, choice, stored), headings, number)
            second = collect(first.job.case, model, static_results(model), records)
            count = first.results.attrs["panel_solves"] + solves.count - before
            found.append(with_second_mesh(first.results, second).assign_attrs(panel_solves=count))
    return found


def _frequencies(first: _Solved, choice: _Choice, stored: Sequence[float] = ()) -> list[float]:
    """A costly mesh gets only some. If another run has stored some of its solves, no more are added than needed."""
    omega = first.view.data.omega.values
    count = first.affordable_frequencies(choice.refinement)
    if choice.is_given or choice.refinement < 1 or count >= len(omega):
        return omega.tolist()
    return chosen_frequencies(
        [each.profile for each in first.governing.values()], omega, stored, 0 if stored else count
    )


def _bytes(first: _Solved, model: FloaterModel, choice: _Choice) -> int:
    """Of the results on both meshes."""
    headings = first.results.sizes["wave_direction"]
    own = result_bytes(first.job.model, first.results.sizes["omega"], headings)
    return own + result_bytes(model, len(_frequencies(first, choice)), headings)


def _noted(results: xr.Dataset, notes: Sequence[str]) -> xr.Dataset:
    return results.assign_attrs(solve_warnings=json.dumps([*json.loads(results.attrs["solve_warnings"]), *notes]))
