"""The labels and the lengths of the results' dimensions."""

from math import prod
from typing import Any

import numpy as np

from megafloat.response.model import FloaterModel
from megafloat.response.rest import DRIFT_MODES
from megafloat.response.sections import SECTION_LOADS
from megafloat.results.mooring_variables import SEGMENT_PROPERTIES
from megafloat.results.variable import COUPLED, MATRIX
from megafloat.results.variables import VARIABLES
from megafloat.structure.nodal import stresses_of


def labels(model: FloaterModel) -> dict[str, Any]:
    """The coordinates of the dimensions that have any, but for the waves'."""
    floater, points = model.floater, model.requests.points
    found: dict[str, Any] = {
        **dict.fromkeys(MATRIX, floater.names),
        "space_coordinate": ["x", "y", "z"],
        "body": [body.name for body in floater.bodies],
        "cushion": np.arange(len(floater.hull.chambers)),
        "joint": [joint.name for joint in floater.joints],
        "component": ["Fx", "Fy", "Fz", "Mx", "My", "Mz"],
        "section_load": list(SECTION_LOADS),
        "stress_component": ["xx", "yy", "zz", "xy", "yz", "zx"],
        "forced_dof": [floater.names[k] for k in model.requests.forced],
        "drift_dof": [floater.names[each.modes.start + k] for each in floater.members for k in DRIFT_MODES],
        "x": np.concatenate([np.empty(0), *(line[:, 0] for line in floater.centre_lines)]),
    }
    if moorings := floater.moorings:
        found |= {"line": [each.name for each in moorings.lines], "dolphin": [each.name for each in moorings.dolphins]}
        found["segment_property"] = SEGMENT_PROPERTIES
    if points:
        found |= {"field_x": points.x, "field_y": points.y}
    if model.requests.coupling_matrices:
        surface = [f"Panel {k}" for k in np.flatnonzero(floater.hull.is_cushion)]
        found |= dict.fromkeys(COUPLED, floater.names + surface)
    return found


def result_bytes(model: FloaterModel, frequencies: int, headings: int) -> int:
    """Of the variables that grow with the frequencies. One that gives no type is counted as complex."""
    floater, points = model.floater, model.requests.points
    lengths = {dim: len(values) for dim, values in labels(model).items()}
    lengths |= {"omega": frequencies, "wave_direction": headings, "panel": len(floater.hull.panels)}
    lengths |= {f"{kind}_gauge": len(gauges.points) for kind, gauges in floater.gauges.items()}
    if model.side_gauges:
        lengths["side_gauge"] = len(model.side_gauges.points)
    lengths["drive"] = len(floater.names) + len(floater.orifices)
    if points:
        lengths["probe"] = len(points.probes)
    lengths["stress_point"] = sum(
        len(found.points) for body in floater.bodies if (found := stresses_of(body.prototype))
    )
    return sum(
        np.dtype(variable.dtype or complex).itemsize * prod(lengths[dim] for dim in variable.dims)
        for variable in VARIABLES.values()
        if "omega" in variable.dims and variable.when(model)
    )
