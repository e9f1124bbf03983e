"""The two ways in which a run stops on purpose."""


class InputError(ValueError):
    """Bad input or a missing back end. The message names the place and the mend."""


class SolverError(RuntimeError):
    """The equations could not be solved to the stated tolerance, so no result is given."""
