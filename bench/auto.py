"""Automatic frequencies and headings beside a sweep at 0.001 rad/s and 0.5°, on a coarse mesh of the two runways.

    python bench/auto.py [FOLDER]

The two sweeps take about a quarter of an hour on two cores, and 5 GB. They are kept in FOLDER if one is given.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
import xarray as xr
from validation.rows import example, solve

import megafloat
from megafloat.design.figures import StormMaxima, Variances
from megafloat.design.moments import Spectra
from megafloat.design.responses import responses_of
from megafloat.design.verdict import verdict
from megafloat.study.basis import basis_of

PANEL_SIZE = 30.0
FINE = np.arange(120, 1201) / 1000
_UNUSED = [
    "horizontal_shear_force",
    "vertical_shear_force",
    "torsional_moment",
    "vertical_displacement",
    "added_mass",
    "radiation_damping",
    "excitation_force",
    "RAO_truncation",
]


def fine_sweep(name: str, folder: Path | None) -> xr.Dataset:
    if folder and (folder / f"{name}.pk").exists():
        return pickle.loads((folder / f"{name}.pk").read_bytes())
    keys = {"panel_size": PANEL_SIZE, "headings": "{ start = 90, stop = 180, step = 0.5 }"}
    parts = [
        solve(example(name, "[storms]", frequencies=part.tolist(), **keys)).drop_vars(_UNUSED)
        for part in np.array_split(FINE, 10)
    ]
    whole = xr.concat(parts, "omega", data_vars="minimal", coords="minimal", compat="override")
    if folder:
        (folder / f"{name}.pk").write_bytes(pickle.dumps(whole))
    return whole


def main() -> int:
    print(
        "| Case | Frequencies, headings | Figure | Fine sweep | Automatic | Difference | Stated uncertainty |\n"
        + "|---" * 7
        + "|"
    )
    misses = 0
    for name in ("runway-1ac", "runway-10ac"):
        fine, basis = (
            fine_sweep(name, Path(sys.argv[1]) if sys.argv[1:] else None),
            basis_of(megafloat.load_case(name).tables),
        )
        auto = solve(example(name, panel_size=PANEL_SIZE, headings='"auto"\nfrequency_range = [0.12, 1.2]'))
        misses += auto.sizes["omega"] > len(FINE) / 5
        spectra = Spectra(fine, basis.storms.states)
        for check, response in zip(verdict(auto).checks, responses_of(fine, basis), strict=True):
            values = StormMaxima(Variances(spectra, response), basis.extremes).values
            difference, stated = (
                check.value / values.max() - 1,
                check.sources["frequencies"] + check.sources["headings"],
            )
            missed = abs(difference) > min(stated, 0.01)
            misses += missed
            sizes = f"{auto.sizes['omega']}, {auto.sizes['wave_direction']}"
            print(
                f"| {name} | {sizes} | {check.title} | {check.shown(values.max())} | {check.shown(check.value)} "
                f"| {difference:+.2%}{' MISS' * missed} | {stated:.2%} |",
                flush=True,
            )
            if check.name in ("stress", "vertical_bending_moment"):
                ours, theirs = (
                    auto[f"max_{check.name}"].values.reshape(len(values), -1).max(axis=1),
                    values.max(axis=(1, 2)),
                )
                print(f"| | | The worst of storms 6 to 11 | | | {np.abs(ours / theirs - 1)[5:].max():.2%} | |")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
