// Stands in for libnvrtc. "Compiling" builds runner.cpp around the kernel with g++, and the code is that program's path.
//
// SHIM_RUNNER is the path of runner.cpp, and SHIM_FLAGS holds more flags for g++.

#include "shim.h"

extern "C" {

int nvrtcVersion(int* major, int* minor) { return give(major, 12) | give(minor, 4); }
int nvrtcCreateProgram(std::string** program, const char* source, ...) {
    *program = new std::string(scratch_file("kernel"));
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
// dfdx links these, for operations that our engine keeps clear of.
int nvrtcGetPTXSize(void*, size_t*) { return COMPILATION; }
int nvrtcGetPTX(void*, char*) { return COMPILATION; }
}
