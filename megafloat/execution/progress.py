"""What a run tells the terminal."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from threading import Event, Lock, Thread

from rich import progress as bars
from rich.console import Console

SILENCE = 4.0
"""Seconds before a word. Long work is given more, up to the next."""
_LONGEST_SILENCE = 60.0


def duration(seconds: float) -> str:
    return (
        f"{seconds / 3600:,.1f} h"
        if seconds > 7200
        else f"{seconds / 60:.0f} min"
        if seconds > 120
        else f"{seconds:.1f} s"
    )


class Progress:
    """Messages and a bar on standard error. In a log file, a line for each tenth of the work stands in for the bar."""

    def __init__(self, quiet: bool) -> None:
        self._console = Console(stderr=True, quiet=quiet, markup=False, highlight=False, emoji=False, soft_wrap=True)
        columns = (bars.TextColumn("{task.description}"), bars.BarColumn(), bars.MofNCompleteColumn())
        self._bar = bars.Progress(
            *columns,
            bars.TimeRemainingColumn(),
            bars.TextColumn("left"),
            console=self._console,
            disable=quiet or not self._console.is_terminal,
            transient=True,
            speed_estimate_period=86_400,
        )
        self._lock = Lock()
        self._last_word = time.monotonic()
        self._stages: list[str] = []
        self._is_counting = False

    def say(self, message: str) -> None:
        self._last_word = time.monotonic()
        self._console.print(message)

    @contextmanager
    def waiting(self, what: str) -> Iterator[None]:
        """For work that cannot be counted. Whenever the run has been silent for a while, it says what it is at."""
        ended = Event()
        self._stages.append(what)
        watcher = Thread(target=self._watch, args=(len(self._stages), time.monotonic(), ended), daemon=True)
        watcher.start()
        try:
            yield
        finally:
            ended.set()
            watcher.join()
            self._stages.pop()

    def _watch(self, depth: int, start: float, ended: Event) -> None:
        while not ended.wait(SILENCE / 10):
            now = time.monotonic()
            if self._is_counting and self._console.is_terminal:  # the bar shows
                self._last_word = now
            is_due = now - self._last_word > min(max(SILENCE, (now - start) / 4), _LONGEST_SILENCE)
            if is_due and len(self._stages) == depth:
                done = f", {self._done}/{self._total} {self._what}" if self._is_counting else ""
                self.say(f"{self._stages[depth - 1]}: {duration(now - start)} so far{done}")

    @contextmanager
    def counting(self, total: int, what: str = "frequencies") -> Iterator[None]:
        self._what = what
        self._task, self._total, self._done = self._bar.add_task(what.title(), total=total), total, 0
        self._start = time.monotonic()
        self._is_counting = True
        try:
            with self._bar:
                yield
        finally:
            self._is_counting = False
        self._bar.remove_task(self._task)

    def advance(self) -> None:
        with self._lock:
            self._bar.advance(self._task)
            self._done += 1
            done, total = self._done, self._total
            if not self._console.is_terminal and 10 * done // total > 10 * (done - 1) // total:
                left = timedelta(seconds=round((time.monotonic() - self._start) * (total - done) / done))
                self.say(f"{done}/{total} {self._what}, {left} left")
