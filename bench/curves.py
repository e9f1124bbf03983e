"""Draw the curves that open docs/validation.md: ours beside WAMIT's and the experiments'. Takes about two minutes.

    python bench/curves.py

MEGAFLOAT_REFERENCE_DATA must name the folder of other people's results.
"""

import tempfile
from itertools import islice
from pathlib import Path

import numpy as np
from checkout import ROOT
from matplotlib.figure import Figure

from verification import elastic, others, peers, rigid
from verification.rows import reference_data

OURS, THEIRS = "#0060a0", "#c4501a"
FREQUENCY = "ω (rad/s)"


def sheet(rows):
    figure = Figure(figsize=(10.5, 2.9 * rows), dpi=100, layout="constrained")
    return figure, figure.subplots(rows, 3, squeeze=False)


def draw(axes, title, labels, ours, theirs, source):
    axes.plot(*ours, color=OURS, label="megafloat")
    axes.plot(*theirs, "o", color=THEIRS, markerfacecolor="none", markersize=4.5, label=source)
    axes.set(xlabel=labels[0], ylabel=labels[1])
    axes.set_title(title, fontsize=10)
    axes.grid(alpha=0.25)


def wamit_curve(stem, suffix, modes, omega):
    """Its rows for these modes, counted from 1, at those of the frequencies that it has."""
    rows = peers.wamit_rows(stem, suffix, 5 if suffix == ".1" else 7)
    rows = rows[np.all(rows[:, 3 - len(modes) : 3] == modes, axis=1)]
    return rows[np.isclose(rows[:, :1], omega, rtol=1e-5).any(axis=1)]


def against_wamit(folder):
    figure, (top, bottom) = sheet(2)
    results, stem = peers.cylinder_run(reference_data(), folder, np.arange(0.2, 10, 0.2))
    omega, rho = results.omega.values, float(results.rho)
    surge = wamit_curve(stem, ".1", (1, 1), omega)
    heave = wamit_curve(stem, ".3", (3,), omega)
    curves = {
        "added mass in surge": ("A / ρ (m³)", results.added_mass[:, 0, 0] / rho, surge[:, [0, 3]]),
        "damping in surge": ("B / ρω (m³)", results.radiation_damping[:, 0, 0] / (rho * omega), surge[:, [0, 4]]),
        "force in heave": ("|F| / ρg (m²)", abs(results.excitation_force[:, 0, 2]) / (rho * 9.81), heave[:, [0, 3]]),
    }
    for axes, (name, (label, ours, theirs)) in zip(top, curves.items(), strict=True):
        draw(axes, f"Cylinder in 3 m of water: {name}", (FREQUENCY, label), (omega, ours), theirs.T, "WAMIT")

    results, stem = peers.barge_run(reference_data(), folder, 2 * np.pi / np.arange(4.05, 12, 0.15))
    omega = results.omega.values
    for axes, (name, mode) in zip(bottom, {"heave": 3, "first bending": 7, "second bending": 8}.items(), strict=True):
        ours, theirs = abs(results.RAO[:, 0, mode - 1]), wamit_curve(stem, ".4", (mode,), omega)[:, [0, 3]]
        draw(axes, f"Flexible barge: {name}", (FREQUENCY, "motion (m/m)"), (omega, ours), theirs.T, "WAMIT")
    top[0].legend()
    return figure


def against_the_experiments():
    figure, all_axes = sheet(2)
    *for_the_plate, last = all_axes.ravel()
    for axes, (fraction, ours, measured) in zip(for_the_plate, others.plate_deflections(), strict=True):
        title = f"300 m plate, in waves {fraction} of its length"
        draw(axes, title, ("x (m)", "deflection (m/m)"), ours, measured, "measured")
        axes.set_ylim(bottom=0)
    for_the_plate[0].legend()

    for name, rows, marker in (
        ("tank model", islice(rigid.tank_model(), 10), "s"),
        ("segmented barge", islice(elastic.segmented_barge(), 6), "^"),
    ):
        measured = [row for row in rows if "measured" in row.case.lower() and "GM" not in row.quantity]
        last.plot([row.published for row in measured], [row.ours for row in measured], marker, color=OURS, label=name)
    last.axline((4, 4), slope=1, color=THEIRS, linewidth=0.8)
    last.set(xlabel="measured (rad/s)", ylabel="megafloat (rad/s)")
    last.set_title("Natural frequencies afloat", fontsize=10)
    last.grid(alpha=0.25)
    last.legend()
    return figure


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        against_wamit(Path(scratch)).savefig(ROOT / "docs" / "against-wamit.png")
    against_the_experiments().savefig(ROOT / "docs" / "against-experiments.png")
