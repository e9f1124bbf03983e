"""The hull as a girder: the beam's dry modes, carried to any point by rigid sections."""

from collections import Counter

import numpy as np

from megafloat.arrays import Floats
from megafloat.structure.beam import STRIPS, Section, dry_modes, gauss_along, inertia_matrix, kinetic_terms
from megafloat.structure.rigid import RIGID_MODES


class Girder:
    """Each elastic mode is scaled so that its largest displacement at a corner of the section is one metre."""

    def __init__(self, section: Section, span: tuple[float, float], breadth: float, modes: int, damping: float) -> None:
        self.section, self.breadth = section, breadth
        self.stations = np.linspace(*span, STRIPS + 1)
        self.mass = section.mass_per_length * (span[1] - span[0])
        self.centre: Floats = np.array([np.mean(span), 0, section.mass_centre])
        self.rotation_centre = self.centre
        self.frequencies, self._shapes, self._edges = dry_modes(section, span, modes)
        self._normalise()
        self.names: tuple[str, ...] = RIGID_MODES + self._elastic_names()
        self.inertia = inertia_matrix(section, self._shapes, self._edges)
        self.stiffness: Floats = np.diag(self.frequencies**2 * self.inertia.diagonal())
        self.damping: Floats = np.diag(2 * damping * self.frequencies * self.inertia.diagonal())

    def _normalise(self) -> None:
        corners = [(x, self.breadth / 2, z) for x in self._edges[::-1] for z in (self.section.deck, self.section.keel)]
        values = self.displacement(np.array(corners))[..., 6:].reshape(3 * len(corners), -1)
        peak = np.abs(values).max(axis=0)
        foremost = np.argmax(np.abs(values) > 0.5 * peak, axis=0)
        for spline in self._shapes.splines.values():
            spline.c[:, 6:] *= np.sign(values[foremost, np.arange(len(peak))]) / peak

    def _elastic_names(self) -> tuple[str, ...]:
        """After the motion that holds most of the mode's kinetic energy."""
        kinds = kinetic_terms(self.section, self._shapes, self._edges)
        energies = [sum(factor * np.sum(field**2, axis=0) for factor, field in terms) for terms in kinds.values()]
        seen: Counter[str] = Counter()
        names = []
        for kind in np.array(list(kinds))[np.argmax(energies, axis=0)][6:]:
            seen[kind] += 1
            names.append(f"{kind} {seen[kind]}")
        return tuple(names)

    def _fields(self, points: Floats, names: tuple[str, ...], derivative: int = 0) -> list[Floats]:
        x, which = np.unique(points[:, 0], return_inverse=True)
        return [self._shapes.field(name, x, derivative)[which] for name in names]

    def displacement(self, points: Floats) -> Floats:
        u, v, w, twist, pitch, yaw = self._fields(points, ("u", "v", "w", "twist", "pitch", "yaw"))
        y, z, s = points[:, 1:2], points[:, 2:], self.section
        return np.stack(
            [u + (z - s.neutral_axis) * pitch - y * yaw, v - (z - s.shear_centre) * twist, w + y * twist], 1
        )

    def motion_at(self, point: Floats) -> Floats:
        return np.vstack([self.displacement(point[None])[0], *self._fields(point[None], ("twist", "pitch", "yaw"))])

    def distortion(self, points: Floats) -> Floats:
        u, pitch, yaw, twist = self._fields(points, ("u", "pitch", "yaw", "twist"), 1)
        y, z = points[:, 1:2], points[:, 2:]
        return np.stack([-y * twist, 0 * twist, u + (z - self.section.neutral_axis) * pitch - y * yaw], axis=1)

    def slope(self, points: Floats) -> Floats:
        """∇w on the centre line of each point's section, (points, 3, modes)."""
        (twist,), (rise,) = self._fields(points, ("twist",)), self._fields(points, ("w",), 1)
        return np.stack([rise, twist, 0 * twist], axis=1)

    def point_masses(self) -> tuple[Floats, Floats]:
        """Positions and masses with the girder's own inertia: four to a section."""
        x, weights = gauss_along(self._edges)
        s = self.section
        section = [(0, y * s.radius_z, s.mass_centre + z * s.radius_y) for y in (-1, 1) for z in (-1, 1)]
        points = np.outer(x, [1, 0, 0])[:, None] + np.array(section)
        return points.reshape(-1, 3), np.repeat(s.mass_per_length * weights / 4, 4)

    def weight_stiffness(self, gravity: float) -> Floats:
        points, masses = self.point_masses()
        return gravity * np.tensordot(
            self.displacement(points) * masses[:, None, None], self.slope(points), ([0, 1], [0, 1])
        )
