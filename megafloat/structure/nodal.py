"""A structure whose elastic modes are known at the nodes of a finite-element model."""

from dataclasses import dataclass, replace

import numpy as np

from megafloat.arrays import Floats, Integers
from megafloat.structure.base import Structure
from megafloat.structure.kinds import StructureKind
from megafloat.structure.mapping import NodalField
from megafloat.structure.masses import MassModel, slope_of, stations_over
from megafloat.structure.rigid import RigidBody
from megafloat.structure.static_shapes import STATIC


@dataclass(frozen=True)
class Gap:
    """Why the stresses in a file of modes cannot show that the structure is strong enough."""

    reason: str
    """With the mend, where there is one."""
    part: str = ""
    """The kind of element that it is about, if the user may check those by other means."""

    @classmethod
    def unread(cls, part: str) -> "Gap":
        return cls(f"No stress is read for its {part}.", part)

    def __str__(self) -> str:
        waiver = f' If you check those parts by other means, list "{self.part}" in fe.checked_elsewhere.'
        return self.reason + waiver if self.part else self.reason


@dataclass(frozen=True, eq=False)
class Stresses:
    points: Floats
    values: Floats
    """(points, 6, modes), in the order xx, yy, zz, xy, yz, zx. Each point may have its own axes."""
    fibre_known: bool = True
    """False if some stiffened plate has no fibre distance. Its bending stress is then too low, perhaps many times."""
    gaps: tuple[Gap, ...] = ()
    locking: bool = False
    """True if most elements are of a kind that is far too stiff in bending."""
    as_a_beam: Floats | None = None
    """(points, 3): for a unit of axial force, and of vertical and horizontal bending moment. Only a shell has it."""

    @property
    def complete(self) -> bool:
        return not self.gaps


@dataclass(frozen=True, eq=False)
class NodalModes:
    nodes: Floats
    faces: Integers
    """(faces, 4). A triangle, a line or a lone node repeats its last node."""
    motion: Floats
    """(nodes, 6, modes): displacements and rotations."""
    frequencies: Floats
    masses: Floats
    stresses: Stresses | None = None

    def only(self, which: Integers) -> "NodalModes":
        stresses = self.stresses and replace(self.stresses, values=self.stresses.values[..., which])
        return NodalModes(
            self.nodes, self.faces, self.motion[..., which], self.frequencies[which], self.masses[which], stresses
        )

    def normalised(self) -> "NodalModes":
        """The largest displacement of each becomes 1, and the foremost large one positive."""
        values = self.motion[np.lexsort(-self.nodes.T[::-1]), :3].reshape(-1, len(self.masses))
        peak = np.abs(values).max(axis=0)
        factor = np.sign(values[np.argmax(np.abs(values) > 0.5 * peak, axis=0), np.arange(len(peak))]) / peak
        stresses = self.stresses and replace(self.stresses, values=(self.stresses.values * factor).astype(np.float32))
        return replace(self, motion=self.motion * factor, masses=self.masses * factor**2, stresses=stresses)


class NodalStructure:
    """The modes are those of the free structure, so they are orthogonal to the rigid ones and to each other."""

    def __init__(
        self, body: RigidBody, modes: NodalModes, damping: float, inertias: Floats | None = None, static: int = 0
    ) -> None:
        """``inertias`` (nodes, 6) are the model's own. Without them, the weight is spread as a uniform block.

        The last ``static`` modes are static shapes.
        """
        modes = modes.normalised()
        self._body, self._modes, self._inertias = body, modes, inertias
        self.top = float(modes.nodes[:, 2].max())
        self.field = NodalField(modes.nodes, modes.faces, modes.motion)
        self.mass, self.centre, self.rotation_centre = body.mass, body.centre, body.rotation_centre
        counts = {"Elastic": len(modes.masses) - static, STATIC: static}
        elastic = [(family, k + 1) for family, count in counts.items() for k in range(count)]
        self.names: tuple[str, ...] = body.names + tuple(f"{family} {number}" for family, number in elastic)
        self.kind = StructureKind.IMPORTED if inertias is None else StructureKind.SHELL
        self.families: tuple[str, ...] = body.families + tuple(family for family, _ in elastic)
        self.frequencies, masses = (np.pad(values, (6, 0)) for values in (modes.frequencies, modes.masses))
        self.inertia: Floats = np.diag(masses)
        self.inertia[:6, :6] = body.inertia
        self.stiffness: Floats = np.diag(self.frequencies**2 * masses)
        self.damping: Floats = np.diag(2 * damping * self.frequencies * masses)
        self.stresses = modes.stresses and replace(
            modes.stresses, values=np.pad(modes.stresses.values, ((0, 0), (0, 0), (6, 0)))
        )

    def _with_rigid(self, points: Floats, elastic: Floats) -> Floats:
        turns = np.broadcast_to(np.eye(6)[3:], (len(points), 3, 6))
        return np.concatenate([np.concatenate([self._body.displacement(points), turns], axis=1), elastic], axis=2)

    def displacement(self, points: Floats) -> Floats:
        return self._with_rigid(points, self.field(points))[:, :3]

    def motion_at(self, point: Floats) -> Floats:
        return self._with_rigid(point[None], self.field(point[None]))[0]

    def distortion(self, points: Floats) -> Floats:
        """Left out. Beside the pressure term it is of the order of the plating's strain times the draft."""
        return np.zeros((len(points), 3, len(self.names)))

    def bending_held(self) -> float:
        """The fraction of a plain sag along its longer side, in the square, that its elastic modes can take."""
        nodes = self._modes.nodes
        along = nodes[:, np.ptp(nodes[:, :2], axis=0).argmax()]
        rigid = np.column_stack([np.ones(len(nodes)), nodes[:, :2]])

        def beyond(shapes: Floats, values: Floats) -> Floats:
            return values - shapes @ np.linalg.lstsq(shapes, values)[0]

        sag = beyond(rigid, (along - along.mean()) ** 2)
        missed = beyond(np.hstack([rigid, self._modes.motion[:, 2]]), sag)
        return float(1 - missed @ missed / (sag @ sag)) if sag.any() else 1.0

    def weight_stiffness(self, gravity: float) -> Floats:
        if self._inertias is None:
            points, masses = self._body.as_block()
            motion = self._with_rigid(points, self.field(points))
        else:
            masses, motion = self._inertias[:, 0], self._with_rigid(self._modes.nodes, self._modes.motion)
        stiffness = gravity * np.tensordot(
            masses[:, None, None] * motion[:, :3], slope_of(motion[:, 3:]), ([0, 1], [0, 1])
        )
        stiffness[6:, :6] = 0  # an elastic mode does not move the centre of mass
        return stiffness

    def mass_model(self) -> MassModel | None:
        if self._inertias is None:
            return None
        nodes = self._modes.nodes
        motion, (places, which) = (
            self._with_rigid(nodes, self._modes.motion),
            np.unique(nodes[:, 0], return_inverse=True),
        )
        edges = np.concatenate([places[:1], (places[1:] + places[:-1]) / 2, places[-1:]])
        stations = stations_over((places[0], places[-1]))
        height = np.full(len(stations), self.centre[2])
        return MassModel(
            stations,
            height,
            height,
            nodes,
            reach=np.column_stack([edges[which], edges[which + 1]]),
            inertia=self._inertias[..., None] * motion,
            lean=self._inertias[:, :1, None] * slope_of(motion[:, 3:]),
        )


def deck_height(structure: Structure) -> float:
    """Where its vertical motion is taken: at a model's top, or else in the waterplane."""
    return structure.top if isinstance(structure, NodalStructure) else 0.0


def stresses_of(structure: Structure) -> Stresses | None:
    return structure.stresses if isinstance(structure, NodalStructure) else None
