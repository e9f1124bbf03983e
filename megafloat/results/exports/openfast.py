"""The files of OpenFAST's HydroDyn, which RAFT reads too: WAMIT's, about the still water and without the weight."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.view import View
from megafloat.errors import InputError
from megafloat.results.exports.buoyancy import buoyancy_stiffness, volumes
from megafloat.results.exports.coefficients import Coefficients
from megafloat.results.exports.retardation import Retardation, retardation
from megafloat.results.exports.second_order import NO_DRIFT, SecondOrder
from megafloat.results.exports.wamit import (
    excitation_file,
    radiation_file,
    stiffness_file,
    unbounded_notes,
)

_SAME_HEADING = 1e-3
"""In degrees."""
_SAME_POINT = 1e-3
"""In metres."""


def openfast_files(view: View, stored: Coefficients, heading: float | None) -> tuple[dict[str, bytes], list[str]]:
    """One body turns about the origin. Of several, each turns about the still water over its own centre."""
    centres = stored.centres * [1, 1, 0] if len(stored.bodies) > 1 else np.zeros((1, 3))
    moved, stiffness = stored.bounded().about(centres), buoyancy_stiffness(view, stored, centres)
    sets = {"results": (moved.as_rigid(), stiffness[np.ix_(moved.rigid_modes, moved.rigid_modes)])}
    files, notes = {}, unbounded_notes(stored)
    if not moved.is_rigid:
        notes.append("results.* are of the hull held rigid, and leave out its elastic modes.")
        if len(moved.bodies) == 1:
            sets["elastic"] = moved, stiffness
            notes[-1] += " elastic.* have them, for HydroDyn's NAddDOF."
    for stem, (c, own_stiffness) in sets.items():
        memory = _as_hydrodyn_makes_it(c)
        files[f"{stem}.1"] = radiation_file(_with_limit(c, np.inf, added_mass=memory.added_mass))
        files[f"{stem}.3"] = excitation_file(c)
        files[f"{stem}.hst"] = stiffness_file(c, own_stiffness)
        files[f"{stem}-keys.txt"] = _keys(view, c, stem, memory)
        notes.append(memory.note(f" of {stem}.*"))

    if moved.drift is None:
        notes.append(NO_DRIFT)
    if second := SecondOrder.of(view.data, stored, centres):
        by_suffix, more = _second_order_files(second, heading)
        files |= {stem + suffix: each for stem in sets for suffix, each in by_suffix.items()}
        notes += more
        if ".9" in by_suffix and not np.allclose(centres, stored.centres, atol=_SAME_POINT):
            notes.append(
                "The second-order heave, roll and pitch are those of a hull that turns about its rotation_center. "
                "For HydroDyn's own reference point, put mass.rotation_centre there."
            )
    return files, notes


def _second_order_files(second: SecondOrder, heading: float | None) -> tuple[dict[str, bytes], list[str]]:
    """HydroDyn stops at a file that lacks any pair of its headings."""
    if heading is not None or len(second.headings) == 1:
        chosen = np.array([_place_of(second.headings, heading)])
        qtf, notes = second.qtf_files(chosen)
        return second.mean_files(chosen, in_pairs=False) | qtf, notes
    files = second.mean_files(np.arange(len(second.headings)), in_pairs=True) if second.pairs_fit else {}
    lacking = [*([] if files else second.suffixes), *([] if second.qtf is None else [".12d"])]
    return files, [
        f"There is no {suffix} file: it can hold only one heading of these results. Choose it with --heading."
        for suffix in lacking
    ]


def _as_hydrodyn_makes_it(c: Coefficients) -> Retardation:
    """The .1 file has no damping at ω = 0."""
    return retardation(_with_limit(c, 0.0, damping=np.zeros_like(c.inertia)))


def _with_limit(c: Coefficients, omega: float, **changes: Floats) -> Coefficients:
    return replace(c, limits={**c.limits, omega: replace(c.limits[omega], **changes)})


def _place_of(headings: Floats, heading: float | None) -> int:
    if heading is None:
        return 0
    distances = np.abs((headings - heading + 180) % 360 - 180)
    if not distances.min() < _SAME_HEADING:
        solved = ", ".join(f"{each:g}" for each in headings)
        raise InputError(f"--heading: {heading:g}° was not solved. Choose from {solved}.")
    return int(distances.argmin())


def _keys(view: View, c: Coefficients, stem: str, memory: Retardation) -> bytes:
    """The values that go with the files, in the form of HydroDyn's and SeaState's input."""
    buoyancy = view.by_body("center_of_buoyancy")
    keys: dict[str, Sequence[float] | Floats] = {
        "WtrDens": [c.water.density],
        "RdtnTMax": [memory.duration],
        "RdtnDT": [memory.times[1]],
        "NBody": [len(c.bodies)],
        "NBodyMod": [1],
        "WAMITULEN": [1],
        **{f"PtfmRef{axis}t": c.centres[:, k] for k, axis in enumerate("xyz")},
        "PtfmRefztRot": np.zeros(len(c.bodies)),
        "PtfmVol0": volumes(view),
        **{f"PtfmCOB{axis}t": buoyancy[:, k] for k, axis in enumerate("xy")},
        "NAddDOF": [len(c.names) - len(c.rigid_modes)],
    }
    lines = [f"{' '.join(f'{round(value, 9) + 0:.9g}' for value in values):>16}  {key}" for key, values in keys.items()]
    lines[list(keys).index("RdtnDT")] += "  - or less"
    covered = f"The files cover headings from {c.headings[0]:g} to {c.headings[-1]:g} deg, up to {c.omega[-1]:g} rad/s."
    return "\n".join([f'"{stem}"'.rjust(16) + "  PotFile", *lines, "", covered, ""]).encode()
