// Runs one launch of the real kernel source on the host. Each CUDA thread is a system thread, and
// __syncthreads is a real barrier, so the sanitizers see races and stray accesses.
//
//     runner --signature KERNEL       prints a letter per parameter: p for a pointer, i for an int
//     runner KERNEL GRID THREADS FILE FILE holds each argument as a size and bytes, and gets them back

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <type_traits>
#include <utility>

#define __device__
#define __global__
#define __launch_bounds__(threads)
// Thread blocks run one after another, so they can share one copy.
#define __shared__ static

struct Dimension {
    unsigned x;
};
static thread_local Dimension threadIdx, blockIdx;
static Dimension gridDim;
static pthread_barrier_t barrier;
static void __syncthreads() { pthread_barrier_wait(&barrier); }

#include KERNEL_SOURCE

static void* arguments[16];
static size_t sizes[16];

template <typename Parameter>
static Parameter argument(size_t at) {
    if constexpr (std::is_pointer_v<Parameter>) {
        return static_cast<Parameter>(arguments[at]);
    } else {
        static_assert(std::is_same_v<Parameter, int>);
        return *static_cast<int*>(arguments[at]);
    }
}

template <typename... Parameters, size_t... At>
static void call(void (*kernel)(Parameters...), std::index_sequence<At...>) {
    kernel(argument<Parameters>(At)...);
}

template <typename... Parameters>
static int run(void (*kernel)(Parameters...), char** words) {
    if (!words) return (putchar(std::is_pointer_v<Parameters> ? 'p' : 'i'), ...) == EOF;
    const unsigned threads = atoi(words[1]);
    gridDim.x = atoi(words[0]);
    FILE* file = fopen(words[2], "r+b");
    if (!file || threads != THREADS || gridDim.x == 0) return 1;
    for (size_t at = 0; at < sizeof...(Parameters); at++) {
        // Exactly the size that the host asked the driver for.
        if (fread(&sizes[at], sizeof(size_t), 1, file) != 1) return 1;
        arguments[at] = malloc(sizes[at]);
        if (fread(arguments[at], 1, sizes[at], file) != sizes[at]) return 1;
    }
    static void (*chosen)(Parameters...) = kernel;
    const auto thread = [](void* index) -> void* {
        threadIdx.x = (unsigned)(size_t)index;
        for (blockIdx.x = 0; blockIdx.x < gridDim.x; blockIdx.x++) {
            call(chosen, std::index_sequence_for<Parameters...>());
            __syncthreads();
        }
        return nullptr;
    };
    pthread_t handles[THREADS];
    pthread_barrier_init(&barrier, nullptr, threads);
    for (size_t index = 0; index < threads; index++) {
        if (pthread_create(&handles[index], nullptr, thread, (void*)index)) return 1;
    }
    for (pthread_t handle : handles) pthread_join(handle, nullptr);
    rewind(file);
    for (size_t at = 0; at < sizeof...(Parameters); at++) fwrite(arguments[at], 1, sizes[at], file);
    return fclose(file) != 0;
}

int main(int count, char** words) {
    const bool signature = count == 3;
    const char* name = words[signature ? 2 : 1];
    char** launch = signature ? nullptr : words + 2;
    if (!strcmp(name, "forward")) return run(forward, launch);
    if (!strcmp(name, "backward")) return run(backward, launch);
    return strcmp(name, "reduce") ? 1 : run(reduce, launch);
}
