"""Time an array of equal modules, and a runway behind a breakwater: `python bench/arrays.py [--no-yardstick]`.

It prints the table of docs/performance.md. The yardstick needs the `bench` extra. Each case runs in a process of its
own, and is timed from its tables to its results.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import checkout  # noqa: F401
import numpy as np
from bodies import OMEGA
from speed import table, yardstick

import megafloat
from megafloat.mesh.panels import join, rectangle
from verification import shapes

WAVES = {"frequencies": [OMEGA], "headings": {"start": 90, "stop": 180, "step": 5}}
COMPARED = ("added_mass", "radiation_damping", "excitation_force", "RAO")


def module():
    """30 × 30 × 3 m, in 612 panels that close up towards the edges."""
    level, z = -15 * np.cos(np.linspace(0, np.pi, 19)), -3 * np.cos(np.linspace(0, np.pi / 2, 5)).round(15)
    walls = [rectangle(axis, 15 * sign, sign, level, z) for axis in (0, 1) for sign in (1, -1)]
    return join([rectangle(2, -3, -1, level, level), *walls])


def array(folder, count, operator="auto", **tables):
    """With gaps of 2 m."""
    path = Path(folder, "module.gdf")
    path.write_text(shapes.gdf(module().corners))
    body = {"name": "module", "hull": {"mesh": str(path)}, "repeat": {"count": [count, count], "step": [32, 32]}}
    return {"bodies": [body], "waves": WAVES, "solver": {"operator": operator}, **tables}


def runway(panel_size):
    """Rigid, in 20 m of water. Their slices are in step if the panel size goes into both half lengths."""
    hull = {"length": 1000, "breadth": 60, "draft": 2, "panel_size": panel_size}
    wall = {"length": 1100, "breadth": 10, "draft": 20, "panel_size": panel_size, "offset": [0, 150, 0]}
    bodies = [{"name": "runway", "hull": hull}, {"name": "breakwater", "hull": wall, "mass": {"fixed": True}}]
    return {"water": {"depth": 20}, "bodies": bodies, "waves": WAVES}


def _run(tables):
    start, busy = time.perf_counter(), time.process_time()
    results = megafloat.run(megafloat.build_case(tables), backend="cpu")
    return {
        "seconds": time.perf_counter() - start,
        "busy": time.process_time() - busy,
        "peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024),
        "panels": results.attrs["panels"],
        "solver": f"{results.solver_method.item()}, {results.solver_steps.item()} steps",
        "values": [results[name].values for name in COMPARED],
    }


def run(tables):
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_run, tables).result()


def difference(found, exact):
    """The largest in any of the compared results, over that result's largest value."""
    return max(np.abs(a - b).max() / np.abs(b).max() for a, b in zip(found["values"], exact["values"], strict=True))


def main(folder):
    y = None if "--no-yardstick" in sys.argv else yardstick()
    cases = {
        "10 × 10 modules": array(folder, 10),
        "10 × 10, with a damping lid": array(folder, 10, damping_lids=[{"damping": 0.05}]),
        "5 × 5 modules": array(folder, 5, "array"),
        "5 × 5, dense": array(folder, 5, "dense"),
        "Runway and breakwater, slices in step": runway(2.5),
        "Runway and breakwater, out of step": runway(2.6),
    }
    runs = {name: run(tables) for name, tables in cases.items()}
    rows = []
    for name, found in runs.items():
        seconds = f"{found['seconds']:.1f} s" + (f" = {found['seconds'] / y:.2f} Y" if y else "")
        memory = f"{found['peak'] / 1e9:.1f} GB"
        rows.append([name, f"{found['panels']:,}", found["solver"], seconds, f"{found['busy']:.0f} s", memory])
    table(["Case", "Panels", "Solver", "Time", "CPU time", "Peak memory"], rows)
    print(
        f"\nOn 5 × 5 modules, array and dense differ by {difference(runs['5 × 5 modules'], runs['5 × 5, dense']):.0e}."
    )
    if y:
        print(f"Y = {y:.1f} s.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
