"""Wave loads and storm stresses of very large, elastic floating structures on air cushions.

The names in ``__all__`` are the public interface. So are ``__version__`` and ``megafloat.craft.PressurePatch``.
Every other submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from megafloat.errors import InputError, SolverError

if TYPE_CHECKING:
    from megafloat.api import check, export, optimise, plot, run
    from megafloat.case.loading import Case, build_case, load_case
    from megafloat.results.dataset import open_results

    __version__: str

__all__ = [
    "Case",
    "InputError",
    "SolverError",
    "build_case",
    "check",
    "export",
    "load_case",
    "open_results",
    "optimise",
    "plot",
    "run",
]

# Imported on first use, so that the command line starts at once.
_HOMES = (
    dict.fromkeys(("Case", "build_case", "load_case"), "case.loading")
    | dict.fromkeys(("check", "export", "optimise", "plot", "run"), "api")
    | {"open_results": "results.dataset"}
)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("megafloat")
    if name == "craft":
        return import_module("megafloat.craft")
    if name not in _HOMES:
        raise AttributeError(f"module 'megafloat' has no attribute {name!r}")
    return getattr(import_module(f"megafloat.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
