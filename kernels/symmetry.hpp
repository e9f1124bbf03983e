// The entry of a symmetry class is a signed sum over the mirror images of the field point. In the number of an image
// or a class, the lowest bit stands for the plane y = 0 where there is one, and the next for x = 0.
#pragma once
#include "influence.hpp"

namespace MF_NAMESPACE {

MF_INLINE int symmetry_classes(int mirror_x, int mirror_y) { return (1 + mirror_x) * (1 + mirror_y); }

MF_INLINE Point mirror_image(Point p, int image, int mirror_y) {
    const float x_sign = image >> mirror_y ? -1.0f : 1.0f, y_sign = image & mirror_y ? -1.0f : 1.0f;
    return {x_sign * p.x_high, x_sign * p.x_low, y_sign * p.y_high, y_sign * p.y_low, p.z};
}

template <class Real> MF_INLINE void sum_and_difference(Entry<Real>& p, Entry<Real>& q) {
    const Entry<Real> sum = {p.a + q.a, p.s + q.s};
    q = {p.a - q.a, p.s - q.s};
    p = sum;
}

template <class Real> MF_INLINE void images_to_classes(Entry<Real> (&entries)[4], int classes) {
    if (classes > 1) sum_and_difference(entries[0], entries[1]);
    if (classes > 2) {
        sum_and_difference(entries[2], entries[3]);
        sum_and_difference(entries[0], entries[2]);
        sum_and_difference(entries[1], entries[3]);
    }
}

}  // namespace MF_NAMESPACE
