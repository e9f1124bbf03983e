"""A structure in another place, so that equal modules share their modes."""

from megafloat.arrays import Floats
from megafloat.structure.base import Structure
from megafloat.structure.masses import MassModel


class MovedStructure:
    def __init__(self, structure: Structure, shift: Floats) -> None:
        """``shift`` is level."""
        self.original = structure
        self._shift = shift
        self.kind = structure.kind
        self.names = structure.names
        self.families = structure.families
        self.mass = structure.mass
        self.centre = structure.centre + shift
        self.rotation_centre = structure.rotation_centre + shift
        self.inertia = structure.inertia
        self.stiffness = structure.stiffness
        self.damping = structure.damping

    def displacement(self, points: Floats) -> Floats:
        return self.original.displacement(points - self._shift)

    def motion_at(self, point: Floats) -> Floats:
        return self.original.motion_at(point - self._shift)

    def distortion(self, points: Floats) -> Floats:
        return self.original.distortion(points - self._shift)

    def weight_stiffness(self, gravity: float) -> Floats:
        return self.original.weight_stiffness(gravity)

    def mass_model(self) -> MassModel | None:
        raise NotImplementedError("Section loads are summed in the axes of the structure that was moved.")


def unmoved(structure: Structure) -> Structure:
    return structure.original if isinstance(structure, MovedStructure) else structure
