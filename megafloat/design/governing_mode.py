"""The mode that carries most of a response, and whether it resonates.

The dynamic amplification of mode m is its motion under a force on that mode, over the motion that its own stiffness
would allow that force at rest. All other modes, the water and the air respond as they do in waves:

    D(ω) = (K + C)mm |Z⁻¹|mm,    Z = K + C − ω² (M + A) − iω (Bs + B).

For one mode with the damping ratio ζ, it is 1 in slow motion, 1/2ζ at its natural frequency, and falls to 0 beyond.
"""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats, Mask
from megafloat.design.condition import Condition
from megafloat.design.responses import power
from megafloat.design.view import View

RESONANT = 3.0
"""From this amplification on, the motion is called a resonance. It is a choice."""
_BALANCE = 1e-3
"""The stored motions must satisfy Z q = F to this fraction. They do not where a hinge or a support holds the body."""
_NO_RISE = 1e-6
"""In m, on the centre line, of a mode that moves the section by 1 m."""
_VERTICAL_LOADS = ("vertical_bending_moment", "vertical_shear_force")


@dataclass(frozen=True)
class GoverningMode:
    name: str
    fraction: float
    """Of the waves' part of the response; or, for a girder's stress, of the strain energy of `leading_girder_mode`."""
    dry_frequency: float | None
    """None for a mode that has none, such as a rigid one."""
    resonance_frequency: float | None
    """The solved frequency at which D is highest. None unless that is a resonance, and inside their range."""
    amplification: float | None
    """D at the peak of the response's spectrum. None where it cannot be told."""
    resonant_fraction: float | None
    """Of the response's variance, at the frequencies where D is at least `RESONANT`."""


def governing_mode(condition: Condition, mode: int, fraction: float) -> GoverningMode:
    view = condition.spectra.view
    name = str(view.data.radiating_dof.values[mode])
    dry = (float(view.data.dry_frequency[mode]) or None) if view.is_elastic else None
    drag = condition.spectra.drag
    factors = amplification(view, mode, drag[condition.storm].modal_damping(condition.heading) if drag else 0.0)
    if factors is None:
        return GoverningMode(name, fraction, dry, None, None, None)
    resonant = condition.parts[factors >= RESONANT].sum() / condition.variance
    top = int(factors.argmax())
    afloat = float(condition.spectra.omega[top]) if factors[top] >= RESONANT and 0 < top < len(factors) - 1 else None
    return GoverningMode(name, fraction, dry, afloat, float(factors[condition.peak]), float(resonant))


def amplification(view: View, mode: int, drag: Floats | float = 0.0) -> Floats | None:
    """D, (frequencies). None if the mode is unstable, or if the stored matrices are not all that holds the floater."""
    data = view.data
    stiffness = data.structural_stiffness.values + data.hydrostatic_stiffness.values
    scale = np.sqrt(data.inertia_matrix.values.diagonal())  # so that rotations do not hide translations
    if stiffness[mode, mode] < 0 or not scale.all():
        return None
    masses = data.inertia_matrix.values + data.added_mass.values
    dampings = data.structural_damping.values + data.radiation_damping.values
    unit_force = np.eye(len(scale))[mode]
    found = []
    for omega, mass, damping, motions, forces in zip(
        data.omega.values, masses, dampings, data.RAO.values, data.excitation_force.values, strict=True
    ):
        impedance = stiffness - omega**2 * mass - 1j * omega * damping
        if np.linalg.norm((motions @ impedance.T - forces) / scale) > _BALANCE * np.linalg.norm(forces / scale):
            return None
        found.append(stiffness[mode, mode] * abs(np.linalg.solve(impedance - 1j * omega * drag, unit_force)[mode]))
    return np.array(found)


def leading_girder_mode(condition: Condition, load: str) -> tuple[int, float] | None:
    """The mode with the most strain energy at the instant of the largest stress, and its fraction of that energy.

    A girder's stress is summed from forces and not from modes, so it has no parts by mode. But the expected motion of
    mode m at that instant goes with cov(qm, σ), and its strain energy with Kmm cov². Only the modes that bend the
    girder in the plane of the leading ``load`` count.
    """
    view = condition.piece.view
    energy = np.zeros(view.data.sizes["radiating_dof"])
    for direction in condition.directions:
        stress = condition.transfer(direction)
        if variance := direction.weights @ power(stress):
            motions = condition.source("RAO")[:, direction.heading]
            covariance = np.einsum("w,wm,wk->mk", direction.weights, motions, stress.conj()).real
            energy += np.sign(variance) * np.sum(covariance**2, axis=1) / abs(variance)
    energy *= view.data.dry_frequency.values**2 * view.data.inertia_matrix.values.diagonal() * _bearing(view, load)
    first = view.window.get("radiating_dof", slice(0, None)).start
    return (first + int(energy.argmax()), float(energy.max() / energy.sum())) if energy.any() else None


def _bearing(view: View, load: str) -> Mask:
    """The modes that can bear this load. Vertical bending lifts the centre line, and sideways bending or twist does not."""
    lifts = np.abs(view.data.vertical_mode_shape.values).max(axis=0) > _NO_RISE
    if load == "axial_force":
        return np.ones_like(lifts)
    return lifts if load in _VERTICAL_LOADS else ~lifts
