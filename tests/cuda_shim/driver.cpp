// Stands in for libcuda, so that the very code that drives a GPU can be tested without one. A launch of our own kernel
// runs the program that nvrtc.cpp made of it.
//
// SHIM_DIR is a scratch folder. The card has memory pools, as an H100 has, unless SHIM_POOLS is `no`.
// SHIM_FAULT plays a broken card: `memory`, `old-driver`, `wrong-results`, `mismatch` or `no-card`. With `drifting`, its
// results are wrong only after the self-check.

#include <map>
#include <mutex>

#include "dfdx_kernels.h"
#include "shim.h"

enum { MAJOR_CAPABILITY = 75, MEMORY_POOLS = 115 };
// A gradient is read back in two copies.
constexpr int COPIES_OF_THE_SELF_CHECK = 2;

// One of dfdx's has no program.
struct Function {
    std::string program, name, signature;
};

static std::mutex lock;
static std::map<char*, size_t> allocations;
static int handle;

// The size of the allocation that starts here, or 0.
static size_t size_at(void* pointer) {
    std::lock_guard<std::mutex> guard(lock);
    const auto found = allocations.find((char*)pointer);
    return found == allocations.end() ? 0 : found->second;
}

static bool has_pools() { return setting("SHIM_POOLS") != "no"; }

static bool is_ptx(const std::string& code) { return code.find(".entry ") != std::string::npos; }

static int allocate(char** pointer, size_t size) {
    if (setting("SHIM_FAULT") == "memory" && size > 1024) return OUT_OF_MEMORY;
    std::lock_guard<std::mutex> guard(lock);
    // All bits set is NaN, which shows wherever fresh memory is taken for zeros.
    *pointer = (char*)memset(malloc(size + 1), 0xff, size);
    allocations[*pointer] = size;
    return SUCCESS;
}

static int release(char* pointer) {
    std::lock_guard<std::mutex> guard(lock);
    if (!allocations.erase(pointer)) return INVALID_VALUE;
    return free(pointer), SUCCESS;
}

extern "C" {

int cuInit(unsigned) {
    return setting("SHIM_FAULT") == "mismatch" ? DRIVER_MISMATCH : setting("SHIM_FAULT") == "no-card" ? NO_DEVICE : SUCCESS;
}
int cuGetErrorName(int, const char** name) { return give(name, "an error of the stand-in driver"); }
int cuGetErrorString(int error, const char** text) { return cuGetErrorName(error, text); }
int cuDriverGetVersion(int* version) { return give(version, 12040); }
int cuDeviceGetCount(int* count) { return give(count, 1); }
int cuDeviceGet(int* device, int ordinal) { return give(device, ordinal); }
int cuDeviceGetName(char* name, int size, int) { return snprintf(name, size, "Host shim, not a GPU") < 0; }
int cuDeviceGetAttribute(int* value, int attribute, int) {
    return give(value, attribute == MAJOR_CAPABILITY ? 9 : attribute == MEMORY_POOLS ? int(has_pools()) : 0);
}
int cuDeviceTotalMem_v2(size_t* bytes, int) { return give(bytes, (size_t)1 << 30); }
int cuDevicePrimaryCtxRetain(int** context, int) { return give(context, &handle); }
int cuDevicePrimaryCtxRelease_v2(int) { return SUCCESS; }
int cuCtxGetCurrent(int** context) { return give(context, &handle); }
int cuCtxSetCurrent(void*) { return SUCCESS; }
int cuCtxSynchronize() { return SUCCESS; }
int cuStreamCreate(int** stream, unsigned) { return give(stream, &handle); }
int cuStreamDestroy_v2(void*) { return SUCCESS; }
int cuStreamSynchronize(void*) { return SUCCESS; }
int cuStreamWaitEvent(void*, void*, unsigned) { return SUCCESS; }
int cuEventCreate(int** event, unsigned) { return give(event, &handle); }
int cuEventRecord(void*, void*) { return SUCCESS; }
int cuEventDestroy_v2(void*) { return SUCCESS; }

// Each kind of card refuses the other kind's calls, so a test that passes has taken the path that it meant to.
int cuMemAlloc_v2(char** pointer, size_t size) { return has_pools() || size == 0 ? INVALID_VALUE : allocate(pointer, size); }
int cuMemFree_v2(char* pointer) { return has_pools() ? INVALID_VALUE : release(pointer); }
int cuMemAllocAsync(char** pointer, size_t size, void*) { return has_pools() ? allocate(pointer, size) : NOT_SUPPORTED; }
int cuMemFreeAsync(char* pointer, void*) { return has_pools() ? release(pointer) : NOT_SUPPORTED; }

int cuMemsetD8_v2(void* to, unsigned char byte, size_t size) { return size > size_at(to) || !memset(to, byte, size); }
int cuMemcpyHtoD_v2(void* to, void* from, size_t size) { return size > size_at(to) || !memcpy(to, from, size); }
int cuMemcpyDtoD_v2(void* to, void* from, size_t size) { return size > size_at(from) || cuMemcpyHtoD_v2(to, from, size); }
int cuMemcpyDtoH_v2(float* to, void* from, size_t size) {
    static std::atomic<int> copies;
    if (size > size_at(from)) return INVALID_VALUE;
    memcpy(to, from, size);
    const bool has_drifted = setting("SHIM_FAULT") == "drifting" && copies++ >= COPIES_OF_THE_SELF_CHECK;
    if (setting("SHIM_FAULT") == "wrong-results" || has_drifted) to[0] += 1.0f;
    return SUCCESS;
}
int cuMemsetD8Async(void* to, unsigned char byte, size_t size, void*) { return cuMemsetD8_v2(to, byte, size); }
int cuMemcpyHtoDAsync_v2(void* to, void* from, size_t size, void*) { return cuMemcpyHtoD_v2(to, from, size); }
int cuMemcpyDtoDAsync_v2(void* to, void* from, size_t size, void*) { return cuMemcpyDtoD_v2(to, from, size); }
int cuMemcpyDtoHAsync_v2(float* to, void* from, size_t size, void*) { return cuMemcpyDtoH_v2(to, from, size); }

int cuModuleLoad(void*, const char*) { return NOT_SUPPORTED; }
int cuModuleLoadData(std::string** module, const char* code) {
    const bool is_for_another_card = is_ptx(code) && !strstr(code, ".target sm_90");
    return setting("SHIM_FAULT") == "old-driver" || is_for_another_card ? INVALID_IMAGE : give(module, new std::string(code));
}
int cuModuleUnload(std::string* module) { return delete module, SUCCESS; }
int cuModuleGetFunction(Function** function, std::string* module, const char* name) {
    if (is_ptx(*module)) {
        const bool has_it = module->find(".entry " + std::string(name) + "(") != std::string::npos;
        return has_it ? give(function, new Function{"", name, ""}) : NOT_FOUND;
    }
    char signature[17] = "";
    FILE* output = popen(("'" + *module + "' --signature " + name).c_str(), "r");
    if (!output || !fgets(signature, sizeof signature, output) || pclose(output)) return INVALID_VALUE;
    return give(function, new Function{*module, name, signature});
}

int cuLaunchKernel(Function* function, unsigned grid, unsigned grid_y, unsigned grid_z, unsigned threads, unsigned threads_y,
                   unsigned threads_z, unsigned, void*, void** arguments, void**) {
    if (grid_y * grid_z * threads_y * threads_z != 1 || threads > 1024) return INVALID_VALUE;
    if (function->program.empty()) return run_dfdx(function->name, arguments) ? SUCCESS : LAUNCH_FAILED;
    const std::string path = scratch_file("launch");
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
