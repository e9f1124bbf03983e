// Runs an unchanged __global__ kernel on the host: one thread for each CUDA thread, and one block after another.
#include <barrier>
#include <bit>
#include <cmath>
#include <optional>
#include <thread>
#include <vector>

#define __global__
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(threads)
#define __shared__ static

struct Dim {
    unsigned x, y, z;
};
struct alignas(8) float2 {
    float x, y;
};

static thread_local Dim threadIdx, blockIdx;
static std::optional<std::barrier<>> block_barrier;

inline void __syncthreads() { block_barrier->arrive_and_wait(); }
inline float2 make_float2(float x, float y) { return {x, y}; }
inline float rsqrtf(float x) { return 1.0f / sqrtf(x); }
inline float __fdividef(float a, float b) { return std::fabs(b) > 0x1p126f ? 0.0f : a / b; }
inline int __float_as_int(float x) { return std::bit_cast<int>(x); }
inline float __int_as_float(int n) { return std::bit_cast<float>(n); }

template <class Kernel> void run_grid(Dim grid, Dim block, Kernel kernel) {
    const unsigned count = block.x * block.y * block.z;
    std::barrier next_block(count, [count]() noexcept { block_barrier.emplace(count); });
    std::vector<std::jthread> threads;
    for (unsigned t = 0; t < count; ++t)
        threads.emplace_back([&, t] {
            threadIdx = {t % block.x, t / block.x % block.y, t / (block.x * block.y)};
            for (unsigned b = 0; b < grid.x * grid.y * grid.z; ++b) {
                blockIdx = {b % grid.x, b / grid.x % grid.y, b / (grid.x * grid.y)};
                next_block.arrive_and_wait();
                kernel();
                block_barrier->arrive_and_drop();  // a thread that has returned holds no barrier up
            }
        });
}
