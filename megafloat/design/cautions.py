"""Warnings: reasons to doubt a result, each as a sentence."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.design.assessment import name_storms, verdict
from megafloat.hydro.air import first_acoustic_frequency
from megafloat.hydro.floater import Floater


def name_frequencies(omega: Floats) -> str:
    if len(omega) <= 4:
        return f"{', '.join(f'{value:g}' for value in omega)} rad/s"
    return f"{len(omega)} frequencies from {omega.min():g} to {omega.max():g} rad/s"


def floater_warnings(floater: Floater, omega: Floats) -> Iterator[str]:
    """Those that are known before any solve."""
    hull, structure, water = floater.hull, floater.structure, floater.water
    displaced = water.density * hull.volume
    if abs(structure.mass / displaced - 1) > 0.03:
        yield (
            f"The mass, {structure.mass:.4g} kg, is {structure.mass / displaced:.0%} of the displacement, "
            f"{displaced:.4g} kg, so the hull would not float at this draft. Check the mass and the draft."
        )
    offset = (structure.centre - hull.buoyancy_centre)[:2]
    if np.any(np.abs(offset) > 0.005 * np.ptp(hull.panels.bounds, axis=0)[:2]):
        yield (
            f"The centre of mass is {np.linalg.norm(offset):.3g} m to one side of the centre of buoyancy, "
            "so the hull would trim or heel. Check the centre of mass."
        )
    for name, height in zip(("transverse", "longitudinal"), floater.metacentric_heights, strict=True):
        if height < 0:
            yield f"The {name} GM is negative, {height:.3g} m: the hull is unstable. Lower its mass or divide its cushions."

    longest = hull.panels.longest_side.max()
    coarse = omega[[water.wavenumber(value) * longest > 2 * np.pi / 5 for value in omega]]
    if len(coarse):
        yield (
            f"The longest panels, {longest:.3g} m, are over a fifth of the wavelength at {name_frequencies(coarse)}. "
            "Use smaller panels if those frequencies matter."
        )
    acoustic = min(map(first_acoustic_frequency, hull.chambers), default=np.inf)
    if acoustic < omega.max():
        yield (
            f"The air in the longest chamber has an acoustic resonance at {acoustic:.3g} rad/s, inside the range. "
            "Each chamber's pressure is taken as uniform, so the loads near that frequency and its multiples may be too low."
        )


def result_warnings(results: xr.Dataset) -> Iterator[str]:
    omega = results.omega.values
    damping, added = (np.einsum("wii->wi", results[name].values) for name in ("radiation_damping", "added_mass"))
    scale = omega[:, None] * (np.abs(added) + results.inertia_matrix.values.diagonal())
    negative = np.any(damping < -1e-3 * scale, axis=1)
    if negative.any():
        yield (
            f"The radiation damping is negative at {name_frequencies(omega[negative])}, which cannot be. "
            "Refine the mesh, and check solver.lid."
        )


def storm_warnings(results: xr.Dataset) -> Iterator[str]:
    numbers = results.storm.values
    if len(missed := numbers[~results.covered.values]):
        yield (
            f"The frequencies do not cover {name_storms(missed.tolist())}, whose maxima may therefore be too low. "
            "Widen waves.frequencies, or make their steps finer."
        )
    steepness = 2 * np.pi * results.hs.values / (float(results.g) * results.tz.values**2)
    if len(steep := numbers[steepness > 0.1]):
        yield f"The sea is steeper than 1/10, and would break, in {name_storms(steep.tolist())}. Check Hs and Tz."
    if (found := verdict(results)) and (corner := float(results.max_corner_stress.max())) > 1.05 * found.stress:
        yield (
            f"With the axial force and horizontal bending, the stress at the section's corners reaches {corner / 1e6:.4g} "
            f"MPa. The verdict's {found.stress / 1e6:.4g} MPa is from vertical bending alone."
        )
