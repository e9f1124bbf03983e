// A source panel, a field point, and the distance between them.
#pragma once
#include "elementary.hpp"
#include "layout.hpp"

namespace MF_NAMESPACE {

using namespace megafloat_layout;

// A view of one column of the panel table, or of a pack of neighbouring columns.
template <class Real> struct Panel {
    const float* column;
    long long stride;

    MF_INLINE Real operator[](int field) const { return load(column + field * stride, Real{}); }
    MF_INLINE Vector<Real> vector(int field) const { return {(*this)[field], (*this)[field + 1], (*this)[field + 2]}; }
    MF_INLINE Panel shifted(int columns) const { return {column + columns, stride}; }
    MF_INLINE Vector<Real> corner(int k) const { return vector(CORNERS + 3 * (k & 3)); }
};

struct Point {
    float x_high, x_low, y_high, y_low, z;
};

MF_INLINE Point centroid(const float* column, long long stride) {
    return {column[X_HIGH * stride], column[X_LOW * stride], column[Y_HIGH * stride], column[Y_LOW * stride],
            column[Z * stride]};
}

// The horizontal vector from a panel's centroid to a point.
template <class Real> struct Separation {
    Real x_high, x_low, y_high, y_low, x, y, squared, inverse_length, length;

    MF_INLINE Separation(Point p, Panel<Real> panel)
        : x_high(p.x_high - panel[X_HIGH]), x_low(p.x_low - panel[X_LOW]),
          y_high(p.y_high - panel[Y_HIGH]), y_low(p.y_low - panel[Y_LOW]),
          x(x_high + x_low), y(y_high + y_low),
          squared(x * x + y * y + 1e-12f * panel[RADIUS_SQUARED]),  // never zero, even for a panel and itself
          inverse_length(inverse_root(squared)), length(squared * inverse_length) {}

    // The length in wavelengths, less a whole number. A plain product would lose 3e-4 rad a thousand radians away,
    // so the rounding errors of the length and of the product are recovered and added.
    MF_INLINE Real turns(const float* per_metre_parts) const {
        const Real rounded = length * length, per_metre = constant<Real>(per_metre_parts[0]);
        const Real missed = fused(y_high, y_high, fused(x_high, x_high, -rounded)) - fused(length, length, -rounded);
        const Real length_low = (0.5f * missed + x_high * x_low + y_high * y_low) * inverse_length;
        return fused(length, per_metre, -nearest(length * per_metre)) + length * per_metre_parts[1] +
               length_low * per_metre;
    }
};

}  // namespace MF_NAMESPACE
