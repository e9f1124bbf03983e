"""The second-order forces as WAMIT's .8, .9 and .12d, which OpenFAST reads too."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import xarray as xr

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.results.exports.coefficients import DRIFT_MODES, Coefficients, exported_waves
from megafloat.results.exports.rows import force_columns, numeric_file

MOST_ROWS = 500_000
"""Of a file, which is then 50 MB."""
NO_DRIFT = "There is no .8 file: it needs a single body, and output.drift = true."


@dataclass(frozen=True, eq=False)
class SecondOrder:
    """Over ρg, with the waves of `Coefficients` and the rigid modes of all bodies along the last axis."""

    periods: Floats
    headings: Floats
    suffixes: dict[str, list[int]]
    """The files of the mean force that can be written, and their modes."""
    mean: Floats
    """(omega, headings, modes)."""
    pairs: Complexes | None
    """(omega, headings, headings, modes)."""
    qtf: Complexes | None
    """(omega, omega, headings, modes)."""

    @classmethod
    def of(cls, results: xr.Dataset, c: Coefficients, centres: Floats) -> "SecondOrder | None":
        """With the moments about ``centres``. ``c`` are the results' own coefficients."""
        modes = c.rigid_modes
        suffixes = {".8": list(DRIFT_MODES)} if c.drift is not None else {}
        if "far_field_force_x" in results and "drift_force" in results:
            suffixes[".9"] = list(range(len(modes)))
        if not (suffixes and len(c.omega)):
            return None
        waves = exported_waves(results)
        shift = c.shift_to(centres)[np.ix_(modes, modes)] / c.water.specific_weight
        others = {"other_omega": waves.omega.values, "other_wave_direction": waves.wave_direction.values}
        wanted = others | {"rigid_dof": [c.names[mode] for mode in modes]}

        def moved(name: str) -> Complexes | None:
            """None if the results lack it, or have been cut along its second frequency or heading."""
            if name not in waves:
                return None
            values = waves[name].isel(influenced_dof=modes, missing_dims="ignore")
            labels = {dim: each for dim, each in wanted.items() if dim in values.dims}
            is_whole = values.ndim == 4 and all(np.isin(each, values[dim]).all() for dim, each in labels.items())
            return np.nan_to_num(values.sel(labels).values) @ shift if is_whole else None

        mean = np.nan_to_num(waves.drift_force.values[..., modes]) @ shift
        return cls(2 * np.pi / c.omega, c.headings, suffixes, mean, moved("drift_pairs"), moved("difference_qtf"))

    @property
    def pairs_fit(self) -> bool:
        """Whether the files of the mean force can have every pair of headings."""
        rows = len(self.periods) * len(self.headings) ** 2 * max(map(len, self.suffixes.values()))
        return self.pairs is not None and rows <= MOST_ROWS

    def mean_files(self, chosen: Integers, in_pairs: bool) -> dict[str, bytes]:
        """By their suffixes. Unless ``in_pairs``, each of the ``chosen`` headings meets only itself."""
        pairs = [(a, b) for a, b in product(chosen.tolist(), repeat=2) if in_pairs or a == b]

        def force(k: int, a: int, b: int) -> Complexes:
            return self.mean[k, a] if a == b or self.pairs is None else self.pairs[k, a, b]

        return {
            suffix: numeric_file(
                (period, self.headings[a], self.headings[b], mode + 1, *force_columns(force(k, a, b)[mode]))
                for (k, period), (a, b), mode in product(enumerate(self.periods), pairs, modes)
            )
            for suffix, modes in self.suffixes.items()
        }

    def qtf_files(self, chosen: Integers) -> tuple[dict[str, bytes], list[str]]:
        """One triangle, in which the first frequency is the higher; and notes. Both waves have the same heading."""
        if self.qtf is None:
            return {}, []
        first, second = np.tril_indices(len(self.periods))
        modes = range(self.qtf.shape[-1])
        if len(first) * len(chosen) * len(modes) > MOST_ROWS:
            return {}, [f"There is no .12d file: it would have over {MOST_ROWS:,} rows. Export fewer waves."]
        rows = (
            (
                self.periods[i],
                self.periods[j],
                self.headings[a],
                self.headings[a],
                mode + 1,
                *force_columns(self.qtf[i, j, a, mode]),
            )
            for (i, j), a, mode in product(zip(first, second, strict=True), chosen, modes)
        )
        return {".12d": numeric_file(rows)}, []
