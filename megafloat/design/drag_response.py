"""The responses with a linearised drag, from the stored results alone.

A *drive* is a force on one mode, or a flow of air through one vent. Its *rate* x is that mode's velocity, or the pressure
across that vent. The results hold every response in waves without drag, and for a unit of each drive. With the water's
velocity w at the drag's elements, their shapes T, their loads L and the linear coefficients b,

    v = w − T x,    F = L b v,    x = x₀ + Y F,

where Y is the rates' own response to the drives. Any response is then H₀ + G F. A section load also gets the elements'
forces b v at their own places.

What goes by element is held for one wave at a time, so that it stays in the processor's cache, and as *planes*: the
real parts of all frequencies and then the imaginary ones, in single precision. A product with a real matrix is then real.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.design.view import PER_DRIVE, View
from megafloat.response.sections import SECTION_LOADS

_FEW_DRIVES = 12
"""With so few, each wave is solved by itself, and all in one call."""
_MOST_KEPT = 2**28
"""Bytes of section loads that are kept for the next check that asks for them."""


@dataclass(frozen=True, eq=False)
class Mechanism:
    """What the drag is, and how the floater answers it."""

    view: View
    kept: list[int] = field(default_factory=list, init=False)
    """The sizes of what its waves keep."""

    @cached_property
    def omega(self) -> Floats:
        return self.view.data.omega.values

    @cached_property
    def shapes(self) -> Floats:
        """T, (elements, drives)."""
        return self.view.data.drag_shape.values

    @cached_property
    def loads(self) -> Floats:
        """Lᵀ, likewise."""
        return self.view.data.drag_load.values

    @cached_property
    def single(self) -> tuple[Floats, Floats]:
        """Tᵀ and Lᵀ, for planes."""
        return np.ascontiguousarray(self.shapes.T, np.float32), self.loads.astype(np.float32)

    def _rates(self, suffix: str) -> Complexes:
        velocities = -1j * self.omega[:, None, None] * self.view.stored("RAO" + suffix)
        if "vent_chambers" not in self.view.data:
            return velocities
        across = self.view.stored("cushion_pressure" + suffix) @ self.view.data.vent_chambers.values.T
        return np.concatenate([velocities, across], axis=2)

    @cached_property
    def free_rates(self) -> Complexes:
        """x₀, (frequencies, headings, drives)."""
        return self._rates("")

    @cached_property
    def mobility(self) -> Complexes:
        """Y, (frequencies, drives, drives)."""
        return np.ascontiguousarray(self._rates(PER_DRIVE).mT)

    @cached_property
    def water(self) -> Floats:
        """w, (headings, planes, elements): the undisturbed wave's velocity along each element's direction."""
        data, water = self.view.data, self.view.water
        (x, y, z), directions = data.drag_position.values.T, data.drag_direction.values
        travel = np.array([np.cos(data.wave_direction.values), np.sin(data.wave_direction.values)]).T
        along, ahead = travel @ directions[:, :2].T, travel @ np.array([x, y])
        found = np.empty((len(along), 2 * len(self.omega), along.shape[1]), np.float32)
        for row, omega in enumerate(self.omega):
            k = water.wavenumber(omega)
            upper, lower = np.exp([k * z, -k * (z + 2 * water.depth)]) / (1 + np.exp(-2 * k * water.depth))
            velocity = (upper + lower) * along - 1j * (upper - lower) * directions[:, 2]
            velocity *= water.gravity * k / omega * np.exp(1j * k * ahead)
            found[:, row], found[:, len(self.omega) + row] = velocity.real, velocity.imag
        return found

    @cached_property
    def direct_loads(self) -> list[tuple[slice, Integers, Floats]]:
        """For each body with section loads: its stations, its elements, and their loads (6, elements, stations)."""
        data, found = self.view.data, list[tuple[slice, Integers, Floats]]()
        names = [body.name for body in self.view.bodies]
        for part in (part for part in self.view.parts if part.has_section_loads):
            own = np.flatnonzero(data.drag_body.values == names.index(part.name))
            loads = data.section_load_per_drag.values[:, own, : part.data.sizes["x"]].astype(np.float32)
            found.append((part.window.get("x", slice(None)), own, loads))
        return found


_IN_USE = WeakValueDictionary[int, Mechanism]()


def mechanism_of(view: View) -> Mechanism:
    """All the seas on one view share it, since the water's velocities are large."""
    return _IN_USE.setdefault(id(view), Mechanism(view))


def _planes(values: Complexes) -> Floats:
    return np.concatenate([values.real, values.imag], dtype=np.float32)


def _complex(planes: Floats) -> Complexes:
    real, imaginary = np.split(planes, 2)
    return real + 1j * imaginary


@dataclass(frozen=True, eq=False)
class DraggedWaves:
    """A `Source`, whose waves each have one of the solved headings and one set of coefficients."""

    mechanism: Mechanism
    coefficients: Floats
    """b, (sets, elements)."""
    sets: Integers
    headings: Integers
    """Each by wave."""
    in_still_water: bool = False

    def on(self, mechanism: Mechanism) -> "DraggedWaves":
        return replace(self, mechanism=mechanism)

    def _pushes(self, wave: int) -> Complexes:
        """L b w, (frequencies, drives)."""
        mechanism, own = self.mechanism, self.coefficients[self.sets[wave], :, None].astype(np.float32)
        pushes = _complex(mechanism.water[self.headings[wave]] @ (own * mechanism.single[1]))
        return np.zeros_like(pushes) if self.in_still_water else pushes

    def damping(self, wave: int) -> Floats:
        """L b T."""
        return (self.mechanism.loads.T * self.coefficients[self.sets[wave]]) @ self.mechanism.shapes

    @cached_property
    def _solution(self) -> tuple[Complexes, Complexes]:
        """x and F, each (frequencies, waves, drives)."""
        mechanism, mobility = self.mechanism, self.mechanism.mobility
        count = mobility.shape[1]
        pushes = np.stack([self._pushes(wave) for wave in range(len(self.sets))], axis=1)
        rates = mechanism.free_rates[:, self.headings] + pushes @ mobility.mT
        _, first, which = np.unique(self.sets, return_index=True, return_inverse=True)
        dampings = np.array([self.damping(wave) for wave in first])
        if count <= _FEW_DRIVES:
            matrices = np.eye(count) + np.tensordot(mobility, dampings, (2, 1)).transpose(0, 2, 1, 3)[:, which]
            rates = np.linalg.solve(matrices, rates[..., None])[..., 0]
            return rates, pushes - np.einsum("nij,wnj->wni", dampings[which], rates)
        forces = np.empty_like(rates)
        for number, damping in enumerate(dampings):
            waves = which == number
            matrices = np.eye(count) + (mobility.reshape(-1, count) @ damping).reshape(mobility.shape)
            rates[:, waves] = np.linalg.solve(matrices, rates[:, waves].mT).mT
            forces[:, waves] = pushes[:, waves] - rates[:, waves] @ damping.T
        return rates, forces

    def velocities(self, wave: int) -> Floats:
        """v, (planes, elements)."""
        own = _planes(-self._solution[0][:, wave]) @ self.mechanism.single[0]
        if not self.in_still_water:
            own += self.mechanism.water[self.headings[wave]]
        return own

    def _driven(self, name: str) -> Complexes:
        """H₀ + G F."""
        view, forces = self.mechanism.view, self._solution[1]
        total, per_drive = view.stored(name)[:, self.headings], view.stored(name + PER_DRIVE)
        total += (forces.astype(per_drive.dtype) @ per_drive.reshape(*per_drive.shape[:2], -1)).reshape(total.shape)
        return total

    def _section_load(self, name: str) -> Complexes:
        """With the elements' own forces. Those from the hull's velocity are summed over the elements first."""
        mechanism, total = self.mechanism, self._driven(name)
        for stations, elements, loads in mechanism.direct_loads:
            own = loads[SECTION_LOADS.index(name)]
            acting, own = elements[own.any(axis=1)], own[own.any(axis=1)]
            for number in np.unique(self.sets) if len(acting) else ():
                per_velocity = self.coefficients[number, acting, None].astype(np.float32) * own
                per_rate = mechanism.single[0][:, acting] @ per_velocity
                for wave in np.flatnonzero(self.sets == number):
                    direct = _planes(-self._solution[0][:, wave]) @ per_rate
                    if not self.in_still_water:
                        direct += mechanism.water[self.headings[wave]].take(acting, axis=1) @ per_velocity
                    total[:, wave, stations] += _complex(direct)
        return total

    @cached_property
    def _kept(self) -> dict[str, Complexes]:
        return {}

    def __call__(self, name: str) -> Complexes:
        if name not in SECTION_LOADS:
            return self._driven(name)
        if name in self._kept:
            return self._kept[name]
        found = self._section_load(name)
        if sum(self.mechanism.kept) + found.nbytes <= _MOST_KEPT:
            self.mechanism.kept.append(found.nbytes)
            self._kept[name] = found
        return found

    def fraction_of_damping(self, frequency: int, wave: int, drive: int | None) -> float:
        """The drag's part, xᴴ L b T x, of the power Re x_d that a force on one drive d puts in.

        The rest goes to the radiated waves, the structure, the joints and the water's surface. If no ``drive`` is
        given, it is the one that the wave works most.
        """
        mobility, damping = self.mechanism.mobility[frequency], self.damping(wave)
        if drive is None:
            sizes = np.abs(mobility.diagonal())
            drive = int(np.argmax(np.abs(self._solution[0][frequency, wave]) ** 2 / np.where(sizes, sizes, np.inf)))
        rates = np.linalg.solve(np.eye(len(damping)) + mobility @ damping, mobility[:, drive])
        own = (rates.conj() @ damping @ rates).real
        return float(own / max(rates[drive].real, own)) if own > 0 else 0.0
