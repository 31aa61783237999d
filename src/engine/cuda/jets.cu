// The fused jet kernel. layout.rs defines the type Real, the network's shape and the size of a tile above this text.
//
// A thread block takes TILE points through all layers, with two layers' jets in shared memory. A thread holds all
// channels of one neuron at one point in registers. Below, N is the number of channels that a pass carries.

// With short jets, 80 registers are enough, and the other blocks work while one waits at a barrier.
constexpr int SHORT_JET_BYTES = 48;
#undef RESIDENT_BLOCKS
#define RESIDENT_BLOCKS (CHANNELS * sizeof(Real) <= SHORT_JET_BYTES ? 3 : 1)

// One more than a neuron needs, so that neighbouring neurons start in different banks.
constexpr int LINE = CHANNELS * TILE + 1;
constexpr int FIRST_LAYER = WIDTH * (INPUTS + 1);
constexpr int HIDDEN_LAYER = WIDTH * (WIDTH + 1);
constexpr int LAST_OFFSET = FIRST_LAYER + (DEPTH - 1) * HIDDEN_LAYER;
constexpr int PARAMETERS = LAST_OFFSET + OUTPUTS * (WIDTH + 1);

// The jets of a tile, wherever they lie.
struct Jets {
    Real* first;
    int unit_stride, channel_stride;

    __device__ Real& operator()(int unit, int channel, int point) const {
        return first[unit * unit_stride + channel * channel_stride + point];
    }
};

// In the layout of the engine boundary: block, unit, channel, point.
__device__ Jets in_batch(Real* batch, int units, int tile) {
    const Index point = (Index)tile * TILE;
    return {batch + point / BLOCK * units * CHANNELS * BLOCK + point % BLOCK, CHANNELS * BLOCK, BLOCK};
}

// A hidden layer's jets before the activation: tile, layer, channel, neuron, point.
__device__ Jets on_tape(Real* tape, int tile, int layer) {
    return {tape + ((Index)tile * DEPTH + layer) * CHANNELS * WIDTH * TILE, TILE, WIDTH * TILE};
}

__device__ Jets in_shared(Real* buffer) { return {buffer, LINE, TILE}; }

__device__ int offset_of(int layer) { return layer == 0 ? 0 : FIRST_LAYER + (layer - 1) * HIDDEN_LAYER; }

// s and its first three derivatives.
__device__ void differentiate(Real z, Real (&s)[4]) {
#if ACTIVATION == 0
    const Real sigmoid = 1 / (1 + exp(-z));
    const Real first = sigmoid * (1 - sigmoid);
    const Real second = first * (1 - 2 * sigmoid);
    s[0] = z * sigmoid;
    s[1] = sigmoid + z * first;
    s[2] = 2 * first + z * second;
    s[3] = 3 * second + z * first * (1 - 6 * first);
#elif ACTIVATION == 1
    s[0] = tanh(z);
    s[1] = 1 - s[0] * s[0];
    s[2] = -2 * s[0] * s[1];
    s[3] = s[1] * (4 - 6 * s[1]);
#else
    s[0] = sin(z);
    s[1] = cos(z);
    s[2] = -s[0];
    s[3] = -s[1];
#endif
}

// jet = sum over k of weights[k * stride] * from[k], at one point.
template <int N>
__device__ void combine(const Real* weights, int stride, int terms, Jets from, int point, Real (&jet)[N]) {
    // Unrolling hides the wait for the weights, at the price of registers.
    constexpr int ROUNDS_AT_ONCE = N * sizeof(Real) <= SHORT_JET_BYTES ? 4 : 1;
#pragma unroll
    for (int c = 0; c < N; c++) jet[c] = 0;
#pragma unroll ROUNDS_AT_ONCE
    for (int k = 0; k < terms; k++) {
        const Real weight = weights[k * stride];
#pragma unroll
        for (int c = 0; c < N; c++) jet[c] += weight * from(k, c, point);
    }
}

// A neuron's jet before its activation. The bias acts on the value alone.
__device__ void linear(const Real* layer, int inputs, Jets from, int neuron, int point, Real (&jet)[CHANNELS]) {
    const Real* row = layer + neuron * (inputs + 1);
    combine(row, 1, inputs, from, point, jet);
    jet[0] += row[inputs];
}

// h <- s(h), g <- s' g, l <- s' l + s'' sum g^2.
template <int N>
__device__ void activate(const Real (&jet)[N], Jets to, int neuron, int point) {
    Real s[4], squares = 0;
    differentiate(jet[0], s);
    to(neuron, 0, point) = s[0];
#pragma unroll
    for (int c = 1; c < N - 1; c++) {
        squares += jet[c] * jet[c];
        to(neuron, c, point) = s[1] * jet[c];
    }
    if (N > 1) to(neuron, N - 1, point) = s[1] * jet[N - 1] + s[2] * squares;
}

// Turns a neuron's cotangent after the activation, `bar`, into the one before it.
template <int N>
__device__ void activate_adjoint(const Real (&bar)[N], Jets z, Jets to, int neuron, int point) {
    Real s[4];
    differentiate(z(neuron, 0, point), s);
    Real value = s[1] * bar[0];
    if (N > 1) {
        const Real last = bar[N - 1];
        value += s[2] * last * z(neuron, N - 1, point);
#pragma unroll
        for (int c = 1; c < N - 1; c++) {
            const Real slope = z(neuron, c, point);
            value += (s[2] * bar[c] + s[3] * last * slope) * slope;
            to(neuron, c, point) = s[1] * bar[c] + 2 * s[2] * last * slope;
        }
        to(neuron, N - 1, point) = s[1] * last;
    }
    to(neuron, 0, point) = value;
}

// A layer on one tile: the cotangents of its results, its inputs, and the place of its first weight. The derivative by
// the weight (o, i) is the sum over the channels of bar(o) from(i), and that by the bias is the value of bar(o).
struct LayerJets {
    Jets bar, from;
    int outputs, inputs, offset;
};

// Adds the tile's gradient to the thread block's share. A weight belongs to the same thread in every tile.
__device__ void add_gradient(const Arguments& a, LayerJets layer, int tile) {
    Real* share = a.shares + (Index)blockIdx.x * PARAMETERS + layer.offset;
    const auto add = [&](int o, int i, Real sum) {
        Real& entry = share[o * (layer.inputs + 1) + i];
        entry = tile == (int)blockIdx.x ? sum : entry + sum;
    };
    // A thread takes two rows of two columns, which halves the loads. Of an odd number, the last is read twice.
    const int rows = (layer.outputs + 1) / 2, columns = (layer.inputs + 1) / 2;
    EACH_IN_BLOCK(item, rows * columns) {
        const int o = item / columns, i = item % columns;
        const bool has_row = o + rows < layer.outputs, has_column = i + columns < layer.inputs;
        const int other_o = has_row ? o + rows : o, other_i = has_column ? i + columns : i;
        Real sums[4] = {};
#pragma unroll 1
        for (int c = 0; c < BACKWARD_CHANNELS; c++) {
#pragma unroll
            for (int point = 0; point < TILE; point++) {
                const Real upper = layer.bar(o, c, point), lower = layer.bar(other_o, c, point);
                const Real left = layer.from(i, c, point), right = layer.from(other_i, c, point);
                sums[0] += upper * left, sums[1] += upper * right, sums[2] += lower * left, sums[3] += lower * right;
            }
        }
        add(o, i, sums[0]);
        if (has_column) add(o, other_i, sums[1]);
        if (has_row) add(other_o, i, sums[2]);
        if (has_row && has_column) add(other_o, other_i, sums[3]);
    }
    EACH_IN_BLOCK(o, layer.outputs) add(o, layer.inputs, sum_of(TILE, [&](int point) { return layer.bar(o, 0, point); }));
}

// Writes each point's own gradient: block, weight, point.
__device__ void write_rows(const Arguments& a, LayerJets layer, int tile) {
    const Index first = (Index)tile * TILE;
    Real* rows = a.shares + (first / BLOCK * PARAMETERS + layer.offset) * BLOCK + first % BLOCK;
    EACH_IN_BLOCK(item, layer.outputs * (layer.inputs + 1) * TILE) {
        const int weight = item / TILE, point = item % TILE, o = weight / (layer.inputs + 1), i = weight % (layer.inputs + 1);
        const auto term = [&](int c) { return layer.bar(o, c, point) * layer.from(i, c, point); };
        rows[(Index)weight * BLOCK + point] = i == layer.inputs ? layer.bar(o, 0, point) : sum_of(BACKWARD_CHANNELS, term);
    }
}

KERNEL(forward) {
    __shared__ Real buffers[2][WIDTH * LINE];
    Real jet[CHANNELS];
    for (int tile = blockIdx.x; tile < a.tiles; tile += gridDim.x) {
#pragma unroll 1
        for (int layer = 0; layer < DEPTH; layer++) {
            EACH_IN_BLOCK(item, WIDTH * TILE) {
                const int neuron = item / TILE, point = item % TILE;
                if (layer == 0) {
                    linear(a.weights, INPUTS, in_batch(a.inputs, INPUTS, tile), neuron, point, jet);
                } else {
                    linear(a.weights + offset_of(layer), WIDTH, in_shared(buffers[(layer - 1) % 2]), neuron, point, jet);
                }
                if (a.tape) {
#pragma unroll
                    for (int c = 0; c < BACKWARD_CHANNELS; c++) on_tape(a.tape, tile, layer)(neuron, c, point) = jet[c];
                }
                activate(jet, in_shared(buffers[layer % 2]), neuron, point);
            }
            __syncthreads();
        }
        EACH_IN_BLOCK(item, OUTPUTS * TILE) {
            const int neuron = item / TILE, point = item % TILE;
            linear(a.weights + LAST_OFFSET, WIDTH, in_shared(buffers[(DEPTH - 1) % 2]), neuron, point, jet);
#pragma unroll
            for (int c = 0; c < CHANNELS; c++) in_batch(a.outputs, OUTPUTS, tile)(neuron, c, point) = jet[c];
        }
        __syncthreads();
    }
}

// Hands a layer after the first to `use`, and leaves the cotangents of the layer below in `layer.from`.
template <typename Use>
__device__ void step_back(const Arguments& a, LayerJets layer, Jets z, Use use) {
    Real jet[BACKWARD_CHANNELS];
    EACH_IN_BLOCK(item, WIDTH * TILE) {
#pragma unroll
        for (int c = 0; c < BACKWARD_CHANNELS; c++) jet[c] = z(item / TILE, c, item % TILE);
        activate(jet, layer.from, item / TILE, item % TILE);
    }
    __syncthreads();
    use(layer);
    __syncthreads();
    EACH_IN_BLOCK(item, WIDTH * TILE) {
        combine(a.weights + layer.offset + item / TILE, WIDTH + 1, layer.outputs, layer.bar, item % TILE, jet);
        activate_adjoint(jet, z, layer.from, item / TILE, item % TILE);
    }
    __syncthreads();
}

template <void (*USE)(const Arguments&, LayerJets, int)>
__device__ void backward_pass(const Arguments& a) {
    __shared__ Real buffers[2][WIDTH * LINE];
    for (int tile = blockIdx.x; tile < a.tiles; tile += gridDim.x) {
        const auto use = [&](LayerJets layer) { USE(a, layer, tile); };
        const auto hidden = [&](int layer) { return in_shared(buffers[layer % 2]); };
        const LayerJets last = {in_batch(a.cotangents, OUTPUTS, tile), hidden(DEPTH - 1), OUTPUTS, WIDTH, LAST_OFFSET};
        step_back(a, last, on_tape(a.tape, tile, DEPTH - 1), use);
#pragma unroll 1
        for (int layer = DEPTH - 1; layer > 0; layer--) {
            step_back(a, {hidden(layer), hidden(layer - 1), WIDTH, WIDTH, offset_of(layer)}, on_tape(a.tape, tile, layer - 1), use);
        }
        use({hidden(0), in_batch(a.inputs, INPUTS, tile), WIDTH, INPUTS, 0});
        __syncthreads();
    }
}

KERNEL(backward) { backward_pass<add_gradient>(a); }

KERNEL(jacobian) { backward_pass<write_rows>(a); }

KERNEL(reduce) {
    EACH(at, PARAMETERS) {
        a.gradient[at] = (Real)sum_of(a.share_count, [&](int share) { return (double)a.shares[(Index)share * PARAMETERS + at]; });
    }
}
