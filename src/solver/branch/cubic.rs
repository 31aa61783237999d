//! Hermite's cubic through two points with their slopes.

pub struct Cubic {
    start: f64,
    /// Of the powers of the distance from the start.
    coefficients: [f64; 4],
}

impl Cubic {
    /// From the two places, and the value and the slope at each.
    pub fn through([from, to]: [f64; 2], [(a, a_slope), (b, b_slope)]: [(f64, f64); 2]) -> Self {
        let span = to - from;
        let secant = (b - a) / span;
        let square = (3.0 * secant - 2.0 * a_slope - b_slope) / span;
        let cube = (a_slope + b_slope - 2.0 * secant) / (span * span);
        Self { start: from, coefficients: [a, a_slope, square, cube] }
    }

    /// The value and the slope.
    pub fn at(&self, place: f64) -> (f64, f64) {
        let [value, slope, square, cube] = self.coefficients;
        let x = place - self.start;
        (value + x * (slope + x * (square + x * cube)), slope + x * (2.0 * square + 3.0 * x * cube))
    }
}
