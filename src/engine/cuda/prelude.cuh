// What every kernel's text begins with.
//
// No kernel uses an atomic operation, and every sum has a fixed order, so a card gives the same bits on every run.

typedef unsigned long long Index;

// So many thread blocks must fit a multiprocessor. Left to itself, the compiler spills registers to fit more.
#define RESIDENT_BLOCKS 1

// A kernel takes one struct, `a`, which is defined in the Rust file that launches it.
#define KERNEL(name) extern "C" __global__ void __launch_bounds__(MOST_THREADS, RESIDENT_BLOCKS) name(const Arguments a)

// Loops whose rounds are shared among the threads of the launch, or among those of one thread block.
#define EACH(item, count) \
    for (Index item = (Index)blockIdx.x * blockDim.x + threadIdx.x; item < (Index)(count); item += (Index)gridDim.x * blockDim.x)
#define EACH_IN_BLOCK(item, count) for (int item = threadIdx.x; item < (count); item += blockDim.x)

// term(0) + ... + term(count - 1), by one thread.
template <typename Term>
__device__ auto sum_of(int count, Term term) {
    decltype(term(0)) sum = 0;
#pragma unroll 4
    for (int k = 0; k < count; k++) sum += term(k);
    return sum;
}

// The place of value(own) in ascending order. The places are a permutation even if values are equal or NaN.
template <typename Value>
__device__ int rank_of(int own, int count, Value value) {
    const auto key = [&](int k) { return value(k) == value(k) ? value(k) : 0; };
    return sum_of(count, [&](int k) { return int(key(k) < key(own) || (key(k) == key(own) && k < own)); });
}
