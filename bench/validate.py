"""Compute every table of docs/validation.md and write it there. Takes about a quarter of an hour on two cores.

    python bench/validate.py [NAME ...]

With names, only those tables are computed again. MEGAFLOAT_REFERENCE_DATA must name the folder of other people's
results. It needs the `bench` extra and CalculiX's ccx. The exit status is 1 if a tolerance is missed.
"""

import re
import sys
import time

from checkout import ROOT

from verification import elastic, others, rigid, runway, second_order, shells, tools
from verification.rows import as_markdown

TABLES = {
    "tank": rigid.tank_model,
    "tank-drafts": rigid.tank_drafts,
    "structures": rigid.structures,
    "floaters": others.converged_floaters,
    "beam": elastic.long_beam,
    "barge": elastic.segmented_barge,
    "section": runway.sections,
    "runway": runway.storm_moments,
    "acoustic": runway.acoustic_modes,
    "resonances": runway.acoustic_resonances,
    "wamit": others.wamit,
    "far-field": second_order.against_the_far_field,
    "cylinder": second_order.cylinder,
    "edges": second_order.sharp_edges,
    "plate": others.floating_plate,
    "shell": shells.against_calculix,
    "exports": tools.exports,
    "contours": tools.contours,
}


def write_table(name: str, table: str) -> None:
    page = ROOT / "docs" / "validation.md"
    before, after = re.split(rf"(?s)<!-- {name} -->.*?<!-- end -->", page.read_text("utf-8"))
    page.write_text(f"{before}<!-- {name} -->\n{table}\n<!-- end -->{after}", "utf-8")


def main() -> int:
    misses = 0
    for name in sys.argv[1:] or TABLES:
        start, rows = time.monotonic(), list(TABLES[name]())
        table = as_markdown(rows)
        misses += sum(row.missed for row in rows)
        print(f"{name}, in {time.monotonic() - start:.0f} s\n{table}\n", flush=True)
        write_table(name, table)
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main())
