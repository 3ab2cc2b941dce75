// Just enough of CUDA for g++ to run a kernel on the host. Each CUDA thread is a real thread, so that
// ThreadSanitizer sees what a missing barrier or atomic allows. Thread blocks run one after another.

#include <pthread.h>
#include <sanitizer/asan_interface.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <tuple>

#define __device__
#define __global__
#define __shared__
#define __forceinline__ inline
#define __launch_bounds__(...)

struct alignas(8) float2 { float x, y; };
struct alignas(16) float4 { float x, y, z, w; };
struct alignas(16) uint4 { unsigned x, y, z, w; };
inline float2 make_float2(float x, float y) { return {x, y}; }
inline float4 make_float4(float x, float y, float z, float w) { return {x, y, z, w}; }
inline uint4 make_uint4(unsigned x, unsigned y, unsigned z, unsigned w) { return {x, y, z, w}; }

thread_local struct { unsigned x; } threadIdx, blockIdx;
float4 shared_memory[64 * 1024 / 16];

namespace shim {
constexpr int MAX_THREADS = 1024;
pthread_barrier_t block_barrier, warp_barriers[MAX_THREADS / 32];
unsigned threads;

// Every thread posts a value and reads the others'. Two boards in turn make one barrier enough.
template <int SCOPE>
const unsigned long long* exchange(unsigned long long value, pthread_barrier_t* barrier) {
    static unsigned long long boards[2][MAX_THREADS];
    thread_local int turn;
    turn ^= 1;
    boards[turn][threadIdx.x] = value;
    pthread_barrier_wait(barrier);
    return boards[turn];
}

inline const unsigned long long* exchange_in_warp(unsigned mask, unsigned long long value) {
    if (mask != ~0u) abort();
    return exchange<32>(value, &warp_barriers[threadIdx.x / 32]) + threadIdx.x / 32 * 32;
}

inline int any_of(const unsigned long long* values, unsigned count) {
    unsigned long long any = 0;
    while (count--) any |= values[count];
    return any != 0;
}
}  // namespace shim

inline void __syncthreads() { pthread_barrier_wait(&shim::block_barrier); }
inline int __syncthreads_or(int value) { return shim::any_of(shim::exchange<0>(value, &shim::block_barrier), shim::threads); }
inline int __any_sync(unsigned mask, int value) { return shim::any_of(shim::exchange_in_warp(mask, value), 32); }
inline unsigned long long __shfl_down_sync(unsigned mask, unsigned long long value, unsigned distance) {
    const unsigned source = threadIdx.x % 32 + distance;
    const unsigned long long* values = shim::exchange_in_warp(mask, value);
    return source < 32 ? values[source] : value;
}

template <typename T> T atomicAdd(T* at, T value) { return __atomic_fetch_add(at, value, __ATOMIC_RELAXED); }
template <typename T> T atomicOr(T* at, T value) { return __atomic_fetch_or(at, value, __ATOMIC_RELAXED); }
template <typename T> T __ldg(const T* at) { return *at; }
template <typename T> T min(T a, T b) { return a < b ? a : b; }
inline unsigned __umulhi(unsigned a, unsigned b) { return 1ull * a * b >> 32; }
inline int __popc(unsigned value) { return __builtin_popcount(value); }
inline int __popcll(unsigned long long value) { return __builtin_popcountll(value); }
inline unsigned __funnelshift_l(unsigned low, unsigned high, unsigned shift) { return (1ull * high << 32 | low) << (shift & 31) >> 32; }
inline unsigned __funnelshift_r(unsigned low, unsigned high, unsigned shift) { return (1ull * high << 32 | low) >> (shift & 31); }
inline int __float2int_rn(float value) { return int(nearbyintf(value)); }
inline float __fdividef(float a, float b) { return a / b; }
inline void shim_sincos(float angle, float* sine, float* cosine) {
    if (!(fabsf(angle) <= 3.1415928f)) abort();  // the intrinsic loses accuracy there
    sincosf(angle, sine, cosine);
}
#define __sincosf shim_sincos
#define __log2f log2f

namespace shim {
inline void receive(void* to, size_t bytes) {
    if (fread(to, 1, bytes, stdin) != bytes) abort();
}

inline long long receive_number() {
    long long number;
    receive(&number, sizeof number);
    return number;
}

struct { void* data; size_t bytes; } output;

// Each array gets an allocation of exactly its size. The first is the kernel's output.
template <typename T>
T receive_argument() {
    const size_t is_array = receive_number(), bytes = receive_number();
    T value;
    if (is_array != std::is_pointer_v<T> || (!is_array && bytes != sizeof(T))) abort();
    if constexpr (std::is_pointer_v<T>) {
        void* data = malloc(bytes);
        receive(data, bytes);
        if (!output.data) output = {data, bytes};
        value = static_cast<T>(data);
    } else {
        receive(&value, bytes);
    }
    return value;
}

// Reads a launch from standard input, and writes the output array to standard output.
template <typename... Parameters>
int launch(void (*kernel)(Parameters...)) {
    static const unsigned grid = receive_number();
    threads = receive_number();
    static long long regions[32][2], region_count = receive_number();
    receive(regions, region_count * sizeof regions[0]);
    static const std::tuple<Parameters...> arguments{receive_argument<Parameters>()...};
    static const auto entry = kernel;
    if (getchar() != EOF) abort();

    ASAN_POISON_MEMORY_REGION(shared_memory, sizeof shared_memory);
    for (int index = 0; index < region_count; ++index)
        ASAN_UNPOISON_MEMORY_REGION((char*)shared_memory + regions[index][0], regions[index][1]);
    pthread_barrier_init(&block_barrier, nullptr, threads);
    for (auto& barrier : warp_barriers) pthread_barrier_init(&barrier, nullptr, 32);
    const auto run = [](void* index) -> void* {
        threadIdx.x = size_t(index);
        for (blockIdx.x = 0; blockIdx.x < grid; ++blockIdx.x) {
            if (threadIdx.x == 0)  // shared memory starts as rubbish: NaN, read as floats
                for (int at = 0; at < region_count; ++at) memset((char*)shared_memory + regions[at][0], 0xFF, regions[at][1]);
            __syncthreads();
            std::apply(entry, arguments);
            __syncthreads();
        }
        return nullptr;
    };
    pthread_t running[MAX_THREADS];
    pthread_attr_t small_stack;
    pthread_attr_init(&small_stack);
    pthread_attr_setstacksize(&small_stack, 1 << 20);
    for (size_t index = 0; index < threads; ++index) pthread_create(&running[index], &small_stack, run, (void*)index);
    for (size_t index = 0; index < threads; ++index) pthread_join(running[index], nullptr);
    return fwrite(output.data, 1, output.bytes, stdout) != output.bytes;
}
}  // namespace shim
