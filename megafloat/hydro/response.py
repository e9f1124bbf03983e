"""The equations of motion at one frequency.

With q the modes, p the air pressures and V = ∂V/∂q,

    (−ω² M − iω B + K + C) q = −ρω² ∫ ψ u·n dS + Vᵀ p.

The cushions' unknowns are eliminated first, so the coefficients are those of the structure with its cushions free.
"""

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.errors import SolverError
from megafloat.hydro.cushions import condensed, per_panel
from megafloat.hydro.far_field import mean_flux
from megafloat.hydro.floater import Floater
from megafloat.hydro.potentials import PotentialSolver
from megafloat.hydro.sections import SECTION_LOADS
from megafloat.mesh.hull import Surface


def respond(solver: PotentialSolver, omega: float, headings: Floats, drift: bool) -> dict[str, np.ndarray]:
    """The results of one frequency, by their stored names. ``headings`` are in radians."""
    floater = solver.floater
    water, count = floater.water, len(floater.names)

    # The water's pressure ρω²ψ, integrated against each pattern: from the cushions' potentials, and from the others.
    potentials = solver.solve(omega, headings)
    radiated, diffracted = (water.density * omega**2 * integral for integral in potentials.integrals())
    own, driven = radiated[:, count:], np.hstack([radiated[:, :count], diffracted])
    if solver.per_panel:
        cushions = per_panel(floater, omega, own[count:], driven[count:], solver.cushion_areas, solver.cover)
    else:
        cushions = condensed(floater, omega, own[count:], driven[count:])
    forces = floater.swept_volume.T @ cushions.pressures - driven[:count] - own[:count] @ cushions.amplitudes
    fluid, excitation = floater.restoring - forces[:, :count], forces[:, count:]

    impedance = floater.stiffness - omega**2 * floater.inertia - 1j * omega * floater.damping + fluid
    free = floater.freedoms
    motions = free @ np.linalg.solve(free.T @ impedance @ free, free.T @ excitation)
    causes = np.vstack([motions, np.eye(len(headings))])
    pressures = floater.linking @ cushions.pressures @ causes
    joint_loads = _joint_loads(floater, omega, motions, impedance @ motions - excitation)

    results = {
        "added_mass": (floater.hydrostatic_stiffness - fluid.real) / omega**2,
        "radiation_damping": -fluid.imag / omega,
        "excitation_force": excitation.T,
        "RAO": motions.T,
        "cushion_pressure": pressures.T,
        "absorbed_power": np.abs(pressures.T) ** 2 * [chamber.outflow / 2 for chamber in floater.hull.chambers],
        "joint_load": joint_loads.transpose(2, 0, 1),
    }
    if floater.sections or drift:
        potential = potentials.total(np.vstack([motions, cushions.amplitudes @ causes]))
    if sections := floater.sections:
        on_strips = sections.strip_loads(omega, motions, pressures, water.density * omega**2 * potential)
        for joint, load in zip(floater.joints, joint_loads, strict=True):
            on_strips += sections.strips.point_loads(joint.point[None], load[None, :3], load[None, 3:])
        results.update(zip(SECTION_LOADS, sections.strips.section_loads(on_strips), strict=True))
    if not all(np.isfinite(values).all() for values in results.values()):
        raise SolverError("The equations of motion gave values that are not finite. Check the mass and the stiffness.")
    if drift:
        results |= _means(floater, omega, headings, motions, pressures, potential)
    return results | potentials.diagnostics()


def _means(
    floater: Floater, omega: float, headings: Floats, motions: Complexes, pressures: Complexes, potential: Complexes
) -> dict[str, Floats]:
    """The far field gives only the horizontal forces and the yaw moment, and only on all bodies together."""
    hull, water = floater.hull, floater.water
    own = np.split(motions, np.cumsum([len(body.structure.names) for body in floater.bodies])[:-1])
    on_steel = np.vstack([body.normal_displacement @ q for body, q in zip(floater.bodies, own, strict=True)])
    rise = (water.density * omega**2 * potential - hull.cover @ pressures) / (
        water.specific_weight * floater.air.loss_factor
    )
    slope = np.where(
        (hull.surface == Surface.CUSHION)[:, None], -rise, on_steel * (hull.surface == Surface.STEEL)[:, None]
    )
    flux = mean_flux(hull.panels, potential, slope, water, omega, headings, floater.bodies[0].structure.rotation_centre)
    force = np.full(motions.T.shape, np.nan)
    if len(floater.bodies) == 1:
        force[:, :2], force[:, 5] = flux.force, flux.yaw_moment
    return {"drift_force": force, "power_from_waves": flux.power}


def _joint_loads(floater: Floater, omega: float, motions: Complexes, unbalanced: Complexes) -> Complexes:
    """(joints, 6, headings). Where hinges hold the same motion twice, they share the load as evenly as they can."""
    reactions = np.linalg.lstsq(floater.constraints.T, unbalanced, rcond=1e-10)[0]
    loads = np.zeros((len(floater.joints), 6, motions.shape[1]), complex)
    for load, joint in zip(loads, floater.joints, strict=True):
        own, reactions = np.split(reactions, [len(joint.held)])
        load += joint.held.T @ own - (joint.stiffness - 1j * omega * joint.damping) @ joint.motion @ motions
    return loads
