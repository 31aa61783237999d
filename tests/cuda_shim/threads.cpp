// Runs the threads of a launch, each on a stack of its own, and switches between them at the barriers.
//
// Blocks and threads take their turns from the last to the first, so a kernel that counts on the natural order goes
// wrong. The thread sanitizer is told of every switch, and that only a barrier orders two threads, so it sees the races
// within a thread block. This file itself is never built with a sanitizer.

#include <stdlib.h>
#include <ucontext.h>

#include <mutex>

#include "kernel.h"

extern "C" {
Dimension threadIdx, blockIdx, blockDim, gridDim;
__attribute__((weak)) void *__tsan_get_current_fiber(), *__tsan_create_fiber(unsigned);
__attribute__((weak)) void __tsan_switch_to_fiber(void*, unsigned), __tsan_acquire(void*), __tsan_release(void*);
}

constexpr unsigned MOST_THREADS = 1024, STACK_BYTES = 1 << 18, WITHOUT_ORDER = 1;

struct Thread {
    // What __builtin_setjmp keeps. swapcontext would make a system call at every switch.
    void* place[5];
    void* fiber;
    ucontext_t start;
    bool has_started, is_waiting;
};

static Thread threads[MOST_THREADS], scheduler;
static const Entry* kernel;
static const void* arguments;
static unsigned long round_number;
// Of this round, and the outcome of the one before.
static int votes, outcome;

// Before a round, a thread takes in all that was done in the round before.
static char orders[2];
static void begin_turn() { __tsan_acquire ? __tsan_acquire(&orders[round_number % 2]) : void(); }
static void end_turn() { __tsan_release ? __tsan_release(&orders[(round_number + 1) % 2]) : void(); }

__attribute__((noinline)) static void jump(Thread& to) {
    if (__tsan_switch_to_fiber) __tsan_switch_to_fiber(to.fiber, WITHOUT_ORDER);
    if (to.has_started) __builtin_longjmp(to.place, 1);
    to.has_started = true;
    setcontext(&to.start);
}

__attribute__((noinline)) static void hand_over(Thread& from, Thread& to) {
    if (!__builtin_setjmp(from.place)) jump(to);
}

static void yield(bool is_waiting) {
    Thread& own = threads[threadIdx.x];
    own.is_waiting = is_waiting;
    end_turn();
    hand_over(own, scheduler);
    begin_turn();
}

static void work() {
    for (begin_turn();; yield(false)) kernel->call(arguments);
}

static void prepare(Thread& thread) {
    getcontext(&thread.start);
    thread.start.uc_stack = {malloc(STACK_BYTES), 0, STACK_BYTES};
    makecontext(&thread.start, work, 0);
    thread.fiber = __tsan_create_fiber ? __tsan_create_fiber(0) : nullptr;
}

// Gives every thread one turn. How many then wait at a barrier.
static unsigned run_round() {
    unsigned waiting = 0;
    end_turn();
    round_number++, outcome = votes, votes = 0;
    for (threadIdx.x = blockDim.x; threadIdx.x-- > 0;) {
        Thread& thread = threads[threadIdx.x];
        if (!thread.has_started) prepare(thread);
        hand_over(scheduler, thread);
        waiting += thread.is_waiting;
    }
    return waiting;
}

extern "C" int __syncthreads_or(int vote) {
    votes |= vote;
    yield(true);
    return outcome;
}

void run_kernel(const Entry& entry, unsigned blocks, unsigned size, const void* given) {
    static std::mutex lock;
    std::lock_guard<std::mutex> guard(lock);
    kernel = &entry, arguments = given, gridDim.x = blocks, blockDim.x = size;
    scheduler.has_started = true;
    scheduler.fiber = __tsan_get_current_fiber ? __tsan_get_current_fiber() : nullptr;
    for (blockIdx.x = blocks; blockIdx.x-- > 0;) {
        // A barrier that only some threads reach may hang a card.
        for (unsigned waiting; (waiting = run_round());) waiting == size ? void() : abort();
    }
    round_number++;
    begin_turn();
}
