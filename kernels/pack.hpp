// Real for the CPU: a pack of floats held in MF_REGISTERS vector registers of MF_LANES each. The kernels are long
// chains of dependent operations, and working on several registers at once hides their latency.
//
// The build compiles the kernels once for each instruction set, each time in its own MF_NAMESPACE.
#pragma once
#include "simd.hpp"

namespace MF_NAMESPACE {

constexpr int lanes = MF_LANES * MF_REGISTERS;

template <class Register> struct Group {
    Register part[MF_REGISTERS];
};
using Pack = Group<simd::Floats>;
using Bits = Group<simd::Integers>;
using Mask = Group<simd::Mask>;

// The body of a function that gives `expression` for each register k.
#define MF_EACH(Result, expression)                                                  \
    {                                                                                \
        Result out;                                                                  \
        _Pragma("GCC unroll 8") for (int k = 0; k < MF_REGISTERS; ++k) out.part[k] = expression; \
        return out;                                                                  \
    }

#define MF_ARITHMETIC(op)                                                              \
    MF_INLINE Pack operator op(Pack a, Pack b) MF_EACH(Pack, a.part[k] op b.part[k])   \
    MF_INLINE Pack operator op(Pack a, float b) MF_EACH(Pack, a.part[k] op b)          \
    MF_INLINE Pack operator op(float a, Pack b) MF_EACH(Pack, a op b.part[k])          \
    MF_INLINE void operator op##=(Pack& a, Pack b) { a = a op b; }
MF_ARITHMETIC(+)
MF_ARITHMETIC(-)
MF_ARITHMETIC(*)
MF_INLINE Pack operator-(Pack a) MF_EACH(Pack, -a.part[k])

MF_INLINE Mask operator<(Pack a, Pack b) MF_EACH(Mask, simd::less(a.part[k], b.part[k]))
MF_INLINE Mask operator<(Pack a, float b) { return a < b - Pack{}; }
MF_INLINE Mask operator>(Pack a, Pack b) { return b < a; }
MF_INLINE Mask operator>(Pack a, float b) { return b - Pack{} < a; }
MF_INLINE Mask operator!(Mask a) MF_EACH(Mask, ~a.part[k])
MF_INLINE Pack choose(Mask mask, Pack a, Pack b) MF_EACH(Pack, simd::choose(mask.part[k], a.part[k], b.part[k]))
MF_INLINE Pack larger(Pack a, Pack b) MF_EACH(Pack, simd::larger(a.part[k], b.part[k]))
MF_INLINE Pack smaller(Pack a, Pack b) MF_EACH(Pack, simd::smaller(a.part[k], b.part[k]))

MF_INLINE bool any(Mask mask) {
    simd::Mask set = mask.part[0];
    for (int k = 1; k < MF_REGISTERS; ++k) set |= mask.part[k];
    return simd::any(set);
}

MF_INLINE Bits operator+(Bits a, int b) MF_EACH(Bits, a.part[k] + b)
MF_INLINE Bits operator-(Bits a, int b) MF_EACH(Bits, a.part[k] - b)
MF_INLINE Bits operator&(Bits a, int b) MF_EACH(Bits, a.part[k] & b)
MF_INLINE Bits operator<<(Bits a, int b) MF_EACH(Bits, a.part[k] << b)
MF_INLINE Bits operator>>(Bits a, int b) MF_EACH(Bits, a.part[k] >> b)
MF_INLINE Bits to_bits(Pack x) MF_EACH(Bits, (simd::Integers)x.part[k])
MF_INLINE Pack from_bits(Bits n) MF_EACH(Pack, (simd::Floats)n.part[k])
MF_INLINE Bits to_integer(Pack x) MF_EACH(Bits, __builtin_convertvector(x.part[k], simd::Integers))
MF_INLINE Pack to_real(Bits n) MF_EACH(Pack, __builtin_convertvector(n.part[k], simd::Floats))

MF_INLINE Pack load(const float* address, Pack) MF_EACH(Pack, simd::load(address + k * MF_LANES))
MF_INLINE Pack inverse_root(Pack x) MF_EACH(Pack, simd::inverse_root(x.part[k]))
MF_INLINE Pack inverse(Pack x) MF_EACH(Pack, simd::inverse(x.part[k]))
MF_INLINE Pack fused(Pack a, Pack b, Pack c) MF_EACH(Pack, simd::fused(a.part[k], b.part[k], c.part[k]))
MF_INLINE Pack nearest(Pack x) MF_EACH(Pack, simd::nearest(x.part[k]))

MF_INLINE void store_pairs(float* address, Pack first, Pack second) {
    for (int k = 0; k < MF_REGISTERS; ++k) simd::store_pairs(address + 2 * k * MF_LANES, first.part[k], second.part[k]);
}

}  // namespace MF_NAMESPACE
