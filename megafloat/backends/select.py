"""Pick a back end by name."""

from megafloat.backends.base import Backend
from megafloat.backends.cpu import CpuBackend
from megafloat.backends.reference import ReferenceBackend
from megafloat.errors import InputError


def select_backend(name: str, threads: int | None = None) -> Backend:
    if name in ("auto", "cpu"):
        return CpuBackend(threads)
    if name == "reference":
        return ReferenceBackend(threads)
    raise InputError(f"There is no back end {name!r}. Use auto, cpu or reference.")
