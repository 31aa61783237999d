// Stands in for libcusolver: Cholesky's method on a lower triangle, with the real library's demands.

#include <math.h>

#include "shim.h"

enum { INVALID_ARGUMENT = 3, LOWER = 0 };

static int workspace_for(int n) { return 3 * n + 5; }

static bool is_valid(Handle* handle, int triangle, int n, const double* a, int lda, const int* status) {
    return handle->is_ready() && triangle == LOWER && is_on_card(a, n, n, lda) && shimIsOnCard(status, sizeof(int));
}

extern "C" {

int cusolverDnCreate(Handle** handle) { return give(handle, new Handle{}); }
int cusolverDnDestroy(Handle* handle) { return delete handle, SUCCESS; }
int cusolverDnSetStream(Handle* handle, void* stream) { return give(&handle->stream, stream); }
int cusolverDnDpotrf_bufferSize(Handle*, int, int n, double*, int, int* entries) { return give(entries, workspace_for(n)); }

// That the matrix is not positive definite shows in `status` alone. The other triangle may be used as workspace.
int cusolverDnDpotrf(Handle* handle, int triangle, int n, double* a, int lda, double* workspace, int entries, int* status) {
    const bool has_room = entries >= workspace_for(n) && is_on_card(workspace, entries, 1, entries);
    if (!is_valid(handle, triangle, n, a, lda, status) || !has_room) return INVALID_ARGUMENT;
    for (long j = 0; j < n; j++) {
        double* column = a + j * lda;
        for (long k = 0; k < j; k++) {
            for (long i = j; i < n; i++) column[i] -= a[i + k * lda] * a[j + k * lda];
            column[k] = NAN;
        }
        if (!(column[j] > 0)) return give(status, int(j + 1));
        const double root = sqrt(column[j]);
        for (long i = j; i < n; i++) column[i] /= root;
    }
    return give(status, 0);
}

int cusolverDnDpotrs(Handle* handle, int triangle, int n, int sides, const double* a, int lda, double* b, int ldb, int* status) {
    if (!is_valid(handle, triangle, n, a, lda, status) || sides != 1 || !is_on_card(b, n, 1, ldb)) return INVALID_ARGUMENT;
    for (long j = 0; j < n; j++) {
        b[j] /= a[j + j * lda];
        for (long i = j + 1; i < n; i++) b[i] -= a[i + j * lda] * b[j];
    }
    for (long j = n - 1; j >= 0; j--) {
        for (long i = j + 1; i < n; i++) b[j] -= a[i + j * lda] * b[i];
        b[j] /= a[j + j * lda];
    }
    return give(status, 0);
}
}
