"""The tables that join bodies to each other and to the ground."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from megafloat.case.schema.bodies import Placement
from megafloat.case.schema.values import NotNegative, Number, Point, Positive, Spring, Table

_NO_SPRING = ((0.0,) * 3,) * 3
_MOST_HOT_SPOTS = 20
HotSpot = tuple[Number, Number, Number, Number, Number, Number]
Pair = Annotated[tuple[str, ...], Field(max_length=2)]


class JointLimits(Table):
    allowable_force: Positive | None = None
    allowable_moment: Positive | None = None
    hot_spots: Annotated[tuple[HotSpot, ...], Field(max_length=_MOST_HOT_SPOTS)] = ()


class JointTable(JointLimits):
    repeat: Literal[True, False, "x", "y"] = False

    @property
    def named(self) -> tuple[str, ...]:
        """The bodies that it names."""
        raise NotImplementedError

    def copies(self, bodies: Sequence[Placement]) -> Iterator[tuple[list[int], np.ndarray]]:
        """For each: the numbers of its bodies, and its shift. They are all that lie in the array as the named ones do."""
        numbers = {body.name: k for k, body in enumerate(bodies)}
        given = [numbers[name] for name in self.named] or [0]
        if not self.repeat:
            yield given, np.zeros(3)
            return
        first = bodies[given[0]]
        places = {(id(body.table), *body.index): k for k, body in enumerate(bodies)}
        for module in (body for body in bodies if body.table is first.table):
            i, j = np.subtract(module.index, first.index)
            wanted = [(id(bodies[k].table), bodies[k].index[0] + i, bodies[k].index[1] + j) for k in given]
            if all(each in places for each in wanted) and not {"x": j, "y": i}.get(str(self.repeat)):
                yield [places[each] for each in wanted], module.shift - first.shift


class _BetweenBodies(JointTable):
    bodies: Pair = ()
    point: Point

    @property
    def named(self) -> tuple[str, ...]:
        return self.bodies


class HingeTable(_BetweenBodies):
    axis: Point = (0.0, 1.0, 0.0)
    stiffness: NotNegative = 0.0
    damping: NotNegative = 0.0

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if not np.linalg.norm(self.axis) > 1e-9 or len(set(self.bodies)) < len(self.bodies):
            raise ValueError("give an axis that is not zero, and two different bodies or one")
        return self


class ConnectorTable(_BetweenBodies):
    stiffness: Spring = _NO_SPRING
    damping: Spring = _NO_SPRING

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if len(set(self.bodies)) < len(self.bodies):
            raise ValueError("give two different bodies, or one for a connector to the ground")
        if not (np.any(self.stiffness) or np.any(self.damping)):
            raise ValueError("it holds nothing; give a stiffness or a damping")
        for key in ("stiffness", "damping"):
            matrix = np.array(getattr(self, key))
            sizes = np.sqrt(np.where(matrix.diagonal(), np.abs(matrix.diagonal()), 1))
            if np.linalg.eigvalsh((matrix + matrix.T) / np.outer(sizes, sizes)).min() < -1e-3:
                raise ValueError(f"its {key} is negative in some motion, so it would give out energy; check the signs")
        return self


class MooringTable(JointTable):
    body: str | None = None
    point: Point | None = None
    stiffness: Spring = _NO_SPRING
    damping: Spring = _NO_SPRING

    @property
    def named(self) -> tuple[str, ...]:
        return () if self.body is None else (self.body,)
