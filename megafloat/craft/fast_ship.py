"""A fast surface-effect ship in heave and pitch, in head seas (Lee).

At such speeds the waves that the craft makes fall behind it. So the water under the cushion is the incident wave alone,
and the side hulls' forces follow from the momentum that their sections give to the water.

The state is heave and pitch, their rates, the pressures in the cushion and the bag, the bag's filtered share of the
space over it, and then the pressures in the two ducts if there are any.
"""

from dataclasses import dataclass
from functools import cached_property
from math import ceil, cos, sin

import numpy as np
from scipy.optimize import fsolve

from megafloat.arrays import Floats
from megafloat.craft.air import Fan, Gas
from megafloat.craft.simulation import Instant, Rates, rest_state
from megafloat.craft.stern_bag import BagShape, SternBag
from megafloat.errors import OutOfRange
from megafloat.sea.trains import WaveTrain
from megafloat.sea.water import Water

_STRIPS = 128


@dataclass(frozen=True, eq=False)
class PlaningHulls:
    """Two alike. A section is a triangle up to its chine, flares to its top, and is upright above that."""

    stations: Floats
    """(stations, 6): x, the keel's draft, the chine's height and breadth, and the top's height and breadth."""
    drag: float
    added_mass: float
    """Of one hull, over ρ b²."""

    @cached_property
    def x(self) -> Floats:
        given = self.stations[:, 0]
        counts = [ceil(_STRIPS * step / np.ptp(given) - 1e-9) for step in np.diff(given)]
        return np.concatenate(
            [*(np.linspace(given[k], given[k + 1], n, endpoint=False) for k, n in enumerate(counts)), given[-1:]]
        )

    @cached_property
    def weights(self) -> Floats:
        return np.convolve(np.diff(self.x), [0.5, 0.5])

    @cached_property
    def table(self) -> Floats:
        return np.array([np.interp(self.x, self.stations[:, 0], column) for column in self.stations.T[1:]])

    def wetted(self, depth: Floats) -> tuple[Floats, Floats, Floats]:
        """Each section's breadth, its growth with the depth, and its area."""
        _, chine, chine_breadth, top, top_breadth = self.table
        rise, flare = chine_breadth / chine, (top_breadth - chine_breadth) / (top - chine)
        low, middle, high = (
            np.minimum(np.maximum(depth, 0), chine),
            np.minimum(np.maximum(depth, chine), top) - chine,
            np.maximum(depth - top, 0),
        )
        breadth = rise * low + flare * middle
        area = rise * low**2 / 2 + (chine_breadth + flare * middle / 2) * middle + top_breadth * high
        return breadth, np.where(depth < chine, rise, flare) * (depth < top), area


@dataclass(frozen=True, eq=False)
class AirSupply:
    """Areas are those of the contracted jets, and the fans' flows in kg/s. Pairs are the cushion's and then the bag's."""

    fans: tuple[Fan, Fan]
    vent_area: float
    bag_outlet: float
    """From the bag into the cushion."""
    discharge: float
    ducts: tuple[tuple[float, float], ...]
    """The volume and the outlet of each, if there are any."""

    def inflows(self, gas: Gas, pressures: Floats, gap_area: float) -> list[float]:
        """Into the cushion, the bag and the ducts."""
        cushion, bag, *ducts = pressures.tolist()
        fed = [float(fan.flow(p)) for fan, p in zip(self.fans, ducts or (cushion, bag), strict=True)]
        passed = [
            gas.orifice_flow(duct[1], p, q) for duct, p, q in zip(self.ducts, ducts, (cushion, bag), strict=False)
        ]
        into, through = passed or fed, gas.orifice_flow(self.bag_outlet, bag, cushion)
        lost = gas.orifice_flow(self.vent_area + self.discharge * gap_area, cushion, 0.0)
        return [into[0] + through - lost, into[1] - through, *(f - p for f, p in zip(fed, passed, strict=False))]

    def steady(self, gas: Gas) -> Floats:
        """With no gaps."""
        guess = (
            np.array([np.median(fan.pressures) for fan in self.fans] * (1 + bool(self.ducts)))
            * [0.9, 1, 1.1, 1.2][: 2 + len(self.ducts)]
        )
        return fsolve(lambda pressures: self.inflows(gas, pressures, 0.0), guess, xtol=1e-12, full_output=True)[0]


@dataclass(frozen=True, eq=False)
class Plenum:
    length: float
    breadth: float
    deck_height: float
    seal_length: float
    seal_height: float
    """The bow seal slopes aft and down by these from the deck's fore end."""
    bag_hinge: float
    bag: SternBag
    bag_friction: float
    bag_filter: float
    """The time constant of the filter through which the bag's volume is differentiated."""


@dataclass(frozen=True, eq=False)
class FastShip:
    mass: float
    inertia: float
    """In pitch, about the origin."""
    centre: float
    speed: float
    hulls: PlaningHulls
    plenum: Plenum
    supply: AirSupply
    gas: Gas
    water: Water

    @cached_property
    def scale(self) -> Floats:
        return np.array([0.01, 0.01 / self.plenum.length] * 2 + [100.0, 100.0, 0.01] + [100.0] * len(self.supply.ducts))

    def held(self) -> "FastShip":
        return self

    def at_rest(self) -> Floats:
        cushion, bag, *ducts = self.supply.steady(self.gas)
        return rest_state(self.in_waves(WaveTrain()), np.array([0, 0, 0, 0, cushion, bag, 0.7, *ducts]), self.scale)

    def hull_forces(self, state: Floats, sea: Floats) -> tuple[Floats, Floats, Floats]:
        """The buoyancy, momentum and drag forces (3, 2), the added mass (2, 2), and each section's depth in the water.

        ``sea`` is the elevation, the fluid's velocities along x and z, and then their rates, each along the hull.
        """
        (heave, pitch, rising, pitching), hulls, rho = state[:4], self.hulls, 2 * self.water.density
        r, c, s, (zeta, u, w, zeta_rate, u_rate, w_rate) = hulls.x, cos(pitch), sin(pitch), sea
        depth = hulls.table[0] + zeta - heave + r * s
        breadth, growth, area = hulls.wetted(depth)
        speed = (w - rising) * c + (u - self.speed) * s + r * pitching
        gain = w_rate * c + u_rate * s + ((u - self.speed) * c - (w - rising) * s) * pitching
        added = rho * hulls.added_mass * breadth**2
        entering = 2 * rho * hulls.added_mass * breadth * growth * (zeta_rate - rising + r * c * pitching)
        loads = np.array(
            [
                rho * self.water.gravity * area,
                entering * speed + added * gain,
                rho * hulls.drag * breadth * speed * np.abs(speed),
                added,
                -added * r,
            ]
        )
        totals, carried = loads @ np.array([hulls.weights, -r * hulls.weights]).T, self.speed / c * added * speed
        totals[1] += [carried[0] - carried[-1], r[-1] * carried[-1] - r[0] * carried[0] - hulls.weights @ carried]
        return totals[:3], totals[3:].T * [c, 1], depth

    def bag_shape(
        self, heights: tuple[float, float], cushion: float, bag: float, before: BagShape | None = None
    ) -> BagShape:
        """``heights`` are the deck's above the water, at the bag's two ends."""
        plenum = self.plenum
        if bag < 1:
            raise OutOfRange("The stern bag has collapsed: it has no pressure. Use lower waves, or a stronger fan.")
        slope = (heights[1] - heights[0]) / plenum.bag.web_length
        friction = self.water.density * plenum.bag_friction * self.speed**2 / (2 * bag)
        return plenum.bag.shape(heights[0], slope, 1 - cushion / bag, friction, before)

    def in_waves(self, waves: WaveTrain) -> Rates:
        plenum, gas, x, breadth = self.plenum, self.gas, self.hulls.x, self.plenum.breadth
        encounter, omega = waves.encounter(self.speed, self.water.gravity), waves.frequencies
        along = np.exp(1j * np.outer(x, waves.wavenumbers(self.water.gravity)[0]))
        kinds = np.column_stack([np.ones(len(omega)), omega * np.cos(waves.heading), -1j * omega])
        bow, ends = plenum.length / 2, [plenum.bag_hinge, plenum.bag_hinge - plenum.bag.web_length]
        seal_x = np.linspace(bow - plenum.seal_length, bow, 13)
        seal_drop = np.linspace(plenum.seal_height, 0, 13)
        inertia = np.array([[self.mass, -self.mass * self.centre], [-self.mass * self.centre, self.inertia]])

        shape: BagShape | None = None

        def rates(time: float, state: Floats) -> Instant:
            nonlocal shape
            heave, pitch, rising, pitching, cushion, bag, filtered = state[:7].tolist()
            now = waves.at(time, encounter)
            sea = (along @ (now[:, :, None] * kinds[:, None]).reshape(-1, 6)).real.T
            forces, added, depth = self.hull_forces(state, sea)
            room, room_rate = plenum.deck_height + heave - x * pitch - sea[0], rising - x * pitching - sea[3]

            heights = np.interp(ends, x, room).tolist()
            shape = self.bag_shape(heights, cushion, bag, shape)
            over_bag = breadth * plenum.bag.web_length / 2
            space, space_rate = over_bag * sum(heights), over_bag * np.interp(ends, x, room_rate).sum()
            share = breadth * shape.area / space
            drift = (share - filtered) / plenum.bag_filter
            bag_rate = drift * space + share * space_rate

            # The seal closes the cushion where it meets the water, or else at its tip.
            clear = np.interp(seal_x, x, room) - seal_drop
            fore = float(np.interp(0, np.maximum.accumulate(clear), seal_x))
            aft, foot = plenum.bag_hinge + shape.fore, plenum.bag_hinge + shape.aft
            inside = _between(x, -bow, fore)
            volume = breadth * (
                inside @ room - shape.area + plenum.seal_height * (bow - fore) ** 2 / (2 * plenum.seal_length)
            )
            if volume < 0.02 * breadth * plenum.length * plenum.deck_height or cushion < -0.5 * gas.pressure:
                raise OutOfRange("The cushion has collapsed: the water has filled it. Use lower waves, or more air.")
            seal_gap = max(float(clear[0]), 0.0)
            gaps = breadth * (shape.gap + seal_gap) + 2 * _between(x, aft, fore) @ np.maximum(-depth, 0)

            pressures = np.concatenate([state[4:6], state[7:]])
            volumes = np.array([volume, breadth * shape.area, *(duct[0] for duct in self.supply.ducts)])
            swelling = np.array([breadth * inside @ room_rate - bag_rate, bag_rate, 0, 0][: len(volumes)])
            filling = gas.pressure_rate(
                pressures, volumes, np.array(self.supply.inflows(gas, pressures, gaps)), swelling
            )
            lifts = breadth * np.array([cushion * (fore - aft), bag * (aft - foot)])
            air = [lifts.sum(), -lifts @ [fore + aft, aft + foot] / 2]
            acceleration = np.linalg.solve(inertia + added, forces.sum(axis=0) + air - inertia[0] * self.water.gravity)
            places = np.array([-bow, 0, bow])
            return Instant(
                np.concatenate([state[2:4], acceleration, filling[:2], [drift], filling[2:]]),
                {
                    "wave_elevation": now[:, 0].real.sum(),
                    "heave": heave,
                    "pitch": pitch,
                    "vertical_displacement": heave - places * pitch,
                    "vertical_acceleration": acceleration[0] - places * acceleration[1],
                    "cushion_pressure": cushion,
                    "bag_pressure": bag,
                    **dict(zip(("cushion_duct_pressure", "bag_duct_pressure"), state[7:], strict=False)),
                    "lift": np.concatenate([lifts, forces[:, 0]]),
                    "bow_seal_gap": seal_gap,
                    "stern_bag_gap": shape.gap,
                },
            )

        return rates


def _between(x: Floats, low: float, high: float) -> Floats:
    """Weights that integrate the straight lines through values at ``x`` from ``low`` to ``high``."""
    steps = x[1:] - x[:-1]
    start, stop = (np.minimum(np.maximum((limit - x[:-1]) / steps, 0), 1) for limit in (low, high))
    weights, upper = np.zeros(len(x)), steps * (stop**2 - start**2) / 2
    weights[1:] = upper
    weights[:-1] += steps * (stop - start) - upper
    return weights
