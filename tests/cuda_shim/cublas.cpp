// Stands in for libcublas: the matrix products of dfdx, with the real library's demands on their layout.

#include <algorithm>

enum { SUCCESS = 0, INVALID_VALUE = 7 };

// C = α op(A) op(B) + β C, by columns.
template <typename Real>
static int gemm(int turn_a, int turn_b, int m, int n, int k, Real alpha, const Real* a, int lda, const Real* b, int ldb, Real beta,
                Real* c, int ldc) {
    if (lda < std::max(1, turn_a ? k : m) || ldb < std::max(1, turn_b ? n : k) || ldc < std::max(1, m)) return INVALID_VALUE;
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

int cublasCreate_v2(void** handle) { return *handle = handle, SUCCESS; }
int cublasDestroy_v2(void*) { return SUCCESS; }
int cublasSetStream_v2(void*, void*) { return SUCCESS; }
GEMM(cublasSgemm_v2, float)
GEMM(cublasDgemm_v2, double)
}
