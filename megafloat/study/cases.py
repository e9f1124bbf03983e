"""Run any kind of case, and work out a finished run's statistics again."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.case.loading import MAX_CASE_BYTES, Case, CraftCase, FloaterCase, SweptCase, parsed, validated
from megafloat.case.schema.case import CaseTables
from megafloat.case.schema.seas import DesignTables
from megafloat.design.second_mesh import second_mesh_of
from megafloat.design.verdict import verdict
from megafloat.design.view import Kind, View, kind_of
from megafloat.errors import InputError
from megafloat.execution.folders import claim_by_title
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.files.locks import locked
from megafloat.files.text import read_text
from megafloat.results.dataset import identity, open_results, warnings_of
from megafloat.results.second_mesh import with_second_mesh
from megafloat.results.sizing import ATTRIBUTE as SIZING
from megafloat.study.craft import solve_craft
from megafloat.study.floaters import Prepared, prepare_together, solve_together, with_statistics
from megafloat.study.mesh_error import FORMER_RESULTS, with_second_meshes

Write = Callable[[xr.Dataset, Path, Sequence[xr.Dataset]], None]
"""Puts results into a folder. A sweep's come with those of its cases."""


def run_case(case: Case, options: Options, progress: Progress, write: Write) -> xr.Dataset:
    folder, parts = options.output, []
    if isinstance(case, FloaterCase):
        return _run_floaters([case], [folder], options, progress, write)[0]
    with _held([folder]):
        if folder:
            claim_by_title(folder, case.title, options.overwrite)
        if isinstance(case, CraftCase):
            with progress.waiting("The craft"):
                results = solve_craft(case, options, progress)
        else:
            assert isinstance(case, SweptCase)
            parts = _run_sweep(case, options, progress, write)
            results = _side_by_side(case, parts)
        if folder:
            write(results, folder, parts)
    return results


@contextmanager
def _held(folders: Sequence[Path | None]) -> Iterator[None]:
    with ExitStack() as stack:
        for folder in filter(None, folders):
            stack.enter_context(locked(folder))
        yield


def _run_sweep(case: SweptCase, options: Options, progress: Progress, write: Write) -> list[xr.Dataset]:
    """Each case may use the solves of the others."""
    cases = [each for each in case.cases.values() if isinstance(each, FloaterCase)]
    folders = [options.output and options.output / variant_folder(label) for label in case.cases]
    if options.output:
        if len(set(folders)) < len(folders):
            raise InputError(
                f"{case.path}: sweep.values: two would get the same folder. Make them differ in their letters or digits."
            )
        options = replace(options, siblings=options.output)
    groups = [slice(None)] if shares_solve(case.key, cases) else [slice(k, k + 1) for k in range(len(cases))]
    return [each for group in groups for each in _run_floaters(cases[group], folders[group], options, progress, write)]


def variant_folder(label: str) -> str:
    return re.sub(r"[^\w.-]+", "_", label).strip("_.")[:80] or "empty"


def shares_solve(key: str, cases: Sequence[FloaterCase]) -> bool:
    """The matrix knows nothing of how the air is divided, unless the walls reach into the water or carry load."""
    walls = any(cushion.wall_draft > cushion.draft for case in cases for cushion in case.tables.cushions)
    tables = cases[0].tables
    return bool(re.fullmatch(r"cushions(\[\d+\])?\.(divide|link|height|outflow)", key)) and not (
        walls or tables.shell or tables.solver.cushions == "per-panel"
    )


def _run_floaters(
    cases: Sequence[FloaterCase], folders: Sequence[Path | None], options: Options, progress: Progress, write: Write
) -> list[xr.Dataset]:
    with progress.waiting("The mesh and the dry modes"):
        jobs = prepare_together(cases, options)
    return run_prepared(jobs, folders, options, progress, write)


def run_prepared(
    jobs: Sequence[Prepared], folders: Sequence[Path | None], options: Options, progress: Progress, write: Write
) -> list[xr.Dataset]:
    found = []
    with _held(folders):
        with progress.waiting("The waves' responses"):
            solved = solve_together(jobs, folders, options, progress)
        with progress.waiting("The second mesh"):
            solved = with_second_meshes(jobs, solved, folders, options, progress)
        for job, folder, results in zip(jobs, folders, solved, strict=True):
            with progress.waiting("The statistics"):
                found.append(with_statistics(results, job.case.tables))
            if folder:
                write(found[-1], folder, ())
    return found


def _side_by_side(case: SweptCase, parts: Sequence[xr.Dataset]) -> xr.Dataset:
    """The checks of each case, and its transfer functions if all have the same waves and modes."""
    shared = [
        name
        for name in ("RAO", "vertical_bending_moment", "vertical_shear_force")
        if all(name in part for part in parts)
    ]
    shared = [name for name in shared if all(part[name].coords.equals(parts[0][name].coords) for part in parts)]
    tables = [
        part[[*shared, *(name for name in part.data_vars if str(name).startswith("check_"))]].reset_coords(drop=True)
        for part in parts
    ]
    results = xr.concat(
        tables, "variant", join="outer", fill_value={"check_unit": "", "check_place": ""}, combine_attrs="override"
    ).assign_coords(variant=list(case.cases))
    variants = [
        {
            "value": label,
            "folder": variant_folder(label),
            "verdict": found.as_dict() if (found := verdict(part)) else None,
        }
        for label, part in zip(case.cases, parts, strict=True)
    ]
    warnings = list(dict.fromkeys(text for part in parts for text in warnings_of(part)))
    results.attrs = identity(case) | {
        "key": case.key,
        "panel_solves": sum(part.attrs["panel_solves"] for part in parts),
        "variants": json.dumps(variants),
        "warnings": json.dumps(warnings),
    }
    return results


def parts_of(results: xr.Dataset, folder: Path) -> list[Path]:
    """The folders of a sweep's cases, or else the folder itself."""
    return (
        [folder / variant_folder(label) for label in results.variant.values.tolist()]
        if kind_of(results) == Kind.SWEEP
        else [folder]
    )


def reassessed(results: xr.Dataset, folder: Path, storms: Path) -> xr.Dataset:
    """``storms`` is a table of sea states; or a TOML file whose [storms], [scatter], [fatigue] and [check] replace the stored ones."""
    if kind_of(results) == Kind.CRAFT:
        raise InputError(f"{folder}: --storms is for floaters. Change the craft's case, and run it again.")
    keys, text = json.loads(results.attrs["design"]), read_text(storms, 5 * MAX_CASE_BYTES)
    if storms.suffix.lower() == ".toml" or re.search(r"(?m)^\s*\[+(storms|check|scatter|fatigue)\b", text):
        given = {
            key: table
            for key, table in parsed(storms, text).items()
            if key in DesignTables.model_fields or key not in CaseTables.model_fields
        }
        if not given:
            raise InputError(f"{storms}: it has no [storms], [scatter], [fatigue] or [check]. Add one.")
    else:
        kept = {key: value for key, value in keys.get("storms", {}).items() if key not in ("states", "contour")}
        given, text = {"storms": kept | {"file": storms.name}}, ""
    notes: list[str] = []
    design = validated(DesignTables, keys | given, storms, text, notes)
    solved_second = keys.get("check", {}).get("second_mesh")
    if design.check and design.check.second_mesh not in (None, solved_second):
        raise InputError(f"{storms}: check.second_mesh: it needs a solve. Put it in the case, and run that again.")
    apart = folder / FORMER_RESULTS
    if solved_second and not second_mesh_of(View(results)) and apart.is_file():
        results = with_second_mesh(results, open_results(apart))
    try:
        if problem := design.design_problem():
            raise InputError(problem)
        if not np.any((results.omega > 0) & (results.omega < np.inf)):
            raise InputError("the results have no frequency between 0 and inf. Run the case with some.")
        results = with_statistics(results, design)
    except InputError as error:
        raise InputError(f"{storms}: {error}") from None
    warnings = dict.fromkeys([*notes, *json.loads(results.attrs["warnings"])])
    results.attrs.pop(SIZING, None)  # that search was in other seas
    return results.assign_attrs(warnings=json.dumps(list(warnings)))
