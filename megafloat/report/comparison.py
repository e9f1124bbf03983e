"""Several floaters' results side by side."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from megafloat.design.checks import CRITERION
from megafloat.design.headings import degrees
from megafloat.design.storms import in_waves
from megafloat.design.units import shown_transfer_unit, titled
from megafloat.design.verdict import verdict
from megafloat.report.canvas import Picture, grid, legend_beside, whole_numbers
from megafloat.report.storms import along_hull, envelope, storms_travel
from megafloat.report.tables import Table, particulars
from megafloat.structure.rigid import RIGID_MODES


def checks_table(cases: Mapping[str, xr.Dataset]) -> Table:
    verdicts = [verdict(results) for results in cases.values()]
    checks = [{check.title: check for check in found.checks} if found else {} for found in verdicts]
    rows = [["Verdict", *(found.status.upper() if found else "no seas" for found in verdicts)]]
    for title in dict.fromkeys(title for each in checks for title in each):
        cells = [each.get(title) for each in checks]
        rows.append(
            [
                title,
                *(
                    f"{c.shown(c.value)} {c.margin}" + (f" ({c.utilisation:.2f})" if c.utilisation is not None else "")
                    if c
                    else ""
                    for c in cells
                ),
            ]
        )
    facts = [particulars(results) for results in cases.values()]
    rows += [
        [name, *(each.get(name, "") for each in facts)]
        for name in dict.fromkeys(name for each in facts for name in each)
    ]
    return Table(["", *cases], rows)


def pictures(cases: Mapping[str, xr.Dataset]) -> Iterator[Picture]:
    found = {label: (results, *each) for label, results in cases.items() if (each := along_hull(results))}
    for name, criterion in CRITERION.items():
        if own := {label: each for label, each in found.items() if each[3] == name}:
            figure, (along, against) = grid(2, 1, 6.2)
            factor, title = titled(criterion.title, criterion.unit)
            for label, (results, x, values, _) in own.items():
                order = results.wave_direction.values.argsort()
                along.plot(x, envelope(results, values.max(axis=(0, 1))) * factor, label=f" {label}")
                by_heading = np.where(storms_travel(results).any(axis=0), values.max(axis=(0, 2)), np.nan)
                against.plot(degrees(results.wave_direction)[order], by_heading[order] * factor, ".-")
            along.set(xlabel="x (m), from stern to bow", ylabel=title, ylim=(0, None))
            against.set(xlabel="Heading (°); 180 is head seas", ylabel=title, ylim=(0, None))
            whole_numbers(along.yaxis)
            whole_numbers(against.yaxis)
            legend_beside(along)
            yield Picture(name, figure, f"The largest {criterion.title.lower()} in each case's storms.")

    figure, all_axes = grid(1, 3, 3.0)
    for label, results in cases.items():
        waves = in_waves(results)
        for k, axes in enumerate(all_axes, 2):
            factor, unit = shown_transfer_unit("m/m" if k == 2 else "rad/m")
            axes.plot(
                waves.omega,
                np.abs(waves.RAO.values[..., k]).max(axis=1) * factor,
                label=f" {label}",
                linewidth=1.2,
            )
            axes.set(xlabel="ω (rad/s)", title=f"{RIGID_MODES[k]} ({unit})")
    legend_beside(all_axes[-1])
    yield Picture(
        "motions", figure, "Rigid-body motions for a wave of unit amplitude: the largest over each case's headings."
    )
