// Adam and SOAP: see optimiser/adam.rs and soap.rs. A layer's weights are a matrix with one column per neuron, and every
// matrix is stored by columns. A layer's left side belongs to its rows, and its right side to its columns.

struct Layer {
    int rows, columns;
    // Where its weights begin, and where the matrix of its left side does. That of its right side follows.
    int offset, sides;
};

__device__ Layer layer_at(int index) {
    const int before = index - 1;
    const int offset = index ? WIDTH * (INPUTS + 1 + before * (WIDTH + 1)) : 0;
    const int sides = index ? (INPUTS + 1) * (INPUTS + 1) + index * WIDTH * WIDTH + before * (WIDTH + 1) * (WIDTH + 1) : 0;
    return {(index ? WIDTH : INPUTS) + 1, index == DEPTH ? OUTPUTS : WIDTH, offset, sides};
}

__device__ int layer_of(int weight) {
    const int index = weight < layer_at(1).offset ? 0 : 1 + (weight - layer_at(1).offset) / (WIDTH * (WIDTH + 1));
    return index < DEPTH ? index : DEPTH;
}

// The left side of layer l has the number 2l, and the right side 2l + 1.
struct Side {
    int size, offset;
};

__device__ Side side_at(int number) {
    const Layer layer = layer_at(number / 2);
    return number % 2 ? Side{layer.columns, layer.sides + layer.rows * layer.rows} : Side{layer.rows, layer.sides};
}

// The running means of G G* and G* G.
KERNEL(accumulate) {
    EACH(item, 2 * (DEPTH + 1) * LARGEST_SIDE * LARGEST_SIDE) {
        const int number = item / (LARGEST_SIDE * LARGEST_SIDE), at = item % (LARGEST_SIDE * LARGEST_SIDE);
        const Layer layer = layer_at(number / 2);
        const Side side = side_at(number);
        if (at >= side.size * side.size) continue;
        const int along = number % 2 ? layer.rows : 1, across = number % 2 ? 1 : layer.rows;
        const float *first = a.gradient + layer.offset + at % side.size * along, *second = a.gradient + layer.offset + at / side.size * along;
        const float sum = sum_of(layer.rows * layer.columns / side.size, [&](int k) { return first[k * across] * second[k * across]; });
        float& entry = a.grams[side.offset + at];
        entry = a.factors->second_decay * entry + (1 - a.factors->second_decay) * sum;
    }
}

// Multiplies each layer of `from` by the basis of one side, into that basis or back out of it.
KERNEL(turn) {
    EACH(weight, PARAMETERS) {
        const int index = layer_of(weight);
        const Layer layer = layer_at(index);
        const Side side = side_at(2 * index + a.is_right);
        const int at = weight - layer.offset, own = a.is_right ? at / layer.rows : at % layer.rows, stride = a.is_right ? layer.rows : 1;
        const float *line = a.from + weight - own * stride, *basis = a.bases + side.offset + own * (a.is_back ? 1 : side.size);
        a.to[weight] = sum_of(side.size, [&](int k) { return line[k * stride] * basis[k * (a.is_back ? side.size : 1)]; });
    }
}

// Makes the columns of a matrix, which is stored by rows, orthogonal: modified Gram-Schmidt, with a thread for a column.
__device__ void orthogonalise(double* columns, int size) {
    for (int j = 0; j < size - 1; j++) {
        EACH_IN_BLOCK(later, size - 1 - j) {
            const int k = j + 1 + later;
            double square = 0, overlap = 0;
#pragma unroll 4
            for (int i = 0; i < size * size; i += size) square += columns[i + j] * columns[i + j], overlap += columns[i + j] * columns[i + k];
            for (int i = 0; i < size * size; i += size) columns[i + k] -= overlap / square * columns[i + j];
        }
        __syncthreads();
    }
}

// One step of orthogonal iteration, with a thread block for a side. `places` gets where each old vector now stands.
KERNEL(refresh) {
    __shared__ float values[LARGEST_SIDE];
    const Side side = side_at(blockIdx.x);
    const int size = side.size;
    const float* gram = a.grams + side.offset;
    float *basis = a.bases + side.offset, *image = a.images + side.offset;
    double* sorted = a.sorted + side.offset;
    int* places = a.places + blockIdx.x * LARGEST_SIDE;
    EACH_IN_BLOCK(at, size * size) image[at] = sum_of(size, [&](int k) { return gram[k * size + at % size] * basis[at / size * size + k]; });
    __syncthreads();
    EACH_IN_BLOCK(j, size) values[j] = sum_of(size, [&](int k) { return basis[j * size + k] * image[j * size + k]; });
    __syncthreads();
    EACH_IN_BLOCK(j, size) places[j] = rank_of(j, size, [&](int k) { return -values[k]; });
    __syncthreads();
    float largest = TINY;
    for (int j = 0; j < size; j++) largest = fmaxf(largest, values[j]);
    EACH_IN_BLOCK(at, size * size) sorted[at % size * size + places[at / size]] = (double)image[at] / largest + SHIFT * basis[at];
    __syncthreads();
    orthogonalise(sorted, size);
    EACH_IN_BLOCK(j, size) {
        const double length = sqrt(sum_of(size, [&](int i) { return sorted[i * size + j] * sorted[i * size + j]; }));
        for (int i = 0; i < size; i++) basis[j * size + i] = sorted[i * size + j] / length;
    }
}

// The squares follow their basis vectors, and must at least cover the mean. A thread block takes a layer.
KERNEL(reorder) {
    const Layer layer = layer_at(blockIdx.x);
    const int *rows = a.places + 2 * blockIdx.x * LARGEST_SIDE, *columns = rows + LARGEST_SIDE;
    float *square = a.squares + layer.offset, *moved = a.half_turned + layer.offset;
    const float* mean = a.means + layer.offset;
    EACH_IN_BLOCK(at, layer.rows * layer.columns) moved[columns[at / layer.rows] * layer.rows + rows[at % layer.rows]] = square[at];
    __syncthreads();
    EACH_IN_BLOCK(at, layer.rows * layer.columns) square[at] = fmaxf(moved[at], mean[at] * mean[at]);
}

// The direction is the running mean of `from`, over the root of its running mean square.
KERNEL(normalise) {
    const Factors factors = *a.factors;
    EACH(weight, PARAMETERS) {
        const float entry = a.from[weight];
        const float mean = a.means[weight] = factors.first_decay * a.means[weight] + (1 - factors.first_decay) * entry;
        const float square = a.squares[weight] = factors.second_decay * a.squares[weight] + (1 - factors.second_decay) * entry * entry;
        a.direction[weight] = factors.unbias * mean / (sqrtf(square) + EPSILON);
    }
}

// Shortens the steep directions. With SOAP a thread block takes a layer, and with Adam one takes all the weights.
KERNEL(damp) {
    __shared__ float sums[MOST_THREADS];
    const Layer layer = layer_at(blockIdx.x);
    const int count = gridDim.x == 1 ? PARAMETERS : layer.rows * layer.columns;
    const float* square = a.squares + layer.offset;
    float sum = 0;
    EACH_IN_BLOCK(at, count) sum += square[at];
    sums[threadIdx.x] = sum;
    __syncthreads();
    const float threshold = fmaxf(a.factors->damp_above * sum_of(blockDim.x, [&](int k) { return sums[k]; }) / count, TINY);
    EACH_IN_BLOCK(at, count) a.direction[layer.offset + at] /= sqrtf(1 + square[at] / threshold);
}

KERNEL(descend) {
    EACH(weight, PARAMETERS) a.rounded[weight] = a.weights[weight] -= a.factors->rate * a.direction[weight];
}
