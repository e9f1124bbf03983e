// One entry of the matrices A and S. docs/theory.md states the integration rule, which the reference back end shares.
// The two parts are integrals over a panel of -4 pi G and of its normal derivative.
#pragma once
#include "finite_depth.hpp"
#include "rankine.hpp"

namespace MF_NAMESPACE {

// What the centroid misses of the wave term's singular parts, 1/r' and the logarithm, is added with this weight.
// It fades out beyond nu r' = 2.
template <class Real> MF_INLINE Real singular_weight(Real above_squared, float nu) {
    const Real half_d_squared = at_most(above_squared * (0.25f * nu * nu), 1e6f);
    return 2.0f * nu * inverse(1.0f + half_d_squared * half_d_squared);
}

// `counted` is the part of the logarithm's normal derivative that the correction to 1/r' already holds.
template <class Real> MF_RARE Layers<Real> near_logarithm(Point point, Panel<Real> panel, Real counted, float nu) {
    const Separation<Real> apart(point, panel);
    const Vector<Real> above = {apart.x, apart.y, -point.z - panel[Z]};
    const Real above_squared = apart.squared + above.z * above.z;
    const Real taper = (64.0f - above_squared * inverse(panel[RADIUS_SQUARED])) * (1.0f / 48.0f);
    const Real weight = -singular_weight(above_squared, nu) * at_most(taper, 1.0f);
    const Layers<Real> log = logarithm_remainder(panel, above, above_squared);
    const Real dipole = log.dipole + counted + nu * panel[NORMAL + 2] * log.single;
    return choose(taper > 0.0f, Layers<Real>{weight * log.single, weight * dipole}, Layers<Real>{});
}

// The source, its image, and the corrections to the wave part.
template <class Real> MF_INLINE Layers<Real> singular_part(Point point, Panel<Real> panel, const float* settings) {
    const Separation<Real> apart(point, panel);
    const Vector<Real> direct = {apart.x, apart.y, point.z - panel[Z]};
    const Vector<Real> above = {apart.x, apart.y, -point.z - panel[Z]};
    const Real direct_squared = apart.squared + direct.z * direct.z, above_squared = apart.squared + above.z * above.z;
    const Real inverse_above = inverse_root(above_squared), near = near_radii_squared * panel[RADIUS_SQUARED];
    const float nu = settings[NU];
    Layers<Real> source = expansion(panel, direct, inverse_root(direct_squared));
    Layers<Real> image = expansion(panel, above, inverse_above);
    const auto missed_of_image = [&] { return panel[NORMAL + 2] * (image.single - panel[AREA] * inverse_above); };
    if (any(direct_squared < near)) {  // the image is never the nearer of the two
        source = choose(direct_squared < near, exact(panel, direct), source);
        if (any(above_squared < near)) image = choose(above_squared < near, exact(panel, above), image);
        if (nu != 0.0f && any(above_squared < 64.0f * panel[RADIUS_SQUARED]))
            source = source + near_logarithm(point, panel, missed_of_image(), nu);
    }
    const Real missed = singular_weight(above_squared, nu) * missed_of_image();
    return {source.single + settings[IMAGE_SIGN] * image.single, source.dipole + settings[IMAGE_SIGN] * image.dipole + missed};
}

// The source's image in the sea bed.
template <class Real> MF_INLINE Layers<Real> seabed_part(Point point, Panel<Real> panel, const float* settings) {
    const Separation<Real> apart(point, panel);
    const Vector<Real> below = {apart.x, apart.y, -(point.z + settings[DEPTH]) - (panel[Z] + settings[DEPTH])};
    const Real squared = apart.squared + below.z * below.z;
    const Layers<Real> far = expansion(panel, below, inverse_root(squared));
    const auto near = squared < near_radii_squared * panel[RADIUS_SQUARED];
    return any(near) ? choose(near, exact(panel, below), far) : far;
}

// The wave term at the centroid, times the area.
template <bool deep, class Real> MF_INLINE Layers<Complex<Real>> wave_part(Point point, Panel<Real> panel, const float* settings) {
    if (deep && settings[NU] == 0.0f) return {};
    const Separation<Real> apart(point, panel);
    const Waves<Real> w = deep ? deep_water(apart, point.z, panel[Z], settings) : finite_depth(apart, point.z, panel[Z], settings);
    const Vector<Real> area = panel.vector(NORMAL) * panel[AREA];
    return {w.value * panel[AREA], w.vertical * area.z - w.radial * (apart.x * area.x + apart.y * area.y)};
}

template <class Real> struct Entry {
    Complex<Real> a, s;
};

// A column of A is D on steel, D + (omega^2/g') S under a cushion and nu S on a lid. The diagonal is added later.
// In the free surface itself D is -nu S, which the integrals would give only as a difference of large numbers.
template <class Real>
MF_INLINE Entry<Real> entry(Layers<Real> singular, Layers<Complex<Real>> wave, Panel<Real> panel, const float* settings) {
    const Real scale = constant<Real>(-0.25f / pi);
    const Complex<Real> s = Complex<Real>{singular.single + wave.single.re, wave.single.im} * scale;
    const Complex<Real> d = Complex<Real>{singular.dipole + wave.dipole.re, wave.dipole.im} * scale;
    const Complex<Real> cushion = {constant<Real>(settings[CUSHION_RE]), constant<Real>(settings[CUSHION_IM])};
    const Complex<Real> level = choose(panel[Z] < 0.0f, d, s * constant<Real>(-settings[NU]));
    const Complex<Real> wet = choose(panel[SURFACE] > 0.5f, level + s * cushion, d);
    return {choose(panel[SURFACE] > 1.5f, s * constant<Real>(settings[LID]), wet), s};
}

}  // namespace MF_NAMESPACE
