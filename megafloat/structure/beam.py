"""A beam whose section may change in steps along x, and which may carry rigid caissons."""

from dataclasses import dataclass, fields
from functools import cached_property
from types import SimpleNamespace

import numpy as np

from megafloat.arrays import Floats
from megafloat.structure.masses import gauss_along


@dataclass(frozen=True)
class Section:
    """Heights are z coordinates. A shear area of None means no shear deformation."""

    youngs_modulus: float
    shear_modulus: float
    area: float
    iy: float
    iz: float
    torsion_constant: float
    warping_constant: float
    shear_area_y: float | None
    shear_area_z: float | None
    neutral_axis: float
    shear_centre: float
    bottom: float
    deck: float
    breadth: float
    mass_per_length: float
    mass_centre: float
    radius_y: float
    radius_z: float
    """Radii of gyration of the section's mass, about y and z through its centre."""


@dataclass(frozen=True)
class Caisson:
    """Fixed to the beam at its middle, where its centre of mass is too."""

    x: tuple[float, float]
    mass: float
    mass_centre: float
    radii: tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Lumps:
    """Masses in the plane y = 0. The beam's own come first, and then the caissons."""

    x: Floats
    z: Floats
    mass: Floats
    radii: Floats
    """(lumps, 3)."""


@dataclass(frozen=True)
class Beam:
    borders: tuple[float, ...]
    sections: tuple[Section, ...]
    """One between each pair of borders."""
    caissons: tuple[Caisson, ...] = ()

    @property
    def span(self) -> tuple[float, float]:
        return self.borders[0], self.borders[-1]

    @cached_property
    def blocks(self) -> Floats:
        return np.reshape([caisson.x for caisson in self.caissons], (-1, 2))

    @cached_property
    def reference(self) -> Section:
        """The unknowns are measured on the axes of this one, the longest."""
        return self.sections[int(np.diff(self.borders).argmax())]

    def at(self, x: Floats) -> SimpleNamespace:
        """The fields of `Section` as arrays. On a border, those of the side that is weaker in vertical bending."""
        table = {f.name: np.array([getattr(s, f.name) or 0.0 for s in self.sections]) for f in fields(Section)}
        slack = 1e-9 * np.ptp(self.borders)
        aft, fore = (np.searchsorted(self.borders[1:-1], x + step) for step in (-slack, slack))
        which = np.where(table["iy"][aft] < table["iy"][fore], aft, fore)
        return SimpleNamespace(**{name: values[which] for name, values in table.items()})

    def lumps(self, edges: Floats) -> Lumps:
        x, weights = gauss_along(edges)
        s = self.at(x)
        radii = [np.hypot(s.radius_y, s.radius_z), s.radius_y, s.radius_z]
        own = np.column_stack([x, s.mass_centre, s.mass_per_length * weights, *radii])
        table = np.vstack(
            [own, np.reshape([(np.mean(c.x), c.mass_centre, c.mass, *c.radii) for c in self.caissons], (-1, 6))]
        )
        return Lumps(table[:, 0], table[:, 1], table[:, 2], table[:, 3:])
