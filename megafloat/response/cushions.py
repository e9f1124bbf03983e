"""The cushions' pressures, in terms of the motions q and the waves.

With V = ∂V/∂q, g′ = g(1 − iη) and λ the outflow through vents, the water surface and the air obey

    ρg′ζ = ρω²ψ − p,    (V0/κP0 + iλ/ω) p = −(V q − ∫ ζ dS).
"""

import numpy as np

from megafloat.arrays import Complexes
from megafloat.response.floater import Floater


def head_of_a_pascal(floater: Floater) -> complex:
    """1/ρg′. The first stage solves each pressure for a head of one metre."""
    return 1 / (floater.water.specific_weight * floater.air.loss_factor)


def cushion_pressures(floater: Floater, omega: float, own: Complexes, driven: Complexes) -> Complexes:
    """(pressures, modes + waves + orifices). The last are for a unit of flow into each one's first chamber, out of its other.

    ``own`` and ``driven`` are ρω² ∫ ψ dS over the cushions: from their own pressures, and from the modes and waves.
    """
    head = head_of_a_pascal(floater)
    swept = np.pad(floater.swept_volume, ((0, 0), (0, driven.shape[1] - len(floater.names))))
    compliance = floater.compliance(omega) + floater.surface_compliance / floater.air.loss_factor
    supplied = 1j / omega * (floater.orifice_chambers @ floater.mean_pressure_map).T
    return np.linalg.solve(np.diag(compliance) - head**2 * own, np.hstack([head * driven - swept, supplied]))
