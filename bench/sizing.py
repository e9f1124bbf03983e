"""The search beside a grid of whole runs, on a girder with two thicknesses: its steel, its time and its panel solves.

    python bench/sizing.py [--no-grid]

The grid has steps of 1 % in the deck and bottom, and of 4 % in the sides. All of it takes about five minutes of one core.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import checkout  # noqa: F401
import numpy as np

import megafloat
from megafloat.files.toml import as_toml
from verification.sizing import PONTOON, lightest_on_a_grid, steel_mass

STEPS = np.arange(-8, 9)


def command(*arguments: str | Path) -> tuple[float, dict]:
    """Its processor time, and its summary. The last argument is the folder."""
    before = sum(os.times()[2:4])
    subprocess.run([sys.executable, "-m", "megafloat", *arguments], check=True, capture_output=True)
    return sum(os.times()[2:4]) - before, json.loads(Path(arguments[-1], "summary.json").read_text())


def in_python(call: str, case: Path) -> float:
    """The processor time of the call alone, with no files and no report."""
    loaded, before = megafloat.load_case(case), time.process_time()
    getattr(megafloat, call)(loaded)
    return time.process_time() - before


def measure(panel_size: float) -> dict:
    with TemporaryDirectory() as name:
        folder = Path(name)
        case, best = folder / "case.toml", folder / "search" / "best.toml"
        case.write_text(as_toml(PONTOON | {"hull": PONTOON["hull"] | {"panel_size": panel_size}}))
        search_time, search = command("optimise", case, "-o", best.parent)
        run_time, run = command("run", best, "-o", folder / "run")
        alone = in_python("optimise", case) / in_python("run", best)
    print(
        f"| {run['panels']:,} | {len(search['sizing']['designs'])} | {search['panel_solves'] / run['panel_solves']:.1f} "
        f"| {search_time:.0f} s | {search_time / run_time:.1f} | {alone:.1f} |",
        flush=True,
    )
    return search["sizing"]


def main() -> None:
    megafloat.run(megafloat.build_case(PONTOON))  # so that no import is timed
    print("| Panels | Designs | Panel solves, in runs | Command | In runs | Python call with no files, in runs |")
    print("|---|---|---|---|---|---|")
    found = measure(PONTOON["hull"]["panel_size"])
    measure(PONTOON["hull"]["panel_size"] / 2)
    flanges, sides = (found["values"][f"beam.plates[{number}].thickness"] for number in (1, 3))
    print(f"\nThe search: {flanges} and {sides} m, {found['steel_mass'] / 1000:.0f} t")
    if "--no-grid" not in sys.argv:
        grid = lightest_on_a_grid(PONTOON, flanges * 1.01 ** (STEPS - 0.5), sides * 1.04 ** (STEPS - 0.5))
        excess = found["steel_mass"] / steel_mass(*grid) - 1
        print(
            f"The grid: {grid[0]:.4g} and {grid[1]:.4g} m, {steel_mass(*grid) / 1000:.0f} t. The search has {excess:+.2%}"
        )


if __name__ == "__main__":
    main()
