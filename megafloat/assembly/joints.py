"""From a case's tables to its joints."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from megafloat.arrays import Floats
from megafloat.case.loading import FloaterCase
from megafloat.case.schema.bodies import Placement
from megafloat.case.schema.joints import ConnectorTable, HingeTable, JointTable, MooringTable
from megafloat.case.schema.values import Matrix
from megafloat.errors import InputError
from megafloat.mesh.hull import Hull
from megafloat.response.body import Body
from megafloat.response.joints import Joint, hinge

_LONGEST_ARM = 0.5
"""From a body to its connector, in plan, as a fraction of the body's size."""


def build_joints(case: FloaterCase, hulls: Sequence[Hull]) -> Iterator[Joint]:
    """A mooring that gives no point has NaN for it, until `at_rotation_centres`."""
    bodies = case.tables.placements
    for key, number, table in case.tables.joints:
        for numbers, shift in table.copies(bodies):
            name = f"{key.removesuffix('s')} {number}" + (f" at {bodies[numbers[0]].name}" if table.repeat else "")
            joint = _joint(table, name, tuple(numbers), shift)
            if isinstance(table, ConnectorTable):
                _check_reach(f"{case.path}: connectors[{number}].point", joint, bodies, hulls)
            # A single body's hinges came before the static shapes, and its modes must stay as they were.
            is_stiff = key == "connectors" or (key == "hinges" and bool(case.tables.bodies))
            yield replace(
                joint,
                allowable_force=table.allowable_force or np.inf,
                allowable_moment=table.allowable_moment or np.inf,
                hot_spots=np.reshape(table.hot_spots, (-1, 6)),
                has_static_shapes=is_stiff,
            )


def _joint(table: JointTable, name: str, bodies: tuple[int, ...], shift: Floats) -> Joint:
    if isinstance(table, HingeTable):
        return hinge(name, shift + table.point, bodies, np.array(table.axis), table.stiffness, table.damping)
    assert isinstance(table, ConnectorTable | MooringTable)
    return Joint(name, shift + (table.point or np.nan), bodies, _square(table.stiffness), _square(table.damping))


def _square(values: Matrix) -> Floats:
    return np.pad(np.array(values), (0, 6 - len(values)))


def _check_reach(place: str, joint: Joint, bodies: Sequence[Placement], hulls: Sequence[Hull]) -> None:
    for number in joint.bodies:
        low, high = hulls[number].panels.bounds[:, :2]
        arm = np.maximum(low - joint.point[:2], joint.point[:2] - high).max()
        if arm > _LONGEST_ARM * (high - low).max():
            raise InputError(
                f"{place}: it is {arm:.3g} m away from {bodies[number].name or 'the hull'}. Give it in the case's "
                "axes, beside the bodies that it names."
            )


def at_rotation_centres(joints: Sequence[Joint], bodies: Sequence[Body]) -> tuple[Joint, ...]:
    return tuple(
        replace(joint, point=bodies[joint.bodies[0]].structure.rotation_centre) if np.isnan(joint.point[0]) else joint
        for joint in joints
    )
