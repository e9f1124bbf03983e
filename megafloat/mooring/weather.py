"""Wind and current on a body, from its areas and coefficients."""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats

AIR_DENSITY = 1.225


@dataclass(frozen=True, eq=False)
class Exposure:
    """What one body shows to the wind, or to the current."""

    drag: Floats
    """½ ρ C A, for a flow along x and for one along y."""
    motion: Floats
    """(3, modes): along x and y at the centre of that area, and the turn about z."""
    yaw_arm: float = 0.0
    """How far upstream of the centre the sideways force acts, in a flow that is nearly along x."""

    def in_plan(self, speed: float, heading: float) -> Floats:
        """Fx = ½ρ Cx Ax V² cos θ and Fy = ½ρ Cy Ay V² sin θ, towards θ in radians."""
        return self.drag * speed**2 * [np.cos(heading), np.sin(heading)]

    def force(self, speed: float, heading: float) -> Floats:
        """On the modes, with Mz = −arm cos θ Fy."""
        along, across = self.in_plan(speed, heading)
        return np.array([along, across, -self.yaw_arm * np.cos(heading) * across]) @ self.motion


def gust_spectrum(speed: float, omega: Floats) -> Floats:
    """Of the wind's speed over its hourly mean at 10 m, in s/rad. It is the Frøya (NPD) spectrum at that height:

    S(f) = 320 (U/10)² / (1 + (172 f (U/10)^−¾)ⁿ)^(5/3n) in m²/s² per Hz, with n = 0.468.
    """
    n = 0.468
    reduced = 172 * omega / (2 * np.pi) * (speed / 10) ** -0.75
    return 3.2 / (1 + reduced**n) ** (5 / (3 * n)) / (2 * np.pi)
