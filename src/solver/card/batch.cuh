// Where the numbers of a batch lie. The points of the volume come first. Then come the first points of the pairs on
// opposite faces, and then their second points.

typedef BatchArguments Batch;
enum { UNIFORM, VEGAS, NORMAL };
// Those of Phi, and then those of Psi.
constexpr int COLUMNS = 2 * FUNCTIONS;
constexpr int LAST = CHANNELS - 1;

// Thread blocks share out the chunks of so many points, and a block's threads share out so many items of each point.
#define EACH_CHUNK(first, points) for (int first = blockIdx.x * CHUNK; first < (points); first += gridDim.x * CHUNK)

template <typename Work>
__device__ void in_chunk(int first, int items, Work work) {
    EACH_IN_BLOCK(item, CHUNK * items) work(first + item / items, item % items);
    __syncthreads();
}

__device__ int all_points(const Batch& batch) { return batch.points + 2 * batch.pairs; }

// An entry of the network's inputs or outputs.
__device__ Real& entry_of(Real* jets, int units, int point, int unit, int channel) {
    return jets[(((Index)(point / BLOCK) * units + unit) * CHANNELS + channel) * BLOCK + point % BLOCK];
}

// The channels of one function at one point.
__device__ double* jet_of(double* jets, int point, int function) { return jets + ((Index)point * FUNCTIONS + function) * CHANNELS; }

__device__ double* factor_of(const Batch& batch, int point) { return batch.factors + (Index)point * CHANNELS; }

__device__ double* sample_of(const Batch& batch, int point) { return batch.samples + (Index)point * COLUMNS; }

// The point of the unit cube that a point was made from, then that after VEGAS, and then its normal quantiles.
__device__ double* origin_of(const Batch& batch, int point) { return batch.origins + (Index)point * 3 * CUBE; }

__device__ int bin_of(double origin) { return origin * BINS < BINS - 1 ? int(origin * BINS) : BINS - 1; }

// What the generated functions write to.
struct Description {
    const Batch& batch;
    int point;

    __device__ Real& input(int unit, int channel) const { return entry_of(batch.inputs, INPUTS, point, unit, channel); }
    __device__ double& lift(int, int channel) const { return factor_of(batch, point)[channel]; }
    __device__ double& start(int function, int channel) const { return jet_of(batch.functions, point, function)[channel]; }
    __device__ Coefficients& coefficients() const { return batch.coefficients[point]; }
};

// Adds each of some chunks' sums to a thread block's own part of `partial_sums`.
template <typename Term>
__device__ void add_chunk(double* partial_sums, int entries, int first, Term term) {
    EACH_IN_BLOCK(entry, entries) {
        double& sum = partial_sums[(Index)blockIdx.x * entries + entry];
        sum = (first == (int)blockIdx.x * CHUNK ? 0 : sum) + sum_of(CHUNK, [&](int point) { return term(first + point, entry); });
    }
}

// The sum of all thread blocks' parts.
__device__ double total_of(const Batch& batch, const double* partial_sums, int entries, int entry) {
    return sum_of(batch.chunk_blocks, [&](int part) { return partial_sums[(Index)part * entries + entry]; });
}
