"""The second-order forces. Those along two headings or two frequencies are put together by `results/second_order.py`."""

from megafloat.response.second_order import drift_force, far_field_drift
from megafloat.results.variable import WAVE, Statistic, Variable

_UNIT = "N/m2 or N m/m2"
_QTF = ("omega", "other_omega", "wave_direction", "influenced_dof")


def _of_the_far_field(name: str, column: int, unit: str) -> Variable:
    """On all bodies together: the check on the control surfaces."""
    return Variable(
        name,
        WAVE,
        unit,
        in_waves=lambda r: far_field_drift(r.afloat)[:, column],
        when=lambda m: m.requests.second_order,
    )


def _sized_apart(name: str, dims: tuple[str, ...]) -> Variable:
    return Variable(name, dims, _UNIT, when=lambda _: False, exported=name != "drift_pairs")


SECOND_ORDER = (
    Variable(
        "drift_force",
        (*WAVE, "influenced_dof"),
        _UNIT,
        in_waves=lambda r: drift_force(r.afloat),
        when=lambda m: m.requests.drift,
        statistic=Statistic.MEAN,
    ),
    _of_the_far_field("far_field_force_x", 0, "N/m2"),
    _of_the_far_field("far_field_force_y", 1, "N/m2"),
    _of_the_far_field("far_field_yaw_moment", 2, "N m/m2"),
    _sized_apart("drift_pairs", (*WAVE, "other_wave_direction", "rigid_dof")),
    _sized_apart("difference_qtf", _QTF),
    _sized_apart("quadratic_qtf", _QTF),
)
