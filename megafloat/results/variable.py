"""What an entry in the table of result variables says."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
import xarray as xr

from megafloat.design.second_mesh import OWN_DIMS, PREFIX
from megafloat.response.limits import LimitResponse
from megafloat.response.model import FloaterModel
from megafloat.response.motions import WaveResponse
from megafloat.results.static import Static

WAVE = ("omega", "wave_direction")
MATRIX = ("influenced_dof", "radiating_dof")
COUPLED = ("influenced_freedom", "radiating_freedom")
XYZ = "space_coordinate"
OWN_MODE = "own_mode"
"""The modes of the body that a place is on. Without [[bodies]] it is ``radiating_dof``."""


class Statistic(Enum):
    """What is kept of a variable for each storm and heading. Its value starts the statistic's name."""

    MAXIMUM = "max_"
    """Of a linear response."""
    MEAN = "mean_"
    """Of one that goes with the square of the wave's amplitude."""

    def unit(self, of_transfer_function: str) -> str:
        """Without the wave's amplitude."""
        amplitude = "/m" if self == Statistic.MAXIMUM else "/m2"
        return " or ".join(each.removesuffix(amplitude) for each in of_transfer_function.split(" or "))


def always(_: FloaterModel) -> bool:
    return True


@dataclass(frozen=True)
class Variable:
    """One of ``static``, ``in_waves`` and ``derived`` gives it. Or else the seas, the wet modes or a second mesh do."""

    name: str
    dims: tuple[str, ...]
    unit: str | None
    """None for text, flags, and terms of mixed units."""
    static: Callable[[Static], Any] | None = None
    in_waves: Callable[[WaveResponse], Any] | None = None
    """At one frequency, so without the first dimension."""
    at_limits: Callable[[LimitResponse], Any] | None = None
    """Without it, the value is 0 at ω = ∞ and NaN at ω = 0."""
    derived: Callable[[xr.Dataset], Any] | None = None
    """From those of the other two kinds."""
    when: Callable[[FloaterModel], Any] = always
    """Whether a model has it."""
    dtype: type | None = None
    """If it is stored with less precision than it is computed."""
    statistic: Statistic | None = None
    plot: str | None = None
    """The report's figure of transfer functions that shows it: "section_loads" or "others"."""
    table: str | None = None
    """The name of the CSV file that holds it and all others of its dimensions. The default is the first one's name."""
    exported: bool = True
    """To CSV."""

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").capitalize()

    def labelled(self, values: Any) -> xr.Variable:
        attrs = {} if self.unit is None else {"units": self.unit}
        return xr.Variable(self.dims, np.asarray(values, self.dtype), attrs)

    def in_storms(self) -> "Variable":
        """The entry of its statistic."""
        assert self.statistic
        assert self.unit
        unit = self.statistic.unit(self.unit)
        prefix = self.statistic.value
        return Variable(prefix + self.name, ("storm", *self.dims[1:]), unit, table=self.table and prefix + self.table)


def on_second_mesh(variables: Iterable[Variable]) -> Iterator[Variable]:
    """What the checks need of a second mesh: the responses, the places on its panels, and the steady section loads."""
    for each in variables:
        is_response = (each.statistic or "drive" in each.dims) and each.in_waves
        if (
            is_response
            or (each.static and {*OWN_DIMS, "section_load"} & set(each.dims) and "drag_element" not in each.dims)
            or each.name == "body_deck_points"
        ):
            dims = tuple(PREFIX + dim if dim in OWN_DIMS else dim for dim in each.dims)
            yield Variable(PREFIX + each.name, dims, each.unit, dtype=each.dtype, exported=False)
    yield Variable(PREFIX + "refinement", (), "1")
    yield Variable("volume_defect", (), "1")
