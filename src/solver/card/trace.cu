// The weighted sum of the Ritz values, from the moments: see objective/trace.rs.

enum { WHITENING = SPARE, PROJECTED, VECTORS, WORK, OTHER_WORK, PLACES };
static_assert(PLACES <= MATRICES, "objective.rs reserves too few matrices");

// Jacobi's method converges quadratically, in fewer than ten sweeps. The limit is for matrices that are not finite.
constexpr int MOST_SWEEPS = 30;
// An entry under this share of the mean size of the diagonal is left. The vectors only share out the weights.
constexpr double NEGLIGIBLE = 1e-9;
// For a round-robin tournament, in which an odd number of columns gets one more that never plays.
constexpr int PLAYERS = FUNCTIONS + FUNCTIONS % 2;

// The new column i is cosine times the old one, plus sine times its partner.
struct Rotation {
    int partner;
    double cosine, sine;
};

// That which clears the entry between column i and its partner in this round.
__device__ Rotation rotation_of(Matrix symmetric, int i, int round, double negligible) {
    const int partner = i == PLAYERS - 1 ? round : i == round ? PLAYERS - 1 : (2 * round - i + PLAYERS - 1) % (PLAYERS - 1);
    const int p = i < partner ? i : partner, q = i + partner - p;
    if (q >= FUNCTIONS || !(fabs(symmetric(p, q)) > negligible)) return {i, 1, 0};
    const double cotangent = (symmetric(q, q) - symmetric(p, p)) / (2 * symmetric(p, q));
    const double tangent = copysign(1 / (fabs(cotangent) + sqrt(1 + cotangent * cotangent)), cotangent);
    const double cosine = 1 / sqrt(1 + tangent * tangent);
    return {partner, cosine, (i == p ? -1 : 1) * tangent * cosine};
}

// Rotates a symmetric matrix until it is diagonal, and the columns of `vectors` with it. Each round writes both into
// spare places, so they end where the arguments then point.
__device__ void diagonalise(Matrix& symmetric, Matrix& vectors, Matrix spare, Matrix spare_vectors) {
    __shared__ Rotation rotations[FUNCTIONS];
    const double negligible = NEGLIGIBLE * sum_of(FUNCTIONS, [&](int i) { return fabs(symmetric(i, i)); }) / FUNCTIONS;
    const auto turned = [&](Matrix old, int i, int j) {
        return rotations[j].cosine * old(i, j) + rotations[j].sine * old(i, rotations[j].partner);
    };
    for (int round = 0, idle = 0; round < MOST_SWEEPS * PLAYERS && idle < PLAYERS - 1; round++) {
        bool turns = false;
        EACH_IN_BLOCK(i, FUNCTIONS) {
            rotations[i] = rotation_of(symmetric, i, round % (PLAYERS - 1), negligible);
            turns |= rotations[i].partner != i;
        }
        idle = __syncthreads_or(turns) ? 0 : idle + 1;
        if (idle) continue;
        spare << [&](int i, int j) {
            spare_vectors(i, j) = turned(vectors, i, j);
            return rotations[i].cosine * turned(symmetric, i, j) + rotations[i].sine * turned(symmetric, rotations[i].partner, j);
        };
        const Matrix old = symmetric, old_vectors = vectors;
        symmetric = spare, vectors = spare_vectors, spare = old, spare_vectors = old_vectors;
    }
}

// Whether Ritz value i must be right: `wanted_places` of evidence/selection.rs.
__device__ bool is_wanted(const Settings& settings, Matrix diagonal, int i) {
    const auto value = [&](int k) { return diagonal(k, k); };
    const auto below = [&](double target) { return sum_of(FUNCTIONS, [&](int k) { return int(value(k) < target); }); };
    const int place = rank_of(i, FUNCTIONS, value);
    if (settings.wanted_end > 0) return settings.first_wanted <= place && place < settings.wanted_end;
    return below(settings.lowest_target) - 1 <= place && place <= below(settings.highest_target);
}

KERNEL(assess) {
    __shared__ double weights[FUNCTIONS], squares[FUNCTIONS];
    __shared__ bool wanted[FUNCTIONS];
    const Matrix x = matrix(a, WHITENING), r = matrix(a, QUOTIENT), w = matrix(a, METRIC);
    Matrix projected = matrix(a, PROJECTED), vectors = matrix(a, VECTORS);
    const auto h = moments(a, 0, 1);
    whiten(moments(a, 0, 0), w, x);
    w << product(x, h);
    r << product(transposed(x), w);
    projected << [&](int i, int j) { return 0.5 * (product(w, transposed(x))(i, j) + product(w, transposed(x))(j, i)); };
    vectors << transposed(x);
    diagonalise(projected, vectors, matrix(a, WORK), matrix(a, OTHER_WORK));

    // E* E = G - H* R, and then that times the vectors.
    w << [&](int i, int j) { return moments(a, 1, 1)(i, j) - product(transposed(h), r)(i, j); };
    x << product(w, vectors);
    EACH_IN_BLOCK(i, FUNCTIONS) {
        wanted[i] = is_wanted(*a.settings, projected, i);
        weights[i] = wanted[i] ? 1 : a.settings->spare_weight;
        squares[i] = fabs(product(transposed(vectors), x)(i, i));
    }
    __syncthreads();
    w << product([&](int i, int k) { return vectors(i, k) * weights[k]; }, transposed(vectors));
    if (threadIdx.x != 0) return;
    double worst = 0;
    for (int i = 0; i < FUNCTIONS; i++) worst = wanted[i] && !(squares[i] <= worst) ? squares[i] : worst;
    const double cost = sum_of(FUNCTIONS, [&](int i) { return weights[i] * squares[i]; });
    statistics_of(a)[0] = cost, statistics_of(a)[1] = sqrt(worst);
    finish_assessment(a, sum_of(FUNCTIONS, [&](int i) { return weights[i]; }), cost);
}

// The gradient of a Ritz value by its vector is twice the residual.
__device__ double on_value(const Arguments&, const double* dual, const double*, int function) { return 2 * dual[function]; }

__device__ double on_image(const Arguments&, const double*, const double*, int) { return 0; }

// Counted modes have no penalty.
__device__ double on_face(const Arguments&, int, int, int) { return 0; }
