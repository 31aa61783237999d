// The host's random numbers, bit for bit: see math/random.rs and sampling/cube.rs.

typedef unsigned long long Word;

// The SplitMix64 finaliser.
__device__ Word scramble(Word z) {
    z += 0x9e3779b97f4a7c15ULL;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ z >> 27) * 0x94d049bb133111ebULL;
    return z ^ z >> 31;
}

// `Random::part`: O'Neill's PCG64, a congruential generator on 128 bits whose halves are folded and rotated.
struct Random {
    Word high, low, increment_high, increment_low;

    __device__ Random(Word key, Word index) : high(scramble(key)), low(scramble(index)) {
        const Word stream = scramble(PURPOSE_OF_PARTS);
        increment_high = stream >> 63, increment_low = stream << 1 | 1;
        add_increment();
        advance();
    }

    __device__ void add_increment() {
        low += increment_low;
        high += increment_high + (low < increment_low);
    }

    __device__ void advance() {
        constexpr Word FACTOR_HIGH = 0x2360ed051fc65da4ULL, FACTOR_LOW = 0x4385df649fccf645ULL;
        high = high * FACTOR_LOW + low * FACTOR_HIGH + __umul64hi(low, FACTOR_LOW);
        low *= FACTOR_LOW;
        add_increment();
    }

    __device__ Word bits() {
        advance();
        const Word folded = high ^ low, turn = high >> 58;
        return folded >> turn | folded << (-turn & 63);
    }

    __device__ double uniform() { return ((bits() >> 12) + 0.5) * 0x1p-52; }
};

// Sobol points with hashed Owen scrambling (Burley, 2020). The constants are those of Nathan Vegdahl's crate
// sobol_burley, which the host uses. Words are kept with their bits reversed, so that a carry moves to finer digits.
struct Sobol {
    unsigned seed, shuffled;

    __device__ static unsigned mixed(unsigned word) {
        word ^= 0xe6fe3beb;
        word = (word ^ word >> 16) * 0x7feb352d;
        word = (word ^ word >> 15) * 0x846ca68b;
        return word ^ word >> 16;
    }

    __device__ static unsigned permuted(unsigned digits, unsigned choice) {
        const unsigned key = mixed(choice);
        const auto carry = [](unsigned word, unsigned factor) { return word ^ word * factor; };
        return carry(carry((carry(digits, 0x3d20adea) + key) * (key >> 16 | 1), 0x05526c56), 0x53a22864);
    }

    __device__ Sobol(Word key, int index) : seed((unsigned)Random(key, index >> SOBOL_BITS).bits()) {
        shuffled = __brev(permuted(__brev(index & ((1 << SOBOL_BITS) - 1)), seed ^ 0x79c68e4a));
    }

    // `directions` has SOBOL_BITS words for each coordinate.
    __device__ double at(int coordinate, const unsigned* directions) const {
        unsigned digits = 0;
        for (int bit = 0; bit < SOBOL_BITS; bit++) digits ^= (shuffled >> bit & 1) * directions[coordinate * SOBOL_BITS + bit];
        const int lane = coordinate % 4;
        const unsigned salt = lane == 0 ? 0x912f69ba : lane == 1 ? 0x174f18ab : lane == 2 ? 0x691e72ca : 0xb40cc1b8;
        return ((__brev(permuted(digits, seed * 0x9c8f2d3b ^ coordinate / 4 ^ salt)) >> 9) + 0.5) * 0x1p-23;
    }
};

// Point `index` of a sequence in the unit cube. Coordinate k of a Sobol point goes to the axis order[k], if there is an order.
__device__ void draw_from_cube(Word key, int index, const int* order, const unsigned* directions, double* unit) {
    if (IS_SOBOL) {
        const Sobol point(key, index);
        for (int k = 0; k < CUBE; k++) unit[order ? order[k] : k] = point.at(k, directions);
    } else {
        Random random(key, index);
        for (int axis = 0; axis < CUBE; axis++) unit[axis] = random.uniform();
    }
}
