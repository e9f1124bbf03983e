// The wave term of the deep-water Green function, in X = nu R, Y = -nu (z + zeta) and d = sqrt(X^2 + Y^2):
//
//     W = F + i pi exp(-Y) J0(X),   F = PV integral over k > 0 of exp(-kY) J0(kX) / (k - 1).
//
// Four regions cover the quarter plane, and a pack of panels evaluates only those that it touches.
//
//     X < 4, Y < 4    F = -exp(-Y) (J0 log(d + Y) + B(X) + d P(X^2, Y)), where B and P have no singularity
//     X < 4, Y < 40   a polynomial in X^2 and 1/Y
//     d < 40          F = -pi exp(-Y) Y0(X) - L, L = integral over t > 0 of exp(-t) / sqrt(X^2 + (Y - t)^2)
//     beyond          the same, with L as a series of multipoles
#pragma once
#include "panel.hpp"

namespace MF_NAMESPACE {

template <class Real> struct WaveTerm {
    Complex<Real> value;   // W
    Real rise;             // the real part of -dW/dY = W + 1/d
    Complex<Real> radial;  // (dW/dX) / X
};

template <class Mask, class Real> MF_INLINE WaveTerm<Real> choose(Mask mask, WaveTerm<Real> a, WaveTerm<Real> b) {
    return {choose(mask, a.value, b.value), choose(mask, a.rise, b.rise), choose(mask, a.radial, b.radial)};
}

template <class Real> struct Cylindrical {
    Complex<Real> value, radial;  // i pi H0(X), and its derivative divided by X
};

// The outgoing wave for X >= 4. `turns` is X / (2 pi), less any whole number.
template <class Real> MF_INLINE Cylindrical<Real> outgoing(Real inverse_x, Real turns) {
    const Real t = inverse_x * inverse_x;
    const Complex<Real> wave = phasor(turns + 0.125f) * root(2.0f * pi * inverse_x);
    return {wave * Complex<Real>{p0_fit(t), q0_fit(t) * inverse_x},
            wave * Complex<Real>{-q1_fit(t) * t, p1_fit(t) * inverse_x}};
}

template <class Real> MF_INLINE WaveTerm<Real> near_axis(Real xx, Real y, Real inverse_d, Real damping) {
    const Real s = at_most(xx, 16.0f) * 0.125f - 1.0f, j0 = j0_fit(s), j1 = j1_fit(s);
    WaveTerm<Real> w = {{Real{}, pi * damping * j0}, Real{}, {Real{}, -pi * damping * j1}};
    const auto shallow = y < 4.0f;
    if (any(shallow)) {
        const Real d = (xx + y * y) * inverse_d, log = logarithm(d + y);
        const Sloped<Real> p = inner_fit(s, at_most(y, 4.0f) * 0.5f - 1.0f);
        w.value.re = -damping * (j0 * log + y0_fit(s)) - d * p.value;
        w.rise = w.value.re + inverse_d;
        w.radial.re = damping * (j1 * log - y1_fit(s)) - (damping * j0 * inverse(d + y) + p.value) * inverse_d -
                      0.25f * d * p.slope;
    }
    if (any(!shallow)) {
        const Real u = inverse(at_least(y, 4.0f));
        const Sloped<Real> f = below_fit(s, (80.0f * u - 11.0f) * (1.0f / 9.0f));
        w.rise = choose(shallow, w.rise, f.value * u * u);
        w.value.re = choose(shallow, w.value.re, w.rise - inverse_d);
        w.radial.re = choose(shallow, w.radial.re, 0.25f * f.slope * u * u + inverse_d * inverse_d * inverse_d);
    }
    return w;
}

// 1/d - L, and -(dL/dX) / X, from L = sum of n! P_n(Y/d) / d^(n+1).
template <class Real> MF_INLINE Sloped<Real> multipoles(Real y, Real inverse_d) {
    const Real m = y * inverse_d, mm = m * m, e = inverse_d;
    const Real tail = horner(mm, 9.0f, -90.0f, 105.0f) + e * m * horner(mm, 225.0f, -1050.0f, 945.0f);
    const Real series = m + e * (3.0f * mm - 1.0f + e * (m * (15.0f * mm - 9.0f) + e * tail));
    const Real radial_tail = m * (105.0f * mm - 45.0f) + e * horner(mm, 45.0f, -630.0f, 945.0f);
    const Real radial = 1.0f + e * (3.0f * m + e * (15.0f * mm - 3.0f + e * radial_tail));
    return {-series * e * e, radial * e * e * e};
}

// The same pair by quadrature: a row of images above the free surface.
template <class Real> struct ImageRow {
    Real xx, y;
    Sloped<Real>& sum;

    MF_INLINE void operator()(float height, float weight) const {
        const Real e = inverse_root(xx + (y - height) * (y - height)), share = weight * e;
        sum.value -= share;
        sum.slope += share * e * e;
    }
};

template <class Real> MF_INLINE WaveTerm<Real> off_axis(Real xx, Real y, Real inverse_d, Real damping,
                                                        Real inverse_x, Real turns) {
    Sloped<Real> local{};
    const auto middle = inverse_d > 1.0f / 39.9f;
    if (any(!middle)) local = multipoles(y, at_most(inverse_d, 1.0f));
    if (any(middle)) {
        Sloped<Real> sum = {inverse_d, Real{}};
        gauss_laguerre(ImageRow<Real>{at_least(xx, 16.0f), y, sum});
        local = {choose(middle, sum.value, local.value), choose(middle, sum.slope, local.slope)};
    }
    const Cylindrical<Real> wave = outgoing(at_most(inverse_x, 0.25f), turns);
    const Real rise = damping * wave.value.re + local.value;
    return {{rise - inverse_d, damping * wave.value.im}, rise,
            {damping * wave.radial.re + local.slope, damping * wave.radial.im}};
}

// A part of -4 pi G, its derivative in R divided by R, and its derivative in the source's height.
template <class Real> struct Waves {
    Complex<Real> value, radial, vertical;
};

template <class Real> MF_INLINE Waves<Real> operator+(Waves<Real> a, Waves<Real> b) {
    return {a.value + b.value, a.radial + b.radial, a.vertical + b.vertical};
}
template <class Mask, class Real> MF_INLINE Waves<Real> choose(Mask mask, Waves<Real> a, Waves<Real> b) {
    return {choose(mask, a.value, b.value), choose(mask, a.radial, b.radial), choose(mask, a.vertical, b.vertical)};
}

// 2 nu W, for a point at height z and a source at height zeta.
template <class Real> MF_INLINE Waves<Real> deep_water(const Separation<Real>& apart, float z, Real zeta, const float* settings) {
    const float nu = settings[NU], inverse_nu = settings[INVERSE_NU];
    const Real depth = -z - zeta, inverse_d = inverse_root(apart.squared + depth * depth) * inverse_nu;
    const Real xx = apart.squared * (nu * nu), y = depth * nu, damping = decay(y);
    const auto axial = larger(xx, 0.4f * y) < 16.0f;  // X < 4 and Y < 40
    WaveTerm<Real> w{};
    if (any(axial)) w = near_axis(xx, y, inverse_d, damping);
    if (any(!axial)) {
        const Real inverse_x = apart.inverse_length * inverse_nu;
        w = choose(axial, w, off_axis(xx, y, inverse_d, damping, inverse_x, apart.turns(settings + NU_TURNS)));
    }
    return {w.value * constant<Real>(2.0f * nu), w.radial * constant<Real>(2.0f * nu * nu * nu),
            Complex<Real>{w.rise, w.value.im} * constant<Real>(2.0f * nu * nu)};
}

}  // namespace MF_NAMESPACE
