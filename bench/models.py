"""The times of per-panel cushions, of the shell's two eigen-solvers and of the craft: `python bench/models.py [NAME ...]`.

The names are per-panel, eigen and craft. It needs the `bench` extra, and takes about a quarter of an hour on two cores.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from unittest.mock import patch

import checkout  # noqa: F401
from contenders import peak
from speed import table

from megafloat.assembly import finite_elements
from verification.rows import example, solve

_SPANS = {"x": [-75, 75], "y": [-25, 25], "z": [0, 15]}
"""Of the shell box above its wet deck."""


def apart(function, *arguments):
    """In a new process, so that the peak of memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _runway(cushions):
    text = example(
        "runway-1ac", "[storms]", panel_size=15.5, acoustic_modes=6, frequencies=[0.4], headings=[180, 135, 100]
    )
    start = time.perf_counter()
    results = solve(text + f'[solver]\ncushions = "{cushions}"\n')
    return time.perf_counter() - start, peak(), int(results.panel_is_cushion.sum()), results.vertical_bending_moment


def per_panel():
    runs = {name: apart(_runway, name) for name in ("condensed", "per-panel")}
    moments = [run[3] for run in runs.values()]
    table(
        ["Cushions", "Cushion panels", "Time", "Peak memory"],
        [[name, f"{n:,}", f"{s:.1f} s", f"{size / 1e9:.1f} GB"] for name, (s, size, n, _) in runs.items()],
    )
    print(f"\nThe moments differ by {abs(moments[1] - moments[0]).max() / abs(moments[0]).max():.0e}.")


class _Timed(Exception):
    pass


def _modes(size, spacing, name):
    function = f"by_{name.replace('-', '_')}"
    original = getattr(finite_elements, function)

    def timed(stiffness, mass, *more):
        start = time.perf_counter()
        squares, _ = original(stiffness, mass, *more)
        raise _Timed(len(mass), time.perf_counter() - start, peak(), squares[-1] ** 0.5)

    text = example("shell-box", "[waves]", element_size=size, modes=f'20\neigen_solver = "{name}"')
    for axis, (low, high) in _SPANS.items() if spacing else ():
        for place in range(low + spacing, high, spacing):
            text += "[[shell.plates]]\n" + "".join(
                f"{key} = {value}\n" for key, value in (_SPANS | {axis: place}).items()
            )
    with patch.object(finite_elements, function, timed):
        try:
            solve(text + "[waves]\nfrequencies = [1]")
        except _Timed as found:
            return found.args


def eigen():
    rows = []
    for size, spacing in ((2.5, 0), (1.25, 0), (2.5, 5)):
        runs = [apart(_modes, size, spacing, name) for name in ("shift-invert", "lobpcg")]
        cells = [f"{seconds:.1f} s, {memory / 1e9:.2f} GB" for _, seconds, memory, _ in runs]
        model = f"Cells of {spacing} m" if spacing else "Plain box"
        rows.append([model, f"{runs[0][0]:,}", *cells, f"{abs(runs[1][3] / runs[0][3] - 1):.0e}"])
    table(["Model", "Freedoms", "Shift-invert", "LOBPCG", "Difference in the last frequency"], rows)


def craft():
    rows = []
    for name in ("ses-four-cushions", "ses-ride-control", "fast-ses"):
        start, results = time.perf_counter(), solve(example(name))
        seconds, simulated = time.perf_counter() - start, results.sizes["run"] * float(results.time[-1])
        rows.append([f"`{name}`", f"{simulated:.0f} s", f"{seconds:.0f} s", f"**{simulated / seconds:.1f}×**"])
    table(["Example", "Simulated", "Taken", "Times real time"], rows)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("per-panel", "eigen", "craft"):
        {"per-panel": per_panel, "eigen": eigen, "craft": craft}[part]()
