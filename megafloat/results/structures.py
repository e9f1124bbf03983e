"""The formulae of the structures' static results. Stations and stress points lie body after body.

Where several bodies share a variable, one that lacks it has NaN. Their modes are each body's own, padded with zeros.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from megafloat.arrays import Floats
from megafloat.response.body import Body
from megafloat.response.floater import Floater
from megafloat.structure.girder import Girder
from megafloat.structure.nodal import NodalStructure, Stresses, stresses_of
from megafloat.structure.rigid import RigidBody


@dataclass(frozen=True, eq=False)
class Structures:
    floater: Floater

    def _padded(self, values: Floats) -> Floats:
        """Along the last axis, to the most modes that a body has."""
        most = max(len(body.structure.names) for body in self.floater.bodies)
        return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, most - values.shape[-1])])

    def dry_frequencies(self) -> Floats:
        return np.concatenate(
            [
                body.prototype.frequencies
                if isinstance(body.prototype, Girder | NodalStructure)
                else np.zeros(len(body.structure.names))
                for body in self.floater.bodies
            ]
        )

    def station_bodies(self) -> list[str]:
        return [member.body.name for member, x in self.floater.stations for _ in x]

    @cached_property
    def _sections(self) -> list[Any]:
        return [
            member.body.prototype.beam.at(x) if isinstance(member.body.prototype, Girder) else None
            for member, x in self.floater.stations
        ]

    def section(self, key: str) -> Floats:
        """A property of the girders, at each station."""
        pairs = zip(self._sections, self.floater.stations, strict=True)
        return np.concatenate([getattr(own, key) if own else np.full(len(x), np.nan) for own, (_, x) in pairs])

    def vertical_mode_shape(self) -> Floats:
        """(stations, modes), on the centre line."""
        return np.vstack([self._padded(rise) for rise in self.floater.centre_line_rise])

    def modal_section_loads(self) -> Floats:
        """(6, modes, stations): what the strain of each dry mode carries, which balances its inertia in air."""
        assert self.floater.sections
        frequencies, parts = self.dry_frequencies(), []
        for each in self.floater.sections.bodies:
            on_strips = self._padded(each.model.inertia * frequencies[each.member.modes] ** 2)
            parts.append(each.stations.section_loads(on_strips, np.zeros((on_strips.shape[1], len(each.joints), 6))))
        return np.concatenate(parts, axis=2)

    def mass_per_length(self) -> Floats:
        """Of the rigid bodies with a line of masses."""
        return np.concatenate([_mass_per_length(member.body, x) for member, x in self.floater.stations])

    @cached_property
    def _stressed(self) -> list[tuple[Body, Stresses]]:
        return [(body, found) for body in self.floater.bodies if (found := stresses_of(body.prototype))]

    def stress_points(self) -> Floats:
        return np.vstack([stresses.points + body.shift for body, stresses in self._stressed])

    def stress_point_bodies(self) -> list[str]:
        return [body.name for body, stresses in self._stressed for _ in stresses.points]

    def modal_stress(self) -> Floats:
        return np.concatenate([self._padded(stresses.values) for _, stresses in self._stressed])

    def stress_as_a_beam(self) -> Floats:
        return np.vstack(
            [np.full(s.points.shape, np.nan) if s.as_a_beam is None else s.as_a_beam for _, s in self._stressed]
        )

    def of_stresses(self, fact: Callable[[Stresses], Any], otherwise: Any) -> list[Any]:
        """For each body."""
        return [fact(found) if (found := stresses_of(body.prototype)) else otherwise for body in self.floater.bodies]

    def bending_held(self) -> list[float]:
        prototypes = [body.prototype for body in self.floater.bodies]
        held: dict[object, float] = {
            each: each.bending_held() for each in set(prototypes) if isinstance(each, NodalStructure)
        }
        return [held.get(each, np.nan) for each in prototypes]


def _mass_per_length(body: Body, x: Floats) -> Floats:
    if not (body.sections and isinstance(body.prototype, RigidBody) and (line := body.prototype.distribution)):
        return np.full(len(x), np.nan)
    borders = body.sections.strips.stations
    masses = body.structure.mass * np.histogram(line.x, borders, weights=line.shares)[0]
    return np.interp(x, (borders[1:] + borders[:-1]) / 2, masses / np.diff(borders))
