"""The hull as a girder: the beam's dry modes, carried to any point by rigid sections or rigid caissons."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from megafloat.arrays import Floats
from megafloat.structure.beam import Beam
from megafloat.structure.beam_modes import basis_for, dry_modes, inertia_matrix, inertias_of, motion_of
from megafloat.structure.factored import Factored, even_rows
from megafloat.structure.kinds import StructureKind
from megafloat.structure.masses import MassModel, carried_at
from megafloat.structure.rigid import RIGID_MODES, RigidBody, cross_matrix
from megafloat.structure.static_shapes import STATIC, Attachment

_FAMILIES = {"Axial": [0], "Vertical": [2, 4], "Horizontal": [1, 5], "Torsion": [3]}

_Sum: TypeAlias = dict[str, Floats | float]
"""For some of the beam's fields, their factors at each point."""


class Girder:
    """Each elastic mode is scaled so that its largest displacement at a corner of the section is one metre."""

    kind = StructureKind.GIRDER

    def __init__(
        self, beam: Beam, breadth: float, modes: int, damping: float, attachments: Sequence[Attachment] = ()
    ) -> None:
        """``breadth`` is the hull's."""
        self.beam, basis = beam, basis_for(beam, modes)
        self._lumps = lumps = beam.lumps(basis.edges)
        self._points = np.column_stack([lumps.x, 0 * lumps.x, lumps.z])
        self.mass = float(lumps.mass.sum())
        self.centre: Floats = lumps.mass @ self._points / self.mass
        self.rotation_centre = self.centre
        roots = np.reshape([each.point for each in attachments], (-1, 3)).clip(*beam.span)
        self.frequencies, self._shapes = dry_modes(basis, self.centre, modes, np.unique(self._carrier(roots)).tolist())
        self._normalise(basis.edges, breadth)
        self._motion = np.stack(motion_of(beam, self._shapes, lumps), axis=1)
        elastic = self._elastic_families()[: modes - 6] + (STATIC,) * (len(self.frequencies) - modes)
        self.families: tuple[str, ...] = RigidBody.families + elastic
        self.names: tuple[str, ...] = RIGID_MODES + tuple(
            f"{family} {elastic[: k + 1].count(family)}" for k, family in enumerate(elastic)
        )
        self.inertia = inertia_matrix(basis, self._shapes)
        self.stiffness: Floats = np.diag(self.frequencies**2 * self.inertia.diagonal())
        self.damping: Floats = np.diag(2 * damping * self.frequencies * self.inertia.diagonal())

    def _normalise(self, places: Floats, breadth: float) -> None:
        section = self.beam.reference
        corners = [(x, breadth / 2, z) for x in places[::-1] for z in (section.deck, section.bottom)]
        values = self.displacement(np.array(corners))[..., 6:].reshape(3 * len(corners), -1)
        peak = np.abs(values).max(axis=0)
        foremost = np.argmax(np.abs(values) > 0.5 * peak, axis=0)
        for spline in self._shapes.splines.values():
            spline.c[:, 6:] *= np.sign(values[foremost, np.arange(len(peak))]) / peak

    def _elastic_families(self) -> tuple[str, ...]:
        """After the motion that holds most of the mode's kinetic energy."""
        energies = np.einsum("pk,pkm->km", inertias_of(self._lumps), self._motion**2)
        leading = np.argmax([energies[motions].sum(axis=0) for motions in _FAMILIES.values()], axis=0)
        return tuple(list(_FAMILIES)[k] for k in leading[6:])

    def _factored(self, x: Floats, components: list[_Sum], derivative: int = 0) -> Factored:
        """The beam's fields are evaluated once for each distinct x."""
        distinct, which = np.unique(x, return_inverse=True)
        names = list(dict.fromkeys(name for component in components for name in component))
        table = np.vstack([self._shapes.field(name, distinct, derivative) for name in names])
        factors = np.zeros((len(x), 3, max(map(len, components))))
        starts = np.zeros(factors.shape[1:], int)
        for axis, component in enumerate(components):
            for term, (name, factor) in enumerate(component.items()):
                factors[:, axis, term] = factor
                starts[axis, term] = names.index(name) * len(distinct)
        weights = even_rows(factors, starts + which[:, None, None], len(table))
        weights.eliminate_zeros()
        return Factored(weights, table)

    def _carrier(self, points: Floats) -> Floats:
        """The x of the section that each point moves with."""
        middle = carried_at(points[:, 0], self.beam.blocks)
        return np.where(np.isnan(middle), points[:, 0], middle)

    def factored_displacement(self, points: Floats) -> Factored:
        x, axes = self._carrier(points), self.beam.reference
        ahead, y, z = points[:, 0] - x, points[:, 1], points[:, 2]
        along: _Sum = {"u": 1, "pitch": z - axes.neutral_axis, "yaw": -y}
        across: _Sum = {"v": 1, "yaw": ahead, "twist": axes.shear_centre - z}
        up: _Sum = {"w": 1, "pitch": -ahead, "twist": y}
        return self._factored(x, [along, across, up])

    def displacement(self, points: Floats) -> Floats:
        return self.factored_displacement(points).values()

    def motion_at(self, point: Floats) -> Floats:
        """A point beyond an end is on a rigid arm from that end."""
        root = np.array([[np.clip(point[0], *self.beam.span), point[1], point[2]]])
        rotations = np.vstack([self._shapes.field(name, self._carrier(root)) for name in ("twist", "pitch", "yaw")])
        return np.vstack([self.displacement(root)[0] - cross_matrix(point - root[0]) @ rotations, rotations])

    def factored_distortion(self, points: Floats) -> Factored:
        """A caisson has none."""
        on_beam = 1.0 * np.isnan(carried_at(points[:, 0], self.beam.blocks))
        y, z = on_beam * points[:, 1], on_beam * (points[:, 2] - self.beam.reference.neutral_axis)
        return self._factored(points[:, 0], [{"twist": -y}, {}, {"u": on_beam, "pitch": z, "yaw": -y}], derivative=1)

    def distortion(self, points: Floats) -> Floats:
        return self.factored_distortion(points).values()

    def mass_model(self) -> MassModel:
        lumps, stations = self._lumps, self.beam.stations
        own = len(lumps.x) - len(self.beam.caissons)
        rise, twist = self._shapes.field("w", lumps.x, 1), self._motion[:, 3]
        rise[own:] = -self._motion[own:, 4]  # a caisson turns with the section, which shear does not
        sections = self.beam.at(stations)
        return MassModel(
            stations,
            sections.neutral_axis,
            sections.shear_centre,
            self._points,
            reach=np.column_stack([lumps.x, lumps.x]),
            inertia=inertias_of(lumps)[..., None] * self._motion,
            lean=lumps.mass[:, None, None] * np.stack([rise, twist, 0 * twist], axis=1),
            blocks=self.beam.blocks,
            sides=self.beam.weaker_side(stations),
        )

    def weight_stiffness(self, gravity: float) -> Floats:
        return gravity * np.tensordot(self._motion[:, :3], self.mass_model().lean, ([0, 1], [0, 1]))
