"""The equations of motion at one frequency, with the cushions condensed.

With q the modes, p the air pressures, V = ∂V/∂q and g′ = g(1 − iη), the water surface under a cushion rises by
ζ = (ρω²ψ − p) / (ρg′), and

    (−ω² M − iω B + K + C) q = −ρω² ∫ ψ u·n dS + Vᵀ p
    (V0 / κP0) p = −(V q − ∫ ζ dS)
"""

import numpy as np

from megafloat.arrays import Floats
from megafloat.errors import SolverError
from megafloat.hydro.potentials import PotentialSolver
from megafloat.hydro.sections import SECTION_LOADS


def respond(solver: PotentialSolver, omega: float, headings: Floats) -> dict[str, np.ndarray]:
    """The results of one frequency, by their stored names. ``headings`` are in radians."""
    floater = solver.floater
    structure, water, swept = floater.structure, floater.water, floater.swept_volume
    modes, airs = slice(len(structure.names)), slice(len(structure.names), None)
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
    dry = structure.stiffness - omega**2 * structure.inertia - 1j * omega * structure.damping
    scale = 1 / np.sqrt(structure.inertia.diagonal())[:, None]
    motions = scale * np.linalg.solve(scale * (dry + fluid) * scale.T, scale * excitation)
    pressures = from_waves + from_motion @ motions

    results = {
        "added_mass": (floater.hydrostatic_stiffness - fluid.real) / omega**2,
        "radiation_damping": -fluid.imag / omega,
        "excitation_force": excitation.T,
        "RAO": motions.T,
        "cushion_pressure": (floater.linking @ pressures).T,
        "solver_residual": np.array(potentials.solution.residual),
        "solver_steps": np.array(potentials.solution.steps),
    }
    if floater.sections:
        on_panels = water.density * omega**2 * potentials.total(np.vstack([motions, push * pressures]))
        results.update(zip(SECTION_LOADS, floater.sections.loads(omega, motions, pressures, on_panels), strict=True))
    if not all(np.isfinite(values).all() for values in results.values()):
        raise SolverError("The equations of motion gave values that are not finite. Check the mass and the stiffness.")
    return results | {"solver_method": np.array(potentials.solution.method)}
