"""Fit the polynomials of ``coefficients.hpp``. Run it from anywhere to write that file again.

Every fit is a least-squares one on Chebyshev nodes, against SciPy's functions or a convergent series.
``deep_water.hpp`` explains the regions and the symbols.
"""

from collections.abc import Callable
from math import factorial
from pathlib import Path

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]
EDGE = 4.0
FAR = 40.0


def nodes(count: int) -> Floats:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def literals(values: Floats) -> str:
    return ", ".join(f"{value:.8e}f" for value in values)


def curve(name: str, note: str, function: Callable[[Floats], Floats], low: float, high: float, degree: int) -> str:
    """A C++ function that gives ``function`` on [low, high]."""
    t = low + (high - low) * (nodes(80) + 1) / 2
    fit = Chebyshev.fit(t, function(t), degree)
    error = np.abs(fit(t) - function(t)).max()
    return (
        f"// {note}; error {error:.0e}\ntemplate <class Real> MF_INLINE Real {name}(Real t) {{\n"
        f"    return horner(t, {literals(fit.convert(kind=Polynomial).coef)});\n}}\n"
    )


def surface(name: str, note: str, function: Callable[[Floats, Floats], tuple[Floats, Floats]], rows: list[int]) -> str:
    """A C++ function that gives f(s, t) and df/ds on [-1, 1]^2; s^i has a polynomial in t of degree rows[i]."""
    s, t = (grid.ravel() for grid in np.meshgrid(nodes(40), nodes(60)))
    powers = [(i, j) for i, degree in enumerate(rows) for j in range(degree + 1)]
    values = np.stack([s**i * t**j for i, j in powers], axis=1)
    slopes = np.stack([i * s ** max(i - 1, 0) * t**j for i, j in powers], axis=1)
    design, target = np.vstack([values, slopes]), np.concatenate(function(s, t))
    fit = np.linalg.lstsq(design, target, rcond=None)[0]
    error = np.abs(design @ fit - target).max()
    parts = np.split(fit, np.cumsum(np.add(rows, 1))[:-1])
    lines = [f"    Sloped<Real> f = {{horner(t, {literals(parts[-1])}), Real{{}}}};"]
    lines += [f"    f = horner_step(f, s, horner(t, {literals(part)}));" for part in parts[-2::-1]]
    head = f"// {note}; error {error:.0e}\ntemplate <class Real> MF_INLINE Sloped<Real> {name}(Real s, Real t) {{"
    return "\n".join([head, *lines, "    return f;\n}\n"])


def entire_part(xx: Floats, y: Floats) -> tuple[Floats, Floats]:
    """P(X², Y) exp(-Y) and its derivative in X².

    Integrate exp(t) / sqrt(X² + t²) term by term. The factor of d in the n-th term obeys
    n p[n] = Y^(n-1) - (n - 1) X² p[n-2], and P is the sum of p[n] / n!.
    """
    p, dp = [0 * y, 1 + 0 * y], [0 * y, 0 * y]
    for n in range(2, 160):
        dp.append(-(n - 1) * (p[n - 2] + xx * dp[n - 2]) / n)
        p.append((y ** (n - 1) - (n - 1) * xx * p[n - 2]) / n)
    weights = np.array([1 / factorial(n) for n in range(len(p))])
    return np.exp(-y) * (weights @ np.array(p)), np.exp(-y) * (weights @ np.array(dp))


def regular_y0(x: Floats) -> Floats:
    return np.pi / 2 * special.y0(x) - special.j0(x) * np.log(x)


def regular_y0_slope(x: Floats) -> Floats:
    return (-np.pi / 2 * special.y1(x) + special.j1(x) * np.log(x) - special.j0(x) / x) / x


def inner(s: Floats, t: Floats) -> tuple[Floats, Floats]:
    value, slope = entire_part(EDGE**2 * (s + 1) / 2, EDGE * (t + 1) / 2)
    return value, slope * EDGE**2 / 2


def below(s: Floats, t: Floats) -> tuple[Floats, Floats]:
    xx, y = EDGE**2 * (s + 1) / 2, 2 / (1 / EDGE + 1 / FAR + t * (1 / EDGE - 1 / FAR))
    x, d = np.sqrt(xx), np.sqrt(xx + y * y)
    p, dp = entire_part(xx, y)
    f = -np.exp(-y) * (special.j0(x) * np.log(d + y) + regular_y0(x)) - d * p
    radial = -special.j1(x) / x * np.log(d + y) + special.j0(x) / (d * (d + y)) + regular_y0_slope(x)
    radial = -np.exp(-y) * radial - p / d - 2 * d * dp
    return y * y * (f + 1 / d), y * y * (radial - d**-3) * EDGE**2 / 4


def of_radius(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    return lambda s: function(EDGE * np.sqrt((s + 1) / 2))


def hankel_amplitude(order: int, t: Floats) -> NDArray[np.complex128]:
    """P + iQ in H(X) = sqrt(2 / (pi X)) (P + iQ) exp(i (X - order pi/2 - pi/4)), at t = 1 / X²."""
    x = t**-0.5
    return special.hankel1e(order, x) * np.sqrt(np.pi * x / 2) * np.exp(0.25j * np.pi * (2 * order + 1))


def scaled_k(order: int, t: Floats) -> Floats:
    return special.kve(order, 1 / t) * np.sqrt(2 / (np.pi * t))


def of_root(function: Callable[[Floats], Floats]) -> Callable[[Floats], Floats]:
    return lambda t: function(np.sqrt(t))


def header() -> str:
    near, top = "t = X^2/8 - 1", EDGE**-2
    parts = [
        curve("exp2_fit", "2^t", np.exp2, -0.5, 0.5, 5),
        curve("atanh_fit", "2 atanh(x)/x, t = x^2", of_root(lambda x: 2 * np.arctanh(x) / x), 0, 0.03, 3),
        curve("atan_fit", "atan(x)/x, t = x^2", of_root(lambda x: np.arctan(x) / x), 0, 1, 8),
        curve("sin_fit", "sin(2 pi x)/x, t = x^2", of_root(lambda x: np.sin(2 * np.pi * x) / x), 0, 0.25, 5),
        curve("cos_fit", "cos(2 pi x), t = x^2", of_root(lambda x: np.cos(2 * np.pi * x)), 0, 0.25, 5),
        curve("j0_fit", f"J0(X), {near}", of_radius(special.j0), -1, 1, 6),
        curve("j1_fit", f"J1(X)/X, {near}", of_radius(lambda x: special.j1(x) / x), -1, 1, 6),
        curve("y0_fit", f"B(X) = pi/2 Y0(X) - J0(X) log X, {near}", of_radius(regular_y0), -1, 1, 7),
        curve("y1_fit", f"B'(X)/X, {near}", of_radius(regular_y0_slope), -1, 1, 6),
        curve("p0_fit", "Hankel's P0, t = 1/X^2", lambda t: hankel_amplitude(0, t).real, 0, top, 3),
        curve("q0_fit", "X Q0", lambda t: hankel_amplitude(0, t).imag / np.sqrt(t), 0, top, 3),
        curve("p1_fit", "P1", lambda t: hankel_amplitude(1, t).real, 0, top, 3),
        curve("q1_fit", "X Q1", lambda t: hankel_amplitude(1, t).imag / np.sqrt(t), 0, top, 3),
        curve("k0_fit", "K0(x) exp(x) sqrt(2x/pi), t = 1/x", lambda t: scaled_k(0, t), 0, 0.65, 5),
        curve("k1_fit", "the same of K1", lambda t: scaled_k(1, t), 0, 0.65, 5),
        surface("inner_fit", "P exp(-Y), s = X^2/8 - 1, t = Y/2 - 1", inner, [10, 10, 9, 8, 7, 6, 4]),
        surface("below_fit", "Y^2 (F + 1/d), s = X^2/8 - 1, t = (80/Y - 11)/9", below, [15, 13, 12, 10, 8, 7, 5, 4, 2]),
    ]
    points, weights = (values[:8] for values in special.roots_laguerre(12))  # the other weights are under 2e-7
    weights /= weights.sum()
    calls = "".join(f"    add({t:.8e}f, {w:.8e}f);\n" for t, w in zip(points, weights, strict=True))
    parts.append(f"template <class Add> MF_INLINE void gauss_laguerre(Add add) {{\n{calls}}}\n")
    top_lines = (
        '// Written by fit_coefficients.py.\n#pragma once\n#include "polynomial.hpp"\n\nnamespace MF_NAMESPACE {\n'
    )
    return "\n".join([top_lines, *parts, "}  // namespace MF_NAMESPACE\n"])


if __name__ == "__main__":
    Path(__file__).with_name("coefficients.hpp").write_text(header())
