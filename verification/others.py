"""Other people's results, from the folder that MEGAFLOAT_REFERENCE_DATA names."""

import csv
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from verification import peers
from verification.rows import Row, cushion, example, reference_data, solve

_SWEEPS = {
    "Cylinder in 3 m of water": (peers.cylinder, 0.01, [0, *np.arange(0.04, 12, 0.2), np.inf]),
    "Float and spar (RM3)": (peers.two_bodies, 0.01, [0, *np.arange(0.1, 2.6, 0.1), np.inf]),
    "Flexible barge": (peers.barge, 0.02, 2 * np.pi / np.array([*np.arange(4.05, 12, 0.3), 12, 15, 18, 24, 45, 150])),
    "Hemisphere (Hulme)": (peers.hemisphere, 0.005, None),
}
_FLOATERS = {
    "acss2": ((150, 50, 5), cushion((-70, 70), (-20, 20), 5, 5, "divide = [2, 1]"), (0, [15, 42, 42]), 135),
    "skirted": ((100, 40, 10), cushion((-46, 46), (-14, 14), 4, 7), (1, [13, 28, 30]), 150),
}


def wamit() -> Iterator[Row]:
    for title, (compare, tolerance, frequencies) in _SWEEPS.items():
        with tempfile.TemporaryDirectory() as folder:
            differences = compare(reference_data(), Path(folder), frequencies)
        for quantity, curves in differences.items():
            worst = max(curves, key=curves.get)
            yield Row(title, f"{quantity}: {worst}, the worst of {len(curves)}", curves[worst], tolerance=tolerance)
    yield from drift()


def drift(stride: int = 1) -> Iterator[Row]:
    stem = reference_data() / "wamit_hemisphere_drift_deep" / "sphere"
    rows = peers.wamit_rows(stem, ".8", 8)
    rows = rows[(rows[:, 3] == 1) & (rows[:, 0] ** 2 < 2 * 9.80665)][stride - 1 :: stride]
    text = f"[water]\ngravity = 9.80665\n[hull]\nmesh = '{stem}.GDF'\n[mass]\ncentre = [0, 0, 0]\nradii = [0.4, 0.4, 0.4]\n"
    results = solve(text + f"[waves]\nfrequencies = {rows[:, 0].tolist()}\nheadings = [0]")
    ours, theirs = results.drift_force.values[:, 0, 0] / (1025 * 9.80665), rows[np.argsort(rows[:, 0]), 6]
    yield Row("Hemisphere", "drift, below Ka = 2", np.abs(ours - theirs).max() / theirs.max(), tolerance=0.03)


def converged_floaters(size: float = 1.5) -> Iterator[Row]:
    """For each quantity, the value that uses most of its tolerance."""
    for name, (hull, air, mass, heading) in _FLOATERS.items():
        table = list(csv.DictReader((reference_data() / "cushions" / f"{name}.csv").read_text().splitlines()))
        text = "[hull]\nlength = {}\nbreadth = {}\ndraft = {}\npanel_size = {}\n".format(*hull, size) + air
        text += "[mass]\ncentre = [0, 0, {}]\nradii = {}\n".format(*mass)
        results = solve(
            text + f"[waves]\nfrequencies = {[float(line['omega']) for line in table]}\nheadings = [{heading}]"
        )
        rows: dict[str, list[Row]] = {}
        for line in table:
            values = results[line["quantity"]].sel(omega=float(line["omega"]))
            which = {d: int(line["of"]) if d == "cushion" else line["of"] for d in values.dims if d != "wave_direction"}
            error = abs(values.sel(which).item() / complex(float(line["real"]), float(line["imag"])) - 1)
            label = f"`{line['quantity']}`: {line['of']} at {line['omega']} rad/s"
            row = Row(name, label, error, tolerance=0.015 + 3 * float(line["relative_uncertainty"]))
            rows.setdefault(line["quantity"], []).append(row)
        yield from (max(each, key=lambda row: row.ours / row.tolerance) for each in rows.values())


def plate_deflections(size: float = 3.0) -> Iterator[tuple]:
    """For each wave: its length over the plate's, our (x, deflection), and the measured ones."""
    fractions = (1.0, 0.8, 0.6, 0.4, 0.2)
    text = example("plate-300m", "[waves]", panel_size=size, element_size=size)
    results = solve(text + f"[waves]\nwavelengths = {[300 * each for each in fractions]}\n")
    for fraction, deflection in zip(fractions, abs(results.vertical_displacement.values[:, 0]), strict=True):
        place, measured = np.loadtxt(
            reference_data() / "yago_endo_mf300_experiment" / f"lambda_L_{fraction}.csv", delimiter=","
        ).T
        yield fraction, (results.x.values, deflection), (150 * place, measured)


def floating_plate(size: float = 3.0) -> Iterator[Row]:
    for fraction, ours, (x, measured) in plate_deflections(size):
        error = np.sqrt(np.mean((np.interp(x, *ours) - measured) ** 2))
        yield Row(f"Wavelength {fraction} L", "RMS error in deflection", error, tolerance=0.13)
