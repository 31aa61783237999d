// From the matrices that `assess` left to the cotangents of the network's outputs, and to the sampler's tallies.

// A point's rows of E, of E W and of Phi W.
__device__ double* rows_of(const Arguments& a, int point, int which) { return a.rows + ((Index)point * 3 + which) * FUNCTIONS; }

// The cost's derivatives by the channels of a function at a point of the volume.
__device__ void write_bar(const Arguments& a, int point, int function, double* bar) {
    const Coefficients& own = a.batch.coefficients[point];
    const double *dual = rows_of(a, point, 1), *values = sample_of(a.batch, point), image = on_image(a, dual, values, function);
    double value = on_value(a, dual, values, function) + own.on_value * image;
    if (HAS_IMAGINARY) value += (function % 2 ? -1 : 1) * own.imaginary * on_image(a, dual, values, function ^ 1);
    for (int c = 1; c < LAST; c++) bar[c] = 0;
    bar[0] = own.root * value, bar[LAST] = own.root * own.on_operator * image;
}

// Channel c of the cotangent of one factor of a product, given the `other` factor and the product's cotangent.
__device__ double times_adjoint(const double* other, const double* bar, int c) {
    if (c == 0) return sum_of(CHANNELS, [&](int k) { return other[k] * bar[k]; });
    return other[0] * bar[c] + (c < LAST ? 2 * other[c] * bar[LAST] : 0);
}

// A change of the envelope's exponent changes each function by itself times that.
__device__ double on_output(const Arguments& a, int point, int unit, int c) {
    const auto bar = [&](int function) { return jet_of(a.bars, point, function); };
    if (unit < FUNCTIONS) return times_adjoint(factor_of(a.batch, point), bar(unit), c);
    return sum_of(FUNCTIONS, [&](int function) { return times_adjoint(jet_of(a.batch.functions, point, function), bar(function), c); });
}

// Where points are needed: half by the modes, half by their residuals.
__device__ double importance(const Arguments& a, int point) {
    const double modes = sum_of(FUNCTIONS, [&](int k) { return sample_of(a.batch, point)[k] * rows_of(a, point, 2)[k]; });
    const double residuals = sum_of(FUNCTIONS, [&](int k) { return rows_of(a, point, 0)[k] * rows_of(a, point, 1)[k]; });
    return modes / fmax(a.totals[0], TINY) + residuals / fmax(a.totals[1], TINY);
}

// A point's term in an entry of `Sampler::tallies`.
__device__ double tally_term(const Arguments& a, int point, int entry) {
    const double *origin = origin_of(a.batch, point), share = a.importance[point];
    if (SAMPLER == VEGAS) return bin_of(origin[entry / BINS]) == entry % BINS ? share : 0;
    const auto y = [&](int k) { return k < DIM ? origin[2 * CUBE + k] : 1; };
    return share * (entry < TALLIES - 1 ? y(entry / (DIM + 1)) * y(entry % (DIM + 1)) : share);
}

__device__ void write_rows(const Arguments& a, int first) {
    in_chunk(first, FUNCTIONS, [&](int point, int function) {
        const double* sample = sample_of(a.batch, point);
        rows_of(a, point, 0)[function] = sample[FUNCTIONS + function] - row_times(sample, matrix(a, QUOTIENT), function);
        if (TALLIES) rows_of(a, point, 2)[function] = row_times(sample, matrix(a, METRIC), function);
    });
    in_chunk(first, FUNCTIONS, [&](int point, int function) {
        rows_of(a, point, 1)[function] = row_times(rows_of(a, point, 0), matrix(a, METRIC), function);
    });
}

KERNEL(pull_back) {
    EACH_CHUNK(first, all_points(a.batch)) {
        const bool is_inside = first < a.batch.points;
        if (is_inside) write_rows(a, first);
        in_chunk(first, FUNCTIONS, [&](int point, int function) {
            double* bar = jet_of(a.bars, point, function);
            if (is_inside) return write_bar(a, point, function, bar);
            for (int c = 0; c < CHANNELS; c++) bar[c] = on_face(a, point, function, c);
        });
        in_chunk(first, OUTPUTS * BACKWARD_CHANNELS, [&](int point, int item) {
            const int unit = item / BACKWARD_CHANNELS, c = item % BACKWARD_CHANNELS;
            entry_of(a.cotangents, OUTPUTS, point, unit, c) = on_output(a, point, unit, c);
        });
        if (!TALLIES || !is_inside) continue;
        in_chunk(first, 1, [&](int point, int) { a.importance[point] = importance(a, point); });
        add_chunk(a.partial_tallies, TALLIES, first, [&](int point, int entry) { return tally_term(a, point, entry); });
    }
}

KERNEL(tally) {
    EACH(entry, TALLIES) a.tallies[entry] += total_of(a.batch, a.partial_tallies, TALLIES, entry);
}
