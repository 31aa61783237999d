// Stands in for libcuda, so that the very code that drives a GPU can be tested without one. A launch of our own kernel
// calls the library that nvrtc.cpp made of it. It refuses what the driver's manual forbids, and some more.
//
// SHIM_DIR is a scratch folder. The card has memory pools, as an H100 has, unless SHIM_POOLS is `no`.
// SHIM_FAULT plays a broken card: `memory`, `old-driver`, `old-card`, `no-libraries`, `wrong-results`, `mismatch` or
// `no-card`. With `drifting`, its results in f32 are wrong only after the self-check. With `lost` and `filled`, it stops
// working or has no more memory after STEPS_BEFORE_A_FAULT steps.

#include <dlfcn.h>

#include <map>
#include <mutex>
#include <vector>

#include "dfdx_kernels.h"
#include "kernel.h"
#include "shim.h"

enum { MAJOR_CAPABILITY = 75, MINOR_CAPABILITY = 76, MEMORY_POOLS = 115 };
// A gradient is read back in two copies.
constexpr int COPIES_OF_THE_SELF_CHECK = 2;
constexpr int STEPS_BEFORE_A_FAULT = 150;

void run_kernel(const Entry& entry, unsigned blocks, unsigned threads, const void* arguments);

// One of dfdx's has no entry.
struct Function {
    const Entry* entry;
    std::string name;
};

// The driver copies the arguments when the launch is recorded.
struct Launch {
    const Entry* entry;
    unsigned blocks, threads;
    std::string arguments;

    void run() const { run_kernel(*entry, blocks, threads, arguments.data()); }
};

typedef std::vector<Launch> Graph;

// What this thread has asked for, which tests read by shimCount.
enum { COPIES, ALLOCATIONS, LAUNCHES, REPLAYS, KINDS };
static thread_local long counts[KINDS];
static thread_local void* current_context;
// The stream that this thread is recording, and what it has so far.
static thread_local void* recorded_stream;
static thread_local Graph recording;

static std::atomic<int> replays;
static std::mutex lock;
static std::map<const char*, size_t> allocations;
static int handle;

static bool has_pools() { return setting("SHIM_POOLS") != "no"; }

static bool is_ptx(const std::string& code) { return code.find(".entry ") != std::string::npos; }

static bool has_failed_as(const char* fault) { return replays >= STEPS_BEFORE_A_FAULT && setting("SHIM_FAULT") == fault; }

static int allocate(char** pointer, size_t size) {
    if (const int refusal = shimRefusal(nullptr)) return refusal;
    if ((setting("SHIM_FAULT") == "memory" && size > 1024) || has_failed_as("filled")) return OUT_OF_MEMORY;
    std::lock_guard<std::mutex> guard(lock);
    // All bits set is NaN, which shows wherever fresh memory is taken for zeros.
    *pointer = (char*)memset(malloc(size + !size), 0xff, size);
    allocations[*pointer] = size;
    return counts[ALLOCATIONS]++, SUCCESS;
}

static int release(char* pointer) {
    std::lock_guard<std::mutex> guard(lock);
    const auto found = allocations.find(pointer);
    if (found == allocations.end() || recorded_stream) return INVALID_VALUE;
    allocations.erase(found);
    return free(pointer), SUCCESS;
}

static int copy(void* to, bool is_to_card, const void* from, bool is_from_card, size_t size) {
    if (const int refusal = shimRefusal(nullptr)) return refusal;
    if (shimIsOnCard(to, size) != is_to_card || shimIsOnCard(from, size) != is_from_card) return INVALID_VALUE;
    return memcpy(to, from, size), counts[COPIES]++, SUCCESS;
}

extern "C" {

long shimCount(int kind) { return counts[kind]; }

bool shimIsOnCard(const void* first, size_t bytes) {
    std::lock_guard<std::mutex> guard(lock);
    auto found = allocations.upper_bound((const char*)first);
    return found-- != allocations.begin() && (const char*)first + bytes <= found->first + found->second;
}

// While a thread records, it may launch and do nothing else.
int shimRefusal(void*) {
    return has_failed_as("lost") ? LAUNCH_FAILED : !current_context ? INVALID_CONTEXT : recorded_stream ? CAPTURE_UNSUPPORTED : SUCCESS;
}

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
    const int capability = setting("SHIM_FAULT") == "old-card" ? 35 : 90;
    if (attribute == MAJOR_CAPABILITY || attribute == MINOR_CAPABILITY) return give(value, attribute == MAJOR_CAPABILITY ? capability / 10 : capability % 10);
    return give(value, int(attribute == MEMORY_POOLS && has_pools()));
}
int cuDeviceTotalMem_v2(size_t* bytes, int) { return give(bytes, (size_t)1 << 30); }
int cuDevicePrimaryCtxRetain(int** context, int) { return give(context, &handle); }
int cuDevicePrimaryCtxRelease_v2(int) { return SUCCESS; }
int cuCtxGetCurrent(void** context) { return give(context, current_context); }
int cuCtxSetCurrent(void* context) { return give(&current_context, context); }
int cuCtxSynchronize() { return shimRefusal(nullptr); }
int cuStreamCreate(int** stream, unsigned) { return shimRefusal(nullptr) ?: give(stream, new int); }
int cuStreamDestroy_v2(int* stream) { return delete stream, SUCCESS; }
int cuStreamSynchronize(void* stream) { return shimRefusal(stream); }
int cuStreamWaitEvent(void* stream, void*, unsigned) { return shimRefusal(stream); }
int cuEventCreate(int** event, unsigned) { return give(event, &handle); }
int cuEventRecord(void*, void* stream) { return shimRefusal(stream); }
int cuEventDestroy_v2(void*) { return SUCCESS; }

// Each kind of card refuses the other kind's calls, so a test that passes has taken the path that it meant to.
int cuMemAlloc_v2(char** pointer, size_t size) { return has_pools() || size == 0 ? INVALID_VALUE : allocate(pointer, size); }
int cuMemFree_v2(char* pointer) { return has_pools() ? INVALID_VALUE : release(pointer); }
int cuMemAllocAsync(char** pointer, size_t size, void*) { return has_pools() ? allocate(pointer, size) : NOT_SUPPORTED; }
int cuMemFreeAsync(char* pointer, void*) { return has_pools() ? release(pointer) : NOT_SUPPORTED; }

int cuMemsetD8_v2(void* to, unsigned char byte, size_t size) { return !shimIsOnCard(to, size) || !memset(to, byte, size); }
int cuMemcpyHtoD_v2(void* to, void* from, size_t size) { return copy(to, true, from, false, size); }
int cuMemcpyDtoD_v2(void* to, void* from, size_t size) { return copy(to, true, from, true, size); }
int cuMemcpyDtoH_v2(float* to, void* from, size_t size) {
    static std::atomic<int> copies;
    if (const int refusal = copy(to, false, from, true, size)) return refusal;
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
    if (setting("SHIM_FAULT") == "old-driver" || is_for_another_card) return INVALID_IMAGE;
    return shimRefusal(nullptr) ?: give(module, new std::string(code));
}
int cuModuleUnload(std::string* module) { return delete module, SUCCESS; }
int cuModuleGetFunction(Function** function, std::string* module, const char* name) {
    if (const int refusal = shimRefusal(nullptr)) return refusal;
    if (is_ptx(*module)) {
        const bool has_it = module->find(".entry " + std::string(name) + "(") != std::string::npos;
        return has_it ? give(function, new Function{nullptr, name}) : NOT_FOUND;
    }
    void* library = dlopen(module->c_str(), RTLD_NOW);
    const auto entry = library ? (const Entry*)dlsym(library, (name + std::string("_entry")).c_str()) : nullptr;
    return entry ? give(function, new Function{entry, name}) : NOT_FOUND;
}

int cuLaunchKernel(Function* function, unsigned blocks, unsigned grid_y, unsigned grid_z, unsigned threads, unsigned threads_y,
                   unsigned threads_z, unsigned, void* stream, void** arguments, void**) {
    const Entry* entry = function->entry;
    if (grid_y * grid_z * threads_y * threads_z != 1 || threads > (entry ? entry->most_threads : 1024)) return INVALID_VALUE;
    if (!entry) return run_dfdx(function->name, arguments) ? SUCCESS : LAUNCH_FAILED;
    if (blocks * threads == 0 || entry->argument_bytes > 4096) return INVALID_VALUE;
    const Launch launch{entry, blocks, threads, std::string((const char*)arguments[0], entry->argument_bytes)};
    if (stream && stream == recorded_stream) return recording.push_back(launch), SUCCESS;
    return shimRefusal(stream) ?: (launch.run(), counts[LAUNCHES]++, SUCCESS);
}

int cuStreamBeginCapture_v2(void* stream, int) {
    return !stream ? CAPTURE_UNSUPPORTED : shimRefusal(stream) ?: give(&recorded_stream, stream);
}
int cuStreamEndCapture(void* stream, Graph** graph) {
    if (!stream || stream != recorded_stream) return ILLEGAL_STATE;
    recorded_stream = nullptr;
    return give(graph, new Graph(std::move(recording)));
}
int cuGraphInstantiateWithFlags(Graph** executable, Graph* graph, unsigned long long flags) {
    return flags ? NOT_SUPPORTED : give(executable, new Graph(*graph));
}
int cuGraphLaunch(Graph* executable, void* stream) {
    if (const int refusal = shimRefusal(stream)) return refusal;
    for (const Launch& launch : *executable) launch.run();
    return replays++, counts[REPLAYS]++, SUCCESS;
}
int cuGraphDestroy(Graph* graph) { return delete graph, SUCCESS; }
int cuGraphExecDestroy(Graph* executable) { return delete executable, SUCCESS; }
}
