// One vector register, in the vector types of GCC and Clang, with the operations that depend on the instruction set.
#pragma once

#if MF_LANES > 4
#include <immintrin.h>
#endif

#define MF_INLINE inline __attribute__((always_inline))
#define MF_RARE __attribute__((noinline)) static

namespace MF_NAMESPACE::simd {

typedef float Floats __attribute__((vector_size(4 * MF_LANES)));
typedef int Integers __attribute__((vector_size(4 * MF_LANES)));
typedef float Unaligned __attribute__((vector_size(4 * MF_LANES), aligned(4), may_alias));

MF_INLINE Floats load(const float* address) { return *reinterpret_cast<const Unaligned*>(address); }
MF_INLINE void store(float* address, Floats x) { *reinterpret_cast<Unaligned*>(address) = x; }

MF_INLINE float total(Floats x) {
    typedef float Four __attribute__((vector_size(16)));
    Four parts[MF_LANES / 4];
    __builtin_memcpy(parts, &x, sizeof x);
    for (int k = 1; k < MF_LANES / 4; ++k) parts[0] += parts[k];
    return (parts[0][0] + parts[0][2]) + (parts[0][1] + parts[0][3]);
}

#if MF_LANES == 16

using Mask = __mmask16;
MF_INLINE Mask less(Floats a, Floats b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
MF_INLINE Floats choose(Mask mask, Floats a, Floats b) { return _mm512_mask_blend_ps(mask, b, a); }
MF_INLINE bool any(Mask mask) { return mask != 0; }
MF_INLINE Floats larger(Floats a, Floats b) { return _mm512_max_ps(a, b); }
MF_INLINE Floats smaller(Floats a, Floats b) { return _mm512_min_ps(a, b); }
MF_INLINE Floats rough_inverse_root(Floats x) { return _mm512_rsqrt14_ps(x); }
MF_INLINE Floats rough_inverse(Floats x) { return _mm512_rcp14_ps(x); }
MF_INLINE Floats fused(Floats a, Floats b, Floats c) { return _mm512_fmadd_ps(a, b, c); }
MF_INLINE Floats nearest(Floats x) { return _mm512_roundscale_ps(x, _MM_FROUND_TO_NEAREST_INT); }
MF_INLINE void store_pairs(float* address, Floats a, Floats b) {
    const Integers order = {0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23};
    store(address, _mm512_permutex2var_ps(a, (__m512i)order, b));
    store(address + 16, _mm512_permutex2var_ps(a, (__m512i)(order + 8), b));
}

#elif MF_LANES == 8

using Mask = Integers;
MF_INLINE Mask less(Floats a, Floats b) { return a < b; }
MF_INLINE Floats choose(Mask mask, Floats a, Floats b) { return _mm256_blendv_ps(b, a, (__m256)mask); }
MF_INLINE bool any(Mask mask) { return _mm256_movemask_ps((__m256)mask) != 0; }
MF_INLINE Floats larger(Floats a, Floats b) { return _mm256_max_ps(a, b); }
MF_INLINE Floats smaller(Floats a, Floats b) { return _mm256_min_ps(a, b); }
MF_INLINE Floats rough_inverse_root(Floats x) { return _mm256_rsqrt_ps(x); }
MF_INLINE Floats rough_inverse(Floats x) { return _mm256_rcp_ps(x); }
MF_INLINE Floats fused(Floats a, Floats b, Floats c) { return _mm256_fmadd_ps(a, b, c); }
MF_INLINE Floats nearest(Floats x) { return _mm256_round_ps(x, _MM_FROUND_TO_NEAREST_INT); }
MF_INLINE void store_pairs(float* address, Floats a, Floats b) {
    const Floats low = _mm256_unpacklo_ps(a, b), high = _mm256_unpackhi_ps(a, b);
    store(address, _mm256_permute2f128_ps(low, high, 0x20));
    store(address + 8, _mm256_permute2f128_ps(low, high, 0x31));
}

#else

using Mask = Integers;
MF_INLINE Mask less(Floats a, Floats b) { return a < b; }
MF_INLINE Floats choose(Mask mask, Floats a, Floats b) { return (Floats)((mask & (Mask)a) | (~mask & (Mask)b)); }
MF_INLINE bool any(Mask mask) { return (mask[0] | mask[1] | mask[2] | mask[3]) != 0; }
MF_INLINE Floats larger(Floats a, Floats b) { return choose(a > b, a, b); }
MF_INLINE Floats smaller(Floats a, Floats b) { return choose(a < b, a, b); }
MF_INLINE Floats inverse(Floats x) { return 1.0f / x; }
MF_INLINE Floats inverse_root(Floats x) {
    return 1.0f / Floats{__builtin_sqrtf(x[0]), __builtin_sqrtf(x[1]), __builtin_sqrtf(x[2]), __builtin_sqrtf(x[3])};
}
MF_INLINE Floats fused(Floats a, Floats b, Floats c) {
    for (int k = 0; k < 4; ++k) c[k] = static_cast<float>(static_cast<double>(a[k]) * b[k] + c[k]);
    return c;
}
MF_INLINE Floats nearest(Floats x) { return (x + 12582912.0f) - 12582912.0f; }  // 1.5 * 2^23 leaves no fraction
MF_INLINE void store_pairs(float* address, Floats a, Floats b) {
    store(address, Floats{a[0], b[0], a[1], b[1]});
    store(address + 4, Floats{a[2], b[2], a[3], b[3]});
}

#endif

#if MF_LANES > 4
// One Newton step brings the hardware's estimates to float precision.
MF_INLINE Floats inverse_root(Floats x) {
    const Floats y = rough_inverse_root(x);
    return y + (0.5f * y) * (1.0f - (x * y) * y);
}
MF_INLINE Floats inverse(Floats x) {
    const Floats y = rough_inverse(x);
    return y + y * (1.0f - x * y);
}
#endif

}  // namespace MF_NAMESPACE::simd
