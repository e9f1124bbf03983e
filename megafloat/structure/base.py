"""What every structural model offers."""

from typing import Protocol

from megafloat.arrays import Floats


class Structure(Protocol):
    """A structure as a set of modes. The first six are the rigid ones, about ``rotation_centre``."""

    names: tuple[str, ...]
    mass: float
    centre: Floats
    rotation_centre: Floats
    inertia: Floats
    stiffness: Floats
    damping: Floats
    """Each (modes, modes), for the dry structure."""

    def displacement(self, points: Floats) -> Floats:
        """(points, 3, modes)."""

    def dilatation(self, points: Floats) -> Floats:
        """The divergence of the displacement, (points, modes)."""

    def weight_stiffness(self, gravity: float) -> Floats:
        """g ∫ u_i · ∇w_j dm: as the structure tilts, its weight leans on the modes."""
