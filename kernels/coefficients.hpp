// Written by fit_coefficients.py.
#pragma once
#include "polynomial.hpp"

namespace MF_NAMESPACE {

// 2^t; error 8e-08
template <class Real> MF_INLINE Real exp2_fit(Real t) {
    return horner(t, 1.00000008e+00f, 6.93147207e-01f, 2.40221074e-01f, 5.55032721e-02f, 9.67603710e-03f, 1.34004322e-03f);
}

// 2 atanh(x)/x, t = x^2; error 2e-09
template <class Real> MF_INLINE Real atanh_fit(Real t) {
    return horner(t, 2.00000000e+00f, 6.66668247e-01f, 3.99738080e-01f, 2.99522560e-01f);
}

// atan(x)/x, t = x^2; error 2e-08
template <class Real> MF_INLINE Real atan_fit(Real t) {
    return horner(t, 9.99999984e-01f, -3.33330668e-01f, 1.99924836e-01f, -1.42025705e-01f, 1.06367541e-01f, -7.49544544e-02f, 4.25876075e-02f, -1.60050305e-02f, 2.83406430e-03f);
}

// sin(2 pi x)/x, t = x^2; error 4e-07
template <class Real> MF_INLINE Real sin_fit(Real t) {
    return horner(t, 6.28318492e+00f, -4.13415892e+01f, 8.15999433e+01f, -7.66144725e+01f, 4.13428824e+01f, -1.24712435e+01f);
}

// cos(2 pi x), t = x^2; error 8e-07
template <class Real> MF_INLINE Real cos_fit(Real t) {
    return horner(t, 9.99999211e-01f, -1.97389804e+01f, 6.49286574e+01f, -8.52716215e+01f, 5.87904921e+01f, -2.10711056e+01f);
}

// J0(X), t = X^2/8 - 1; error 6e-08
template <class Real> MF_INLINE Real j0_fit(Real t) {
    return horner(t, -1.96548096e-01f, -5.65960402e-01f, 4.79528114e-01f, -1.31028637e-01f, 1.83525432e-02f, -1.58580439e-03f, 9.25334677e-05f);
}

// J1(X)/X, t = X^2/8 - 1; error 4e-09
template <class Real> MF_INLINE Real j1_fit(Real t) {
    return horner(t, 1.41489993e-01f, -2.39764069e-01f, 9.82740494e-02f, -1.83524803e-02f, 1.97368373e-03f, -1.38863179e-04f, 6.85740535e-06f);
}

// B(X) = pi/2 Y0(X) - J0(X) log X, t = X^2/8 - 1; error 3e-09
template <class Real> MF_INLINE Real y0_fit(Real t) {
    return horner(t, 8.77107412e-01f, 7.99970252e-02f, -6.34126023e-01f, 2.36242258e-01f, -3.87355768e-02f, 3.69403382e-03f, -2.33521279e-04f, 1.04858252e-05f);
}

// B'(X)/X, t = X^2/8 - 1; error 1e-08
template <class Real> MF_INLINE Real y1_fit(Real t) {
    return horner(t, 1.99992562e-02f, -3.17063045e-01f, 1.77181696e-01f, -3.87354000e-02f, 4.61753574e-03f, -3.50458796e-04f, 1.83554268e-05f);
}

// Hankel's P0, t = 1/X^2; error 2e-07
template <class Real> MF_INLINE Real p0_fit(Real t) {
    return horner(t, 9.99999820e-01f, -7.02126847e-02f, 1.02936950e-01f, -2.51180958e-01f);
}

// X Q0; error 6e-07
template <class Real> MF_INLINE Real q0_fit(Real t) {
    return horner(t, -1.24999441e-01f, 7.29271020e-02f, -1.97134922e-01f, 6.12937992e-01f);
}

// P1; error 2e-07
template <class Real> MF_INLINE Real p1_fit(Real t) {
    return horner(t, 1.00000021e+00f, 1.17071111e-01f, -1.33489678e-01f, 3.06153721e-01f);
}

// X Q1; error 6e-07
template <class Real> MF_INLINE Real q1_fit(Real t) {
    return horner(t, 3.74999357e-01f, -1.02177405e-01f, 2.43297129e-01f, -7.28100165e-01f);
}

// K0(x) exp(x) sqrt(2x/pi), t = 1/x; error 8e-07
template <class Real> MF_INLINE Real k0_fit(Real t) {
    return horner(t, 9.99999229e-01f, -1.24906428e-01f, 6.83869023e-02f, -5.74439031e-02f, 4.21645198e-02f, -1.56800288e-02f);
}

// the same of K1; error 1e-06
template <class Real> MF_INLINE Real k1_fit(Real t) {
    return horner(t, 1.00000098e+00f, 3.74881178e-01f, -1.14753041e-01f, 8.27103122e-02f, -5.74453764e-02f, 2.08842864e-02f);
}

// P exp(-Y), s = X^2/8 - 1, t = Y/2 - 1; error 2e-07
template <class Real> MF_INLINE Sloped<Real> inner_fit(Real s, Real t) {
    Sloped<Real> f = {horner(t, 1.66978293e-06f, -3.03633909e-06f, 2.93971152e-06f, -2.40144577e-06f, 1.10199661e-06f), Real{}};
    f = horner_step(f, s, horner(t, -3.45609922e-05f, 6.49791874e-05f, -6.12995125e-05f, 3.81265167e-05f, -1.82194826e-05f, 8.18498824e-06f, -2.55848102e-06f));
    f = horner_step(f, s, horner(t, 5.08422250e-04f, -9.40157984e-04f, 8.76298517e-04f, -5.46591910e-04f, 2.54832758e-04f, -9.75560736e-05f, 3.54612257e-05f, -9.51565984e-06f));
    f = horner_step(f, s, horner(t, -4.99585043e-03f, 9.00083648e-03f, -8.21413512e-03f, 5.05120240e-03f, -2.34683866e-03f, 8.69168004e-04f, -2.73104539e-04f, 8.43319864e-05f, -1.97780778e-05f));
    f = horner_step(f, s, horner(t, 2.95595719e-02f, -5.07018130e-02f, 4.45810520e-02f, -2.66147579e-02f, 1.20893177e-02f, -4.43717612e-03f, 1.35418911e-03f, -3.61327817e-04f, 9.76629105e-05f, -2.02825856e-05f));
    f = horner_step(f, s, horner(t, -9.06825738e-02f, 1.37735599e-01f, -1.11254817e-01f, 6.23872267e-02f, -2.69943880e-02f, 9.55122584e-03f, -2.85698633e-03f, 7.25792996e-04f, -1.66850941e-04f, 4.32903075e-05f, -8.03106837e-06f));
    f = horner_step(f, s, horner(t, 1.23496253e-01f, -1.17057972e-01f, 6.82404734e-02f, -2.98539726e-02f, 1.05644746e-02f, -3.15239452e-03f, 8.19651348e-04f, -1.85158245e-04f, 3.21460320e-05f, -7.29240224e-06f, 3.12216235e-06f));
    return f;
}

// Y^2 (F + 1/d), s = X^2/8 - 1, t = (80/Y - 11)/9; error 3e-05
template <class Real> MF_INLINE Sloped<Real> below_fit(Real s, Real t) {
    Sloped<Real> f = {horner(t, -1.20747160e-05f, 6.79565603e-05f, 9.94730553e-05f), Real{}};
    f = horner_step(f, s, horner(t, -4.04709646e-06f, 2.62590498e-05f, -5.56163117e-05f, -3.64776264e-04f, -2.87088166e-04f));
    f = horner_step(f, s, horner(t, 5.31203631e-05f, 2.29740162e-05f, 3.24515086e-04f, 8.75237841e-04f, 6.85214141e-04f, 2.09886733e-04f));
    f = horner_step(f, s, horner(t, -1.81956698e-04f, -1.40633949e-03f, -3.37912389e-03f, -3.14146660e-03f, -8.15033970e-04f, 4.11290133e-04f, 1.54966844e-04f, -1.01710712e-04f));
    f = horner_step(f, s, horner(t, 6.19283753e-04f, 6.40913467e-03f, 1.74767627e-02f, 1.51109583e-02f, -3.41382720e-03f, -6.86434696e-03f, 2.85369691e-03f, 1.67338763e-03f, -1.17702093e-03f));
    f = horner_step(f, s, horner(t, 4.51984286e-03f, -4.25750882e-03f, -5.59847786e-02f, -6.18509498e-02f, 3.28285102e-02f, 4.12712438e-02f, -4.11860968e-02f, -1.63271817e-02f, 2.96138006e-02f, 2.58162880e-03f, -8.38264564e-03f));
    f = horner_step(f, s, horner(t, -6.86729515e-02f, -1.40467829e-01f, 5.49060345e-02f, 1.98572157e-01f, -9.04708778e-02f, -1.24395248e-01f, 1.62299950e-01f, 1.18385554e-02f, -1.42813587e-01f, 3.89018193e-02f, 6.11769014e-02f, -1.77904896e-02f, -9.81651015e-03f));
    f = horner_step(f, s, horner(t, 3.56657857e-01f, 5.89206727e-01f, 2.82535414e-02f, -3.10338279e-01f, 1.01704790e-01f, 1.27538793e-01f, -1.93360048e-01f, 8.43173225e-02f, 1.72575762e-01f, -2.00926476e-01f, -7.79646377e-02f, 1.38784447e-01f, 1.41808473e-02f, -3.47837697e-02f));
    f = horner_step(f, s, horner(t, -1.09796093e+00f, 8.05525437e-02f, 6.59203238e-02f, -1.04661150e-01f, 3.27091522e-02f, 5.67314706e-02f, -6.80292823e-02f, -1.17698482e-02f, 6.29606824e-02f, -4.58688686e-03f, -3.22914733e-02f, -2.36271866e-03f, 9.56690194e-03f, 3.55639477e-03f, -1.60832585e-03f, -3.13465739e-04f));
    return f;
}

template <class Add> MF_INLINE void gauss_laguerre(Add add) {
    add(1.15722117e-01f, 2.64731416e-01f);
    add(6.11757485e-01f, 3.77759339e-01f);
    add(1.51261027e+00f, 2.44082052e-01f);
    add(2.83375134e+00f, 9.04492374e-02f);
    add(4.59922764e+00f, 2.01023845e-02f);
    add(6.84452545e+00f, 2.66397399e-03f);
    add(9.62131684e+00f, 2.03231627e-04f);
    add(1.30060550e+01f, 8.36505726e-06f);
}

}  // namespace MF_NAMESPACE
