// The functions of the grammar that CUDA lacks. As on the host, they keep NaN, so that it is not hidden.

#define NOT_A_NUMBER __longlong_as_double(0x7ff8000000000000ULL)

__device__ double truth(bool verdict, double a, double b) { return a != a || b != b ? NOT_A_NUMBER : verdict; }
__device__ double negation(double a) { return truth(a == 0, a, a); }
__device__ double is_less(double a, double b) { return truth(a < b, a, b); }
__device__ double is_at_most(double a, double b) { return truth(a <= b, a, b); }
__device__ double both(double a, double b) { return a == 0 || b == 0 ? 0 : truth(true, a, b); }
__device__ double either(double a, double b) { return fabs(a) > 0 || fabs(b) > 0 ? 1 : truth(false, a, b); }
__device__ double choose(double condition, double then, double otherwise) {
    return condition == 0 ? otherwise : condition != condition ? condition : then;
}
__device__ double lesser(double a, double b) { return a != a || a < b ? a : b; }
__device__ double greater(double a, double b) { return a != a || a > b ? a : b; }
__device__ double sign(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }
__device__ double sech(double a) { return 1 / cosh(a); }

// A point of a table, and the second derivative of its spline there.
struct Knot {
    double x, y, bend;
};

// The derivative of this order, as in curve.rs.
template <int COUNT>
__device__ double spline(const Knot (&knots)[COUNT], double x, int order) {
    const double slack = 1e-9 * (knots[COUNT - 1].x - knots[0].x);
    if (!(x >= knots[0].x - slack && x <= knots[COUNT - 1].x + slack)) return NOT_A_NUMBER;
    int below = 0;
    for (int above = COUNT - 1; above - below > 1;) {
        const int middle = (below + above) / 2;
        (knots[middle].x <= x ? below : above) = middle;
    }
    const Knot left = knots[below], right = knots[below + 1];
    const double width = right.x - left.x, t = x - left.x, second = left.bend, third = (right.bend - second) / width;
    const double first = (right.y - left.y) / width - width * (second / 2 + third * width / 6);
    if (order == 0) return left.y + t * (first + t * (second / 2 + t * third / 6));
    if (order == 1) return first + t * (second + t * third / 2);
    return order == 2 ? second + t * third : order == 3 ? third : 0;
}
