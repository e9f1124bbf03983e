"""Measure the yardstick Y, and in the same run our fill rate and the whole runway-1ac example against it.

Y is the time that Capytaine 3.0 takes for one frequency on a 150 × 50 × 5 m box of 7,360 panels in deep water, with six
modes, one heading and no symmetry. Needs the `bench` extra.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import capytaine
import numpy as np

from megafloat.backends.base import Kernel
from megafloat.backends.cpu import CpuBackend
from megafloat.linalg.plan import Job, choose_plan
from megafloat.linalg.solver import Solver
from megafloat.mesh.panels import Panels, join, rectangle
from megafloat.mesh.sector import find_sector

OMEGA = 0.8
NU = OMEGA**2 / 9.81


def uniform_box(refinement: int = 2) -> Panels:
    """The yardstick's box: 1,840 panels times the square of ``refinement``."""
    x, y = np.linspace(-75, 75, 60 * refinement + 1), np.linspace(-25, 25, 20 * refinement + 1)
    z = np.linspace(-5, 0, 4 * refinement + 1)
    walls = [wall for s in (1, -1) for wall in (rectangle(0, 75 * s, s, y, z), rectangle(1, 25 * s, s, x, z))]
    return join([rectangle(2, -5, -1, x, y), *walls])


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peer_mesh(panels: Panels) -> capytaine.Mesh:
    return capytaine.Mesh(panels.corners.reshape(-1, 3), np.arange(4 * len(panels)).reshape(-1, 4))


def yardstick() -> float:
    body = capytaine.FloatingBody(peer_mesh(uniform_box()), dofs=capytaine.rigid_body_dofs(rotation_center=(0, 0, 0)))
    problems = [capytaine.RadiationProblem(body=body, omega=OMEGA, radiating_dof=dof) for dof in body.dofs]
    problems.append(capytaine.DiffractionProblem(body=body, omega=OMEGA, wave_direction=np.pi))
    solver = capytaine.BEMSolver()  # builds or loads its tables before the clock starts
    return seconds(lambda: solver.solve_all(problems, progress_bar=False))


def fill_rates() -> tuple[float, float]:
    """Entries a second, of S and D together: Capytaine's, in the faster of its two forms, and ours with S·b too."""
    panels = uniform_box()
    mesh, green = peer_mesh(panels), capytaine.Delhommeau()
    theirs = min(
        seconds(lambda adjoint=adjoint: green.evaluate(mesh, mesh, wavenumber=NU, adjoint_double_layer=adjoint))
        for adjoint in (False, True)
    )
    n, job = len(panels), Job(CpuBackend(), 7, 10**10)
    plan = choose_plan(find_sector(panels, np.zeros(n, int), symmetry=False), job, "dense")
    entries = Solver(plan, job).entries(Kernel(NU))
    sources, driven, whole = np.ones((1, n, 6), np.complex64), np.zeros((1, n, 6), np.complex64), slice(0, n)
    ours = min(seconds(lambda: entries.drive(whole, whole, sources, driven, entries.empty(n, n))) for _ in range(2))
    return n * n / theirs, n * n / ours


def run_example(name: str) -> tuple[float, float]:
    """The command's seconds and peak bytes."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        command = [sys.executable, "-m", "megafloat", "run", name, "--backend", "cpu", "-o", folder]
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=sys.stderr).pid, 0)
        if status:
            raise SystemExit(f"{name} failed")
        return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main() -> None:
    took, peak = run_example("runway-1ac")  # first, since a child's peak counts what its parent had when it started
    y, (theirs, ours) = yardstick(), fill_rates()
    print(f"Y = {y:.1f} s, with Capytaine {capytaine.__version__} and megafloat on {CpuBackend().description}")
    print(
        f"Fill: {ours / 1e6:.0f} against {theirs / 1e6:.2f} million entries a second, {ours / theirs:.1f} times as fast"
    )
    print(f"runway-1ac: {took:.0f} s = {took / y:.2f} Y, and {peak / 1e9:.2f} GB")


if __name__ == "__main__":
    main()
