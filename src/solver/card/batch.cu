// Draws a batch, and turns the network's outputs on it into the samples Phi and Psi and their moments. See
// sampling/sampler.rs, ansatz/trial.rs and objective/samples.rs.

__device__ void fill_quantiles(double* unit) {
    for (int axis = 0; axis < CUBE; axis++) unit[CUBE + axis] = normcdfinv(unit[axis]);
}

// Moves a point of the cube, and gives the map's Jacobian. The table holds the edges of each axis's bins.
__device__ double map_by_vegas(const double* table, const double* origin, double* unit) {
    double weight = 1;
    for (int axis = 0; axis < CUBE; axis++) {
        const int bin = bin_of(origin[axis]);
        const double* edge = table + axis * (BINS + 1) + bin;
        const double stretch = (edge[1] - edge[0]) * BINS;
        unit[axis] = edge[0] + (origin[axis] - (double)bin / BINS) * stretch;
        weight *= stretch;
    }
    return weight;
}

// x = centre + L z, and its weight. The table holds the weight's logarithm at the centre, the centre, and L.
__device__ double place_by_gaussian(const Batch& a, const double* z, double* x) {
    const double *centre = a.table + 1, *root = centre + DIM;
    double weight = exp(a.table[0] + 0.5 * sum_of(CUBE, [&](int k) { return z[k] * z[k]; }));
    for (int axis = 0; axis < DIM; axis++) {
        x[axis] = centre[axis] + sum_of(DIM, [&](int k) { return root[axis * DIM + k] * z[k]; });
        if (!(x[axis] >= a.bounds[2 * axis] && x[axis] <= a.bounds[2 * axis + 1])) x[axis] = centre[axis], weight = 0;
    }
    return weight;
}

// Draws a point of the volume, and gives its weight.
__device__ double place_inside(const Batch& a, Word key, int point, double* x) {
    double *origin = origin_of(a, point), *unit = origin + CUBE, weight = 1, level;
    draw_from_cube(key, a.first_index + point, a.order, a.directions, origin);
    for (int axis = 0; axis < CUBE; axis++) unit[axis] = origin[axis];
    if (SAMPLER == VEGAS) weight = map_by_vegas(a.table, origin, unit);
    if (SAMPLER == NORMAL || CUBE > DIM) fill_quantiles(unit);
    if (SAMPLER == NORMAL) return place_by_gaussian(a, unit + CUBE, x);
    spread(unit, x);
    test_inside(x, &level);
    if (level > 0) return weight;
    move_inside(x, x);
    return 0;
}

// The axes take turns among the pairs.
__device__ void place_on_face(const Batch& a, Word key, int point, double* x) {
    const int pair = (point - a.points) % a.pairs, side = (point - a.points) / a.pairs, axis = pair % DIM;
    const double* ends = a.bounds + 2 * axis;
    draw_from_cube(key, pair, nullptr, a.directions, origin_of(a, point));
    spread(origin_of(a, point), x);
    x[axis] = PAIRS_LIE_ANYWHERE ? x[axis] + side * (ends[1] - ends[0]) : ends[side];
}

KERNEL(prepare) {
    const Scheduled& step = a.schedule[*a.clock];
    EACH(item, all_points(a)) {
        const int point = item;
        double* x = a.places + item * (DIM + 1);
        x[DIM] = step.annealed;
        if (point < a.points) {
            const double share = place_inside(a, step.key, point, x) / a.mean_over;
            describe(x, {a, point});
            a.coefficients[point].root = sqrt(share * a.coefficients[point].weight);
        } else {
            place_on_face(a, step.face_key, point, x);
            describe_face(x, {a, point});
        }
    }
}

// Multiplies a jet, whose channel c is other(c), by `factor`, and writes the product. That may take the place of either.
template <typename Other>
__device__ void multiply(const double* factor, Other other, double* product) {
    const double size = factor[0], value = other(0);
    const double cross = sum_of(CHANNELS - 2, [&](int k) { return factor[1 + k] * other(1 + k); });
    for (int c = 1; c < CHANNELS; c++) product[c] = factor[c] * value + other(c) * size + (c == LAST ? 2 * cross : 0);
    product[0] = size * value;
}

// Multiplies the lift by the exponential of the last output.
__device__ void apply_envelope(const Batch& a, int point) {
    const auto exponent = [&](int c) -> double { return entry_of(a.outputs, OUTPUTS, point, FUNCTIONS, c); };
    const double size = exp(exponent(0)), squares = sum_of(CHANNELS - 2, [&](int k) { return exponent(1 + k) * exponent(1 + k); });
    const auto envelope = [&](int c) { return size * (c == 0 ? 1 : exponent(c) + (c == LAST ? squares : 0)); };
    multiply(factor_of(a, point), envelope, factor_of(a, point));
}

// With an imaginary potential W, the functions are real and imaginary parts in turn, and Psi gains i W Phi.
__device__ void take_sample(const Batch& a, int point, int function) {
    const Coefficients& own = a.coefficients[point];
    const double* jet = jet_of(a.functions, point, function);
    double image = own.on_operator * jet[LAST] + own.on_value * jet[0];
    if (HAS_IMAGINARY) image += (function % 2 ? 1 : -1) * own.imaginary * jet_of(a.functions, point, function ^ 1)[0];
    sample_of(a, point)[function] = own.root * jet[0];
    sample_of(a, point)[FUNCTIONS + function] = own.root * image;
}

KERNEL(sample) {
    EACH_CHUNK(first, all_points(a)) {
        if (OUTPUTS > FUNCTIONS) in_chunk(first, 1, [&](int point, int) { apply_envelope(a, point); });
        in_chunk(first, FUNCTIONS, [&](int point, int function) {
            double* jet = jet_of(a.functions, point, function);
            const auto output = [&](int c) { return entry_of(a.outputs, OUTPUTS, point, function, c) + (HAS_START ? jet[c] : 0.0); };
            multiply(factor_of(a, point), output, jet);
        });
        if (first >= a.points) continue;
        in_chunk(first, FUNCTIONS, [&](int point, int function) { take_sample(a, point, function); });
        add_chunk(a.partial_moments, COLUMNS * COLUMNS, first, [&](int point, int entry) {
            return sample_of(a, point)[entry / COLUMNS] * sample_of(a, point)[entry % COLUMNS];
        });
    }
}

// A later part of a long sequence adds to the moments of those before it.
KERNEL(add_up) {
    EACH(entry, COLUMNS * COLUMNS) {
        a.moments[entry] = (a.first_index ? a.moments[entry] : 0) + total_of(a, a.partial_moments, COLUMNS * COLUMNS, entry);
    }
}
