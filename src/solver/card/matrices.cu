// Matrices of FUNCTIONS by FUNCTIONS, which the threads of one block work on together. A matrix, or a formula for one,
// is anything that gives its entry (i, j).

struct Matrix {
    double* first;

    __device__ double& operator()(int i, int j) const { return first[i * FUNCTIONS + j]; }

    // An entry of the formula may read the same entry of this matrix, and no other.
    template <typename Formula>
    __device__ void operator<<(Formula formula) const {
        EACH_IN_BLOCK(at, FUNCTIONS * FUNCTIONS) first[at] = formula(at / FUNCTIONS, at % FUNCTIONS);
        __syncthreads();
    }
};

// Every objective's `assess` leaves these for `pull_back`: the quotient R = S^-1 H, and the W for which the squared
// residual is Tr(E W E*), with E = Psi - Phi R. It may use the places from SPARE on as it likes.
enum { QUOTIENT, METRIC, SPARE };

__device__ Matrix matrix(const Arguments& a, int place) { return {a.matrices + place * FUNCTIONS * FUNCTIONS}; }

template <typename Formula>
__device__ auto transposed(Formula formula) {
    return [=](int i, int j) { return formula(j, i); };
}

template <typename Left, typename Right>
__device__ auto product(Left left, Right right) {
    return [=](int i, int j) { return sum_of(FUNCTIONS, [&](int k) { return left(i, k) * right(k, j); }); };
}

// An entry of a point's row times a matrix.
__device__ double row_times(const double* row, Matrix matrix, int column) {
    return sum_of(FUNCTIONS, [&](int k) { return row[k] * matrix(k, column); });
}

// Of the moments: S for (0, 0), H for (0, 1) and G for (1, 1).
__device__ auto moments(const Arguments& a, int left, int right) {
    const double* first = a.batch.moments + left * FUNCTIONS * COLUMNS + right * FUNCTIONS;
    return [=](int i, int j) { return first[i * COLUMNS + j]; };
}

// Writes the lower triangular X for which X S X* = I, by elimination in `work`. It is not finite unless S is positive definite.
template <typename Formula>
__device__ void whiten(Formula s, Matrix work, Matrix x) {
    work << s;
    x << [](int i, int j) { return double(i == j); };
    for (int k = 0; k < FUNCTIONS - 1; k++) {
        EACH_IN_BLOCK(at, (FUNCTIONS - 1 - k) * FUNCTIONS) {
            const int i = k + 1 + at / FUNCTIONS, j = at % FUNCTIONS;
            const Matrix side = j > k ? work : x;
            side(i, j) -= work(i, k) / work(k, k) * side(k, j);
        }
        __syncthreads();
    }
    x << [&](int i, int j) { return x(i, j) / sqrt(work(i, i)); };
}

// Where the step in progress leaves its cost, and after that its residuals.
__device__ double* statistics_of(const Arguments& a) { return a.statistics + *a.batch.clock * (1 + RESIDUALS); }

// Ends `assess`, by one thread: hands the step's factors to the optimiser, and moves the clock on.
__device__ void finish_assessment(const Arguments& a, double squared_modes, double squared_residuals) {
    a.totals[0] = squared_modes, a.totals[1] = squared_residuals;
    *a.factors = a.batch.schedule[(*a.batch.clock)++].factors;
}
