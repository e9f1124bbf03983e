// Integrals over a flat panel of 1/r, and of the logarithm that the wave term has at the free surface.
// `offset` runs from the panel's centroid to the point, and derivatives are along the panel's normal.
#pragma once
#include "panel.hpp"

namespace MF_NAMESPACE {

// Beyond nine radii the expansion is good to 1e-4 of area/r and area/r^2, whatever the panel's shape.
constexpr float near_radii_squared = 81.0f;

template <class Real> struct Layers {
    Real single, dipole;  // the integrals of a function and of its normal derivative
};

template <class Real> MF_INLINE Layers<Real> operator+(Layers<Real> a, Layers<Real> b) {
    return {a.single + b.single, a.dipole + b.dipole};
}
template <class Mask, class Real> MF_INLINE Layers<Real> choose(Mask mask, Layers<Real> a, Layers<Real> b) {
    return {choose(mask, a.single, b.single), choose(mask, a.dipole, b.dipole)};
}

// Monopole and quadrupole. `inverse_distance` is 1/|offset|.
template <class Real> MF_INLINE Layers<Real> expansion(Panel<Real> panel, Vector<Real> offset, Real inverse_distance) {
    const Real u = dot(offset, panel.vector(AXIS_U)), v = dot(offset, panel.vector(AXIS_V));
    const Real inverse_squared = inverse_distance * inverse_distance, monopole = panel[AREA] * inverse_distance;
    const Real along = (u * u + v * v) * inverse_squared * inverse_squared, all = panel[GYRATION] * inverse_squared;
    return {monopole * (1.0f + 1.5f * along - 0.5f * all),
            monopole * inverse_squared * dot(offset, panel.vector(NORMAL)) * (1.0f + 7.5f * along - 1.5f * all)};
}

// One edge as the point sees it: a and b run from the point to its ends.
template <class Real> struct Edge {
    Vector<Real> a, b, tangent, moment;  // moment = a x tangent
    Real length, ra, rb;
    Real spread;    // ra rb + a.b
    Real integral;  // of 1/r along the edge

    MF_INLINE Edge(Panel<Real> panel, int k, Vector<Real> offset) {
        const Vector<Real> side = panel.corner(k + 1) - panel.corner(k);
        const Real inverse_length = inverse_root(dot(side, side) + tiny);  // a triangle has one edge of no length
        a = panel.corner(k) - offset;
        b = panel.corner(k + 1) - offset;
        tangent = side * inverse_length;
        moment = cross(a, tangent);
        length = dot(side, side) * inverse_length;
        ra = root(dot(a, a));
        rb = root(dot(b, b));
        const Real ab = dot(a, b), sum = ra * rb + magnitude(ab);
        spread = choose(ab > 0.0f, sum, dot(moment, moment) * length * length * inverse(sum + tiny));  // no cancellation
        integral = logarithm_1p(length * (ra + rb + length) * inverse(spread + 1e-14f * panel[RADIUS_SQUARED]));
    }

    // The solid angle between the edge and a unit axis through the point (Van Oosterom and Strackee, 1983), from the
    // components along that axis of `moment`, a and b. The last two must not be negative.
    MF_INLINE Real solid_angle(Real moment_along, Real a_along, Real b_along) const {
        return 2.0f * angle(moment_along * length, spread + a_along * rb + b_along * ra);
    }
};

// Exact, edge by edge. In the panel's own plane the dipole is its principal value, zero. That plane is given a
// little thickness, so that where two bodies touch, rounding does not decide on which side a point is.
template <class Real> MF_RARE Layers<Real> exact(Panel<Real> panel, Vector<Real> offset) {
    const Vector<Real> normal = panel.vector(NORMAL);
    const Real height = dot(offset, normal), clearance = magnitude(height);
    Real edges{}, solid{};
#pragma unroll 1
    for (int k = 0; k < 4; ++k) {
        const Edge<Real> edge(panel, k, offset);
        const Real inside = dot(edge.moment, normal);
        edges += inside * edge.integral;
        solid += edge.solid_angle(inside, clearance, clearance);
    }
    const auto off_plane = height * height * panel[RADIUS_SQUARED] > 1e-8f * panel[AREA] * panel[AREA];
    return {edges - clearance * solid, choose(off_plane, choose(height > 0.0f, solid, -solid), Real{})};
}

// What the one-point rule misses of phi = log(r + Z), where Z is the depth below a point that is above the water.
//
// grad phi is the curl of (down x r)/(r + Z), so Stokes's theorem gives the dipole from the edges. And
// r . grad phi = 1, so the divergence theorem in the panel's plane does the same for the single layer.
template <class Real>
MF_INLINE Layers<Real> logarithm_remainder(Panel<Real> panel, Vector<Real> offset, Real distance_squared) {
    const Vector<Real> normal = panel.vector(NORMAL);
    const Real distance = root(distance_squared), inverse_sum = inverse(distance + offset.z);
    Real edges{}, flux{};
#pragma unroll 1
    for (int k = 0; k < 4; ++k) {
        const Edge<Real> edge(panel, k, offset);
        const Real za = at_least(-edge.a.z, 0.0f), zb = at_least(-edge.b.z, 0.0f), dip = -edge.tangent.z;
        // Measured from its value at the centroid.
        const Real phi_a = logarithm((edge.ra + za) * inverse_sum + tiny);
        const Real phi_b = logarithm((edge.rb + zb) * inverse_sum + tiny);
        const Real start = dot(edge.a, edge.tangent), twist = -edge.moment.z, foot = za - start * dip;
        const Real solid = edge.solid_angle(twist, za, zb), rest = edge.integral - dip * (phi_b - phi_a);
        const Real level = edge.tangent.x * edge.tangent.x + edge.tangent.y * edge.tangent.y;
        const Real inverse_level = inverse(level + tiny);
        const auto upright = level < 2.5e-7f;
        const Real sloping = (twist * solid + foot * rest) * inverse_level - edge.length;
        const Real tail = choose(upright, dip * (edge.ra - edge.rb), sloping);
        edges += dot(edge.moment, normal) * ((start + edge.length) * phi_b - start * phi_a + tail);
        flux += choose(upright, Real{}, (twist * rest - foot * solid) * inverse_level);
    }
    const Real height = dot(offset, normal);
    const Real slope = -(height * inverse(distance) + normal.z) * inverse_sum;
    return {0.5f * (edges - panel[AREA] - height * flux), flux - panel[AREA] * slope};
}

}  // namespace MF_NAMESPACE
