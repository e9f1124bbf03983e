"""The ways in which a run stops on purpose."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray


class InputError(ValueError):
    """Bad input or a missing back end. The message names the place and the mend."""


class SolverError(RuntimeError):
    """The equations could not be solved to the stated tolerance, so no result is given."""

    results: "xarray.Dataset | None" = None
    """Of a craft that left its model's range: what was computed before that."""


class OutOfRange(SolverError):
    """A craft has reached a state that its model does not describe."""
