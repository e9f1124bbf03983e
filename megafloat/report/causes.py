"""What a check's figure comes from, in words, a table and a picture."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from megafloat.design.contributions import OTHER_MODES, STEADY, Contribution
from megafloat.design.explanation import Cause
from megafloat.design.governing_mode import RESONANT, GoverningMode
from megafloat.design.units import shown, shown_unit, titled
from megafloat.report.canvas import BLUE, GREEN, GREY, RED, Picture, grid, whole_numbers
from megafloat.report.tables import Table

_AMPLIFIED = 1.5
"""Below `RESONANT`, an amplification from this on is still worth a word."""
_FAINT = 1e-3
"""The spectra are drawn as far as either is above this fraction of its peak."""
_FEW_FREQUENCIES = 30
"""So few are marked."""


@dataclass(frozen=True)
class Account:
    heading: str
    sentences: list[str]
    table: Table | None
    picture: Picture


def account(cause: Cause, missed_storms: list[int]) -> Account:
    check = cause.check
    sentences = [
        f"It is {check.shown(check.value)}, at {check.where}, in storm {check.storm} at a heading of {check.heading:g}°."
    ]
    if cause.contributions:
        largest = max(cause.contributions, key=lambda part: part.value)
        sentences.append(f"The largest part is {_title(cause, largest)}: {_percent(largest.value / check.value)}.")
    if cause.mode:
        sentences.append(_about_mode(cause, cause.mode))
    sentences.append(
        f"The response's spectrum peaks at {_frequency(cause.peak_frequency)}, "
        f"and the sea's at {_frequency(cause.sea_peak_frequency)}."
    )
    if cause.peak_frequency in cause.omega[[0, -1]]:
        sentences.append("The response's peak is at an end of the solved frequencies, so the true one may lie beyond.")
    elif check.storm in missed_storms:
        sentences.append("The frequencies do not cover this storm, so the response's true peak may lie elsewhere.")
    if cause.mode:
        sentences.append(_about_resonance(cause.mode))
    if cause.drag_fraction is not None:
        whose = "that mode's" if cause.mode else "the"
        sentences.append(f"At that peak, drag and vents supply {_percent(cause.drag_fraction)} of {whose} damping.")
    table = _table(cause) if cause.contributions else None
    return Account(f"{check.title}: where it comes from", sentences, table, _picture(cause))


def _percent(fraction: float) -> str:
    return f"{round(100 * fraction)}%"


def _frequency(omega: float) -> str:
    return f"{omega:.3g} rad/s ({2 * np.pi / omega:.3g} s)"


def _title(cause: Cause, part: Contribution) -> str:
    """As it stands inside a sentence. A mode's name may be the user's, and is left as it is."""
    if part.name == STEADY:
        return "the steady load" if cause.split == "mode" else "the still-water load"
    if cause.split == "load" or part.name == OTHER_MODES:
        return "the " + part.name.replace("_", " ")
    return f"the mode {part.name}"


def _label(cause: Cause, part: Contribution) -> str:
    title = _title(cause, part).removeprefix("the ")
    return title.removeprefix("mode ") if title.startswith("mode ") else title.capitalize()


def _about_mode(cause: Cause, mode: GoverningMode) -> str:
    dry = f", whose dry frequency is {_frequency(mode.dry_frequency)}" if mode.dry_frequency else ""
    text = f"The governing mode is {mode.name}{dry}."
    if mode.resonance_frequency:
        text += f" Afloat it resonates near {_frequency(mode.resonance_frequency)}."
    if cause.split == "load":
        text += (
            f" Of the modes that bear {_title(cause, cause.contributions[0])}, "
            f"it holds {_percent(mode.fraction)} of the strain energy when the stress is largest."
        )
    return text


def _about_resonance(mode: GoverningMode) -> str:
    if mode.amplification is None or mode.resonant_fraction is None:
        return "Whether that peak is a resonance is not judged, since joints or supports hold the floater, or the mode is unstable."
    factor = f"its dynamic amplification there is {mode.amplification:.1f}"
    if mode.amplification >= RESONANT:
        return (
            f"That peak is a resonance of the mode afloat: {factor}. {_percent(mode.resonant_fraction)} of the "
            "variance is at resonance, so the figure depends on the damping."
        )
    if mode.amplification >= _AMPLIFIED:
        text = f"That peak is no sharp resonance of the mode, though {factor}."
    else:
        text = f"That peak is not a resonance of this mode: {factor}. It comes from the load on the mode."
    if round(100 * mode.resonant_fraction):
        text += f" But {_percent(mode.resonant_fraction)} of the variance is at other frequencies, where the mode does resonate."
    return text


def _table(cause: Cause) -> Table:
    check = cause.check
    rows = [
        [_label(cause, part), _size(cause, part.value), _percent(part.value / check.value), _size(cause, part.alone)]
        for part in cause.contributions
    ]
    rows.append(["Sum", check.shown(sum(part.value for part in cause.contributions)), "100%", ""])
    return Table([str(cause.split).capitalize(), "Its part", "Fraction", "Alone"], rows)


def _size(cause: Cause, value: float) -> str:
    """The rounding error of a part that symmetry makes zero is shown as zero."""
    return shown(value if abs(value) > 1e-5 * cause.check.value else 0.0, cause.check.unit)


def _picture(cause: Cause) -> Picture:
    figure, all_axes = grid(1, 2 if cause.contributions else 1, 3.3)
    caption = "The spectra of the response and of the sea, at the solved frequencies."
    if cause.contributions:
        _draw_parts(all_axes[0], cause)
        caption = f"Left: the parts, which add up to the checked value. Right: {caption[0].lower()}{caption[1:]}"
    _draw_spectra(all_axes[-1], cause)
    return Picture(f"cause_of_{cause.check.name}", figure, caption)


def _draw_parts(axes: Axes, cause: Cause) -> None:
    check = cause.check
    factor, title = titled(check.title, check.unit)
    values = np.array([part.value for part in cause.contributions]) * factor
    rows = np.arange(len(values) + 1)
    axes.barh(rows[:-1], values, 0.6, left=np.cumsum(values) - values, color=np.where(values < 0, GREEN, BLUE))
    axes.barh(rows[-1], values.sum(), 0.6, color=GREY)
    labels = [f"{_label(cause, part)}, {_percent(part.value / check.value)}" for part in cause.contributions]
    axes.set_yticks(rows, [*labels, "Sum"], parse_math=False, fontsize=9)
    if check.limit:
        axes.axvline(check.limit * factor, color=RED, linestyle="--", label="Limit")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
    axes.use_sticky_edges = False
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.locator_params(axis="x", nbins=5)
    axes.set_xlabel(title)
    whole_numbers(axes.xaxis)


def _draw_spectra(axes: Axes, cause: Cause) -> None:
    factor, unit = shown_unit(cause.check.unit)
    squared = f"{unit}²" if unit.isalpha() else f"({unit})²"
    marker = "." if len(cause.omega) < _FEW_FREQUENCIES else ""
    sea = axes.twinx()
    handles = [
        *axes.plot(cause.omega, cause.response_spectrum * factor**2, marker=marker, color=BLUE, label="Response"),
        *sea.plot(cause.omega, cause.sea_spectrum, marker=marker, color=GREY, linewidth=1, label="Sea"),
    ]
    spectra = np.array([cause.response_spectrum, cause.sea_spectrum])
    highest = cause.omega[np.any(spectra >= _FAINT * spectra.max(axis=1, keepdims=True), axis=0)][-1]
    dry = cause.mode.dry_frequency if cause.mode else None
    if dry and dry <= cause.omega[-1]:
        handles.append(axes.axvline(dry, color=GREEN, linestyle=":", label="Mode's dry frequency"))
        highest = max(highest, dry)
    axes.set(xlabel="ω (rad/s)", ylabel=f"Response ({squared} s/rad)", xlim=(0, 1.05 * highest), ylim=(0, None))
    sea.set(ylabel="Sea (m² s/rad)", ylim=(0, None))
    sea.spines["top"].set_visible(False)
    whole_numbers(axes.yaxis)
    whole_numbers(sea.yaxis)
    axes.legend(
        handles=handles,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=3,
        frameon=False,
        fontsize=8,
        columnspacing=1,
    )
