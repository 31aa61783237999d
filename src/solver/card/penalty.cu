// The paper's penalty on the jumps between opposite faces: see objective/periodicity.rs.

// A channel of a function at a point on a face, less that at the opposite point.
__device__ double jump(const Batch& batch, int point, int function, int channel) {
    const int opposite = point < batch.points + batch.pairs ? point + batch.pairs : point - batch.pairs;
    return jet_of(batch.functions, point, function)[channel] - jet_of(batch.functions, opposite, function)[channel];
}

__device__ int pairs_along(const Batch& batch, int axis) { return (batch.pairs - axis + DIM - 1) / DIM; }

// For each function and axis, the mean of the squared jumps.
__device__ void measure_jumps(const Arguments& a) {
    EACH_IN_BLOCK(item, FUNCTIONS * DIM) {
        const int function = item / DIM, axis = item % DIM, count = pairs_along(a.batch, axis);
        const auto square = [&](int at) {
            const double size = jump(a.batch, a.batch.points + axis + at / LAST * DIM, function, at % LAST);
            return size * size;
        };
        a.jumps[item] = sum_of(count * LAST, square) / count;
    }
    __syncthreads();
}

// A function's penalty, before any division by its norm.
__device__ double penalty_of(const Arguments& a, int function) {
    const double* squares = a.jumps + function * DIM;
    return sum_of(DIM, [&](int axis) { return IS_UNSQUARED ? sqrt(squares[axis]) : squares[axis]; });
}

// What multiplies that in the cost.
__device__ double penalty_weight(const Arguments& a, int function) {
    const int first = function / PARTS * PARTS;
    const double norm = sum_of(PARTS, [&](int part) { return moments(a, 0, 0)(first + part, first + part); });
    return a.settings->boundary / (IS_RELATIVE ? norm : 1);
}

// The cost's derivative by a channel of a function at a point on a face.
__device__ double on_face(const Arguments& a, int point, int function, int channel) {
    const int axis = (point - a.batch.points) % a.batch.pairs % DIM;
    const double slope = IS_UNSQUARED ? 0.5 / sqrt(fmax(a.jumps[function * DIM + axis], TINY)) : 1;
    const double pull = 2 * penalty_weight(a, function) * slope / pairs_along(a.batch, axis);
    return channel == LAST ? 0 : pull * jump(a.batch, point, function, channel);
}
