"""Time series, and what is read from them: means, RMS values, harmonics and spectra."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline

from megafloat.arrays import Complexes, Floats
from megafloat.craft.simulation import Model, linear_response, march, poles
from megafloat.sea.trains import WaveTrain

_LABELS = {"place": ["stern", "midship", "bow"], "lift_part": ["cushion", "bag", "buoyancy", "momentum", "drag"]}
SIGNALS: dict[str, tuple[tuple[str, ...], str]] = {
    **dict.fromkeys(("wave_elevation", "heave", "bow_seal_gap", "stern_bag_gap"), ((), "m")),
    **dict.fromkeys(("roll", "pitch"), ((), "rad")),
    **dict.fromkeys(("cushion_pressure", "bag_pressure", "cushion_duct_pressure", "bag_duct_pressure"), ((), "Pa")),
    "vertical_displacement": (("place",), "m"),
    "vertical_acceleration": (("place",), "m/s2"),
    "chamber_pressure": (("chamber",), "Pa"),
    "valve_signal": (("chamber",), "1"),
    "leak_area": (("chamber",), "m2"),
    "lift": (("lift_part",), "N"),
}


@dataclass(frozen=True, eq=False)
class Schedule:
    times: Floats
    settled: float
    """The time from which on the statistics are taken."""
    trains: Sequence[WaveTrain]
    regular: bool


def simulate(model: Model, schedule: Schedule, done: Callable[[], None]) -> tuple[xr.Dataset, str | None]:
    """One run for each wave train; and why it stopped, if it did. What was not reached is NaN."""
    rest, times, stop = model.at_rest(), schedule.times, None
    calm = model.held().in_waves(WaveTrain())(0.0, rest).signals
    series = {
        name: np.full((len(schedule.trains), len(times), *np.shape(value)), np.nan) for name, value in calm.items()
    }
    for run, train in enumerate(schedule.trains):
        rates, height = model.in_waves(train), np.linalg.norm(train.amplitudes)
        states, stop = march(rates, rest, model.scale * (100 * height or 1), times)
        for k, (time, state) in enumerate(zip(times, states, strict=False)):
            for name, value in rates(time, state).signals.items():
                series[name][run, k] = value
        done()
        if stop:
            stop = f"In the wave of {train.frequencies[0]:.4g} rad/s. {stop}" if schedule.regular else stop
            break

    results = xr.Dataset(
        {"poles": ("pole", poles(model, rest), {"units": "1/s"})}, {"time": ("time", times, {"units": "s"})}
    )
    for name, values in series.items():
        dims, attrs = SIGNALS[name][0], {"units": SIGNALS[name][1]}
        results[name], results[f"calm_{name}"] = (("run", "time", *dims), values, attrs), (dims, calm[name], attrs)
    results.update(
        _of_regular(model, rest, results, schedule) if schedule.regular else _of_irregular(results, schedule)
    )
    results["mean_sinkage"] = (results.calm_heave - results.mean_heave).assign_attrs(units="m")
    results["mean_trim"] = (results.mean_pitch - results.calm_pitch).assign_attrs(units="rad")
    for part in (part for part in ("bow_seal", "stern_bag") if f"{part}_gap" in series):
        gaps = series[f"{part}_gap"][:, times >= schedule.settled]
        results[f"{part}_clear_share"] = "run", np.sign(gaps).mean(axis=1), {"units": "1"}
    return results.assign_coords({dim: names for dim, names in _LABELS.items() if dim in results.dims}), stop


def _named(
    name: str, **statistics: tuple[tuple[str, ...], Floats]
) -> dict[str, tuple[tuple[str, ...], Floats, dict[str, str]]]:
    dims, unit = SIGNALS[name]
    units = {"distortion": "1", "spectrum": f"({unit})2 s/rad"}
    return {
        f"{kind}_{name}": (("run", *more, *dims), values, {"units": units.get(kind, unit)})
        for kind, (more, values) in statistics.items()
    }


def _of_irregular(results: xr.Dataset, schedule: Schedule) -> xr.Dataset:
    from scipy.signal import welch  # slow to import

    late, step, found = (
        results.sel(time=slice(schedule.settled, None)),
        schedule.times[1] - schedule.times[0],
        xr.Dataset(),
    )
    for name in (name for name in SIGNALS if name in results):
        values = late[name].values
        hertz, density = welch(values, 1 / step, nperseg=max(2, values.shape[1] // 4), axis=1)
        found = found.assign_coords(spectrum_omega=("spectrum_omega", 2 * np.pi * hertz, {"units": "rad/s"}))
        found.update(
            _named(
                name,
                mean=((), values.mean(axis=1)),
                rms=((), values.std(axis=1)),
                spectrum=(("spectrum_omega",), density / (2 * np.pi)),
            )
        )
    return found


def _of_regular(model: Model, rest: Floats, results: xr.Dataset, schedule: Schedule) -> xr.Dataset:
    trains, times = schedule.trains, schedule.times
    omega, heights = (
        np.array([getattr(train, key)[0].real for train in trains]) for key in ("frequencies", "amplitudes")
    )
    sigma = np.array([train.encounter(model.speed, model.water.gravity)[0] for train in trains])
    linear = [linear_response(model, rest, train.frequencies[0], train.heading) for train in trains]
    found = xr.Dataset(
        {"wave_amplitude": ("run", heights, {"units": "m"})},
        {
            "omega": ("run", omega, {"units": "rad/s"}),
            "encounter_frequency": ("run", sigma, {"units": "rad/s"}),
            "harmonic": [1, 2, 3],
        },
    )
    for name in (name for name in SIGNALS if name in results):
        runs = [
            _cycles(times, values, each, schedule.settled)
            for values, each in zip(results[name].values, sigma, strict=True)
        ]
        harmonics, sizes = np.array([run[1] for run in runs]), np.abs([run[1] for run in runs])
        mean, rms, reach = (
            np.array([measure(run[0], axis=0) for run in runs]) for measure in (np.mean, np.std, np.ptp)
        )
        distortion = np.hypot(sizes[:, 1], sizes[:, 2]) / np.where(
            sizes[:, 0] > 1e-12 * (1 + np.abs(mean)), sizes[:, 0], np.nan
        )
        expected = np.array([height * each[name] for height, each in zip(heights, linear, strict=True)])
        found.update(
            _named(
                name,
                mean=((), mean),
                rms=((), rms),
                half_range=((), reach / 2),
                harmonics=(("harmonic",), harmonics),
                distortion=((), distortion),
                linear=((), expected),
            )
        )
    return found


def _cycles(times: Floats, values: Floats, sigma: float, settled: float) -> tuple[Floats, Complexes]:
    """The last whole periods after ``settled``, sampled evenly; and their first three complex amplitudes."""
    count = int((times[-1] - settled) * sigma / (2 * np.pi))
    even = times[-1] - np.arange(64 * count) * 2 * np.pi / (64 * sigma)
    samples = (
        CubicSpline(times, values)(even)
        if np.isfinite(values).all()
        else np.full((len(even), *values.shape[1:]), np.nan)
    )
    return samples, 2 / len(even) * np.tensordot(np.exp(1j * sigma * np.outer([1, 2, 3], even)), samples, axes=1)
