// What the stand-ins for NVIDIA's libraries share.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <atomic>
#include <string>

enum {
    SUCCESS = 0, INVALID_VALUE = 1, OUT_OF_MEMORY = 2, COMPILATION = 6, NO_DEVICE = 100, INVALID_IMAGE = 200, NOT_FOUND = 500,
    LAUNCH_FAILED = 719, NOT_SUPPORTED = 801, DRIVER_MISMATCH = 803
};

static inline std::string setting(const char* name) { return getenv(name) ? getenv(name) : ""; }

static inline std::string scratch_file(const char* kind) {
    static std::atomic<int> count;
    return setting("SHIM_DIR") + "/" + kind + "-" + std::to_string(getpid()) + "-" + std::to_string(count++);
}

template <typename Value>
static int give(Value* place, Value value) {
    *place = value;
    return SUCCESS;
}
