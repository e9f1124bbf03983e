"""The variables from which the drag of any sea follows. design/drag_response.py has the formulae.

The elements are those in the water, and then the orifices. The drives are the modes, and then the orifices.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from megafloat.arrays import Floats, Integers
from megafloat.design.view import PER_DRIVE
from megafloat.response.drag import Drag, at_points
from megafloat.response.floater import Floater
from megafloat.response.mirrors import orifice_images
from megafloat.results.conditions import has_dolphins
from megafloat.results.variable import XYZ, Statistic, Variable

_ELEMENT = "drag_element"
_FLIPS = np.array([[1, 1, 1], [1, -1, 1], [-1, 1, 1], [-1, -1, 1]])


def _drag(floater: Floater) -> Drag:
    return floater.drag or at_points(floater.bodies[0].structure, np.empty((0, 3)), np.empty((0, 3)), np.empty(0))


def _of_all(name: str, dims: tuple[str, ...], values: Callable[[Floater], Any]) -> Variable:
    return Variable(
        name, (_ELEMENT, *dims), None, lambda s: values(s.floater), when=lambda m: m.floater.has_drag, exported=False
    )


def _padded(floater: Floater, values: np.ndarray, fill: float = 0) -> np.ndarray:
    """With a row for each orifice."""
    return np.pad(values, [(0, len(floater.orifices))] + [(0, 0)] * (values.ndim - 1), constant_values=fill)


def _by_drive(floater: Floater, values: Floats) -> Floats:
    return block_diag(values.reshape(len(values), len(floater.names)), np.eye(len(floater.orifices)))


def _factors(floater: Floater) -> Floats:
    losses = [each.loss(floater.hull.chambers, floater.air, floater.water) for each in floater.orifices]
    return np.append(_drag(floater).factors, losses)


def _partners(floater: Floater) -> Integers:
    own = _drag(floater).partners
    return np.append(own, len(own) + np.arange(len(floater.orifices)))


def _images(floater: Floater) -> Integers:
    """(elements, 4): itself, and its images in y, in x and in both. Where there is no such symmetry, itself."""
    drag, middle = _drag(floater), floater.hull.panels.bounds.mean(axis=0) * [1, 1, 0]
    columns = []
    for flip in _FLIPS:
        in_water, in_air = drag.images(flip, middle), orifice_images(floater, flip)
        if in_water is None or in_air is None:
            columns.append(np.arange(len(drag.factors) + len(floater.orifices)))
        else:
            columns.append(np.append(in_water, len(drag.factors) + in_air))
    return np.array(columns, int).T


def _section_loads(floater: Floater) -> Floats:
    assert floater.sections
    return np.pad(floater.sections.of_drag(_drag(floater)), ((0, 0), (0, len(floater.orifices)), (0, 0)))


DRAG = (
    _of_all("drag_position", (XYZ,), lambda f: _padded(f, _drag(f).points)),
    _of_all("drag_direction", (XYZ,), lambda f: _padded(f, _drag(f).directions)),
    _of_all("drag_body", (), lambda f: _padded(f, _drag(f).bodies, -1)),
    _of_all("drag_factor", (), _factors),
    _of_all("drag_partner", (), _partners),
    _of_all("drag_image", ("image",), _images),
    _of_all("drag_shape", ("drive",), lambda f: _by_drive(f, _drag(f).shapes)),
    _of_all("drag_load", ("drive",), lambda f: _by_drive(f, _drag(f).loads)),
    Variable(
        "vent_chambers",
        ("vent", "cushion"),
        None,
        lambda s: s.floater.orifice_chambers,
        when=lambda m: m.floater.orifices,
        exported=False,
    ),
    Variable(
        "section_load_per_drag",
        ("section_load", _ELEMENT, "own_station"),
        None,
        lambda s: _section_loads(s.floater),
        when=lambda m: m.floater.has_drag and m.floater.sections,
        exported=False,
    ),
)


def per_drive(variables: Iterable[Variable]) -> Iterator[Variable]:
    """One for each linear response that has a storm's maximum."""
    return (_per_drive(each) for each in variables if each.statistic == Statistic.MAXIMUM)


def _per_drive(variable: Variable) -> Variable:
    formula = variable.in_waves
    assert formula
    return Variable(
        variable.name + PER_DRIVE,
        ("omega", "drive", *variable.dims[2:]),
        None,
        in_waves=lambda r: formula(r.per_drive),
        when=lambda m: (m.floater.has_drag or has_dolphins(m)) and variable.when(m),
        dtype=variable.dtype,
        exported=False,
    )
