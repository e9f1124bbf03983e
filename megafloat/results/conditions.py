"""Whether a model has a result variable."""

from collections.abc import Callable

import numpy as np

from megafloat.response.model import FloaterModel
from megafloat.structure.kinds import StructureKind
from megafloat.structure.nodal import stresses_of


def is_a(kind: StructureKind) -> Callable[[FloaterModel], bool]:
    """Of some body that has results along its length."""
    return lambda m: any(member.body.structure.kind == kind for member, _ in m.floater.stations)


def is_elastic(m: FloaterModel) -> bool:
    return any(body.structure.kind.has_dry_modes for body in m.floater.bodies)


def has_stresses(m: FloaterModel) -> bool:
    return any(stresses_of(body.prototype) for body in m.floater.bodies)


def has_names(m: FloaterModel) -> bool:
    """Whether the case has [[bodies]]."""
    return bool(m.floater.bodies[0].name)


def has_damping_lid(m: FloaterModel) -> bool:
    return m.floater.lidded is not None


def has_hot_spots(m: FloaterModel) -> bool:
    return any(len(joint.hot_spots) for joint in m.floater.joints)


def has_cushions(m: FloaterModel) -> bool:
    return bool(m.floater.hull.chambers)


def has_joints(m: FloaterModel) -> bool:
    return bool(m.floater.joints)


def has_sides(m: FloaterModel) -> bool:
    return m.side_gauges is not None


def could_ground(m: FloaterModel) -> bool:
    afloat = (body for body in m.floater.bodies if not body.fixed)
    return m.floater.water.depth < np.inf and any(not body.hull.is_cushion.all() for body in afloat)


def has_probes(m: FloaterModel) -> bool:
    return bool(m.requests.points and len(m.requests.points.probes))


def has_grid(m: FloaterModel) -> bool:
    return bool(m.requests.points and len(m.requests.points.x))


def is_truncated(m: FloaterModel) -> bool:
    return bool(m.floater.highest_modes.any())


def is_moored(m: FloaterModel) -> bool:
    return m.floater.holds is not None


def has_lines(m: FloaterModel) -> bool:
    return bool(m.floater.holds and m.floater.holds.lines)


def has_dolphins(m: FloaterModel) -> bool:
    return bool(m.floater.holds and m.floater.holds.dolphins)
