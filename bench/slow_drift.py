"""The extreme offsets and loads of drawn moorings, over the means of simulations in time.

    python bench/slow_drift.py [FIRST SEED] [CASES OF EACH KIND] [STORMS TO SIMULATE]

The method's constants were chosen on the seeds 0 to 6, 50 and 100 to 107.
"""

import sys

import checkout  # noqa: F401
import numpy as np

from verification.slow_drift import KINDS, analysed, drawn, simulated


def main(first=200, count=6, storms=100):
    print("kind       seed  period  damping  offset, m   ratio  load ratio  the simulations' standard error")
    for kind in KINDS:
        ratios = []
        for seed in range(first, first + count):
            case = drawn(seed, kind)
            offset, load, outcome = analysed(case)
            offsets, loads = simulated(case, storms)
            ratios.append([offset / offsets.mean(), load / loads.mean()])
            print(
                f"{kind:10} {seed:4} {outcome.slow_period:7.0f} {outcome.slow_damping:8.2f} {offsets.mean():10.2f} "
                f"{ratios[-1][0]:7.3f} {ratios[-1][1]:11.3f} {offsets.std() / offsets.mean() / np.sqrt(storms):7.3f}",
                flush=True,
            )
        low, high = np.min(ratios, axis=0), np.max(ratios, axis=0)
        print(f"{kind}: offsets {low[0]:.2f} to {high[0]:.2f}, loads {low[1]:.2f} to {high[1]:.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
