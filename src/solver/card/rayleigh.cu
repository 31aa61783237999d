// The paper's cost, from the moments. objective/rayleigh.rs has the formulas, under the same letters.
//
// A mode is PARTS functions. A complex entry a + ib of a matrix is the real block (a, b; -b, a), so that products and
// adjoints are those of real matrices, and a trace is PARTS times too large. Entries between two groups are zero.

enum { ALONG_RESIDUAL = SPARE, ALONG_MODES, PULL, GRAM, ELEMENTS, WHITENING, MISS, SQUARES, DIVIDED, WORK, PLACES };
static_assert(PLACES <= MATRICES, "objective.rs reserves too few matrices");

// Phi* Phi, Phi* Psi or Psi* Psi, from the moments of the real functions.
template <typename Formula>
__device__ auto of_modes(const Arguments& a, Formula real) {
    const Aim* aims = a.aims;
    return [=](int i, int j) {
        if (aims[i].group != aims[j].group) return 0.0;
        return PARTS == 1 ? real(i, j) : real(i, j) + (i % 2 == j % 2 ? 1 : -1) * real(i ^ 1, j ^ 1);
    };
}

// The targets, on the diagonal.
__device__ double target(const Arguments& a, int i, int j) {
    return i == j ? a.aims[i].re : PARTS == 2 && i == (j ^ 1) ? (i < j ? 1 : -1) * a.aims[i].im : 0;
}

// Twice the derivative by a mode's squared norm, of the terms that depend on that alone.
__device__ double on_norm(const Arguments& a, int function) {
    const double norm = matrix(a, GRAM)(function, function), slope = 4 * a.settings->norm * (norm - 1);
    if (!IS_RELATIVE) return slope;
    const double penalty = sum_of(PARTS, [&](int part) { return penalty_of(a, function / PARTS * PARTS + part); });
    return slope - 2 * penalty_weight(a, function) * penalty / norm;
}

// By one thread, given E* E W.
__device__ void write_statistics(const Arguments& a, Matrix squared_residuals) {
    double *statistics = statistics_of(a), cost = 0, total = 0;
    for (int first = 0, end = 0; first < FUNCTIONS; first = end) {
        double sum = 0;
        for (; end < FUNCTIONS && a.aims[end].group == a.aims[first].group; end++) sum += squared_residuals(end, end);
        statistics[1 + a.aims[first].group] = sqrt(fabs(sum) / (end - first));
        total += sum / PARTS;
    }
    for (int i = 0; i < FUNCTIONS; i++) {
        const double excess = matrix(a, GRAM)(i, i) - 1;
        cost += (matrix(a, DIVIDED)(i, i) / 2 + a.settings->norm * excess * excess) / PARTS;
        if (a.batch.pairs) cost += penalty_weight(a, i) * penalty_of(a, i);
    }
    statistics[0] = cost;
    finish_assessment(a, FUNCTIONS / PARTS, total);
}

KERNEL(assess) {
    const Matrix s = matrix(a, GRAM), h = matrix(a, ELEMENTS), r = matrix(a, QUOTIENT), w = matrix(a, METRIC);
    const Matrix x = matrix(a, WHITENING), m = matrix(a, MISS), t = matrix(a, DIVIDED), p = matrix(a, PULL);
    const Matrix squares = matrix(a, SQUARES), work = matrix(a, WORK);
    const auto mu = [&](int i, int j) { return target(a, i, j); };
    const auto on_target = [&](int i) { return 2 * a.aims[i].weight; };
    const double on_residual = 2 * a.settings->residual;
    if (a.batch.pairs) measure_jumps(a);

    s << of_modes(a, moments(a, 0, 0));
    h << of_modes(a, moments(a, 0, 1));
    whiten(s, work, x);
    w << product(transposed(x), x);
    r << product(w, h);
    m << [&](int i, int j) { return r(i, j) - mu(i, j); };
    // E* E = G - H* R.
    squares << [&](int i, int j) { return of_modes(a, moments(a, 1, 1))(i, j) - product(transposed(h), r)(i, j); };
    work << product(s, m);
    x << [&](int i, int j) { return on_residual * squares(i, j) + on_target(i) * product(transposed(m), work)(i, j); };
    t << product(x, w);
    p << [&](int i, int j) { return on_target(i) * product(m, w)(i, j); };
    matrix(a, ALONG_RESIDUAL) << [&](int i, int j) { return on_target(i) * m(j, i) - on_residual * r(j, i); };
    matrix(a, ALONG_MODES) << [&](int i, int j) {
        return (i == j ? on_norm(a, i) : 0) - product(w, t)(i, j) - product(transposed(mu), p)(i, j);
    };
    work << product(squares, w);
    if (threadIdx.x == 0) write_statistics(a, work);
}

// The cost's derivatives by an entry of Psi and of Phi, given that point's rows of E W and of Phi.
__device__ double on_image(const Arguments& a, const double* dual, const double* values, int function) {
    return 2 * a.settings->residual * dual[function] + row_times(values, matrix(a, PULL), function);
}

__device__ double on_value(const Arguments& a, const double* dual, const double* values, int function) {
    return row_times(dual, matrix(a, ALONG_RESIDUAL), function) + row_times(values, matrix(a, ALONG_MODES), function);
}
