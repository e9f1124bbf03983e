// Horner's rule, with the coefficients in rising order.
#pragma once
#include "real.hpp"

namespace MF_NAMESPACE {

template <class Real> MF_INLINE Real constant(float value) { return value - Real{}; }

template <class Real> MF_INLINE Real horner(Real, float last) { return constant<Real>(last); }

template <class Real, class... Rest> MF_INLINE Real horner(Real t, float first, Rest... rest) {
    return first + t * horner(t, rest...);
}

template <class Real> struct Sloped {
    Real value, slope;
};

// One step of the rule for a polynomial in s and its derivative together.
template <class Real> MF_INLINE Sloped<Real> horner_step(Sloped<Real> f, Real s, Real coefficient) {
    return {f.value * s + coefficient, f.slope * s + f.value};
}

}  // namespace MF_NAMESPACE
