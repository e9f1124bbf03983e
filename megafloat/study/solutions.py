"""A case's solved frequencies: those in its folder, and more on demand, here or on a cluster."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property

from megafloat.study.progress import Progress
from megafloat.study.records import Record, at_headings, joined
from megafloat.study.store import Store
from megafloat.study.sweep import Keep, Problem, Sweep


class Solutions(ExitStack):
    """Use it in a ``with``. No back end or cluster is started until something has to be solved."""

    def __init__(self, problem: Problem, store: Store | None, cluster: int | str | None, progress: Progress) -> None:
        """``cluster`` is a number of workers to start, or a scheduler's address."""
        super().__init__()
        self._problem, self._store, self._cluster, self._progress = problem, store, cluster, progress
        self._records: dict[float, Record] = {}

    def at(self, frequencies: Sequence[float], headings: Sequence[float]) -> dict[float, Record]:
        self._load([omega for omega in frequencies if omega not in self._records])
        batches = defaultdict(list)
        for omega in frequencies:
            known = set(self._records[omega]["headings"].tolist()) if omega in self._records else set()
            if missing := tuple(heading for heading in headings if heading not in known):
                batches[missing].append(omega)
        if batches:
            run = self._run
            with self._progress.counting(sum(map(len, batches.values()))):
                for missing, batch in batches.items():
                    run(batch, missing, self._keep)
        return {omega: at_headings(self._records[omega], headings) for omega in frequencies}

    def _load(self, frequencies: list[float]) -> None:
        if self._store and (found := {omega: record for omega in frequencies if (record := self._store.load(omega))}):
            if not self._records:
                self._progress.say(
                    f"Going on from {len(found)} stored frequencies; the results in {self._store.folder} will be replaced"
                )
            self._records |= found

    def _keep(self, omega: float, record: Record) -> None:
        record = joined(self._records[omega], record) if omega in self._records else record
        if self._store:
            self._store.save(omega, record)
        self._records[omega] = record
        self._progress.advance()

    @cached_property
    def _run(self) -> Callable[[Sequence[float], Sequence[float], Keep], None]:
        problem, cluster = self._problem, self._cluster
        if cluster is None:
            return Sweep(problem, self._progress.say).run
        from megafloat.study.cluster import local_cluster, on_cluster

        address = cluster if isinstance(cluster, str) else self.enter_context(local_cluster(cluster, problem.backend))
        return self.enter_context(on_cluster(address, replace(problem, reserved=0), self._progress.say))
