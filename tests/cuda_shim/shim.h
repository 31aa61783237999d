// What the stand-ins for NVIDIA's libraries share.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <atomic>
#include <string>

enum {
    SUCCESS = 0, INVALID_VALUE = 1, OUT_OF_MEMORY = 2, COMPILATION = 6, NO_DEVICE = 100, INVALID_IMAGE = 200, NOT_FOUND = 500,
    INVALID_CONTEXT = 201, ILLEGAL_STATE = 401, LAUNCH_FAILED = 719, NOT_SUPPORTED = 801, DRIVER_MISMATCH = 803,
    CAPTURE_UNSUPPORTED = 900
};

extern "C" {
// Whether these bytes lie within one allocation on the card.
bool shimIsOnCard(const void* first, size_t bytes);
// Whether work that is no launch can be given to this stream now.
int shimRefusal(void* stream);
}

// Whether a matrix, stored by columns, lies on the card.
static inline bool is_on_card(const double* first, long rows, long columns, long stride) {
    return rows > 0 && columns > 0 && stride >= rows && shimIsOnCard(first, sizeof(double) * ((columns - 1) * stride + rows));
}

// A handle of cuBLAS or cuSOLVER.
struct Handle {
    void* stream;

    // Our own stream does not wait for the default one, so work that was left there would race with ours.
    bool is_ready() const { return stream && shimRefusal(stream) == SUCCESS; }
};

static inline std::string setting(const char* name) { return getenv(name) ? getenv(name) : ""; }

template <typename Value>
static int give(Value* place, Value value) {
    *place = value;
    return SUCCESS;
}
