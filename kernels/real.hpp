// The number type of the kernels, and the few operations on it that depend on the machine.
//
// Every kernel is a template on Real. On a GPU that is one float for each thread. On a CPU it is a pack of floats
// (pack.hpp), on which arithmetic and comparisons work lane by lane. So a kernel selects with choose(mask, a, b), and
// may branch only on any(mask) or on a plain number.
#pragma once

#if defined(MF_LANES)
#include "pack.hpp"
#else

#define MF_NAMESPACE megafloat
#define MF_INLINE __device__ __forceinline__
#define MF_RARE MF_INLINE

namespace MF_NAMESPACE {

MF_INLINE bool any(bool mask) { return mask; }
MF_INLINE float choose(bool mask, float a, float b) { return mask ? a : b; }
MF_INLINE float larger(float a, float b) { return fmaxf(a, b); }
MF_INLINE float smaller(float a, float b) { return fminf(a, b); }
MF_INLINE float load(const float* address, float) { return *address; }
MF_INLINE float inverse_root(float x) { return rsqrtf(x); }
MF_INLINE float inverse(float x) { return __fdividef(1.0f, x); }
MF_INLINE float fused(float a, float b, float c) { return fmaf(a, b, c); }
MF_INLINE float nearest(float x) { return rintf(x); }
MF_INLINE int to_bits(float x) { return __float_as_int(x); }
MF_INLINE float from_bits(int bits) { return __int_as_float(bits); }
MF_INLINE int to_integer(float x) { return static_cast<int>(x); }
MF_INLINE float to_real(int n) { return static_cast<float>(n); }

}  // namespace MF_NAMESPACE

#endif
