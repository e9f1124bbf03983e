"""A linear response at a set of places, in the form that the statistics take."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.design.view import Source, View

Places = Integers | slice


class Transfer(Protocol):
    def __call__(self, heading: int, places: Places) -> Complexes:
        """For a wave of unit amplitude, (frequencies, places, parts). The response is the length of its parts."""


def power(values: Complexes) -> Floats:
    """The square of the length of the parts."""
    return np.sum(values.real**2 + values.imag**2, axis=-1)


@dataclass(frozen=True, eq=False)
class Response:
    dim: str
    """The dimension of the results along which its places lie."""
    positions: Floats
    """(places, 3). Empty where the places are no points, and each is its own mirror image."""
    transfer: Transfer
    truncation: Transfer | None = None
    """Its change when the highest modes are left out, or a bound on that."""
    limit: Floats | None = None
    steady: Floats | None = None
    """What comes on top of the waves' part."""
    labels: tuple[str, ...] = ()
    """Of the points of a girder's section. The places are then each station's points in turn."""
    names: tuple[str, ...] = ()
    """Of the places, where each has one."""
    per_drift: Floats | None = None
    """(places, parts, drift modes): under a unit of steady force on each body's surge, sway and yaw."""
    counts_drift: bool = False
    """Whether the mean drift is in its figure, where the results have that. If not, it is bounded."""
    formula: Callable[[Source], Transfer] | None = None
    """Its transfer from any source of the whole floater. Drag needs it."""
    pieces: tuple["Piece", ...] = ()
    """Where it is several bodies' responses, one after another."""
    is_rate: bool = False
    """Whether it is a velocity or an acceleration, which no steady position has."""
    is_one_sided: bool = False
    """Whether only its positive values count, as the closing of a gap does. It then has one part."""
    of_moorings: Floats | None = None
    """(storms, headings, places): what they add in the design's storms."""

    def piece_at(self, place: int, whole: View) -> "Piece":
        return next(each for each in self.pieces_in(whole) if place < each.places.stop)

    def pieces_in(self, whole: View) -> tuple["Piece", ...]:
        return self.pieces or (Piece(whole, self, slice(0, self.count)),)

    @property
    def count(self) -> int:
        """Of its places."""
        return len(self.positions) or self.transfer(0, slice(None)).shape[1]

    def position(self, place: int) -> tuple[float, ...]:
        return tuple(self.positions[place]) if len(self.positions) else (0.0, 0.0, 0.0)

    def label(self, place: int) -> str:
        labels = self.labels or self.names
        return labels[place % len(labels)] if labels else ""


@dataclass(frozen=True, eq=False)
class Piece:
    view: View
    response: Response
    places: slice


@dataclass(frozen=True, eq=False)
class Tabulated:
    values: Complexes
    """(frequencies, headings, places, parts)."""

    def __call__(self, heading: int, places: Places) -> Complexes:
        return self.values[:, heading, places]


@dataclass(frozen=True, eq=False)
class Uniform:
    values: Floats
    """(frequencies, headings): the same at every place."""

    def __call__(self, heading: int, places: Places) -> Complexes:
        return self.values[:, heading, None, None]


@dataclass(frozen=True, eq=False)
class ModalSum:
    """Σ q_m φ_m. It is summed when asked for, since a shell's stresses in every wave would not fit in memory."""

    shapes: Floats
    """φ, (places, parts, modes)."""
    motions: Complexes
    """q, (frequencies, headings, modes)."""

    @cached_property
    def _single(self) -> Floats:
        return self.shapes.astype(np.float32, copy=False)

    def __call__(self, heading: int, places: Places) -> Complexes:
        shapes = self._single[places]
        columns = shapes.reshape(-1, shapes.shape[2]).T
        motions = self.motions[:, heading]
        total = np.empty((len(motions), columns.shape[1]), np.complex64)
        total.real = motions.real.astype(np.float32) @ columns  # two real products are half the work of a complex one
        total.imag = motions.imag.astype(np.float32) @ columns
        return total.reshape(len(motions), *shapes.shape[:2])


def positions_of(view: View, dim: str) -> Floats:
    """As `Response.positions`."""
    data = view.data
    if dim == "x" and "station_position" not in data:
        return np.column_stack(np.broadcast_arrays(data.x.values, view.bounds[:, 1].mean(), 0.0))
    if dim == "cushion":
        return np.column_stack(np.broadcast_arrays(data.cushion_x.mean("limit"), data.cushion_y.mean("limit"), 0.0))
    places = (
        values.values
        for name, values in data.data_vars.items()
        if values.dims == (dim, "space_coordinate") and str(name).endswith("_position")
    )
    return next(places, np.empty((0, 3)))


def linear(view: View, dim: str, positions: Floats, formula: Callable[[Source], Transfer], **more: Any) -> Response:
    """``formula`` takes a source of the ``view``'s own places and modes."""
    return Response(dim, positions, formula(view.stored), formula=lambda source: formula(view.own(source)), **more)


def stored(view: View, name: str, truncation: Floats | None = None) -> Response:
    """One of the results' variables. ``truncation`` bounds its change at any place, (frequencies, headings)."""
    variable = view.data[name]
    dim = str(variable.dims[2]) if variable.ndim > 2 else ""
    positions = positions_of(view, dim) if variable.ndim == 3 else np.empty((0, 3))

    def formula(source: Source) -> Transfer:
        values = source(name)
        return Tabulated(values.reshape(*values.shape[:2], -1, 1))

    return linear(view, dim, positions, formula, truncation=None if truncation is None else Uniform(truncation))


def modal(view: View, dim: str, shapes: Floats, power_of_omega: int = 0) -> Response:
    """ωⁿ Σ q_m φ_m, from the ``shapes`` φ (places, parts, modes)."""
    data = view.data
    factor = data.omega.values[:, None, None] ** power_of_omega
    truncation = ModalSum(shapes, factor * data.RAO_truncation.values) if view.has_truncation else None
    per_drift = shapes @ data.position_per_drift.values if view.has_joint_statics and not power_of_omega else None
    single = shapes.astype(np.float32, copy=False)
    return linear(
        view,
        dim,
        positions_of(view, dim),
        lambda source: ModalSum(single, factor * source("RAO")),
        truncation=truncation,
        per_drift=per_drift,
        is_rate=power_of_omega > 0,
    )
