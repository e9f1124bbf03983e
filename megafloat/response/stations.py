"""The stations at which section loads are given: the borders of the strips, and both sides of each joint.

The strips are fixed before the panels are solved, and know nothing of the joints, so that other moorings need no new
solve. At a station inside a strip, the strip's force F and its moment M about the origin are taken as spread evenly over
its length. The fraction f that lies forward of the station then gives

    f F    and    f (M + d e_x × F),

where d is how far that part's middle is ahead of the strip's. The joints' own loads are added exactly.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.response.sections import Strips, levers
from megafloat.structure.masses import HAIR, carried_at, with_stations

_AT_THE_JOINT = 1e-3
"""A station within this fraction of a hair of a joint stands on it."""
_THIN_STRIP = 2.5
"""In hairs. Such a strip lies across a change of section or a caisson's attachment."""


@dataclass(frozen=True, eq=False)
class Stations:
    strips: Strips
    joint_points: Floats
    """(joints, 3)."""

    @property
    def hair(self) -> float:
        return HAIR * float(np.ptp(self.strips.stations))

    @cached_property
    def _attachments(self) -> Floats:
        """The x at which each joint's load enters the hull: its own, the nearer end, or the middle of its caisson."""
        borders = self.strips.stations
        x = self.joint_points[:, 0].clip(borders[0], borders[-1])
        middle = carried_at(x, self.strips.blocks)
        return np.where(np.isnan(middle), x, middle)

    @cached_property
    def x(self) -> Floats:
        """Strictly rising."""
        borders = self.strips.stations
        beside = np.concatenate([self._attachments - self.hair, self._attachments + self.hair])
        strip = np.searchsorted(borders[1:-1], beside)
        return with_stations(borders, beside[np.diff(borders)[strip] > _THIN_STRIP * self.hair], self.hair)

    @cached_property
    def _joints_forward(self) -> Floats:
        """(stations, joints): how much of each joint's load is forward of each station.

        A station on a joint has the mean of its two sides. The first and the last lie outside all loads.
        """
        ahead = self._attachments - self.x[:, None]
        fraction = np.where(np.abs(ahead) < _AT_THE_JOINT * self.hair, 0.5, ahead > 0)
        fraction[0] = 1
        fraction[-1] = 0
        return fraction

    def _strips_forward(self, on_strips: Complexes) -> Complexes:
        """(stations, 6, states): the force on the strips forward of each station, and its moment about the origin."""
        borders = self.strips.stations
        loads = on_strips.reshape(len(borders) - 1, 6, -1)
        from_the_bow = np.cumsum(loads[::-1], axis=0)[::-1]
        strip = np.searchsorted(borders[1:-1], self.x, side="right")
        aft_length = (self.x - borders[strip])[:, None]
        fraction = 1 - aft_length / np.diff(borders)[strip, None]
        part = fraction[..., None] * loads[strip]
        part[:, 4] -= aft_length / 2 * part[:, 2]
        part[:, 5] += aft_length / 2 * part[:, 1]
        return np.pad(from_the_bow[1:], ((0, 1), (0, 0), (0, 0)))[strip] + part

    def section_loads(self, on_strips: Complexes, joint_loads: Complexes) -> Complexes:
        """(6, states, stations), in the order of `SECTION_LOADS`. Torsion is about the shear centre.

        ``on_strips`` is (strips × 6, states). ``joint_loads`` is (states, joints, 6), each about its own point.
        """
        at_joints = joint_loads.transpose(1, 2, 0)
        about_origin = levers(self.joint_points) @ at_joints[:, :3]
        about_origin[:, 3:] += at_joints[:, 3:]
        forward = self._strips_forward(on_strips) + np.tensordot(self._joints_forward, about_origin, 1)
        fx, fy, fz, mx, my, mz = forward.transpose(1, 2, 0)

        x, strips = self.x, self.strips
        neutral_axis = np.interp(x, strips.stations, strips.neutral_axis)
        shear_centre = np.interp(x, strips.stations, strips.shear_centre)
        mx, mz = mx - strips.centre_line * fz, mz + strips.centre_line * fx
        loads = np.array([fx, fy, fz, mx + shear_centre * fy, my - neutral_axis * fx + x * fz, mz - x * fy])

        # A station on a change of section has the properties of one side, and so must have that side's loads.
        source = np.arange(len(x))
        source[np.searchsorted(x, strips.stations)] += strips.sides
        return loads[..., source]
