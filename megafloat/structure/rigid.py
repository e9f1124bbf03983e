"""A rigid body."""

import numpy as np

from megafloat.arrays import Floats

RIGID_MODES = ("Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw")


def cross_matrix(vectors: Floats) -> Floats:
    """The matrices (..., 3, 3) that multiply like ``vectors ×``."""
    return np.cross(np.eye(3), vectors[..., None, :])


def rigid_displacement(points: Floats, centre: Floats) -> Floats:
    """(points, 3, 6)."""
    return np.concatenate([np.broadcast_to(np.eye(3), (len(points), 3, 3)), -cross_matrix(points - centre)], axis=2)


class RigidBody:
    names: tuple[str, ...] = RIGID_MODES

    def __init__(self, mass: float, centre: Floats, radii: Floats, rotation_centre: Floats) -> None:
        """``radii`` are the radii of gyration about axes through ``centre``."""
        self.mass, self.centre, self.rotation_centre = mass, centre, rotation_centre
        self.radii = radii
        self._at_centre = self.displacement(centre[None])[0]
        self.inertia: Floats = mass * (self._at_centre.T @ self._at_centre + np.diag([0, 0, 0, *radii**2]))
        self.stiffness: Floats = np.zeros((6, 6))
        self.damping: Floats = np.zeros((6, 6))

    def displacement(self, points: Floats) -> Floats:
        return rigid_displacement(points, self.rotation_centre)

    def motion_at(self, point: Floats) -> Floats:
        return np.vstack([self.displacement(point[None])[0], np.eye(6)[3:]])

    def distortion(self, points: Floats) -> Floats:
        return np.zeros((len(points), 3, 6))

    def weight_stiffness(self, gravity: float) -> Floats:
        slope = np.zeros((3, 6))
        slope[0, 4], slope[1, 3] = -1, 1
        return gravity * self.mass * self._at_centre.T @ slope
