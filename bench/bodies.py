"""The meshes and cases that the benchmarks solve."""

from pathlib import Path

import checkout  # noqa: F401
import numpy as np
from scipy.spatial import Delaunay

from megafloat import examples
from megafloat.mesh.panels import Panels, join, rectangle
from verification import shapes

OMEGA = 0.8
ISLAND = 10 * 2 * np.pi * 9.81 / OMEGA**2
"""Ten wavelengths."""


def box(refinement: int) -> Panels:
    """The yardstick's box, 150 × 50 × 5 m, in 1,840 panels times the square of ``refinement``."""
    x, y = np.linspace(-75, 75, 60 * refinement + 1), np.linspace(-25, 25, 20 * refinement + 1)
    z = np.linspace(-5, 0, 4 * refinement + 1)
    walls = [wall for s in (1, -1) for wall in (rectangle(0, 75 * s, s, y, z), rectangle(1, 25 * s, s, x, z))]
    return join([rectangle(2, -5, -1, x, y), *walls])


def island(panels: int) -> Panels:
    """Irregular triangles over an uneven bottom, 6 to 10 m down, inside a lopsided outline with upright sides."""
    rng, rings = np.random.default_rng(0), round(np.sqrt(panels / 6.5))
    counts = np.maximum(1, np.round(2 * np.pi * np.arange(rings + 1))).astype(int)
    ring = np.arange(rings + 1).repeat(counts)
    jitter = rng.uniform(-0.3, 0.3, (2, len(ring))) * (ring < rings)
    angle = 2 * np.pi * (np.concatenate([np.arange(count) for count in counts]) + jitter[0]) / counts[ring]
    radius = (ring + jitter[1]) / rings
    triangles = Delaunay(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])).simplices
    reach = radius * (
        1 + radius * (0.12 * np.cos(2 * angle + 0.5) + 0.08 * np.sin(3 * angle) + 0.03 * np.cos(5 * angle))
    )
    plan = np.column_stack([reach * np.cos(angle), reach * np.sin(angle)])
    points = np.column_stack(
        [plan * ISLAND / np.ptp(plan, axis=0).max(), -8 + 2 * np.sin(3 * plan[:, 0] + 1) * np.cos(4 * plan[:, 1])]
    )
    rim = points[ring == rings]
    levels = max(2, round((panels - len(triangles)) / len(rim)))
    grid = rim * np.column_stack([np.ones((levels + 1, 2)), np.linspace(1, 0, levels + 1)])[:, None]
    following = np.roll(grid, -1, axis=1)
    wall = np.stack([grid[:-1], following[:-1], following[1:], grid[1:]], axis=2).reshape(-1, 4, 3)
    return Panels(np.concatenate([points[triangles[:, [2, 1, 0, 0]]], wall]))


def mesh_case(folder: Path, panels: Panels, depth: float = np.inf, operator: str = "auto") -> Path:
    """Six modes about the origin, one frequency, head seas, and neither symmetry nor a lid."""
    (folder / "hull.gdf").write_text(shapes.gdf(panels.corners))
    text = f'[water]\ndepth = {depth}\n[hull]\nmesh = "hull.gdf"\n[mass]\nrotation_centre = [0, 0, 0]\n'
    text += f'[output]\ndrift = false\n[waves]\nfrequencies = [{OMEGA}]\n[solver]\nsymmetry = false\nlid = false\noperator = "{operator}"\n'
    (folder / "case.toml").write_text(text)
    return folder / "case.toml"


def runway_case(folder: Path, panel_size: float, operator: str = "auto", frequencies: str = f"[{OMEGA}]") -> Path:
    """Ten cushions, 99 modes and 19 headings."""
    text = examples.path("runway-10ac").read_text().replace("panel_size = 10.0", f"panel_size = {panel_size}")
    text = text.replace("acoustic_modes = 1", "acoustic_modes = 0")
    text = text[: text.index("[waves]")] + f"[waves]\nfrequencies = {frequencies}\n"
    text += "headings = { start = 90, stop = 180, step = 5 }\n"
    (folder / "case.toml").write_text(f'{text}[solver]\noperator = "{operator}"\n')
    return folder / "case.toml"
