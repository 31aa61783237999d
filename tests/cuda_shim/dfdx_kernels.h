// Plain loops in place of the kernels of dfdx that our engine uses, for tensors without broadcasts. dfdx embeds PTX,
// which cannot run here, so these test the host's code on both sides and not dfdx's kernels.

#include <math.h>

#include <string>

template <typename Real>
struct Arguments {
    void** all;
    size_t count(int at) const { return *(size_t*)all[at]; }
    Real number(int at) const { return *(Real*)all[at]; }
    Real* tensor(int at) const { return *(Real**)all[at]; }
};

// A function's value and slope at x, where it has the value y. dfdx keeps only one of x and y for the slope.
template <typename Real>
static bool unary(const std::string& name, Arguments<Real> given, Real x, Real y, Real& value, Real& slope) {
    if (name == "sadd") return value = x + given.number(0), slope = 1, true;
    if (name == "smul") return value = x * given.number(0), slope = given.number(0), true;
    if (name == "negate") return value = -x, slope = -1, true;
    if (name == "square") return value = x * x, slope = 2 * x, true;
    if (name == "sin") return value = sin(x), slope = cos(x), true;
    if (name == "cos") return value = cos(x), slope = -sin(x), true;
    if (name == "tanh") return value = tanh(x), slope = 1 - y * y, true;
    if (name == "sigmoid") return value = 1 / (1 + exp(-x)), slope = y * (1 - y), true;
    return false;
}

template <typename Real>
static bool run_unary(const std::string& name, bool is_forward, Arguments<Real> given) {
    Real *input = given.tensor(2), *result = given.tensor(3), value, slope;
    const Real* output = is_forward ? nullptr : given.tensor(4);
    for (size_t i = 0; i < given.count(1); i++) {
        // Without an input, the forward kernel works in place.
        if (!unary<Real>(name, given, input ? input[i] : result[i], output ? output[i] : 0, value, slope)) return false;
        result[i] = is_forward ? value : result[i] + slope * given.tensor(5)[i];
    }
    return true;
}

template <typename Real>
static bool run_binary(bool is_product, const std::string& direction, Arguments<Real> given) {
    const bool is_left = direction == "bwd_lhs";
    for (size_t i = 0; i < given.count(1); i++) {
        if (direction == "fwd") {
            Real* result = given.tensor(6);
            const Real x = (given.tensor(4) ? given.tensor(4) : result)[i], y = (given.tensor(5) ? given.tensor(5) : result)[i];
            result[i] = is_product ? x * y : x + y;
        } else {
            if (given.count(is_left ? 6 : 7) != 1) return false;
            given.tensor(is_left ? 5 : 6)[i] += (is_product ? given.tensor(is_left ? 7 : 4)[i] : 1) * given.tensor(8)[i];
        }
    }
    return true;
}

// The sum of a whole tensor.
template <typename Real>
static bool run_sum(bool is_forward, Arguments<Real> given) {
    if (is_forward && given.count(3) != given.count(0)) return false;
    for (size_t i = 0; i < given.count(0); i++) {
        if (is_forward) given.tensor(6)[0] += given.number(2) * given.tensor(5)[i];
        if (!is_forward) given.tensor(4)[i] += given.number(2) * given.tensor(5)[0];
    }
    return true;
}

template <typename Real>
static bool run_dfdx(const std::string& name, const std::string& direction, void** arguments) {
    const Arguments<Real> given{arguments};
    if (name == "sum_to") return run_sum(direction == "fwd", given);
    if (name == "badd" || name == "bmul") return run_binary(name == "bmul", direction, given);
    return run_unary(name, direction == "fwd", given);
}

// For a name such as bmul_bwd_lhs_f32. False if there is no loop for it.
static bool run_dfdx(const std::string& kernel, void** arguments) {
    const size_t middle = kernel.find("wd_"), last = kernel.rfind('_');
    if (middle == std::string::npos) return false;
    const std::string name = kernel.substr(0, middle - 2), direction = kernel.substr(middle - 1, last - middle + 1);
    return kernel.substr(last) == "_f32" ? run_dfdx<float>(name, direction, arguments) : run_dfdx<double>(name, direction, arguments);
}
