// The wave term in water of depth h: all of -4 pi G except the source and its images in the surface and the sea bed.
//
//     R < h    the deep-water term, and a smooth remainder that backends/seabed.py fits once for each frequency
//     R >= h   the series of the depth's eigenfunctions, of which four evanescent ones are enough
#pragma once
#include "deep_water.hpp"

namespace MF_NAMESPACE {

template <class Real> struct Fit {
    Complex<Real> value, by_s, by_t;
};

// A polynomial in s and t, stored as its two sizes and then its complex coefficients, the highest powers first.
template <class Real> MF_INLINE Fit<Real> remainder(const float* table, Real s, Real t) {
    const int rows = static_cast<int>(table[0]), columns = static_cast<int>(table[1]);
    const float* next = table + 2;
    Fit<Real> f{};
#pragma unroll 1
    for (int i = 0; i < rows; ++i) {
        Sloped<Real> re{}, im{};
#pragma unroll 1
        for (int j = 0; j < columns; ++j, next += 2) {
            re = horner_step(re, t, constant<Real>(next[0]));
            im = horner_step(im, t, constant<Real>(next[1]));
        }
        f = {f.value * s + Complex<Real>{re.value, im.value}, f.by_s * s + f.value,
             f.by_t * s + Complex<Real>{re.slope, im.slope}};
    }
    return f;
}

template <class Real> MF_INLINE Waves<Real> near_field(const Separation<Real>& apart, float z, Real zeta, const float* settings) {
    const Real s = at_most(apart.squared * settings[R_SCALE] - 1.0f, 1.01f), rise = z - zeta;
    const Fit<Real> sum = remainder(settings + SUM_FIT, s, (-z - zeta) * settings[SUM_SCALE] - 1.0f);
    const Fit<Real> difference = remainder(settings + DIFFERENCE_FIT, s, rise * rise * settings[DIFFERENCE_SCALE] - 1.0f);
    const Waves<Real> smooth = {
        sum.value + difference.value, (sum.by_s + difference.by_s) * constant<Real>(2.0f * settings[R_SCALE]),
        sum.by_t * constant<Real>(-settings[SUM_SCALE]) - difference.by_t * (2.0f * settings[DIFFERENCE_SCALE] * rise)};
    return settings[NU] == 0.0f ? smooth : smooth + deep_water(apart, z, zeta, settings);
}

// i pi H0(kR) times the amplitude and cosh k(z + h) cosh k(zeta + h), without their common factor exp(2kh)/4.
template <class Real> MF_INLINE Waves<Real> propagating(const Separation<Real>& apart, float z, Real zeta, const float* settings) {
    const float k = settings[WAVENUMBER], h = settings[DEPTH];
    const Real xx = apart.squared * (k * k), inverse_x = apart.inverse_length * settings[INVERSE_WAVENUMBER];
    const auto close = xx < 16.0f;
    Cylindrical<Real> wave{};
    if (any(!close)) wave = outgoing(at_most(inverse_x, 0.25f), apart.turns(settings + WAVENUMBER_TURNS));
    if (any(close)) {
        const Real s = at_most(xx, 16.0f) * 0.125f - 1.0f, j0 = j0_fit(s), j1 = j1_fit(s), log = logarithm(xx);
        wave = {choose(close, Complex<Real>{-j0 * log - 2.0f * y0_fit(s), pi * j0}, wave.value),
                choose(close, Complex<Real>{j1 * log - 2.0f * (j0 * inverse_x * inverse_x + y1_fit(s)), -pi * j1}, wave.radial)};
    }
    const Real field = settings[AMPLITUDE] * (decay(constant<Real>(-k * z)) + decay(constant<Real>(k * (z + 2.0f * h))));
    const Real upper = decay(-k * zeta), lower = decay(k * (zeta + 2.0f * h)), both = field * (upper + lower);
    return {wave.value * both, wave.radial * (both * (k * k)), wave.value * (field * k * (upper - lower))};
}

// Takes a source at `height` below the point out of the series. `sign` is that of -d(height)/d(zeta).
template <class Real> MF_INLINE void remove_source(Waves<Real>& w, Real squared, Real height, float strength, float sign) {
    const Real e = inverse_root(squared + height * height), cubed = strength * e * e * e;
    w.value.re -= strength * e;
    w.radial.re += cubed;
    w.vertical.re -= sign * height * cubed;
}

template <class Real> MF_INLINE Waves<Real> far_field(const Separation<Real>& apart, float z, Real zeta, const float* settings) {
    const float h = settings[DEPTH];
    const Real r = at_least(apart.length, 0.99f * h), inverse_r = inverse(r);
    Waves<Real> w{};
    if (settings[WAVENUMBER] != 0.0f) w = propagating(apart, z, zeta, settings);
#pragma unroll 1
    for (int n = 0; n < EVANESCENT_MODES; ++n) {
        const float* mode = settings + EVANESCENT + 3 * n;  // its wavenumber, the inverse of that, and its amplitude
        const float k = mode[0];
        if (!any(r * k < 16.0f)) break;
        const Real t = inverse_r * mode[1];
        const Real size = mode[2] * phasor(constant<Real>((z + h) * k * (0.5f / pi))).re * decay(r * k) * root(0.5f * pi * t);
        const Complex<Real> shape = phasor((zeta + h) * (k * (0.5f / pi)));
        const Real k0 = size * k0_fit(t);
        w.value.re += k0 * shape.re;
        w.radial.re -= size * k1_fit(t) * shape.re * inverse_r * k;
        w.vertical.re -= k0 * shape.im * k;
    }
    remove_source(w, apart.squared, z - zeta, 1.0f, 1.0f);
    remove_source(w, apart.squared, -z - zeta, settings[IMAGE_SIGN], 1.0f);
    remove_source(w, apart.squared, (z + h) + (zeta + h), 1.0f, -1.0f);
    return w;
}

template <class Real> MF_INLINE Waves<Real> finite_depth(const Separation<Real>& apart, float z, Real zeta, const float* settings) {
    const auto near = apart.length < settings[DEPTH];
    Waves<Real> w{};
    if (any(near)) w = near_field(apart, z, zeta, settings);
    if (any(!near)) w = choose(near, w, far_field(apart, z, zeta, settings));
    return w;
}

}  // namespace MF_NAMESPACE
