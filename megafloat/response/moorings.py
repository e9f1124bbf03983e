"""A floater's lines and dolphins on its modes, and their loads on its sections."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.mooring.fenders import Dolphin
from megafloat.mooring.lines import Line
from megafloat.mooring.system import Moorings
from megafloat.response.body import Member
from megafloat.response.floater_sections import FloaterSections
from megafloat.response.joints import Joint


@dataclass(frozen=True, eq=False)
class Holds:
    """Each line and each dolphin, with the number of its body."""

    lines: tuple[tuple[Line, int], ...]
    dolphins: tuple[tuple[Dolphin, int], ...]

    @property
    def as_joints(self) -> list[Joint]:
        """With no stiffness. They give the section loads their stations and points of action."""
        places = [(each.name, each.fairlead, body) for each, body in self.lines]
        places += [(each.name, each.point, body) for each, body in self.dolphins]
        return [Joint(name, point, (body,), np.zeros((6, 6)), np.zeros((6, 6))) for name, point, body in places]

    def pull_on(self, body: int) -> Floats:
        """At rest: the force, and its moment about the origin."""
        pulls = [(line.fairlead, line.at_rest[0]) for line, own in self.lines if own == body]
        return sum((np.concatenate([pull, np.cross(point, pull)]) for point, pull in pulls), np.zeros(6))

    def on_modes(self, members: Sequence[Member]) -> Moorings:
        def at(point: Floats, member: Member) -> Floats:
            """The point's displacement, and the rigid rotation of its body."""
            rows = np.zeros((6, members[-1].modes.stop))
            rows[:3, member.modes] = member.body.structure.motion_at(point)[:3]
            rows[3:, member.modes.start + 3 : member.modes.start + 6] = np.eye(3)
            return rows

        rows = [at(line.fairlead, members[body]) for line, body in self.lines]
        rows += [each.direction[None] @ at(each.point, members[body])[:3] for each, body in self.dolphins]
        arms = [line.fairlead - members[body].body.structure.rotation_centre for line, body in self.lines]
        lines, dolphins = tuple(each for each, _ in self.lines), tuple(each for each, _ in self.dolphins)
        return Moorings(lines, dolphins, np.vstack(rows), np.reshape(arms, (-1, 3)))


def mooring_section_loads(moorings: Moorings, sections: FloaterSections, forces: Complexes) -> Complexes:
    """(6, states, stations), from the local ``forces`` (local, states). The geometric moments are spread like the mass."""
    lines, states = len(moorings.lines), forces.shape[1]
    at_points = np.zeros((states, len(sections.joints), 6), forces.dtype)
    first = len(sections.joints) - lines - len(moorings.dolphins)
    at_points[:, first : first + lines, :3] = forces[: 6 * lines].T.reshape(states, lines, 6)[..., :3]
    directions = np.reshape([each.direction for each in moorings.dolphins], (-1, 3))
    at_points[:, first + lines :, :3] = forces[6 * lines :].T[..., None] * directions
    turning = np.flatnonzero(np.arange(6 * lines) % 6 >= 3)
    return sections.section_loads(sections.spread_like_mass(moorings.motion[turning].T @ forces[turning]), at_points)
