// Stands in for libcublas: the matrix products of dfdx and of the normal equations, with the real library's demands on
// their layout.

#include <algorithm>

#include "shim.h"

enum { NOT_INITIALIZED = 1, INVALID_ARGUMENT = 7, LOWER = 0 };

// C = α op(A) op(B) + β C, by columns.
template <typename Real>
static int gemm(int turn_a, int turn_b, int m, int n, int k, Real alpha, const Real* a, int lda, const Real* b, int ldb, Real beta,
                Real* c, int ldc) {
    if (lda < std::max(1, turn_a ? k : m) || ldb < std::max(1, turn_b ? n : k) || ldc < std::max(1, m)) return INVALID_ARGUMENT;
    for (long j = 0; j < n; j++) {
        for (long i = 0; i < m; i++) {
            Real sum = 0;
            for (long l = 0; l < k; l++) sum += a[turn_a ? l + i * lda : i + l * lda] * b[turn_b ? j + l * ldb : l + j * ldb];
            c[i + j * ldc] = alpha * sum + (beta == 0 ? 0 : beta * c[i + j * ldc]);
        }
    }
    return SUCCESS;
}

#define GEMM(NAME, Real)                                                                                                   \
    int NAME(void*, int turn_a, int turn_b, int m, int n, int k, Real* alpha, Real* a, int lda, Real* b, int ldb, Real* beta, \
             Real* c, int ldc) {                                                                                           \
        return gemm(turn_a, turn_b, m, n, k, *alpha, a, lda, b, ldb, *beta, c, ldc);                                       \
    }

extern "C" {

int cublasCreate_v2(Handle** handle) {
    return setting("SHIM_FAULT") == "no-libraries" ? NOT_INITIALIZED : give(handle, new Handle{});
}
int cublasDestroy_v2(Handle* handle) { return delete handle, SUCCESS; }
int cublasSetStream_v2(Handle* handle, void* stream) { return give(&handle->stream, stream); }
GEMM(cublasSgemm_v2, float)
GEMM(cublasDgemm_v2, double)

// One triangle of C = α op(A) op(A)ᵀ + β C. The other is not touched.
int cublasDsyrk_v2(Handle* handle, int triangle, int turn, int n, int k, const double* alpha, const double* a, int lda, const double* beta,
                   double* c, int ldc) {
    const bool is_valid = is_on_card(a, turn ? k : n, turn ? n : k, lda) && is_on_card(c, n, n, ldc);
    if (!handle->is_ready() || !is_valid || shimIsOnCard(alpha, 1) || shimIsOnCard(beta, 1)) return INVALID_ARGUMENT;
    const auto row = [&](long i) { return a + (turn ? i * lda : i); };
    for (long j = 0; j < n; j++) {
        const long first = triangle == LOWER ? j : 0, end = triangle == LOWER ? n : j + 1;
        gemm(turn, !turn, end - first, 1, k, *alpha, row(first), lda, row(j), lda, *beta, c + first + j * ldc, ldc);
    }
    return SUCCESS;
}

// y = α op(A) x + β y, for an A of m rows and n columns.
int cublasDgemv_v2(Handle* handle, int turn, int m, int n, const double* alpha, const double* a, int lda, const double* x, int x_step,
                   const double* beta, double* y, int y_step) {
    const int inputs = turn ? m : n, outputs = turn ? n : m;
    const bool is_valid = is_on_card(a, m, n, lda) && is_on_card(x, inputs, 1, inputs) && is_on_card(y, outputs, 1, outputs);
    if (!handle->is_ready() || !is_valid || x_step != 1 || y_step != 1) return INVALID_ARGUMENT;
    return gemm(turn, 0, outputs, 1, inputs, *alpha, a, lda, x, inputs, *beta, y, outputs);
}
}
