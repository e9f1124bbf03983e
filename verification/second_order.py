"""Second-order forces: against the far field, a cylinder's series, and WAMIT's run of the VolturnUS-S."""

import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.special import h1vp, roots_legendre

import megafloat
from megafloat.assembly.hulls import build_hulls
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.sea.water import Water
from megafloat.study.floaters import prepare, solve_together
from verification import shapes
from verification.pressure_integration import by_pressure
from verification.rows import Row, difference, reference_data

_GIRDER = {"youngs_modulus": 2.1e11, "depth": 8.0, "neutral_axis": 4.0, "shear_centre": 4.0, "area": 1.0, "modes": 12}
_GIRDER |= {"iy": 2.0, "iz": 80.0, "torsion_constant": 5.0, "shear_area_y": 0.5, "shear_area_z": 0.2, "damping": 0.01}
_BOX = {"length": 60.0, "breadth": 20.0, "draft": 4.0}


def floaters(size: float) -> dict[str, dict]:
    """Cases with panels of this size, or twice that on the girder."""
    box = {"hull": _BOX | {"panel_size": size}, "mass": {"centre": [0, 0, 0], "radii": [7, 16, 17]}}
    chambers = {"x": [-27, 27], "y": [-8, 8], "draft": 2.0, "height": 4.0, "divide": [2, 2]}
    pair = [
        {"name": "port", "hull": box["hull"] | {"offset": [5, 11.5, 0]}},
        {"name": "starboard", "hull": box["hull"] | {"offset": [0, -11.5, 0]}},
    ]
    girder = {"hull": {"length": 200.0, "breadth": 24.0, "draft": 4.0, "panel_size": 2 * size}, "beam": _GIRDER}
    cases = {
        "Box": box,
        "Box in 7 m of water": box | {"water": {"depth": 7.0}},
        "Cushion floater": box | {"cushions": [chambers], "air": {"surface_loss": 0.02}},
        "With thin walls": box | {"cushions": [chambers | {"wall_draft": 4.0}], "air": {"surface_loss": 0.02}},
        "Elastic girder": girder,
        "Two boxes, 3 m apart": {"bodies": pair},
    }
    common = {
        "waves": {"frequencies": [0.5, 0.7, 0.9, 1.1], "headings": [150, 100]},
        "output": {"second_order": "mean"},
    }
    return {title: case | common for title, case in cases.items()}


def misses_of_the_far_field(results: xr.Dataset) -> list[float]:
    """Of the bodies' sums of Fx, Fy and Mz, each as a fraction of its peak."""
    rigid = results.drift_force.dropna("influenced_dof").values.reshape(*results.far_field_force_x.shape, -1, 6)
    x, y, _ = results.rotation_center.values.reshape(-1, 3).T
    surge, sway, yaw = rigid[..., 0], rigid[..., 1], rigid[..., 5]
    sums = surge.sum(axis=2), sway.sum(axis=2), np.sum(yaw + x * sway - y * surge, axis=2)
    far = results.far_field_force_x, results.far_field_force_y, results.far_field_yaw_moment
    return [difference(*pair) for pair in zip(sums, far, strict=True)]


def against_the_far_field(size: float = 2.5) -> Iterator[Row]:
    for title, case in floaters(size).items():
        misses = misses_of_the_far_field(megafloat.run(megafloat.build_case(case)))
        yield Row(title, "The worst of surge, sway and yaw", max(misses), tolerance=0.02)


def cylinder_series(water: Water, radius: float, omega: np.ndarray) -> np.ndarray:
    """The quadratic QTF in surge and in pitch about the still water, (2, omega, omega), by the pressure on the cylinder.

    The run-up of MacCamy and Fuchs's solution is Σ ε_m i^m 2i cos mθ / (πka H_m′(ka)).
    """
    k = np.array([water.wavenumber(each) for each in omega])[:, None]
    theta, orders = np.linspace(0, 2 * np.pi, 128, endpoint=False), np.arange(30)
    terms = np.where(orders, 2, 1) * 1j**orders * 2j / (np.pi * k * radius * h1vp(orders, k * radius))
    run_up = terms @ np.cos(np.outer(orders, theta))
    slope = -(terms * orders) @ np.sin(np.outer(orders, theta)) / radius
    facing = -radius * np.cos(theta) * 2 * np.pi / len(theta)
    heights, slopes = ((each * facing) @ each.conj().T for each in (run_up, slope))

    nodes, weights = roots_legendre(60)
    z, weights = water.depth * (nodes - 1) / 2, water.depth * weights / 2
    scale = water.gravity / omega[:, None] / np.cosh(k * water.depth)
    level, upward = scale * np.cosh(k * (z + water.depth)), scale * k * np.sinh(k * (z + water.depth))
    kinetic = [(level * w) @ level.T * slopes + (upward * w) @ upward.T * heights for w in (weights, weights * z)]
    return water.density / 4 * np.array([water.gravity * heights - kinetic[0], -kinetic[1]])


def cylinder(count: int = 64, omega: tuple[float, ...] = (0.5, 0.7, 0.9, 1.0, 1.1, 1.3, 1.5)) -> Iterator[Row]:
    """Of 10 m radius, in 20 m of water, with ``count`` panels round it."""
    z = -20 * np.linspace(0, 1, count // 3 + 1) ** 1.5
    radius = 10 / np.sqrt(np.sinc(2 / count))  # of the polygon with the circle's area
    with tempfile.TemporaryDirectory() as folder:
        mesh = Path(folder, "cylinder.gdf")
        mesh.write_text(shapes.gdf(shapes.revolved(np.column_stack([np.full_like(z, radius), z]), count)))
        case = {
            "water": {"depth": 20.0},
            "hull": {"mesh": str(mesh)},
            "mass": {"fixed": True, "rotation_centre": [0, 0, 0]},
            "waves": {"frequencies": list(omega), "headings": [0]},
            "output": {"second_order": "qtf"},
        }
        results = megafloat.run(megafloat.build_case(case))
    series = cylinder_series(Water(depth=20.0), 10.0, np.array(omega))
    for mode, exact in zip(("Surge", "Pitch"), series, strict=True):
        own = results.sel(influenced_dof=mode).isel(wave_direction=0)
        yield Row("Cylinder", f"{mode}, mean", difference(own.drift_force, exact.diagonal()), tolerance=0.02)
        yield Row("Cylinder", f"{mode}, quadratic QTF", difference(own.quadratic_qtf, exact), tolerance=0.02)
    heave = np.abs(results.quadratic_qtf.sel(influenced_dof="Heave")).max() / np.abs(series[0]).max()
    yield Row("Cylinder", "Heave, which is zero, over surge", float(heave), tolerance=0.02)


VOLTURNUS_WEIGHT = 1025 * 9.80665
VOLTURNUS_MODES = {"Surge": 1, "Heave": 3, "Pitch": 5}
VOLTURNUS_FREQUENCIES = np.round(np.arange(0.25, 1.61, 0.05), 2)


def _volturnus_file(name: str) -> Path:
    return reference_data() / "wamit_volturnus_second_order" / name


def volturnus_case(frequencies: np.ndarray, output: dict) -> megafloat.Case:
    lines = _volturnus_file("run.frc").read_text().splitlines()
    inertia, damping, stiffness = (np.loadtxt(lines[start : start + 6]).tolist() for start in (5, 12, 19))
    mass = {"mass": inertia[0][0], "centre": [0, 0, -2.32], "rotation_centre": [0, 0, 0], "inertia_matrix": inertia}
    return megafloat.build_case(
        {
            "water": {"depth": 200.0, "gravity": 9.80665},
            "hull": {"mesh": str(reference_data() / "meshes" / "volturnus_half.gdf")},
            "mass": mass | {"damping_matrix": damping, "stiffness_matrix": stiffness},
            "waves": {"frequencies": frequencies.tolist(), "headings": [0]},
            "output": output,
        }
    )


def volturnus_qtf() -> xr.DataArray:
    """WAMIT's, over ρg and in our convention. Its diagonal is the mean drift, and what the file lacks is NaN."""
    omega = VOLTURNUS_FREQUENCIES
    values = np.full((len(omega), len(omega), len(VOLTURNUS_MODES)), np.nan, complex)
    for first, second, _, _, mode, _, _, real, imaginary in np.loadtxt(_volturnus_file("qtf_subset.12d")):
        i, j = (np.abs(omega - 2 * np.pi / period).argmin() for period in (first, second))
        values[i, j, int(mode) // 2], values[j, i, int(mode) // 2] = real - 1j * imaginary, real + 1j * imaginary
    return xr.DataArray(values, {"omega": omega, "other_omega": omega, "influenced_dof": list(VOLTURNUS_MODES)})


def volturnus_rows(results: xr.Dataset) -> Iterator[Row]:
    """From 0.4 to 1.2 rad/s, each as a fraction of its own curve's peak. The QTF's are of the complex difference."""
    span = {"omega": slice(0.39, 1.21), "other_omega": slice(0.39, 1.21)}
    theirs = volturnus_qtf().sel(span)
    ours = results.difference_qtf.isel(wave_direction=0) / VOLTURNUS_WEIGHT
    ours = ours.sel(omega=theirs.omega, other_omega=theirs.other_omega)
    for mode in VOLTURNUS_MODES:
        for offset in range(5):
            error = difference(*(each.sel(influenced_dof=mode).values.diagonal(-offset) for each in (ours, theirs)))
            quantity = f"QTF at a difference of {0.05 * offset:.2f} rad/s" if offset else "Mean drift"
            yield Row(mode, quantity, error, tolerance=0.1 if not offset else 0.15 if mode == "Surge" else None)


def sharp_edges() -> Iterator[Row]:
    """Both methods on the VolturnUS-S's mesh and on that quartered, where they differ most from WAMIT's pressures."""
    case = volturnus_case(np.array([0.6, 0.95]), {"second_order": "mean", "panel_pressures": True})
    for refinement in (1, 2):
        hulls = build_hulls(case, refinement)
        (results,) = solve_together([prepare(case, None, hulls)], [None], Options(), Progress(quiet=True))
        forces = {"control surface": results.drift_force.values[:, 0]}
        forces["pressure"] = by_pressure(results, hulls[0].panels).diagonal().real.T
        for (method, force), (k, mode) in product(forces.items(), [(1, "Heave"), (0, "Pitch")]):
            omega = results.omega.values[k]
            theirs = volturnus_qtf().sel(omega=omega, other_omega=omega, influenced_dof=mode).real.item()
            ours = force[k, VOLTURNUS_MODES[mode] - 1] / VOLTURNUS_WEIGHT
            yield Row(f"{len(hulls[0].panels):,} panels, {method}", f"{mode} at {omega} rad/s", ours, theirs)
