"""The responses with a linearised drag, from the stored results alone.

A *drive* is a force on one mode, or a flow of air through one vent. Its *rate* x is that mode's velocity, or the pressure
across that vent. The results hold every response in waves without drag, and for a unit of each drive. With the water's
velocity w at the drag's elements, their shapes T, their loads L and the linear coefficients b,

    v = w − T x,    F = L b v,    x = x₀ + Y F,

where Y is the rates' own response to the drives. Any response is then H₀ + G F. A section load also gets the elements'
forces b v at their own places.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.design.view import PER_DRIVE, View
from megafloat.response.sections import SECTION_LOADS

_FEW_DRIVES = 12
"""With so few, each wave is solved by itself, and all in one call."""


@dataclass(frozen=True, eq=False)
class Mechanism:
    """What the drag is, and how the floater answers it."""

    view: View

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
    def water(self) -> Complexes:
        """w, (frequencies, headings, elements): the undisturbed wave's velocity along each element's direction."""
        data, water = self.view.data, self.view.water
        (x, y, z), directions = data.drag_position.values.T, data.drag_direction.values
        travel = np.array([np.cos(data.wave_direction.values), np.sin(data.wave_direction.values)]).T
        along, ahead = travel @ directions[:, :2].T, travel @ np.array([x, y])
        found = np.empty((len(self.omega), *along.shape), np.complex64)
        for row, omega in enumerate(self.omega):
            k = water.wavenumber(omega)
            upper, lower = np.exp([k * z, -k * (z + 2 * water.depth)]) / (1 + np.exp(-2 * k * water.depth))
            velocity = (upper + lower) * along - 1j * (upper - lower) * directions[:, 2]
            found[row] = water.gravity * k / omega * velocity * np.exp(1j * k * ahead)
        return found

    @cached_property
    def direct_loads(self) -> list[tuple[slice, Integers, Floats]]:
        """For each body with section loads: its stations, its elements, and their loads (6, elements, stations)."""
        data, found = self.view.data, list[tuple[slice, Integers, Floats]]()
        names = [body.name for body in self.view.bodies]
        for part in (part for part in self.view.parts if part.has_section_loads):
            own = np.flatnonzero(data.drag_body.values == names.index(part.name))
            loads = data.section_load_per_drag.values[:, own, : part.data.sizes["x"]]
            found.append((part.window.get("x", slice(None)), own, loads))
        return found


def real_product(values: Complexes, matrix: Floats) -> Complexes:
    """``values @ matrix`` in single precision. Two real products are half the work of a complex one."""
    flat, matrix = values.reshape(-1, values.shape[-1]), matrix.astype(np.float32, copy=False)
    total = np.empty((len(flat), matrix.shape[1]), np.complex64)
    total.real = flat.real.astype(np.float32) @ matrix
    total.imag = flat.imag.astype(np.float32) @ matrix
    return total.reshape(*values.shape[:-1], -1)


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

    def _water(self) -> Complexes:
        water = self.mechanism.water[:, self.headings]
        return np.zeros_like(water) if self.in_still_water else water

    def damping(self, wave: int) -> Floats:
        """L b T."""
        return (self.mechanism.loads.T * self.coefficients[self.sets[wave]]) @ self.mechanism.shapes

    @cached_property
    def _solution(self) -> tuple[Complexes, Complexes]:
        """x and F, each (frequencies, waves, drives)."""
        mechanism, mobility = self.mechanism, self.mechanism.mobility
        count = mobility.shape[1]
        pushes = real_product(self._water() * self.coefficients[self.sets].astype(np.float32), mechanism.loads)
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

    def velocities(self, elements: Integers | slice = slice(None)) -> Complexes:
        """v, (frequencies, waves, elements)."""
        own = -real_product(self._solution[0], self.mechanism.shapes[elements].T)
        return own if self.in_still_water else own + self.mechanism.water[..., elements][:, self.headings]

    def __call__(self, name: str) -> Complexes:
        view, forces = self.mechanism.view, self._solution[1]
        free, per_drive = view.stored(name)[:, self.headings], view.stored(name + PER_DRIVE)
        added = forces.astype(per_drive.dtype) @ per_drive.reshape(*per_drive.shape[:2], -1)
        total = free + added.reshape(free.shape)
        for stations, elements, loads in self.mechanism.direct_loads if name in SECTION_LOADS else ():
            own = loads[SECTION_LOADS.index(name)]
            acting = own.any(axis=1)
            if acting.any():
                coefficients = self.coefficients[self.sets][:, elements[acting]].astype(np.float32)
                total[..., stations] += real_product(self.velocities(elements[acting]) * coefficients, own[acting])
        return total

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
