// Stands in for libnvrtc. "Compiling" builds a shared library with g++, and the code is that library's path.
//
// SHIM_SOURCES is the folder of kernel.h, and SHIM_FLAGS holds more flags for g++.

#include <utility>

#include "shim.h"

// A text's library is kept under the text's hash, and is put in place whole, so all tests of a run share it.
static bool build(std::string& text) {
    static std::atomic<int> count;
    const std::string library = setting("SHIM_DIR") + "/" + std::to_string(std::hash<std::string>()(text)) + ".so";
    const std::string own = library + "-" + std::to_string(getpid()) + "-" + std::to_string(count++), source = own + ".cpp";
    const std::string original = std::exchange(text, library);
    if (access(library.c_str(), F_OK) == 0) return true;
    FILE* file = fopen(source.c_str(), "w");
    if (!file) return false;
    fputs(original.c_str(), file);
    for (size_t at = 0; (at = original.find("\nKERNEL(", at)) != std::string::npos;) {
        at += strlen("\nKERNEL(");
        fprintf(file, "\nEXPORT(%s)", original.substr(at, original.find(')', at) - at).c_str());
    }
    const std::string command = "g++ -std=c++17 -O1 -shared -fPIC -fno-gnu-unique -include \"$SHIM_SOURCES/kernel.h\" $SHIM_FLAGS '" +
                                source + "' -L\"$SHIM_DIR\" -lcuda -o '" + own + "'";
    return !fclose(file) && !system(command.c_str()) && !rename(own.c_str(), library.c_str());
}

extern "C" {

int nvrtcVersion(int* major, int* minor) { return give(major, 12) | give(minor, 4); }
int nvrtcCreateProgram(std::string** program, const char* source, ...) { return give(program, new std::string(source)); }
int nvrtcCompileProgram(std::string* program, int, const char** options) {
    return !strstr(options[0], "sm_35") && build(*program) ? SUCCESS : COMPILATION;
}
int nvrtcGetCUBINSize(std::string* program, size_t* size) { return give(size, program->size() + 1); }
int nvrtcGetCUBIN(std::string* program, char* code) { return !strcpy(code, program->c_str()); }
int nvrtcGetProgramLogSize(void*, size_t* size) { return give(size, (size_t)1); }
int nvrtcGetProgramLog(void*, char* log) { return give(log, '\0'); }
int nvrtcDestroyProgram(std::string** program) { return delete *program, SUCCESS; }
// dfdx links these, for operations that our engine keeps clear of.
int nvrtcGetPTXSize(void*, size_t*) { return COMPILATION; }
int nvrtcGetPTX(void*, char*) { return COMPILATION; }
}
