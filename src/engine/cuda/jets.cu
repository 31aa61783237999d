// The fused jet kernel. layout.rs defines the network's shape and the launch geometry above this text:
// INPUTS, WIDTH, DEPTH, OUTPUTS, ACTIVATION, CHANNELS, BLOCK, TILE and THREADS.
//
// A thread block takes TILE points through all layers, with two layers' jets in shared memory. A thread
// holds all channels of one neuron at one point in registers. Every sum has a fixed order, and there are
// no atomics, so a card gives the same bits on every run.

typedef unsigned long long Index;

// One more than a neuron needs, so that neighbouring neurons start in different banks.
constexpr int LINE = CHANNELS * TILE + 1;
constexpr int FIRST_LAYER = WIDTH * (INPUTS + 1);
constexpr int HIDDEN_LAYER = WIDTH * (WIDTH + 1);
constexpr int LAST_OFFSET = FIRST_LAYER + (DEPTH - 1) * HIDDEN_LAYER;
constexpr int PARAMETERS = LAST_OFFSET + OUTPUTS * (WIDTH + 1);

// The jets of a tile, wherever they lie.
template <typename Number>
struct Jets {
    Number* first;
    int unit_stride, channel_stride;

    __device__ Number& operator()(int unit, int channel, int point) const {
        return first[unit * unit_stride + channel * channel_stride + point];
    }
};

// In the layout of the engine boundary: block, unit, channel, point.
template <typename Number>
__device__ Jets<Number> in_batch(Number* batch, int units, int tile) {
    const Index point = (Index)tile * TILE;
    return {batch + point / BLOCK * units * CHANNELS * BLOCK + point % BLOCK, CHANNELS * BLOCK, BLOCK};
}

// A hidden layer's jets before the activation: tile, layer, channel, neuron, point.
template <typename Number>
__device__ Jets<Number> on_tape(Number* tape, int tile, int layer) {
    return {tape + ((Index)tile * DEPTH + layer) * CHANNELS * WIDTH * TILE, TILE, WIDTH * TILE};
}

__device__ Jets<float> in_shared(float* buffer) { return {buffer, LINE, TILE}; }

__device__ int offset_of(int layer) { return layer == 0 ? 0 : FIRST_LAYER + (layer - 1) * HIDDEN_LAYER; }

// s and its first three derivatives.
__device__ void differentiate(float z, float (&s)[4]) {
#if ACTIVATION == 0
    const float sigmoid = 1.0f / (1.0f + expf(-z));
    const float first = sigmoid * (1.0f - sigmoid);
    const float second = first * (1.0f - 2.0f * sigmoid);
    s[0] = z * sigmoid;
    s[1] = sigmoid + z * first;
    s[2] = 2.0f * first + z * second;
    s[3] = 3.0f * second + z * first * (1.0f - 6.0f * first);
#elif ACTIVATION == 1
    s[0] = tanhf(z);
    s[1] = 1.0f - s[0] * s[0];
    s[2] = -2.0f * s[0] * s[1];
    s[3] = s[1] * (4.0f - 6.0f * s[1]);
#else
    s[0] = sinf(z);
    s[1] = cosf(z);
    s[2] = -s[0];
    s[3] = -s[1];
#endif
}

// jet = sum over k of weights[k * stride] * from[k], at one point.
template <typename Number>
__device__ void combine(const float* weights, int stride, int terms, Jets<Number> from, int point, float (&jet)[CHANNELS]) {
#pragma unroll
    for (int c = 0; c < CHANNELS; c++) jet[c] = 0.0f;
#pragma unroll 1
    for (int k = 0; k < terms; k++) {
        const float weight = weights[k * stride];
#pragma unroll
        for (int c = 0; c < CHANNELS; c++) jet[c] += weight * from(k, c, point);
    }
}

// A neuron's jet before its activation. The bias acts on the value alone.
template <typename Number>
__device__ void linear(const float* layer, int inputs, Jets<Number> from, int neuron, int point, float (&jet)[CHANNELS]) {
    const float* row = layer + neuron * (inputs + 1);
    combine(row, 1, inputs, from, point, jet);
    jet[0] += row[inputs];
}

// h <- s(h), g <- s' g, l <- s' l + s'' sum g^2.
__device__ void activate(const float (&jet)[CHANNELS], Jets<float> to, int neuron, int point) {
    float s[4], squares = 0.0f;
    differentiate(jet[0], s);
    to(neuron, 0, point) = s[0];
#pragma unroll
    for (int c = 1; c < CHANNELS - 1; c++) {
        squares += jet[c] * jet[c];
        to(neuron, c, point) = s[1] * jet[c];
    }
    if (CHANNELS > 1) to(neuron, CHANNELS - 1, point) = s[1] * jet[CHANNELS - 1] + s[2] * squares;
}

// Turns a neuron's cotangent after the activation, `bar`, into the one before it.
__device__ void activate_adjoint(const float (&bar)[CHANNELS], Jets<const float> z, Jets<float> to, int neuron, int point) {
    float s[4];
    differentiate(z(neuron, 0, point), s);
    float value = s[1] * bar[0];
    if (CHANNELS > 1) {
        const float last = bar[CHANNELS - 1];
        value += s[2] * last * z(neuron, CHANNELS - 1, point);
#pragma unroll
        for (int c = 1; c < CHANNELS - 1; c++) {
            const float slope = z(neuron, c, point);
            value += (s[2] * bar[c] + s[3] * last * slope) * slope;
            to(neuron, c, point) = s[1] * bar[c] + 2.0f * s[2] * last * slope;
        }
        to(neuron, CHANNELS - 1, point) = s[1] * last;
    }
    to(neuron, 0, point) = value;
}

// Adds a tile's share of a layer's gradient. A weight belongs to the same thread in every tile.
template <typename Left, typename Right>
__device__ void correlate(Jets<Left> bar, int outputs, Jets<Right> from, int inputs, bool fresh, float* gradient) {
    for (int item = threadIdx.x; item < outputs * (inputs + 1); item += THREADS) {
        const int o = item / (inputs + 1), i = item % (inputs + 1);
        float sum = 0.0f;
        for (int point = 0; point < TILE; point++) {
            if (i == inputs) {
                sum += bar(o, 0, point);
            } else {
                for (int c = 0; c < CHANNELS; c++) sum += bar(o, c, point) * from(i, c, point);
            }
        }
        gradient[item] = fresh ? sum : gradient[item] + sum;
    }
}

// The tape is written only if `taped` is not zero.
extern "C" __global__ void __launch_bounds__(THREADS)
forward(const float* weights, const float* inputs, float* tape, float* outputs, int tiles, int taped) {
    __shared__ float buffers[2][WIDTH * LINE];
    float jet[CHANNELS];
    for (int tile = blockIdx.x; tile < tiles; tile += gridDim.x) {
        for (int layer = 0; layer < DEPTH; layer++) {
            for (int item = threadIdx.x; item < WIDTH * TILE; item += THREADS) {
                const int neuron = item / TILE, point = item % TILE;
                if (layer == 0) {
                    linear(weights, INPUTS, in_batch(inputs, INPUTS, tile), neuron, point, jet);
                } else {
                    linear(weights + offset_of(layer), WIDTH, in_shared(buffers[(layer - 1) % 2]), neuron, point, jet);
                }
                if (taped) {
#pragma unroll
                    for (int c = 0; c < CHANNELS; c++) on_tape(tape, tile, layer)(neuron, c, point) = jet[c];
                }
                activate(jet, in_shared(buffers[layer % 2]), neuron, point);
            }
            __syncthreads();
        }
        for (int item = threadIdx.x; item < OUTPUTS * TILE; item += THREADS) {
            const int neuron = item / TILE, point = item % TILE;
            linear(weights + LAST_OFFSET, WIDTH, in_shared(buffers[(DEPTH - 1) % 2]), neuron, point, jet);
#pragma unroll
            for (int c = 0; c < CHANNELS; c++) in_batch(outputs, OUTPUTS, tile)(neuron, c, point) = jet[c];
        }
        __syncthreads();
    }
}

// Each thread block sums the gradient of its own tiles into its own part of `shares`.
extern "C" __global__ void __launch_bounds__(THREADS)
backward(const float* weights, const float* inputs, const float* tape, const float* cotangents, float* shares, int tiles) {
    __shared__ float buffers[2][WIDTH * LINE];
    float jet[CHANNELS];
    float* share = shares + (Index)blockIdx.x * PARAMETERS;
    for (int tile = blockIdx.x; tile < tiles; tile += gridDim.x) {
        const bool fresh = tile == (int)blockIdx.x;
        for (int layer = DEPTH; layer > 0; layer--) {
            // `below` first holds this layer's inputs, and then their cotangents.
            const Jets<float> below = in_shared(buffers[(layer - 1) % 2]);
            const Jets<const float> z = on_tape(tape, tile, layer - 1);
            const Jets<const float> bar =
                layer == DEPTH ? in_batch(cotangents, OUTPUTS, tile) : Jets<const float>{buffers[layer % 2], LINE, TILE};
            const int outputs = layer == DEPTH ? OUTPUTS : WIDTH;
            for (int item = threadIdx.x; item < WIDTH * TILE; item += THREADS) {
#pragma unroll
                for (int c = 0; c < CHANNELS; c++) jet[c] = z(item / TILE, c, item % TILE);
                activate(jet, below, item / TILE, item % TILE);
            }
            __syncthreads();
            correlate(bar, outputs, below, WIDTH, fresh, share + offset_of(layer));
            __syncthreads();
            for (int item = threadIdx.x; item < WIDTH * TILE; item += THREADS) {
                combine(weights + offset_of(layer) + item / TILE, WIDTH + 1, outputs, bar, item % TILE, jet);
                activate_adjoint(jet, z, below, item / TILE, item % TILE);
            }
            __syncthreads();
        }
        correlate(in_shared(buffers[0]), WIDTH, in_batch(inputs, INPUTS, tile), INPUTS, fresh, share);
        __syncthreads();
    }
}

extern "C" __global__ void __launch_bounds__(THREADS) reduce(const float* shares, float* gradient, int count) {
    for (int at = blockIdx.x * THREADS + threadIdx.x; at < PARAMETERS; at += gridDim.x * THREADS) {
        double sum = 0.0;
        for (int share = 0; share < count; share++) sum += shares[(Index)share * PARAMETERS + at];
        gradient[at] = (float)sum;
    }
}
