"""The waves far from the hull, and the mean force and power that follow from their momentum and energy.

There the scattered elevation is A(θ) √(2/πkR) exp(ikR − iπ/4). With f = cosh k(z + h)/cosh kh · exp(−ik(x cos θ + y sin θ)),

    A(θ) = −(ikω / 4Cg) ∫ (f ∂ψ/∂n − ψ ∂f/∂n) dS.

With A = Σ A_m exp(imθ) and the incident wave heading for β, the order m carries away the power
(2ρg Cg/k) (|A_m|² + Re A_m exp(imβ)) more than it brings, and m/ω times that in angular momentum.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from megafloat.arrays import Complexes, Floats
from megafloat.mesh.panels import Panels
from megafloat.sea.water import Water


@dataclass(frozen=True, eq=False)
class MeanFlux:
    """For a wave of unit amplitude, by heading."""

    force: Floats
    """(headings, 2)."""
    yaw_moment: Floats
    power: Floats
    """Taken out of the waves."""


def mean_flux(
    panels: Panels, potential: Complexes, slope: Complexes, water: Water, omega: float, headings: Floats, about: Floats
) -> MeanFlux:
    """``potential`` and ``slope`` are the total ψ and ∂ψ/∂n, (panels, headings)."""
    k, speed, middle = water.wavenumber(omega), water.group_velocity(omega), panels.bounds.mean(axis=0)[:2]
    travel = np.column_stack([np.cos(headings), np.sin(headings)])
    theta, kochin = _kochin(panels, potential, slope, k, water.depth, middle)
    amplitude = -1j * k * omega / (4 * speed) * kochin * np.exp(-1j * k * travel @ middle)

    orders, harmonics = fft.fftfreq(len(theta), 1 / len(theta))[:, None], fft.fft(amplitude, axis=0) / len(theta)
    interference = (harmonics * np.exp(1j * orders * headings)).real
    scale = 2 * water.specific_weight * speed / k
    outgoing = scale * (np.abs(harmonics) ** 2 + interference)
    scattered = np.abs(amplitude.T) ** 2 @ np.column_stack([np.cos(theta), np.sin(theta)]) / len(theta)
    force = -scale * k / omega * (scattered + interference.sum(axis=0)[:, None] * travel)
    moment = -np.sum(orders * outgoing, axis=0) / omega + force @ [about[1] - middle[1], middle[0] - about[0]]
    return MeanFlux(force, moment, -outgoing.sum(axis=0))


def _kochin(
    panels: Panels, potential: Complexes, slope: Complexes, k: float, depth: float, middle: Floats
) -> tuple[Floats, Complexes]:
    """The integral about ``middle``, at enough equally spaced angles to hold every order that the hull can send out."""
    plan, z = k * (panels.centroid[:, :2] - middle), panels.centroid[:, 2:]
    reach = np.linalg.norm(plan, axis=1).max()
    theta = np.linspace(0, 2 * np.pi, 2 * int(reach + 4 * np.cbrt(reach) + 6), endpoint=False)
    directions = np.array([np.cos(theta), np.sin(theta)])
    upper, lower = np.exp([k * z, -k * (z + 2 * depth)]) / (1 + np.exp(-2 * k * depth))

    total = np.zeros((len(theta), 3, potential.shape[1]), complex)
    step = max(1, 2**18 // len(theta))
    for rows in (slice(start, start + step) for start in range(0, len(panels), step)):
        area, level, psi = panels.vector_area[rows], upper[rows] + lower[rows], potential[rows]
        sources = [panels.area[rows, None] * slope[rows] * level - area[:, 2:] * psi * k * (upper[rows] - lower[rows])]
        sources += [1j * k * area[:, axis, None] * psi * level for axis in (0, 1)]
        phase = plan[rows] @ directions
        total += ((np.cos(phase) - 1j * np.sin(phase)).T @ np.hstack(sources)).reshape(total.shape)
    return theta, total[:, 0] + np.einsum("at,tah->th", directions, total[:, 1:])
