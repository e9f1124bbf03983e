// Elementary functions without branches or library calls, and small vectors and complex numbers.
#pragma once
#include "coefficients.hpp"

namespace MF_NAMESPACE {

constexpr float pi = 3.14159265358979f;
constexpr float tiny = 1e-30f;

template <class Real> MF_INLINE Real at_least(Real a, float low) { return larger(a, constant<Real>(low)); }
template <class Real> MF_INLINE Real at_most(Real a, float high) { return smaller(a, constant<Real>(high)); }
template <class Real> MF_INLINE Real magnitude(Real a) { return from_bits(to_bits(a) & 0x7fffffff); }
template <class Real> MF_INLINE Real root(Real a) { return a * inverse_root(a + tiny); }

// exp(-y) for y >= 0. It stops falling at exp(-40), which keeps later products clear of slow subnormal numbers.
template <class Real> MF_INLINE Real decay(Real y) {
    const Real power = at_most(y, 40.0f) * -1.44269504f, whole = nearest(power);
    return exp2_fit(power - whole) * from_bits((to_integer(whole) + 127) << 23);
}

template <class Real> MF_INLINE Real logarithm(Real x) {
    const auto shifted = to_bits(x) - 0x3f3504f3;  // leaves a mantissa between sqrt(1/2) and sqrt(2)
    const Real mantissa = from_bits((shifted & 0x007fffff) + 0x3f3504f3);
    const Real ratio = (mantissa - 1.0f) * inverse(mantissa + 1.0f);
    return to_real(shifted >> 23) * 0.693147181f + ratio * atanh_fit(ratio * ratio);
}

// log(1 + x), which keeps its precision for small x.
template <class Real> MF_INLINE Real logarithm_1p(Real x) {
    const Real ratio = x * inverse(x + 2.0f);
    return choose(x < 0.41f, ratio * atanh_fit(ratio * ratio), logarithm(x + 1.0f));
}

// atan2(y, x) for x >= 0.
template <class Real> MF_INLINE Real angle(Real y, Real x) {
    const Real size = magnitude(y), ratio = smaller(size, x) * inverse(larger(size, x) + tiny);
    const Real low = ratio * atan_fit(ratio * ratio), whole = choose(size > x, pi / 2 - low, low);
    return choose(y < 0.0f, -whole, whole);
}

template <class Real> struct Complex {
    Real re, im;
};

template <class Real> MF_INLINE Complex<Real> operator+(Complex<Real> a, Complex<Real> b) {
    return {a.re + b.re, a.im + b.im};
}
template <class Real> MF_INLINE Complex<Real> operator-(Complex<Real> a, Complex<Real> b) {
    return {a.re - b.re, a.im - b.im};
}
template <class Real> MF_INLINE Complex<Real> operator*(Complex<Real> a, Real b) { return {a.re * b, a.im * b}; }
template <class Real> MF_INLINE Complex<Real> operator*(Complex<Real> a, Complex<Real> b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
template <class Mask, class Real> MF_INLINE Complex<Real> choose(Mask mask, Complex<Real> a, Complex<Real> b) {
    return {choose(mask, a.re, b.re), choose(mask, a.im, b.im)};
}

// exp(2 pi i turns)
template <class Real> MF_INLINE Complex<Real> phasor(Real turns) {
    const Real x = turns - nearest(turns);
    return {cos_fit(x * x), x * sin_fit(x * x)};
}

template <class Real> struct Vector {
    Real x, y, z;
};

template <class Real> MF_INLINE Vector<Real> operator-(Vector<Real> a, Vector<Real> b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
}
template <class Real> MF_INLINE Vector<Real> operator*(Vector<Real> a, Real b) { return {a.x * b, a.y * b, a.z * b}; }
template <class Real> MF_INLINE Real dot(Vector<Real> a, Vector<Real> b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
template <class Real> MF_INLINE Vector<Real> cross(Vector<Real> a, Vector<Real> b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

}  // namespace MF_NAMESPACE
