"""A whole run's panel solves, kept to judge other designs of the same wetted shape."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.design.assessment import Assessment
from megafloat.design.demands import demands_of
from megafloat.design.extreme_values import StormMaxima
from megafloat.design.findings import Findings
from megafloat.design.headings import degrees
from megafloat.design.long_term import Lifetime
from megafloat.design.mesh_error import mesh_errors
from megafloat.design.second_mesh import second_mesh_of
from megafloat.design.storms import in_waves
from megafloat.design.view import View
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.execution.solves import PanelSolves
from megafloat.hydro.contents import Extraction, Request, digest
from megafloat.hydro.hydrodynamics import Hydrodynamics
from megafloat.hydro.projection import projection
from megafloat.response.model import FloaterModel
from megafloat.response.qtf import extra_frequencies
from megafloat.results.dataset import collect, static_results
from megafloat.results.records import Record, at_headings, joined, record_of
from megafloat.results.second_mesh import with_second_mesh
from megafloat.results.second_order import difference_qtf, pairs_of_headings
from megafloat.study.floaters import Prepared
from megafloat.study.mesh_error import SECOND_MESH, second_model


class _Solves:
    """Those of one mesh. They are read when they are first needed."""

    def __init__(self, model: FloaterModel, folder: Path, omega: list[float], headings: list[float], options: Options):
        self.request = Request(model.problem)
        self._folder = folder
        self._wanted = dict.fromkeys(omega, headings)
        self._headings = headings
        self._options = options

    @cached_property
    def _solved(self) -> list[Hydrodynamics]:
        found: list[Hydrodynamics] = []
        problems, quiet = [self.request.problem], Progress(quiet=True)
        with PanelSolves(problems, [self._folder], list(self._wanted), 0, self._options, quiet) as solves:
            solves.provide(0, self._wanted, lambda _, solved: found.append(solved))
        return sorted(found, key=lambda solved: solved.omega)

    def forget(self) -> None:
        vars(self).pop("_solved", None)

    def records(self, model: FloaterModel, extraction: Extraction) -> dict[float, Record]:
        records: dict[float, Record] = {}
        for solved in self._solved:
            record = record_of(model, extraction.of(solved))
            records[solved.omega] = joined(records[solved.omega], record) if solved.omega in records else record
        return {omega: at_headings(record, self._headings) for omega, record in records.items()}


class _OfTheLimits(Assessment):
    """It leaves out the figures that cannot decide, whose error estimates would take much of a trial's time."""

    @property
    def checks(self) -> dict[str, StormMaxima | Lifetime]:
        return {
            name: check
            for name, check in super().checks.items()
            if name == "stress" or isinstance(check, Lifetime) or check.variances.response.limit is not None
        }


class Basis:
    def __init__(self, job: Prepared, results: xr.Dataset, findings: Findings, folder: Path, options: Options) -> None:
        """Of the run that gave these results, and stored its solves in ``folder``."""
        waves = in_waves(results)
        omega, headings = waves.omega.values.tolist(), degrees(waves.wave_direction).tolist()
        self.key = digest(results.attrs["fingerprint"], results.attrs["design"], omega, headings)
        self.mesh_errors = dict(findings.mesh_errors)
        self._memory = options.memory
        self._attrs = {key: results.attrs[key] for key in ("stated_keys", "mirror_planes")}
        self._first = _Solves(job.model, folder, omega, headings, options)
        extra = [float(each) for each in extra_frequencies(np.array(omega))] if job.model.has_qtf else []
        self._for_the_qtf = _Solves(job.model, folder, extra, headings[:1], options)
        self._second = None
        if second := second_mesh_of(View(waves)):
            self._second_panels = round(second.refinement**2 * results.attrs["panels"])
            if model := second_model(job.case, job.model, self._second_panels, options.memory):
                self._second = _Solves(model, folder / SECOND_MESH, second.omega.tolist(), headings, options)
        # A design's own run would refine these for its own resonances, and end with about the same errors.
        self._settled = {
            each.name: {source: each.extreme.errors.get(source, np.nan) for source in job.case.tables.waves.auto}
            for each in findings.listed
        }

    def forget(self) -> None:
        """Free the memory of the solves."""
        for solves in filter(None, (self._first, self._for_the_qtf, self._second)):
            solves.forget()

    def extraction(self, job: Prepared) -> Extraction | None:
        """None if that design needs a run of its own. One that is less symmetric needs more headings."""
        if not set(self._attrs["mirror_planes"]) <= set(job.static.attrs["mirror_planes"]):
            return None
        return projection(Request(job.model.problem), self._first.request)

    def findings(self, job: Prepared, extraction: Extraction, errors: Mapping[str, float] | None) -> Findings:
        """Without the mesh's ``errors``, they are found on the second mesh."""
        model, records = job.model, self._first.records(job.model, extraction)
        results = collect(job.case, model, job.static, records)
        if model.requests.drift:
            results = results.merge(pairs_of_headings(model, records))
        if model.has_qtf:
            results = results.merge(difference_qtf(model, records, self._for_the_qtf.records(model, extraction)))
        results.attrs["stated_keys"] = self._attrs["stated_keys"]
        second = self._on_second_mesh(job) if errors is None else None
        assessment = _OfTheLimits(View(with_second_mesh(results, second) if second else results), job.basis)
        return Findings(assessment, mesh_errors(assessment) if second else errors or self.mesh_errors)

    def _on_second_mesh(self, job: Prepared) -> xr.Dataset | None:
        if not self._second:
            return None
        model = second_model(job.case, job.model, self._second_panels, self._memory)
        if not (model and (extraction := projection(Request(model.problem), self._second.request))):
            return None
        return collect(job.case, model, static_results(model), self._second.records(model, extraction))

    def demands(self, findings: Findings) -> dict[str, float]:
        return {
            region: demand
            for each in findings.listed
            if not np.isnan(each.extreme.limit)
            for region, demand in demands_of(each, self._settled.get(each.name, {})).items()
        }
