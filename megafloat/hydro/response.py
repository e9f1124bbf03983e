"""The equations of motion at one frequency, with the cushions condensed.

With q the modes, p the air pressures, V = ∂V/∂q and g′ = g(1 − iη), the water surface under a cushion rises by
ζ = (ρω²ψ − p) / (ρg′), and

    (−ω² M − iω B + K + C) q = −ρω² ∫ ψ u·n dS + Vᵀ p
    (V0 / κP0) p = −(V q − ∫ ζ dS)
"""

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.errors import SolverError
from megafloat.hydro.floater import Floater
from megafloat.hydro.potentials import PotentialSolver
from megafloat.hydro.sections import SECTION_LOADS


def respond(solver: PotentialSolver, omega: float, headings: Floats) -> dict[str, np.ndarray]:
    """The results of one frequency, by their stored names. ``headings`` are in radians."""
    floater = solver.floater
    water, swept = floater.water, floater.swept_volume
    modes, airs = slice(len(floater.names)), slice(len(floater.names), None)
    loss = 1 - 1j * floater.air.surface_loss
    push = 1 / (water.specific_weight * loss)  # b for one pascal of air pressure

    # The water's pressure ρω²ψ, integrated against each pattern.
    potentials = solver.solve(omega, headings)
    radiated, diffracted = (water.density * omega**2 * integral for integral in potentials.integrals())

    # The air's equation gives p = from_waves + from_motion q, and p in turn loads the modes.
    give = np.diag(floater.air_compliance + floater.surface_compliance / loss) - push**2 * radiated[airs, airs]
    from_motion = np.linalg.solve(give, push * radiated[airs, modes] - swept)
    from_waves = np.linalg.solve(give, push * diffracted[airs])
    air_force = swept.T - push * radiated[modes, airs]

    fluid = floater.restoring + radiated[modes, modes] - air_force @ from_motion
    excitation = air_force @ from_waves - diffracted[modes]
    impedance = floater.stiffness - omega**2 * floater.inertia - 1j * omega * floater.damping + fluid
    free = floater.freedoms
    motions = free @ np.linalg.solve(free.T @ impedance @ free, free.T @ excitation)
    pressures = from_waves + from_motion @ motions
    joint_loads = _joint_loads(floater, omega, motions, impedance @ motions - excitation)

    results = {
        "added_mass": (floater.hydrostatic_stiffness - fluid.real) / omega**2,
        "radiation_damping": -fluid.imag / omega,
        "excitation_force": excitation.T,
        "RAO": motions.T,
        "cushion_pressure": (floater.linking @ pressures).T,
        "joint_load": joint_loads.transpose(2, 0, 1),
    }
    if sections := floater.sections:
        on_panels = water.density * omega**2 * potentials.total(np.vstack([motions, push * pressures]))
        on_strips = sections.strip_loads(omega, motions, floater.linking @ pressures, on_panels)
        for joint, load in zip(floater.joints, joint_loads, strict=True):
            on_strips += sections.strips.point_loads(joint.point[None], load[None, :3], load[None, 3:])
        results.update(zip(SECTION_LOADS, sections.strips.section_loads(on_strips), strict=True))
    if not all(np.isfinite(values).all() for values in results.values()):
        raise SolverError("The equations of motion gave values that are not finite. Check the mass and the stiffness.")
    return results | potentials.diagnostics()


def _joint_loads(floater: Floater, omega: float, motions: Complexes, unbalanced: Complexes) -> Complexes:
    """(joints, 6, headings). Where hinges hold the same motion twice, they share the load as evenly as they can."""
    reactions = np.linalg.lstsq(floater.constraints.T, unbalanced, rcond=1e-10)[0]
    loads = np.zeros((len(floater.joints), 6, motions.shape[1]), complex)
    for load, joint in zip(loads, floater.joints, strict=True):
        own, reactions = np.split(reactions, [len(joint.held)])
        load += joint.held.T @ own - (joint.stiffness - 1j * omega * joint.damping) @ joint.motion @ motions
    return loads
