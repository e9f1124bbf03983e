"""The plates of a girder's section at one station, from the case's text that the results hold."""

import tomllib
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from megafloat.arrays import Floats
from megafloat.case.schema.structures import BeamTable, SectionTable
from megafloat.design.view import View
from megafloat.structure.thin_section import section_properties

_COMPARED = ("area", "iy", "iz")
_ON_BORDER = 1e-6
"""As a fraction of the length."""


@dataclass(frozen=True, eq=False)
class Plates:
    ends: Floats
    """(plates, 2, 2): y, and the height above the keel."""
    thickness: Floats
    overridden: bool
    """Whether the case gives some property in place of the plates' own."""


def _body_of(view: View) -> tuple[dict[str, Any], float]:
    """Its table, and how far forward of that table's place it lies."""
    keys = tomllib.loads(view.data.attrs["case"])
    if not view.name:
        return keys, 0.0
    if found := [body for body in keys["bodies"] if body["name"] == view.name and "repeat" not in body]:
        return found[0], 0.0
    name, along, _ = view.name.rsplit("_", 2)
    array = next(body for body in keys["bodies"] if body["name"] == name and "repeat" in body)
    return array, int(along) * array["repeat"]["step"][0]


def plates_at(view: View, station: int) -> Plates | None:
    """Those whose section has the station's stored properties.

    That settles which side of a border was checked. A segment that changes the properties by keys alone has no plates.
    """
    keys, shift = _body_of(view)
    beam = BeamTable.model_validate(keys["beam"])
    x = float(view.data.x[station]) - shift
    slack = _ON_BORDER * view.size[0]
    tables: list[SectionTable] = [each for each in beam.segments if each.x[0] - slack <= x <= each.x[1] + slack]
    stored = [float(view.data[f"section_{key}"][station]) for key in _COMPARED]
    for table in [*tables, beam]:
        if not table.plates:
            continue
        ends = np.array([(plate.start, plate.end) for plate in table.plates])
        thickness = np.array([plate.thickness for plate in table.plates])
        own = asdict(section_properties(ends, thickness))
        if np.allclose([getattr(table, key) or own[key] for key in _COMPARED], stored, rtol=1e-6, atol=0):
            return Plates(ends, thickness, overridden=bool(table.model_fields_set & set(own)))
    return None
