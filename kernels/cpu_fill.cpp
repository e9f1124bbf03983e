// The CPU loop over a band of rows. It is compiled once for each instruction set, so it must not use the standard
// library's inline functions: the linker would pick one copy of them for all.
#include "symmetry.hpp"

namespace MF_NAMESPACE {

// A pass takes so many columns that their part of the panel table stays in the first-level cache while the rows go by.
constexpr int pass_columns = 256, pass_packs = pass_columns / lanes;

// Each stage is a short loop of its own, so that the processor can overlap its iterations.
#define MF_STAGE __attribute__((noinline)) static void

MF_STAGE singular_stage(Point point, Panel<Pack> first, int packs, const float* __restrict settings,
                        Layers<Pack>* __restrict out) {
    for (int k = 0; k < packs; ++k) out[k] = singular_part(point, first.shifted(k * lanes), settings);
}

MF_STAGE seabed_stage(Point point, Panel<Pack> first, int packs, const float* __restrict settings,
                      Layers<Pack>* __restrict out) {
    for (int k = 0; k < packs; ++k) out[k] = out[k] + seabed_part(point, first.shifted(k * lanes), settings);
}

template <bool deep>
MF_STAGE wave_stage(Point point, Panel<Pack> first, int packs, const float* __restrict settings,
                    const Layers<Pack>* __restrict singular, Entry<Pack> (*__restrict out)[4], int image) {
    for (int k = 0; k < packs; ++k) {
        const Panel<Pack> panel = first.shifted(k * lanes);
        out[k][image] = entry(singular[k], wave_part<deep>(point, panel, settings), panel, settings);
    }
}

MF_INLINE void store(float* matrix, long long index, Complex<Pack> value, long long count) {
    if (count >= lanes) return store_pairs(matrix + 2 * index, value.re, value.im);
    float pairs[2 * lanes];
    store_pairs(pairs, value.re, value.im);
    __builtin_memcpy(matrix + 2 * index, pairs, 2 * sizeof(float) * count);
}

void fill_rows(const Block& shared, long long first_row, long long end_row) {
    const Block block = shared;
    const int classes = symmetry_classes(block.mirror_x, block.mirror_y);
    const bool deep = block.settings[DEPTH] == 0.0f;
    Layers<Pack> singular[pass_packs];
    Entry<Pack> entries[pass_packs][4];
    for (long long pass = 0; pass < block.columns; pass += pass_columns) {
        const long long left = block.columns - pass;
        const int packs = left < pass_columns ? (left + lanes - 1) / lanes : pass_packs;
        const Panel<Pack> first = {block.panels + block.column_start + pass, block.stride};
        for (long long row = first_row; row < end_row; ++row) {
            const Point point = centroid(block.panels + block.row_start + row, block.stride);
            for (int image = 0; image < classes; ++image) {
                const Point seen = mirror_image(point, image, block.mirror_y);
                singular_stage(seen, first, packs, block.settings, singular);
                if (!deep) seabed_stage(seen, first, packs, block.settings, singular);
                (deep ? wave_stage<true> : wave_stage<false>)(seen, first, packs, block.settings, singular, entries, image);
            }
            for (int k = 0; k < packs; ++k) {
                images_to_classes(entries[k], classes);
                const long long column = pass + k * lanes, count = block.columns - column;
                for (int c = 0; c < classes; ++c) {
                    store(block.a, c * block.a_class_stride + row * block.a_row_stride + column, entries[k][c].a, count);
                    if (block.s)
                        store(block.s, c * block.s_class_stride + row * block.s_row_stride + column, entries[k][c].s, count);
                }
            }
        }
    }
}

}  // namespace MF_NAMESPACE
