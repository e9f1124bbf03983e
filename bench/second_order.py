"""The VolturnUS-S's QTF of 50 × 50 frequencies: its cost, and its table and plots in docs/validation.md.

    python bench/second_order.py [FOLDER]

It takes about three minutes of one core. The results are kept in FOLDER, and if they are there already nothing is solved
or timed. MEGAFLOAT_REFERENCE_DATA must name the folder of other people's results. The exit status is 1 for a miss.
"""

import sys
import time
from pathlib import Path

import numpy as np
import xarray as xr
from checkout import ROOT
from matplotlib.figure import Figure
from validate import write_table

import megafloat
from megafloat.results.dataset import to_netcdf
from verification.rows import as_markdown
from verification.second_order import VOLTURNUS_MODES, VOLTURNUS_WEIGHT, volturnus_case, volturnus_qtf, volturnus_rows

STEP = 0.025
FREQUENCIES = np.round(0.25 + STEP * np.arange(50), 3)
MOST_COST = 3.0
"""Over that of the first-order run."""


def timed(output: dict) -> tuple[xr.Dataset, float]:
    start = time.process_time()
    results = megafloat.run(volturnus_case(FREQUENCIES, output))
    return results, time.process_time() - start


def plot(results: xr.Dataset, differences: list[float], name: str) -> None:
    figure = Figure((10, 0.5 + 2.3 * len(differences)), layout="constrained")
    grid = figure.subplots(len(differences), len(VOLTURNUS_MODES), sharex=True, squeeze=False)
    sources = [
        ("megafloat", results.difference_qtf.isel(wave_direction=0) / VOLTURNUS_WEIGHT, "-"),
        ("WAMIT", volturnus_qtf().sel(omega=slice(1.46), other_omega=slice(1.46)), "."),
    ]
    for row, mu in zip(grid, differences, strict=True):
        parts = {"real": np.real, "imaginary": np.imag} if mu else {"mean": np.real}
        for axes, mode in zip(row, VOLTURNUS_MODES, strict=True):
            for source, values, style in sources:
                omega = values.omega.values
                curve = values.sel(influenced_dof=mode).values.diagonal(-round(mu / (omega[1] - omega[0])))
                for colour, (part, taken) in enumerate(parts.items()):
                    axes.plot(omega[: len(curve)], taken(curve), style, color=f"C{colour}", label=f"{source}, {part}")
            unit = "m²" if mode == "Pitch" else "m"
            axes.set_title(f"{mode} / ρga² ({unit})" + (f", μ = {mu} rad/s" if mu else ""), fontsize=10)
            axes.grid(alpha=0.3)
    for axes in grid[-1]:
        axes.set_xlabel("ω (rad/s)" if differences == [0] else "The lower ω (rad/s)")
    grid[0, 0].legend(fontsize=8)
    figure.savefig(ROOT / "docs" / name, dpi=80)


def main() -> int:
    file = Path(sys.argv[1], "results.nc") if sys.argv[1:] else None
    is_costly = False
    if file and file.is_file():
        results = megafloat.open_results(file)
    else:
        _, first_order = timed({})
        results, both = timed({"second_order": "qtf"})
        print(f"First order {first_order:.1f} s of CPU, with the QTF {both:.1f} s: {both / first_order:.2f} times")
        is_costly = both > MOST_COST * first_order
        if file:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(to_netcdf(results))
    rows = list(volturnus_rows(results))
    print(as_markdown(rows))
    write_table("volturnus", as_markdown(rows))
    plot(results, [0], "volturnus-drift.png")
    plot(results, [0.1, 0.2], "volturnus-qtf.png")
    return int(is_costly or any(row.missed for row in rows))


if __name__ == "__main__":
    sys.exit(main())
