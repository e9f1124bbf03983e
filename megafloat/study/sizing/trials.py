"""Judge designs: on kept solves where the wetted shape has some, and otherwise by a whole run."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import xarray as xr

from megafloat.design.assessment import Assessment
from megafloat.design.checks import is_checked, title_of
from megafloat.design.findings import Findings
from megafloat.design.mesh_error import mesh_errors
from megafloat.design.storms import in_waves
from megafloat.design.verdict import verdict
from megafloat.design.view import View
from megafloat.errors import InputError, SolverError
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.files.atomic import make_folder, write_atomically
from megafloat.hydro.contents import digest
from megafloat.results.sizing import tonnes
from megafloat.study.cases import run_prepared
from megafloat.study.floaters import Prepared, prepare
from megafloat.study.sizing.basis import Basis
from megafloat.study.sizing.space import Space, key_of
from megafloat.study.sizing.trial import Fidelity, Trial, Values, best_of

JOURNAL = "trials"
"""The folder, inside the search's, with a file for each trial. A search that goes on takes them from there."""


class Trials:
    def __init__(self, space: Space, folder: Path, options: Options, progress: Progress) -> None:
        """``folder`` must be locked."""
        self.history: list[Trial] = []
        self.panel_solves = 0
        self.winner: tuple[Trial, xr.Dataset] | None = None
        """The best whole run so far."""
        self._space = space
        self._folder = folder
        self._options = options
        self._progress = progress
        self._bases: list[Basis] = []
        self._final: dict[str, Trial] = {}
        """The designs that have had a whole run, or are invalid."""

    def estimate(self, values: Values, like: Trial | None = None, careful: bool = False) -> Trial:
        """Unless ``careful``, with the mesh's error of the design that it is ``like``, or else of the whole run."""
        errors = like.mesh_errors if like and not careful else None
        bases = [basis.key for basis in self._bases]
        name = digest(bases, key_of(values), self._space.key, careful, sorted((errors or {}).items()))
        file = self._folder / JOURNAL / f"{name[:24]}.json"
        if key_of(values) not in self._final and (trial := self._recalled(file, values)):
            return self._noted(trial, "known already")
        job = self._prepared(values)
        if isinstance(job, Trial):
            return job
        for basis in self._bases[::-1]:
            if extraction := basis.extraction(job):
                break
        else:
            return self._run(values, job)
        self._keep_only(basis)
        try:
            findings = basis.findings(job, extraction, None if careful else errors or basis.mesh_errors)
            trial = self._judged(values, Fidelity.CAREFUL if careful else Fidelity.ROUGH, findings, basis)
        except (SolverError, np.linalg.LinAlgError) as error:
            return self._invalid(values, str(error))
        make_folder(file.parent)
        write_atomically(file, json.dumps(asdict(replace(trial, values=()))).encode())
        return self._noted(trial)

    def whole(self, values: Values) -> Trial:
        """With solves of its own modes, and its own choice of frequencies, headings and second mesh."""
        job = self._prepared(values)
        return job if isinstance(job, Trial) else self._run(values, job)

    def _prepared(self, values: Values) -> Prepared | Trial:
        """Or its trial, if there is no more to find out."""
        if known := self._final.get(key_of(values)):
            return known
        try:
            steel = self._space.steel(values)
            if steel.fraction > 1:
                return self._invalid(values, f"its steel is {steel.fraction:.3g} times the mass that must hold it.")
            case = self._space.case(values)
            job = prepare(case, self._options.memory, self._space.hulls(case))
        except (InputError, SolverError) as error:
            return self._invalid(values, str(error))
        if not is_checked(View(job.static), job.basis):
            raise InputError(f"{case.path}: optimise: the case gives no limit. Add check.allowable_stress, or another.")
        return job

    def _run(self, values: Values, job: Prepared) -> Trial:
        self._keep_only(None)
        self._progress.say(f"A whole run, of {self._space.describe(values)}")
        folder = self._folder / f"design-{digest(key_of(values))[:10]}"
        options = replace(self._options, output=folder, overwrite=True)
        try:
            (results,) = run_prepared([job], [folder], options, self._progress, lambda *_: None)
        except SolverError as error:
            return self._invalid(values, str(error))
        self.panel_solves += int(results.attrs["panel_solves"])
        assessment = Assessment(View(in_waves(results)), job.basis)
        findings = Findings(assessment, mesh_errors(assessment))
        self._bases.append(Basis(job, results, findings, folder, options))
        trial = self._judged(values, Fidelity.WHOLE, findings, self._bases[-1])
        found = verdict(results)
        assert found
        if trial.passes and found.status != "pass":  # the verdict has the last word
            trial = replace(trial, obstacle=" ".join(found.reasons) or found.status)
        self._final[key_of(values)] = trial
        if not self.winner or best_of(self.winner[0], trial) is trial:
            self.winner = trial, results
        return self._noted(trial, f"whole run: {found.status.upper()}")

    def _judged(self, values: Values, fidelity: Fidelity, findings: Findings, basis: Basis) -> Trial:
        steel = self._space.steel(values)
        limited = [each for each in findings.listed if not np.isnan(each.extreme.limit)]
        obstacle = "" if all(map(findings.is_complete, limited)) else next(iter(findings.reasons), "It is incomplete.")
        errors = dict(findings.mesh_errors)
        return Trial(values, fidelity, steel.mass, steel.fraction, basis.demands(findings), errors, obstacle)

    def _invalid(self, values: Values, why: str) -> Trial:
        steel = self._space.steel_or_infinity(values)
        trial = Trial(values, Fidelity.INVALID, steel.mass, steel.fraction, obstacle=why)
        self._final[key_of(values)] = trial
        return self._noted(trial)

    def _recalled(self, file: Path, values: Values) -> Trial | None:
        with suppress(OSError, ValueError, TypeError, KeyError):
            stored = json.loads(file.read_bytes())
            steel = self._space.steel(values)
            own: Mapping = {"values": values, "steel_mass": steel.mass, "steel_fraction": steel.fraction}
            return Trial(**stored | own | {"fidelity": Fidelity(stored["fidelity"])})
        return None

    def _keep_only(self, basis: Basis | None) -> None:
        for other in self._bases:
            if other is not basis:
                other.forget()

    def _noted(self, trial: Trial, remark: str = "") -> Trial:
        self.history.append(trial)
        outcome = f"not possible: {trial.obstacle}"
        if trial.is_valid:
            name, demand = max(trial.checks.items(), key=lambda item: item[1], default=("", 0.0))
            outcome = tonnes(trial.steel_mass) + (
                f", {title_of(name).lower()} at {demand:.3f} of its limit" if name else ""
            )
            outcome += ", incomplete" if trial.obstacle else ""
        remark = f" ({remark})" if remark else ""
        self._progress.say(f"Design {len(self.history)}: {self._space.describe(trial.values)}: {outcome}{remark}")
        return trial
