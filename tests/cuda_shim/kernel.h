// What NVRTC gives a kernel's text by itself. threads.cpp runs the threads.

#include <math.h>

#define __device__
#define __global__
#define __launch_bounds__(...)
// Thread blocks run one after another, so they can share one copy.
#define __shared__ static

struct Dimension {
    unsigned x;
};

extern "C" {
extern Dimension threadIdx, blockIdx, blockDim, gridDim;
int __syncthreads_or(int vote);
}

static inline void __syncthreads() { __syncthreads_or(0); }

static inline unsigned __brev(unsigned word) {
    unsigned reversed = 0;
    for (int bit = 0; bit < 32; bit++) reversed |= (word >> bit & 1) << (31 - bit);
    return reversed;
}

static inline unsigned long long __umul64hi(unsigned long long a, unsigned long long b) { return (unsigned __int128)a * b >> 64; }

static inline double __longlong_as_double(long long bits) { return __builtin_bit_cast(double, bits); }

// By Newton's method on the logarithm of the nearer tail, which is concave.
static inline double normcdfinv(double share) {
    const double tail = fmin(share, 1 - share);
    double z = 0;
    for (int round = 0; round < 12; round++) {
        const double below = 0.5 * erfc(-z / sqrt(2));
        z -= log(below / tail) * below * sqrt(2 * M_PI) * exp(0.5 * z * z);
    }
    return share < 0.5 ? z : -z;
}

// What the driver needs to know of a kernel.
struct Entry {
    unsigned long argument_bytes;
    unsigned most_threads;
    void (*call)(const void* arguments);
};

#define EXPORT(name) \
    extern "C" const Entry name##_entry = {sizeof(Arguments), MOST_THREADS, [](const void* a) { name(*(const Arguments*)a); }};
