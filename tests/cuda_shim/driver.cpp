// Stands in for libcuda and libnvrtc, so that the very code that drives a GPU can be tested without one.
// "Compiling" builds runner.cpp around the kernel with g++, and a launch runs that program.
//
// SHIM_DIR is a scratch folder, SHIM_RUNNER the path of runner.cpp, and SHIM_FLAGS more flags for g++.
// SHIM_FAULT plays a broken card: `memory`, `old-driver`, `wrong-results`, `mismatch` or `no-card`.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <atomic>
#include <map>
#include <mutex>
#include <string>

enum {
    SUCCESS = 0, INVALID_VALUE = 1, OUT_OF_MEMORY = 2, COMPILATION = 6, NO_DEVICE = 100, INVALID_IMAGE = 200,
    LAUNCH_FAILED = 719, DRIVER_MISMATCH = 803
};

struct Function {
    std::string program, name, signature;
};

static std::mutex lock;
static std::map<char*, size_t> allocations;
static int handle;

static std::string setting(const char* name) { return getenv(name) ? getenv(name) : ""; }

static std::string scratch_file() {
    static std::atomic<int> count;
    return setting("SHIM_DIR") + "/" + std::to_string(getpid()) + "-" + std::to_string(count++);
}

// The size of the allocation that starts here, or 0.
static size_t size_at(void* pointer) {
    std::lock_guard<std::mutex> guard(lock);
    const auto found = allocations.find((char*)pointer);
    return found == allocations.end() ? 0 : found->second;
}

template <typename Value>
static int give(Value* place, Value value) {
    *place = value;
    return SUCCESS;
}

extern "C" {

int nvrtcVersion(int* major, int* minor) { return give(major, 12) | give(minor, 4); }
int nvrtcCreateProgram(std::string** program, const char* source, ...) {
    *program = new std::string(scratch_file());
    FILE* file = fopen((**program + ".cu").c_str(), "w");
    return !file || fputs(source, file) < 0 || fclose(file);
}
int nvrtcCompileProgram(std::string* program, ...) {
    const std::string command = "g++ -std=c++17 -O1 -pthread " + setting("SHIM_FLAGS") + " -DKERNEL_SOURCE='\"" + *program +
                                ".cu\"' \"$SHIM_RUNNER\" -o '" + *program + "'";
    return system(command.c_str()) ? COMPILATION : SUCCESS;
}
int nvrtcGetCUBINSize(std::string* program, size_t* size) { return give(size, program->size() + 1); }
int nvrtcGetCUBIN(std::string* program, char* code) { return !strcpy(code, program->c_str()); }
int nvrtcGetProgramLogSize(void*, size_t* size) { return give(size, (size_t)1); }
int nvrtcGetProgramLog(void*, char* log) { return give(log, '\0'); }
int nvrtcDestroyProgram(std::string** program) { return delete *program, SUCCESS; }

int cuInit(unsigned) {
    return setting("SHIM_FAULT") == "mismatch" ? DRIVER_MISMATCH : setting("SHIM_FAULT") == "no-card" ? NO_DEVICE : SUCCESS;
}
int cuDriverGetVersion(int* version) { return give(version, 12040); }
int cuDeviceGetCount(int* count) { return give(count, 1); }
int cuDeviceGet(int* device, int ordinal) { return give(device, ordinal); }
int cuDeviceGetName(char* name, int size, int) { return snprintf(name, size, "Host shim, not a GPU") < 0; }
// Attribute 75 is the major compute capability.
int cuDeviceGetAttribute(int* value, int attribute, int) { return give(value, attribute == 75 ? 8 : 0); }
int cuDeviceTotalMem_v2(size_t* bytes, int) { return give(bytes, (size_t)1 << 30); }
int cuDevicePrimaryCtxRetain(int** context, int) { return give(context, &handle); }
int cuDevicePrimaryCtxRelease_v2(int) { return SUCCESS; }
int cuCtxGetCurrent(int** context) { return give(context, &handle); }
int cuCtxSetCurrent(void*) { return SUCCESS; }
int cuCtxSynchronize() { return SUCCESS; }
int cuStreamSynchronize(void*) { return SUCCESS; }
int cuStreamWaitEvent(void*, void*, unsigned) { return SUCCESS; }
int cuEventCreate(int** event, unsigned) { return give(event, &handle); }
int cuEventRecord(void*, void*) { return SUCCESS; }
int cuEventDestroy_v2(void*) { return SUCCESS; }

int cuMemAlloc_v2(char** pointer, size_t size) {
    if (size == 0) return INVALID_VALUE;
    if (setting("SHIM_FAULT") == "memory" && size > 1024) return OUT_OF_MEMORY;
    std::lock_guard<std::mutex> guard(lock);
    *pointer = (char*)malloc(size);
    allocations[*pointer] = size;
    return SUCCESS;
}
int cuMemFree_v2(char* pointer) {
    std::lock_guard<std::mutex> guard(lock);
    const bool known = allocations.erase(pointer);
    free(pointer);
    return known ? SUCCESS : INVALID_VALUE;
}
// All bits set is NaN. The kernel must not rely on fresh memory being zero, since buffers are reused.
int cuMemsetD8Async(void* to, unsigned char, size_t size, void*) { return size > size_at(to) || !memset(to, 0xff, size); }
int cuMemcpyHtoDAsync_v2(void* to, void* from, size_t size, void*) { return size > size_at(to) || !memcpy(to, from, size); }
int cuMemcpyDtoHAsync_v2(float* to, void* from, size_t size, void*) {
    if (size > size_at(from)) return INVALID_VALUE;
    memcpy(to, from, size);
    if (setting("SHIM_FAULT") == "wrong-results") to[0] += 1.0f;
    return SUCCESS;
}

int cuModuleLoadData(std::string** module, const char* code) {
    return setting("SHIM_FAULT") == "old-driver" ? INVALID_IMAGE : give(module, new std::string(code));
}
int cuModuleUnload(std::string* module) { return delete module, SUCCESS; }
int cuModuleGetFunction(Function** function, std::string* module, const char* name) {
    char signature[17] = "";
    FILE* output = popen(("'" + *module + "' --signature " + name).c_str(), "r");
    if (!output || !fgets(signature, sizeof signature, output) || pclose(output)) return INVALID_VALUE;
    return give(function, new Function{*module, name, signature});
}

int cuLaunchKernel(Function* function, unsigned grid, unsigned grid_y, unsigned grid_z, unsigned threads, unsigned threads_y,
                   unsigned threads_z, unsigned, void*, void** arguments, void**) {
    if (grid_y * grid_z * threads_y * threads_z != 1 || threads > 1024) return INVALID_VALUE;
    const std::string path = scratch_file();
    // The first pass hands the arguments over, and the second takes them back.
    for (const bool sending : {true, false}) {
        FILE* file = fopen(path.c_str(), sending ? "wb" : "rb");
        for (size_t at = 0; at < function->signature.size(); at++) {
            const bool is_pointer = function->signature[at] == 'p';
            int unused;
            void* data = is_pointer ? *(void**)arguments[at] : sending ? arguments[at] : &unused;
            const size_t size = is_pointer ? size_at(data) : sizeof(int);
            if (size == 0) return INVALID_VALUE;
            if (sending) fwrite(&size, sizeof size, 1, file);
            if ((sending ? fwrite(data, 1, size, file) : fread(data, 1, size, file)) != size) return LAUNCH_FAILED;
        }
        fclose(file);
        const std::string command = "'" + function->program + "' " + function->name + " " + std::to_string(grid) + " " +
                                    std::to_string(threads) + " '" + path + "'";
        if (sending && system(command.c_str())) return LAUNCH_FAILED;
    }
    return unlink(path.c_str());
}
}
