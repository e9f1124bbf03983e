"""An air-lifted catamaran at speed, in the frequency domain (Xie et al., 2008).

Each hull has one cushion, fed by a fan and leaking at its stern. With ΔV and ΔA the changes in its volume and in that
opening, the air's mass balance is

    −iσ (capacity · p + ρ0 ΔV) + ρa (|∂Q/∂p| + Q0/2p0) p + ρa c w ΔA = 0,    w = √(2p0/ρa).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from megafloat.arrays import Complexes, Floats
from megafloat.craft.air import Gas
from megafloat.craft.patch import CRITICAL_BAND, MovingPressure, Rectangle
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


def _sampled(compute: Callable[[float], Complexes], sigma: Floats, places: Floats) -> Complexes:
    """At each ``sigma``, with splines over ``places``. A stretch is halved until the spline has foreseen its middle."""
    known = {
        k: compute(sigma[k])
        for k in np.unique(np.linspace(0, len(places) - 1, min(len(places), 16)).astype(int)).tolist()
    }
    doubtful = list(pairwise(known))
    while len(known) < len(places):
        spline = CubicSpline(places[sorted(known)], [known[k] for k in sorted(known)])
        splits = [
            (a, a + 1 + int(np.abs(places[a + 1 : b] - (places[a] + places[b]) / 2).argmin()), b)
            for a, b in doubtful
            if b > a + 1
        ]
        if not splits:
            return spline(places)
        known |= {middle: compute(sigma[middle]) for _, middle, _ in splits}
        doubtful = [
            pair
            for split in splits
            if np.abs(spline(places[split[1]]) - known[split[1]]).max() > 1e-3
            for pair in pairwise(split)
        ]
    return np.reshape([known[k] for k in sorted(known)], (-1, 2, 2))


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

    def escapes(self, sigma: Floats) -> Complexes:
        """`escape` at many frequencies, and NaN at τ = 1/4. Where a spline has proved to predict them, it is used."""
        sizes, which = np.unique(np.round(np.abs(sigma), 11), return_inverse=True)
        excess, values = (
            4 * sizes * self.speed / self.hulls.water.gravity - 1,
            np.full((len(sizes), 2, 2), np.nan, complex),
        )
        scale = np.array([[self.cushion.swept[0]], [np.ptp(self.cushion.opening)]]) / self.hulls.water.specific_weight
        for side in (excess <= -CRITICAL_BAND, excess >= CRITICAL_BAND):
            # The logarithm at τ = 1/4 is a straight line in this variable.
            places = np.sign(excess[side]) * np.log(np.abs(excess[side])) if self.speed else sizes[side]
            values[side] = scale * _sampled(lambda each: self.escape(each) / scale, sizes[side], places)
        values = values[which.reshape(sigma.shape)]
        return np.where(sigma[..., None, None] < 0, values.conj(), values)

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
