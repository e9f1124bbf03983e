"""Time megafloat, Capytaine and HAMS on the same meshes and threads: `python bench/speed.py [FOLDER]`.

It prints the tables of docs/performance.md, and writes speed.json and speed.png. It needs the `bench` extra, and takes
about twenty minutes on two cores. Symmetry and lids are off for all on the boxes and the island.
"""

import json
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from megafloat.backends.cpu import CpuBackend

DEPTHS = {"deep": np.inf, "30 m": 30.0}
ACCURACY = 0.01
RUNWAYS = (5.2, 2.22, 1.18)
"""Panel sizes. They give about 50,000, 250,000 and 880,000 panels."""
ISLANDS = (10_000, 30_000, 100_000)
RUNS: list[dict] = []


def run(limit=None, **task):
    """None if it is stopped at ``limit`` seconds."""
    print(task, file=sys.stderr, flush=True)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.json")
        line = [sys.executable, Path(__file__).with_name("contenders.py"), json.dumps(task), out]
        try:
            process = subprocess.run(line, capture_output=True, text=True, timeout=limit)
        except subprocess.TimeoutExpired:
            return None
        if process.returncode:
            raise SystemExit(process.stderr)
        RUNS.append(task | json.loads(out.read_text()))
    return RUNS[-1]


def yardstick():
    """Y, in seconds."""
    defaults = {"method": "indirect", "green": "float64", "solver": "lu_decomposition"}
    return run(program="capytaine", size=2, depth=np.inf, **defaults)["seconds"]


def difference(result, standard):
    """The largest relative difference in the added mass, damping and force of surge, heave and pitch."""
    return float(np.abs(np.divide(result["values"], standard["values"]) - 1).max())


def table(head, rows):
    print(
        "\n".join(
            [
                "",
                f"| {' | '.join(head)} |",
                "|---" * len(head) + "|",
                *(f"| {' | '.join(map(str, row))} |" for row in rows),
            ]
        ),
        flush=True,
    )


def race(depth):
    """Capytaine's settings are tried on the small box, and the fastest that keeps 1 % goes on to the large one.

    The standard of accuracy is its potential method in float64, with its fit of the finite-depth kernel tightened.
    """
    common = {"program": "capytaine", "depth": depth, "method": "direct"}
    exact = {"green": "float64", "solver": "lu_decomposition", "prony": "python", "tight": True}
    quick = exact | {"green": "float32", "prony": "fortran", "tight": False}
    choices = [exact, quick, quick | {"solver": "gmres"}]
    choices.append(
        quick | {"green": "LiangWuNoblesse" if depth == np.inf else "float32", "solver": "gmres", "prony": "python"}
    )
    trials = [run(size=1, **common, **choice) for choice in choices]
    best = min(
        (k for k, trial in enumerate(trials) if difference(trial, trials[0]) < ACCURACY),
        key=lambda k: trials[k]["seconds"],
    )
    hams = None
    for size in (1, 2):
        peer = trials[best] if size == 1 else run(size=2, **common, **choices[best])
        # Single precision and GMRES change the figures by under 1e-4, so such a run serves as the standard too.
        same = size == 2 and difference(trials[best], trials[0]) < 1e-4
        standard = trials[0] if size == 1 else peer if same else run(size=2, **common, **exact)
        if size == 1 or (hams and hams["seconds"] < 2 * trials[best]["seconds"]):
            hams = run(limit=peer["seconds"] * (8 if size == 1 else 1) + 5, program="hams", size=size, depth=depth)
        else:
            hams = None  # its solve is an LU, so it gains nothing on a larger mesh
        ours = [
            run(program="megafloat", body="box", size=size, depth=depth, operator=operator)
            for operator in ("auto", "dense")
        ]
        yield standard, peer, hams, ours


def boxes():
    rows, bars = [], {}
    for name, depth in DEPTHS.items():
        for standard, peer, hams, ours in race(depth):
            sound = hams and difference(hams, standard) < ACCURACY
            fastest = min(peer["seconds"], hams["seconds"]) if sound else peer["seconds"]
            theirs = (
                "slower; not timed" if not hams else f"{hams['seconds']:.1f} s" + ("" if sound else ", off by over 1 %")
            )
            label = f"{ours[0]['panels']:,}, {name}"
            cells = [
                f"{peer['seconds']:.1f} s, {peer['peak'] / 1e9:.1f} GB ({peer['green']}, {peer['solver'][:5].strip('_de')})",
                theirs,
            ]
            cells += [
                f"{each['seconds']:.2f} s, {each['peak'] / 1e9:.1f} GB: **{fastest / each['seconds']:.0f}×**"
                for each in ours
            ]
            rows.append([label, *cells, f"{difference(ours[0], standard):.2%}"])
            bars[label] = [fastest, *(each["seconds"] for each in ours)]
    table(["Box", "Capytaine", "HAMS", "megafloat", "megafloat, dense only", "Difference from Capytaine"], rows)
    return bars


def kernels():
    rows = []
    for name, depth in DEPTHS.items():
        theirs = run(
            program="capytaine", size=1, depth=depth, method="direct", green="float64", solver="gmres", fill=True
        )
        ours = run(program="megafloat", body="box", size=2, depth=depth, fill=True)
        rows.append(
            [
                name,
                *(f"{r['fill_rate'] / 1e6:.3g}" for r in (theirs, ours)),
                f"**{ours['fill_rate'] / theirs['fill_rate']:.0f}×**",
            ]
        )
    table(["Fill, million entries/s", "Capytaine", "megafloat", "Ratio"], rows)
    flops = ours["flops"]
    table(
        ["Product", "GFLOP/s", "Share of GEMM"],
        [[name, f"{rate / 1e9:.0f}", f"{rate / flops['GEMM']:.0%}"] for name, rate in flops.items()],
    )
    cpu, reference = (run(program="megafloat", body="box", size=1, backend=name) for name in ("cpu", "reference"))
    print(f"\nOn {cpu['panels']} panels, cpu differs from the float64 reference by {difference(cpu, reference):.0e}.")


def large(y):
    runways = [run(program="megafloat", body="runway", size=size) for size in RUNWAYS]
    islands = [run(program="megafloat", body="island", size=size) for size in ISLANDS]
    rows = [
        [
            f"{r['body']}, {r['panels']:,}",
            f"{r['method'].split(',')[0]}, {r['steps']} steps",
            f"{r['seconds']:.1f} s = **{r['seconds'] / y:.2f} Y**",
            f"{r['peak'] / 1e9:.1f} GB",
            " + ".join(f"{seconds:.1f}" for seconds in r["stages"].values()),
        ]
        for r in (*runways, *islands)
    ]
    table(["Panels", "Solver", "Time", "Peak memory", f"Seconds: {' + '.join(runways[0]['stages'])}"], rows)
    span = np.log(islands[-1]["panels"] / islands[0]["panels"])
    time, memory = (np.log(islands[-1][key] / islands[0][key]) / span for key in ("seconds", "peak"))
    print(f"\nOver the islands, time grows as N^{time:.2f} and memory as N^{memory:.2f}.")
    return runways, islands


def estimates():
    runs = [r for r in RUNS if "estimate" in r and r["panels"] > 1000]
    times = [r["estimate"][0] / (r["stages"]["operator"] + r["stages"]["iteration"]) for r in runs]
    sizes = [r["estimate"][1] / r["solver_peak"] for r in runs if r["solver_peak"] > 1e8]
    print(
        f"\nThe cost model gives {min(times):.2f} to {max(times):.2f} times a solve's true time, "
        f"and {min(sizes):.2f} to {max(sizes):.2f} times its memory where that is over 0.1 GB."
    )


def plot(path, bars, series, y):
    figure = Figure(figsize=(11, 4), layout="constrained")
    left, right = figure.subplots(1, 2)
    for k, label in enumerate(("The faster peer", "megafloat", "megafloat, dense only")):
        left.bar(np.arange(len(bars)) + (k - 1) * 0.27, [times[k] for times in bars.values()], 0.27, label=label)
    left.set(xticks=range(len(bars)), xticklabels=list(bars), yscale="log", ylabel="Seconds for one frequency")
    for runs in series:
        right.loglog([r["panels"] for r in runs], [r["seconds"] / y for r in runs], "o-", label=runs[0]["body"].title())
    right.set(xlabel="Panels", ylabel="Time / Y")
    left.legend(loc="upper left", ncols=3, fontsize=8)
    left.margins(y=0.15)
    right.legend()
    figure.savefig(path, dpi=130)


def main():
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else "speed-results")
    folder.mkdir(parents=True, exist_ok=True)
    machine = f"{platform.machine()}, {CpuBackend().description}"
    y = yardstick()
    print(f"Y = {y:.1f} s on {machine}")
    bars = boxes()
    kernels()
    series = large(y)
    examples = {name: run(program="example", depth=depth) for name, depth in DEPTHS.items()}
    table(
        ["`runway-1ac`, whole", "Time", "Peak memory"],
        [
            [n, f"{r['seconds']:.0f} s = **{r['seconds'] / y:.2f} Y**", f"{r['peak'] / 1e9:.2f} GB"]
            for n, r in examples.items()
        ],
    )
    small = {
        "With its report": run(program="small", flags=[]),
        "`--no-report`": run(program="small", flags=["--no-report"]),
    }
    table(
        ["A small case", "Time"],
        [[n, f"{r['seconds']:.1f} s = **{r['seconds'] / y:.2f} Y**"] for n, r in small.items()],
    )
    estimates()
    runs = [
        r | {"depth": str(r.get("depth", np.inf)), "values": str(r.get("values"))} for r in RUNS
    ]  # JSON has no inf or NaN
    (folder / "speed.json").write_text(json.dumps({"machine": machine, "Y": y, "runs": runs}, indent=1))
    plot(folder / "speed.png", bars, series, y)


if __name__ == "__main__":
    main()
