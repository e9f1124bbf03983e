"""Barges that bounce between fenders in beam seas, beside a separate simulation: `python bench/bounce.py`.

That solves Cummins's equation in sway and roll, with a convolution over the radiation's impulse response, on the run's
own coefficients. It has no drag and no wave-drift damping. It takes about three minutes.
"""

import checkout  # noqa: F401
import numpy as np
from scipy.interpolate import CubicSpline
from speed import table

import megafloat
from megafloat.case.design_basis import design_basis

MODES = ["Sway", "Roll"]
OMEGA = np.linspace(0.1, 2.4, 70)
STEP, MEMORY, DURATION, RUN_UP, STORMS = 0.05, 30.0, 10_800.0, 100.0, 16
# Length, breadth, draft; Hs, Tp; gap, and each fender's stiffness.
CASES = [
    ((120, 24, 3), (1.2, 6.0), (0.3, 8e6)),
    ((120, 24, 3), (0.8, 9.0), (0.15, 3e7)),
    ((160, 16, 5), (1.0, 8.0), (0.6, 4e6)),
    ((80, 30, 6), (1.5, 7.0), (0.5, 1.2e7)),
]


def build(size, sea, fenders):
    (length, breadth, draft), (gap, stiffness) = size, fenders
    fender = {"opposed": True, "gap": gap, "curve": [[5, 5 * stiffness]]}
    places = ((-length / 2, [0, 1, 0]), (length / 2, [0, 1, 0]), (0, [1, 0, 0]))
    radii = [0.35 * breadth, 0.29 * length, 0.29 * length]
    return megafloat.build_case(
        {
            "hull": {"length": length, "breadth": breadth, "draft": draft, "panel_size": 8},
            "mass": {"centre": [0, 0, -1], "radii": radii, "rotation_centre": [0, 0, 0]},
            "waves": {"frequencies": OMEGA.tolist(), "headings": [90]},
            "storms": {"spectrum": "jonswap", "duration": DURATION, "states": [{"hs": sea[0], "tp": sea[1]}]},
            "dolphins": [fender | {"point": [x, 0, 0], "direction": along} for x, along in places],
        }
    )


def impulse_response(damping, added_mass):
    """K at the middles of the steps, times the step; and A∞ by Ogilvie's relation. Beyond the range B falls as ω⁻³."""
    fine, times = np.linspace(0, 6, 1201), np.arange(STEP / 2, MEMORY, STEP)
    within = CubicSpline([0, *OMEGA], [0 * damping[0], *damping])(fine.clip(max=OMEGA[-1]))
    whole = within * (OMEGA[-1] / fine.clip(OMEGA[-1]))[:, None, None] ** 3
    kernel = 2 / np.pi * np.tensordot(np.cos(np.outer(times, fine)), whole, 1) * fine[1] * STEP
    at_infinity = added_mass + np.tensordot(np.sin(np.outer(OMEGA, times)) / OMEGA[:, None], kernel, 1)
    return kernel, at_infinity[(OMEGA > 0.5) & (OMEGA < 1.3)].mean(axis=0)


def wave_forces(results, state):
    """(steps, modes, storms): of first order, and the drift by Newman's approximation."""
    steps = int((DURATION + RUN_UP) / STEP)
    omega = 2 * np.pi / (steps * STEP) * np.arange(1, int(OMEGA[-1] * steps * STEP / (2 * np.pi)))
    waves = np.sqrt(state.density(omega) * omega[0]) * (
        np.random.default_rng(1).normal(size=(STORMS, len(omega), 2)) @ [1, 1j]
    )

    def in_time(transfer):
        return np.fft.fft(np.pad(waves * transfer, ((0, 0), (1, 0))), steps)

    excitation = CubicSpline(OMEGA, results.excitation_force.values)(omega)
    forces = np.array([in_time(each).real for each in excitation.T])
    forces[0] += (in_time(np.interp(omega, OMEGA, results.drift_force.values[:, 0])) * in_time(1).conj()).real
    return forces.transpose(2, 0, 1) * np.minimum(np.arange(steps) * STEP / RUN_UP, 1)[:, None, None]


def simulated_offsets(results, state, gap, stiffness):
    """The largest in each storm, by the leapfrog rule."""
    results = results.isel(wave_direction=0).sel(influenced_dof=MODES, radiating_dof=MODES)
    kernel, added_mass = impulse_response(results.radiation_damping.values, results.added_mass.values)
    inverse, restoring = np.linalg.inv(results.inertia_matrix.values + added_mass), results.hydrostatic_stiffness.values
    past, forces = np.hstack(list(kernel[::-1])), wave_forces(results, state)
    velocities = np.zeros((len(kernel) + len(forces), 2, STORMS))
    position, largest = np.zeros((2, STORMS)), np.zeros(STORMS)
    for k, force in enumerate(forces, len(kernel)):
        force = force - restoring @ position - past @ velocities[k - len(kernel) : k].reshape(-1, STORMS)
        force[0] -= 2 * stiffness * (position[0] - position[0].clip(-gap, gap))
        velocities[k] = velocities[k - 1] + STEP * inverse @ force
        position += STEP * velocities[k]
        largest = np.maximum(largest, np.abs(position[0]))
    return largest


def main():
    rows = []
    for size, sea, (gap, stiffness) in CASES:
        case = build(size, sea, (gap, stiffness))
        results = megafloat.run(case)
        offsets = simulated_offsets(results, design_basis(case.tables).states[0], gap, stiffness)
        load, error = stiffness * (offsets.mean() - gap), offsets.std() / np.sqrt(STORMS - 1) / offsets.mean()
        ratios = results.max_offset.item() / offsets.mean(), float(results.max_fender_load.max()) / load
        rows.append([" × ".join(map(str, size)), f"{gap} m", *(f"{each:.2f}" for each in ratios), f"{error:.1%}"])
    table(["Barge", "Gap", "Offset over the simulations'", "Fender load", "Their standard error"], rows)


if __name__ == "__main__":
    main()
