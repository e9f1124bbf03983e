// A large matrix times a few vectors. BLAS copies the matrix before it multiplies, which for so few columns takes
// longer than the product. Like cpu_fill.cpp, this is compiled once for each instruction set.
#include "layout.hpp"
#include "simd.hpp"

namespace MF_NAMESPACE {

using megafloat_layout::Product;

constexpr int tile_rows = MF_LANES == 16 ? 4 : 2, tile_columns = MF_LANES == 16 ? 6 : 4;  // the sums stay in registers
constexpr long long pass_length = 1024;  // of the vectors: so much of a tile's stays in the first-level cache

template <int rows, int columns> MF_INLINE void dots(const Product& p, long long row, int column, long long start, long long end) {
    simd::Floats sums[rows][columns] = {};
    const float* a = p.matrix + row * p.row_stride;
    const float* x = p.vectors + column * p.vector_stride;
    long long k = start;
    for (; k + MF_LANES <= end; k += MF_LANES) {
        simd::Floats entries[rows];
        for (int i = 0; i < rows; ++i) {
            entries[i] = simd::load(a + i * p.row_stride + k);
            __builtin_prefetch(a + (i + rows) * p.row_stride + k, 0, 2);
        }
        for (int j = 0; j < columns; ++j) {
            const simd::Floats values = simd::load(x + j * p.vector_stride + k);
            for (int i = 0; i < rows; ++i) sums[i][j] += entries[i] * values;
        }
    }
    for (int i = 0; i < rows; ++i)
        for (int j = 0; j < columns; ++j) {
            float sum = simd::total(sums[i][j]);
            for (long long tail = k; tail < end; ++tail) sum += a[i * p.row_stride + tail] * x[j * p.vector_stride + tail];
            p.out[(row + i) * p.columns + column + j] += sum;
        }
}

template <int columns> static void all_rows(const Product& p, long long row, long long end_row, int column, long long start) {
    const long long end = start + pass_length < p.length ? start + pass_length : p.length;
    for (; row + tile_rows <= end_row; row += tile_rows) dots<tile_rows, columns>(p, row, column, start, end);
    for (; row < end_row; ++row) dots<1, columns>(p, row, column, start, end);
}

void multiply_rows(const Product& p, long long first_row, long long end_row) {
    for (long long start = 0; start < p.length; start += pass_length) {
        int column = 0;
        for (; column + tile_columns <= p.columns && p.columns - column != 8; column += tile_columns)
            all_rows<tile_columns>(p, first_row, end_row, column, start);
        for (; column + 4 <= p.columns; column += 4) all_rows<4>(p, first_row, end_row, column, start);
        if (column < p.columns) all_rows<2>(p, first_row, end_row, column, start);  // the count is even
    }
}

}  // namespace MF_NAMESPACE
