"""An air-lifted catamaran at speed, in the frequency domain (Xie et al., 2008).

Each hull has one cushion, fed by a fan and leaking at its stern. With ΔV and ΔA the changes in its volume and in that
opening, the air's mass balance is

    −iσ (capacity · p + ρ0 ΔV) + ρa (|∂Q/∂p| + Q0/2p0) p + ρa c w ΔA = 0,    w = √(2p0/ρa).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.craft.air import Gas
from megafloat.craft.patch import MovingPressure, Rectangle
from megafloat.craft.strips import SideHulls


@dataclass(frozen=True)
class Cushion:
    """The port one. The other is its image."""

    patches: tuple[Rectangle, ...]
    pressure: float
    volume: float
    fan_slope: float
    """The flow lost for each pascal, in m³/s."""
    leak_area: float
    opening: tuple[float, float]
    """Its limits in y, at the aftmost edge."""
    discharge: float

    @property
    def stern(self) -> float:
        return min(x[0] for x, _ in self.patches)

    @cached_property
    def swept(self) -> Floats:
        """∂V/∂q in heave, roll and pitch."""
        middle, area = np.mean(self.patches, axis=2), np.ptp(self.patches, axis=2).prod(axis=1)
        return np.array([area.sum(), area @ middle[:, 1], -area @ middle[:, 0]])

    def mirrored(self) -> tuple[Rectangle, ...]:
        return tuple((x, (-y[1], -y[0])) for x, y in self.patches)


def wave_integral(rectangles: Floats, wavenumbers: Floats) -> Complexes:
    """∫ exp(ik·x) dS over each of the rectangles (n, 2, 2), for each of the wavenumbers (2, waves)."""
    middle, sides = rectangles.mean(axis=2), np.ptp(rectangles, axis=2)[..., None]
    return np.exp(1j * middle @ wavenumbers) * (sides * np.sinc(sides * wavenumbers / (2 * np.pi))).prod(axis=1)


@dataclass(frozen=True, eq=False)
class AirLiftedVessel:
    hulls: SideHulls
    cushion: Cushion
    gas: Gas
    speed: float
    mass: float
    radii: tuple[float, float]
    centre_height: float
    interaction: bool

    @cached_property
    def stiffness(self) -> Floats:
        water, depth = self.hulls.water, self.cushion.pressure / self.hulls.water.specific_weight
        buoyancy = water.specific_weight * (self.hulls.displacement()[2] - self.cushion.swept[0] * depth**2)
        return self.hulls.waterplane_stiffness() + (
            buoyancy - self.mass * water.gravity * self.centre_height
        ) * np.diag([0, 1, 1])

    def escape(self, sigma: float) -> Complexes:
        """(2, 2): the water's volume in the port cushion and its area in the opening, for a pascal there and in the other."""
        cushion, water, found = self.cushion, self.hulls.water, np.zeros((2, 2), complex)
        for side, patches in enumerate([cushion.patches, cushion.mirrored()][: 1 + self.interaction]):
            waves = MovingPressure(patches, self.speed, sigma, water.gravity)
            found[:, side] = waves.volume(cushion.patches), waves.area(cushion.stern, cushion.opening)
        return found / water.specific_weight

    def respond(self, omega: float, heading: float, escape: Complexes) -> Complexes:
        """Heave, roll, pitch and the port and starboard pressures, in a wave of unit amplitude."""
        c, gas = self.cushion, self.gas
        k = omega**2 / self.hulls.water.gravity * np.array([np.cos(heading), np.sin(heading)])
        sigma, sides = omega - self.speed * k[0], np.array([[1, 1, 1], [1, -1, 1]])
        jet = c.discharge * np.sqrt(2 * c.pressure * gas.atmospheric_density)
        by_volume, breadth, middle = (
            -1j * sigma * gas.density(c.pressure),
            c.opening[1] - c.opening[0],
            np.mean(c.opening),
        )
        own = (
            -1j * sigma * gas.capacity(c.pressure, c.volume)
            + gas.atmospheric_density * c.fan_slope
            + jet * c.leak_area / (2 * c.pressure)
        )
        same, other = [by_volume, jet] @ escape

        radiation, excitation = self.hulls.forces(self.speed, omega, heading)
        inertia = self.mass * np.diag([1, *np.square(self.radii)])
        air = (by_volume * c.swept + jet * breadth * np.array([1, middle, -c.stern])) * sides
        matrix = np.block(
            [
                [self.stiffness - sigma**2 * inertia - radiation, -(c.swept * sides).T],
                [air, np.array([[own - same, -other], [-other, own - same]])],
            ]
        )
        both = k[:, None] * sides[:, :2].T
        in_opening = (
            breadth * np.sinc(both[1] * breadth / (2 * np.pi)) * np.exp(1j * np.array([c.stern, middle]) @ both)
        )
        pumping = by_volume * wave_integral(np.array(c.patches), both).sum(axis=0) + jet * in_opening
        return np.linalg.solve(matrix, np.concatenate([excitation, pumping]))
