"""Slender hulls by the strip theory of Salvesen, Tuck and Faltinsen (1970), in vertical motion and deep water.

A section that rises by W meets the water at the speed w = (−iσ − U ∂/∂x) W. With m = a + ib/σ its complex added mass,
the force on it is (iσ + U ∂/∂x) (m w + ρ ∫ ψ ∂φ0/∂n dl), besides that of the undisturbed wave and the buoyancy.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.craft.exponential import scaled_e1
from megafloat.sea.water import Water

_PANELS = 8
_STATIONS = 81
_SLOWEST = 1e-3
"""Of ν times the breadth. A section's added mass grows like the logarithm of that, while its force vanishes."""


def trapezoid(breadth: float, draft: float, keel_breadth: float) -> Complexes:
    """Corners y + iz from the starboard waterline round the keel to port, closer together towards each knuckle."""
    path = [-breadth / 2, -keel_breadth / 2 - 1j * draft, keel_breadth / 2 - 1j * draft, breadth / 2]
    shares = (1 - np.cos(np.linspace(0, np.pi, _PANELS, endpoint=False))) / 2
    return np.concatenate([*(a + (b - a) * shares for a, b in pairwise(path) if a != b), path[-1:]])


def heave_potential(corners: Complexes, nu: float) -> Complexes:
    """ψ on each side of a section, for ∂ψ/∂n = n_z. Points on the waterplane rule out the irregular frequencies.

    G = (ln r − ln r′ − 2 Re f)/2π − i Re exp Z, with Z = ν(z + ζ + i(η − y)) and f = −exp Z Ei(−Z). Each term is the real
    part of an analytic function, so both layers have closed forms.
    """
    tangent = np.diff(corners) / np.abs(np.diff(corners))
    count = len(tangent)
    points = np.concatenate(
        [(corners[1:] + corners[:-1]) / 2, corners[-1].real * np.array([0, 0.43, -0.43, 0.77, -0.77])]
    )[:, None]

    def logarithm(arms: Complexes) -> Complexes:
        turn = np.log(arms[:, 1:] / arms[:, :-1])
        whole = np.diff(arms) * (np.log(arms[:, :-1]) - 1) + arms[:, 1:] * turn
        return np.array([(whole / tangent).real, turn.imag])

    direct = logarithm(corners - points)
    direct[1, np.arange(count), np.arange(count)] = np.pi  # the ½ of a point on the boundary
    z = -1j * nu * (corners - points.conj())
    z = z.real + 1j * np.where(z.imag == 0, 1e-100, z.imag)
    wave = np.exp(z)
    local = scaled_e1(z) + 1j * np.pi * np.sign(z.imag) * wave

    def layers(value: Complexes, primitive: Complexes) -> Complexes:
        return np.array([(np.diff(primitive) / (-1j * nu * tangent)).real, np.diff(value).imag])

    single, dipole = (direct - logarithm(corners - points.conj()) - 2 * layers(local, local + np.log(-z))) / (
        2 * np.pi
    ) - 1j * layers(wave, wave)
    return np.linalg.lstsq(dipole, single @ -tangent.real)[0]


@dataclass(frozen=True, eq=False)
class SideHulls:
    """Equal hulls at ``offsets`` in y. They do not feel each other's waves."""

    sections: Floats
    """(sections, 4): x, the breadth at the waterline, the draft, and the breadth at the keel."""
    offsets: Floats
    water: Water

    @cached_property
    def _x(self) -> Floats:
        return np.linspace(self.sections[0, 0], self.sections[-1, 0], _STATIONS)

    @cached_property
    def _weights(self) -> Floats:
        """Simpson's."""
        return np.array([1, *[4, 2] * (_STATIONS // 2 - 1), 4, 1]) * (self._x[1] - self._x[0]) / 3

    def _along(self, values: list[complex] | Floats) -> Complexes:
        return np.interp(self._x, self.sections[:, 0], values)

    @cached_property
    def _rises(self) -> Floats:
        """(hulls, 3, stations), in heave, roll and pitch."""
        return np.array([np.broadcast_arrays(1.0, y, -self._x) for y in self.offsets])

    def displacement(self) -> Floats:
        """The volume, and its first moments in x and z."""
        _, top, draft, keel = self.sections.T
        area, moment = self._along((top + keel) * draft / 2), self._along(-(top + 2 * keel) * draft**2 / 6)
        return len(self.offsets) * np.array([area, area * self._x, moment]) @ self._weights

    def waterplane_stiffness(self) -> Floats:
        breadth = self.water.specific_weight * self._weights * self._along(self.sections[:, 1])
        return np.einsum("hix,x,hjx->ij", self._rises, breadth, self._rises)

    def forces(self, speed: float, omega: float, heading: float) -> tuple[Complexes, Complexes]:
        """The force (3, 3) on each mode for a unit of each, without the buoyancy; and that (3) of a unit wave."""
        rho, g = self.water.density, self.water.gravity
        k = omega**2 / g
        kx, ky = k * np.cos(heading), k * np.sin(heading)
        sigma = omega - speed * kx
        shapes = [tuple(section[1:]) for section in self.sections]
        solved = {shape: _section(shape, sigma, k, ky, g) for shape in set(shapes)}
        mass, scattered, undisturbed = (rho * self._along(values) for values in np.array([solved[s] for s in shapes]).T)

        slopes = np.array([0, 0, -1.0])[:, None]
        # Integrated by parts. The flow leaves a transom with its momentum.
        tests = (1j * sigma * self._rises - speed * slopes) * self._weights
        tests[..., 0] -= speed * self._rises[..., 0]
        radiation = np.einsum("hix,x,hjx->ij", tests, mass, -1j * sigma * self._rises - speed * slopes)
        waves = np.exp(1j * (kx * self._x + ky * self.offsets[:, None]))
        loads = tests * (-1j * g / omega * scattered) + g * self._rises * self._weights * undisturbed
        return radiation, np.einsum("hix,hx->i", loads, waves)


def _section(shape: tuple[float, ...], sigma: float, k: float, ky: float, gravity: float) -> list[complex]:
    """For e = exp(kz + i ky y): −∫ ψ n_z dl, ∫ ψ ∂e/∂n dl and −∫ e n_z dl."""
    if not (shape[0] and shape[1]):
        return [0, 0, shape[0]]
    corners = trapezoid(*shape)
    potential = heave_potential(corners, max(sigma**2 / gravity, _SLOWEST / shape[0]))
    potential = potential if sigma >= 0 else potential.conj()
    sides, middle = np.diff(corners), (corners[1:] + corners[:-1]) / 2
    wave = np.exp(k * middle.imag + 1j * ky * middle.real)
    return [potential @ sides.real, potential * wave @ (1j * ky * sides.imag - k * sides.real), wave @ sides.real]
