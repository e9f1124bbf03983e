"""WAMIT's numeric files, with a length scale of 1 m, the time factor exp(+iωt), and no header line."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.design.view import View
from megafloat.errors import InputError
from megafloat.results.exports.buoyancy import buoyancy_stiffness
from megafloat.results.exports.coefficients import LIMITS, Coefficients
from megafloat.results.exports.rows import force_columns, numeric_file
from megafloat.results.exports.second_order import NO_DRIFT, SecondOrder

_LIMIT_PERIODS = dict(zip(LIMITS, (-1.0, 0.0), strict=True))


def _radiation_rows(c: Coefficients) -> Iterator[tuple[float, ...]]:
    """The limits come first. An unbounded added mass is left out."""
    for omega in sorted(c.limits):
        added = c.limits[omega].added_mass / c.water.density
        for i, j in np.argwhere(np.isfinite(added)).tolist():
            yield _LIMIT_PERIODS[omega], i + 1, j + 1, added[i, j]
    for omega, added, damping in zip(c.omega, c.added_mass / c.water.density, c.damping / c.water.density, strict=True):
        for i, j in np.ndindex(added.shape):
            yield 2 * np.pi / omega, i + 1, j + 1, added[i, j], damping[i, j] / omega


def radiation_file(c: Coefficients) -> bytes:
    return numeric_file(_radiation_rows(c))


def stiffness_file(c: Coefficients, stiffness: Floats) -> bytes:
    return numeric_file((i + 1, j + 1, value / c.water.specific_weight) for (i, j), value in np.ndenumerate(stiffness))


def _first_order_file(c: Coefficients, values: Complexes) -> bytes:
    places = product(enumerate(2 * np.pi / c.omega), enumerate(c.headings), range(len(c.names)))
    return numeric_file(
        (period, heading, i + 1, *force_columns(values[k, j, i])) for (k, period), (j, heading), i in places
    )


def excitation_file(c: Coefficients) -> bytes:
    return _first_order_file(c, c.excitation / c.water.specific_weight)


def unbounded_notes(c: Coefficients) -> list[str]:
    if 0 not in c.limits or np.isfinite(c.limits[0].added_mass).all():
        return []
    fate = f"have their values at {c.omega[0]:g} rad/s there" if len(c.omega) else "are left out there"
    return [f"In finite depth, the added masses of modes that displace water have no bound at ω = 0. They {fate}."]


def wamit_files(view: View, c: Coefficients) -> tuple[dict[str, bytes], list[str]]:
    files = {
        "results.1": radiation_file(c.bounded()),
        "results.hst": stiffness_file(c, c.hydrostatic_stiffness),
    }
    notes = unbounded_notes(c)
    try:
        files["buoyancy-only.hst"] = stiffness_file(c, buoyancy_stiffness(view, c, c.centres))
    except InputError as error:
        notes.append(f"There is no buoyancy-only.hst. {error}")
    if len(c.omega):
        files["results.3"] = excitation_file(c)
        files["results.4"] = _first_order_file(c, c.motions)
    if c.drift is None:
        notes.append(NO_DRIFT)
    if second := SecondOrder.of(view.data, c, c.centres):
        every = np.arange(len(c.headings))
        qtf, more = second.qtf_files(every)
        files |= {
            f"results{suffix}": each for suffix, each in (second.mean_files(every, second.pairs_fit) | qtf).items()
        }
        notes += more
        if len(every) > 1 and not second.pairs_fit:
            notes.append(
                "In the mean drift each heading is paired only with itself: the others are lacking or too many."
            )
    notes.append("For OpenFAST or RAFT use --to openfast: their reference point, .hst and .8 are not WAMIT's own.")
    return files, notes
