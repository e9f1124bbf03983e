"""Both stages together: the records of some models, at any frequencies and headings."""

from collections.abc import Sequence

import numpy as np

from megafloat.errors import SolverError
from megafloat.execution.solves import PanelSolves
from megafloat.hydro.hydrodynamics import Hydrodynamics
from megafloat.response.model import FloaterModel
from megafloat.results.records import Record, at_headings, joined, needs_all_headings, record_of


class Responses:
    def __init__(self, models: Sequence[FloaterModel], solves: PanelSolves) -> None:
        """``solves`` are of the models' problems, in the same order."""
        self._models = models
        self._solves = solves
        self._records: list[dict[float, Record]] = [{} for _ in models]
        self._wanted: dict[float, list[float]] = {}
        self._pieces: dict[tuple[int, float], Hydrodynamics] = {}

    def at(self, frequencies: Sequence[float], headings: Sequence[float], number: int = 0) -> dict[float, Record]:
        records, self._wanted = self._records[number], {}
        for omega in frequencies:
            known = records[omega]["headings"].tolist() if omega in records else []
            if missing := [heading for heading in headings if heading not in known]:
                self._wanted[omega] = known + missing if needs_all_headings(self._models[number]) else missing
        self._solves.provide(number, self._wanted, self._respond)
        self._pieces.clear()
        return {omega: at_headings(records[omega], headings) for omega in frequencies}

    def _respond(self, number: int, solved: Hydrodynamics) -> None:
        model, records, omega = self._models[number], self._records[number], solved.omega
        if at_once := needs_all_headings(model):
            if earlier := self._pieces.pop((number, omega), None):
                solved = earlier.with_waves_of(solved)
            if not set(self._wanted[omega]) <= set(solved.headings):
                self._pieces[number, omega] = solved
                return
        try:
            record = record_of(model, solved)
        except (SolverError, np.linalg.LinAlgError) as error:
            raise SolverError(f"At {omega:g} rad/s: {error}") from None
        records[omega] = joined(records[omega], record) if omega in records and not at_once else record
