"""What the back ends that keep their arrays in main memory have in common."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import psutil
import scipy.fft
import scipy.linalg
from threadpoolctl import threadpool_limits


def usable_cores() -> int:
    """OMP_NUM_THREADS where it is set, and otherwise the cores that this process may run on."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    if asked.isdigit() and int(asked) > 0:
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def free_host_memory() -> int:
    """Available memory, within the limit of the container where there is one."""
    free = psutil.virtual_memory().available
    with suppress(OSError, ValueError):
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return int(free)


class HostBackend:
    xp: ModuleType = np
    on_device = False

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or usable_cores()
        self._threads_per_solve = self.threads

    def to_host(self, array: np.ndarray) -> np.ndarray:
        return array

    def fft(self, array: np.ndarray, length: int) -> np.ndarray:
        return scipy.fft.fft(array, length, axis=0, workers=self._threads_per_solve)

    def ifft(self, array: np.ndarray) -> np.ndarray:
        return scipy.fft.ifft(array, axis=0, overwrite_x=True, workers=self._threads_per_solve)

    def lu_factor(self, matrix: np.ndarray) -> Any:
        # LAPACK wants columns contiguous, so it gets the transpose.
        (factor,) = scipy.linalg.get_lapack_funcs(("getrf",), (matrix,))
        return factor(matrix.T)[:2]

    def lu_solve(self, factors: Any, rhs: np.ndarray) -> np.ndarray:
        return scipy.linalg.lu_solve(factors, rhs, trans=1, check_finite=False)

    def free_memory(self) -> int:
        return free_host_memory()

    @contextmanager
    def shared_between(self, solves: int) -> Iterator[None]:
        self._threads_per_solve = max(1, self.threads // solves)
        try:
            with threadpool_limits(self._threads_per_solve, user_api="blas"):
                yield
        finally:
            self._threads_per_solve = self.threads
