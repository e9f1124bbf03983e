// The Python module megafloat._native: checks the arguments, picks an instruction set and shares the rows out.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <atomic>
#include <complex>
#include <stdexcept>
#include <system_error>
#include <thread>

#include "layout.hpp"

namespace nb = nanobind;
using namespace megafloat_layout;

using FillRows = void(const Block&, long long, long long);
namespace portable { FillRows fill_rows; }
namespace avx2 { FillRows fill_rows; }
namespace avx512 { FillRows fill_rows; }

namespace {

constexpr long long padding = 64;  // columns that the widest pack may read beyond the last panel
constexpr long long band_rows = 8;

using Table = nb::ndarray<const float, nb::shape<FIELDS, -1>, nb::c_contig, nb::device::cpu>;
using Settings = nb::ndarray<const float, nb::shape<SETTINGS>, nb::c_contig, nb::device::cpu>;
using Matrices = nb::ndarray<std::complex<float>, nb::ndim<3>, nb::device::cpu>;

// Those that this processor can run, fastest first.
std::vector<std::pair<std::string, FillRows*>> usable() {
    std::vector<std::pair<std::string, FillRows*>> found;
#if defined(MF_X86)
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) found.emplace_back("avx512", avx512::fill_rows);
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found.emplace_back("avx2", avx2::fill_rows);
#endif
    found.emplace_back("portable", portable::fill_rows);
    return found;
}

std::vector<std::string> instruction_sets() {
    std::vector<std::string> names;
    for (const auto& set : usable()) names.push_back(set.first);
    return names;
}

void require(bool condition, const char* message) {
    if (!condition) throw std::invalid_argument(message);
}

void share_rows(FillRows* fill_rows, const Block& block, int threads) {
    std::atomic<long long> next{0};
    const auto work = [&] {
        for (long long row; (row = next.fetch_add(band_rows)) < block.rows;)
            fill_rows(block, row, std::min(row + band_rows, block.rows));
    };
    std::vector<std::thread> helpers;
    try {
        for (long long k = 1; k < std::min<long long>(threads, block.rows / band_rows); ++k) helpers.emplace_back(work);
    } catch (const std::system_error&) {  // out of threads: those that started do all the work
    }
    work();
    for (auto& helper : helpers) helper.join();
}

void fill(Table panels, Settings settings, bool mirror_x, bool mirror_y, long long row_start, long long column_start,
          Matrices a, std::optional<Matrices> s, const std::string& instruction_set, int threads) {
    const long long stride = panels.shape(1), rows = a.shape(1), columns = a.shape(2);
    if (rows == 0 || columns == 0) return;
    require(a.shape(0) == (1u + mirror_x) * (1u + mirror_y), "a needs one matrix for each symmetry class");
    require(row_start >= 0 && row_start + rows + padding <= stride, "the rows lie outside the panel table");
    require(column_start >= 0 && column_start + columns + padding <= stride, "the columns lie outside the panel table");
    require(columns == 1 || (a.stride(2) == 1 && (!s || s->stride(2) == 1)), "rows must be contiguous");
    for (int axis = 0; s && axis < 3; ++axis) require(s->shape(axis) == a.shape(axis), "a and s differ in shape");
    const Block block = {panels.data(), stride, settings.data(), mirror_x, mirror_y, row_start, rows, column_start, columns,
                         reinterpret_cast<float*>(a.data()), a.stride(0), a.stride(1),
                         s ? reinterpret_cast<float*>(s->data()) : nullptr, s ? s->stride(0) : 0, s ? s->stride(1) : 0};
    FillRows* chosen = nullptr;
    for (const auto& set : usable())
        if (set.first == instruction_set) chosen = set.second;
    require(chosen != nullptr, "this processor lacks that instruction set");
    const nb::gil_scoped_release released;
    share_rows(chosen, block, threads);
}

}  // namespace

NB_MODULE(_native, module) {
    module.def("instruction_sets", instruction_sets);
    module.def("fill", fill, nb::arg("panels").noconvert(), nb::arg("settings").noconvert(), nb::arg("mirror_x"),
               nb::arg("mirror_y"), nb::arg("row_start"), nb::arg("column_start"), nb::arg("a").noconvert(),
               nb::arg("s").noconvert().none(), nb::arg("instruction_set"), nb::arg("threads"));
}
