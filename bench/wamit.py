"""Our results beside WAMIT's on WAMIT's own meshes, and beside Hulme's for the hemisphere.

MEGAFLOAT_REFERENCE_DATA must name the folder that holds their files. The tests run a few of these frequencies.
"""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import peers

SWEEPS = {
    "Cylinder in 3 m of water": (peers.cylinder, 0.01, [0, *np.arange(0.04, 12, 0.2), np.inf]),
    "Float and spar (RM3)": (peers.two_bodies, 0.01, [0, *np.arange(0.1, 2.6, 0.1), np.inf]),
    "Flexible barge": (peers.barge, 0.02, 2 * np.pi / np.array([*np.arange(4.05, 12, 0.3), 12, 15, 18, 24, 45, 150])),
    "Hemisphere (Hulme)": (peers.hemisphere, 0.005, None),
}


def main() -> int:
    data, misses = Path(os.environ["MEGAFLOAT_REFERENCE_DATA"]), 0
    print(
        "| Case | Quantity | Curves | Worst curve | Difference, as a share of its peak | Tolerance |\n"
        + "|---" * 6
        + "|"
    )
    for title, (compare, tolerance, frequencies) in SWEEPS.items():
        with tempfile.TemporaryDirectory() as folder:
            differences = compare(data, Path(folder), frequencies)
        for quantity, curves in differences.items():
            worst = max(curves, key=curves.get)
            missed = not curves[worst] <= tolerance
            misses += missed
            print(
                f"| {title} | {quantity} | {len(curves)} | {worst} | {curves[worst]:.2%}{' MISS' * missed} | {tolerance:.1%} |",
                flush=True,
            )
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
