"""What wind and current add to the section loads by acting at their areas, and not as the mass is spread.

The moorings' loads are balanced by a force that is spread like the mass. So each area adds its own force less that one,
which is in equilibrium by itself. The force lies evenly along the area's length. Where the case gives none, it is tried at
a point, and along as much of the hull as lies evenly about that point.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.basis import Area
from megafloat.design.responses import positions_of
from megafloat.design.station_site import Site, body_of
from megafloat.mooring.system import point_motion
from megafloat.response.sections import SECTION_LOADS

_FLOWS = ("wind", "current")
_A_POINT = 1e-6
"""In metres."""
_WHOLE_HULL = 0.9
"""Of its length."""


@dataclass(frozen=True, eq=False)
class WeatherLoads:
    """Its *causes* are a unit force along x and one along y on each area, the wind's first."""

    site: Site

    @property
    def areas(self) -> list[Area]:
        return [area for key in _FLOWS if (flow := getattr(self.site.basis, key)) for area in flow.areas]

    @property
    def count(self) -> int:
        return 2 * len(self.areas)

    def forces(self, storm: int, heading: int) -> tuple[Floats, Floats]:
        """Of each cause; and the part of that which comes in gusts."""
        wind, current = (self.site.area_forces(key, storm, heading).ravel() for key in _FLOWS)
        has_gusts = bool(self.site.basis.wind and self.site.basis.wind.gusts)
        return np.concatenate([wind, current]), np.pad(wind * has_gusts, (0, len(current)))

    def source(self, name: str, at_points: bool) -> Floats:
        """A `Source` with one frequency, whose waves are the causes."""
        view = self.site.view
        values = np.zeros((len(self.areas), 2, *view.data[name].shape[2:]))
        for row, area in zip(values, self.areas if name in SECTION_LOADS else (), strict=False):
            number = body_of(view, area)
            for part in (
                each for each in view.parts if each.has_section_loads and each.name == view.bodies[number].name
            ):
                stations = part.window.get("x", slice(None))
                at_the_bow, spread = view.data.section_load_per_rigid_force.values[
                    :, SECTION_LOADS.index(name), :, stations
                ]
                x, centre = positions_of(view, "x")[stations, 0], view.by_body("rotation_center")[number]
                forward, whole = _forward_of(x, area, at_points, centre)
                row[:, stations] = np.einsum("xdr,rx->dx", forward, at_the_bow) - whole @ spread
        return values.reshape(1, self.count, *values.shape[2:])


def _forward_of(x: Floats, area: Area, at_point: bool, centre: Floats) -> tuple[Floats, Floats]:
    """On the rigid modes about ``centre``: the part of each unit force that lies forward of each station, (stations, 2, 6); and
    the whole of it. What overhangs an end enters there."""
    middle = area.centre[0]
    room = 0.0 if at_point else min(middle - x[0], x[-1] - middle)
    half = max(room if area.length is None else area.length / 2, _A_POINT)
    start = np.concatenate([[-np.inf], x[1:-1], [np.inf]]).clip(middle - half, middle + half)
    whole = point_motion(np.array(area.centre), centre)[:2]
    forward = np.tile(whole, (len(x), 1, 1))
    forward[:, 1, 5] += (start + middle + half) / 2 - middle
    return forward * ((middle + half - start) / (2 * half))[:, None, None], whole


def weather_obstacles(site: Site) -> Iterator[str]:
    """To the stress of a shell or an imported model, which comes from its modes."""
    view = site.view
    modal = {part.name for part in view.parts if part.has_modal_stresses}
    for area in WeatherLoads(site).areas:
        number = body_of(view, area)
        name, length = view.bodies[number].name, view.by_body("body_size")[number][0]
        if name in modal and (area.length or 0) < _WHOLE_HULL * length:
            yield (
                f"Wind and current reach the stress of {name or 'a shell or an imported model'} only as if spread like its "
                "mass. Give each area the hull's length, if that is so; or check the hull as a [beam]."
            )
            return
