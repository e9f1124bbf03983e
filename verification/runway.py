"""Chapter 4 of van Kessel (2010): the 3.8 km runway."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import brentq

from megafloat.structure.thin_section import section_properties
from verification.rows import Row, example, solve

_TOLERANCES = {180: 0.04, 135: 0.04, 100: 0.06}
_SWEEP = "{ start = 0.12, stop = 1.2, step = 0.01 }"
# The example, its draft, the thesis's value in head seas, and the check values, in GN m.
_HULLS = {
    "Barge as printed": ("runway-barge", 20.0, 59.4, (59.8, 74.0, 244.0)),
    "Barge at 4 m": ("runway-barge", 4.0, None, (67.4, 85.9, 182.0)),
    "One cushion": ("runway-1ac", 20.0, 21.4, (20.7, 25.9, 41.1)),
    "Ten cushions": ("runway-10ac", 20.0, 28.8, (35.0, 49.8, 32.3)),
}
_SECTIONS = {
    "Barge": [(-80, 0), (80, 0), (80, 65), (-80, 65)],
    "On cushions": [(-80, 0), (-70, 0), (-70, 40), (70, 40), (70, 0), (80, 0), (80, 65), (-80, 65)],
}
_TABLE_4_2 = {
    "area": (6.75, 7.95),
    "neutral_axis": (32.5, 41.18),
    "iy": (5750, 3400),
    "iz": (22_700, 28_600),
    "shear_centre": (32.5, 69.99),
    "torsion_constant": (14_500, 2620),
    "warping_constant": (2.75e6, 9.97e6),
    "shear_area_y": (4.56, 4.11),
    "shear_area_z": (1.31, 1.15),
}


def sections() -> Iterator[Row]:
    for k, (title, corners) in enumerate(_SECTIONS.items()):
        ends = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1).astype(float)
        ours = section_properties(ends, np.full(len(ends), 0.015))
        for number, (key, printed) in enumerate(_TABLE_4_2.items()):
            yield Row(title, f"`{key}`", getattr(ours, key), printed[k], None, 0.002 if number < 4 else None)


def acoustic_modes() -> Iterator[Row]:
    """One cushion in head seas, on panels of 20 m, without and with 15 modes of its air."""
    for modes, (transfer, *storms) in ((0, (4.2, 15.5, 20.5)), (15, (13.0, 17.5, 20.9))):
        keys = {"panel_size": 20.0, "headings": [180], "acoustic_modes": modes}
        results, title = solve(example("runway-1ac", **keys)), f"{modes} modes"
        single = solve(example("runway-1ac", "[storms]", frequencies=[0.275], **keys)).vertical_bending_moment
        yield Row(title, "At 0.275 rad/s, GN m/m", float(abs(single).max()) / 1e9, None, transfer)
        for storm, check in enumerate(storms, 7):
            ours = float(results.max_vertical_bending_moment.sel(storm=storm).max()) / 1e9
            yield Row(title, f"Storm {storm}, GN m", ours, None, check, 0.08)


def acoustic_resonance(half_waves: int) -> float:
    """Of `runway-1ac`'s air, between water at rest and an endless beam, for a pressure that goes with cos kx:

        (ck/ω)² = 1 + (κP0/H) [1/ρg + B/(ρgb + EIk⁴ − mω²)].

    H and B are the air's height and breadth, and b is the breadth of both skirts. The water's inertia is left out.
    """
    k, weight = half_waves * np.pi / 3780, 1025 * 9.81
    spring = 1.4 * (1e5 + weight * 3.72) / 23.72
    stiffness, mass = 20 * weight + 2.1e11 * 3400 * k**4, 944_400

    def mismatch(omega: float) -> float:
        return 1 + spring * (1 / weight + 140 / (stiffness - mass * omega**2)) - (343 * k / omega) ** 2

    return brentq(mismatch, 1e-3, 0.999 * np.sqrt(stiffness / mass))


def acoustic_resonances() -> Iterator[Row]:
    """Each standing wave's resonance is where adding it changes the moment most."""
    for half_waves in (1, 2, 3):
        closed_form = acoustic_resonance(half_waves)
        omega = (closed_form * np.arange(0.9, 1.1, 0.004)).round(6)
        keys = {"panel_size": 40.0, "headings": [180], "frequencies": omega.tolist()}
        without, with_it = (
            solve(example("runway-1ac", "[storms]", acoustic_modes=count, **keys)).vertical_bending_moment
            for count in (half_waves - 1, half_waves)
        )
        peak = float(abs(with_it - without).max(("x", "wave_direction")).idxmax())
        yield Row(f"Standing wave {half_waves}", "Resonance, rad/s", peak, None, closed_form, 0.05)


def storm_moments() -> Iterator[Row]:
    for title, (name, draft, thesis, checks) in _HULLS.items():
        as_in_the_thesis = {"acoustic_modes": 0} if name != "runway-barge" else {}
        results = solve(example(name, draft=draft, headings=list(_TOLERANCES), frequencies=_SWEEP, **as_in_the_thesis))
        moments = results.max_vertical_bending_moment.max("x").T / 1e9
        for (heading, tolerance), check, by_storm in zip(_TOLERANCES.items(), checks, moments, strict=True):
            quantity = f"{heading}°, storm {int(by_storm.idxmax())}"
            yield Row(title, quantity, float(by_storm.max()), thesis if heading == 180 else None, check, tolerance)
