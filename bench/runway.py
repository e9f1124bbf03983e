"""The runway's largest vertical bending moments against independent check values. Takes about four minutes.

The check values were computed with Capytaine 3.0's Green function and 60 vertical modes; docs/validation.md has more.
"""

import re
import sys
import tempfile
from pathlib import Path

import megafloat
from megafloat import examples

TOLERANCES = {180: 0.04, 135: 0.04, 100: 0.06}
# The example, its draft if changed, the thesis's value in head seas, and the check values, in GN m.
CASES = {
    "Barge as printed": ("runway-barge", 20.0, 59.4, (59.8, 74.0, 244.0)),
    "Barge at 4 m": ("runway-barge", None, None, (67.4, 85.9, 182.0)),
    "One cushion": ("runway-1ac", None, 21.4, (20.7, 25.9, 41.1)),
    "Ten cushions": ("runway-10ac", None, 28.8, (35.0, 49.8, 32.3)),
}


def main() -> int:
    print("| Hull | Panels | Heading | Thesis | Check | megafloat | Storm | Difference |\n" + "|---" * 8 + "|")
    misses = 0
    for title, (example, draft, thesis, checks) in CASES.items():
        text = re.sub(r"headings = .*", f"headings = {list(TOLERANCES)}", examples.path(example).read_text())
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "case.toml")
            path.write_text(text.replace("draft = 4.0", f"draft = {draft}") if draft else text)
            results = megafloat.run(megafloat.load_case(path))
        moments = results.max_vertical_bending_moment.max("x").T / 1e9
        for (heading, tolerance), check, by_storm in zip(TOLERANCES.items(), checks, moments, strict=True):
            ours = float(by_storm.max())
            missed = abs(ours / check - 1) > tolerance
            misses += missed
            print(
                f"| {title} | {results.attrs['panels']:,} | {heading}° | {thesis if thesis and heading == 180 else ''} | "
                f"{check:g} | {ours:.1f} | {int(by_storm.idxmax())} | {ours / check - 1:+.1%}{' MISS' * missed} |",
                flush=True,
            )
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
