//! The cubic spline through a table of points. Its second derivative is continuous.

use serde::{Deserialize, Serialize};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// How far beyond its ends rounding may carry an argument, relative to the range.
const SLACK: f64 = 1e-9;

/// It is undefined beyond the first and the last point: a table says nothing about what lies there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<(f64, f64)>", into = "Vec<(f64, f64)>")]
pub struct Curve {
    points: Arc<[(f64, f64)]>,
    /// The second derivative at each point.
    bends: Arc<[f64]>,
}

impl TryFrom<Vec<(f64, f64)>> for Curve {
    type Error = String;

    fn try_from(mut points: Vec<(f64, f64)>) -> Result<Self, String> {
        if points.len() < 2 {
            return Err(format!("a curve needs at least 2 points, not {}", points.len()));
        }
        if points.iter().any(|(x, y)| !x.is_finite() || !y.is_finite()) {
            return Err("a point of the curve is NaN or infinite".into());
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(pair) = points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(format!("the curve has two points at {}", pair[0].0));
        }
        Ok(Self { bends: bends(&points).into(), points: points.into() })
    }
}

impl From<Curve> for Vec<(f64, f64)> {
    fn from(curve: Curve) -> Self {
        curve.points.to_vec()
    }
}

/// Solves hᵢ₋₁Mᵢ₋₁ + 2(hᵢ₋₁ + hᵢ)Mᵢ + hᵢMᵢ₊₁ = 6(sᵢ − sᵢ₋₁) for the second derivatives M, where h are
/// the widths and s the slopes of the pieces. The two pieces at each end are one cubic ("not a knot"),
/// which keeps the error of fourth order up to the ends.
fn bends(points: &[(f64, f64)]) -> Vec<f64> {
    let h: Vec<f64> = points.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
    let slope = |i: usize| (points[i + 1].1 - points[i].1) / h[i];
    let last = h.len() - 1;
    match points.len() {
        2 => return vec![0.0; 2],
        3 => return vec![2.0 * (slope(1) - slope(0)) / (h[0] + h[1]); 3],
        _ => {}
    }
    let equation =
        |i: usize| [h[i - 1], 2.0 * (h[i - 1] + h[i]), h[i], 6.0 * (slope(i) - slope(i - 1))];
    let mut rows: Vec<[f64; 4]> = (1..=last).map(equation).collect();
    // M₀ = (1 + q)M₁ − qM₂ with q = h₀/h₁, and likewise at the other end.
    let lower_ratio = h[0] / h[1];
    let upper_ratio = h[last] / h[last - 1];
    rows[0][1] += h[0] * (1.0 + lower_ratio);
    rows[0][2] -= h[0] * lower_ratio;
    rows[last - 1][1] += h[last] * (1.0 + upper_ratio);
    rows[last - 1][0] -= h[last] * upper_ratio;
    let inner = solve_tridiagonal(rows);
    let lower = (1.0 + lower_ratio) * inner[0] - lower_ratio * inner[1];
    let upper = (1.0 + upper_ratio) * inner[last - 1] - upper_ratio * inner[last - 2];
    [&[lower][..], &inner, &[upper]].concat()
}

/// Each row is: below the diagonal, on it, above it, and the right-hand side.
fn solve_tridiagonal(mut rows: Vec<[f64; 4]>) -> Vec<f64> {
    for i in 1..rows.len() {
        let [_, pivot, above, right] = rows[i - 1];
        let factor = rows[i][0] / pivot;
        rows[i][1] -= factor * above;
        rows[i][3] -= factor * right;
    }
    let mut solution = vec![0.0; rows.len()];
    let mut next = 0.0;
    for (unknown, [_, pivot, above, right]) in solution.iter_mut().zip(rows).rev() {
        next = (right - above * next) / pivot;
        *unknown = next;
    }
    solution
}

impl Curve {
    /// The first and the last abscissa.
    pub fn range(&self) -> (f64, f64) {
        (self.points[0].0, self.points[self.points.len() - 1].0)
    }

    pub fn covers(&self, x: f64) -> bool {
        let (from, to) = self.range();
        let slack = SLACK * (to - from);
        (from - slack..=to + slack).contains(&x)
    }

    /// Where each cubic begins.
    pub fn piece_starts(&self) -> Vec<f64> {
        self.points[..self.points.len() - 1].iter().map(|point| point.0).collect()
    }

    /// Each point, and the second derivative there.
    pub(super) fn knots(&self) -> impl Iterator<Item = [f64; 3]> {
        self.points.iter().zip(self.bends.iter()).map(|((x, y), bend)| [*x, *y, *bend])
    }

    fn piece_at(&self, x: f64) -> usize {
        self.points.partition_point(|point| point.0 <= x).clamp(1, self.points.len() - 1) - 1
    }

    /// The derivative of this `order`, where 0 is the value.
    pub fn at(&self, x: f64, order: u8) -> f64 {
        if !self.covers(x) {
            return f64::NAN;
        }
        let i = self.piece_at(x);
        let (start, value) = self.points[i];
        let width = self.points[i + 1].0 - start;
        let second = self.bends[i];
        let third = (self.bends[i + 1] - second) / width;
        let first =
            (self.points[i + 1].1 - value) / width - width * (second / 2.0 + third * width / 6.0);
        let t = x - start;
        match order {
            0 => value + t * (first + t * (second / 2.0 + t * third / 6.0)),
            1 => first + t * (second + t * third / 2.0),
            2 => second + t * third,
            3 => third,
            _ => 0.0,
        }
    }

    /// Bounds on the value from `from` to `to`. A piece strays from its chord by at most h² max|M| / 8.
    pub fn enclosure(&self, (from, to): (f64, f64)) -> (f64, f64) {
        let nothing = (f64::INFINITY, f64::NEG_INFINITY);
        (self.piece_at(from)..=self.piece_at(to)).fold(nothing, |(low, high), i| {
            let [left, right] = [self.points[i], self.points[i + 1]];
            let bend = self.bends[i].abs().max(self.bends[i + 1].abs());
            let sag = (right.0 - left.0).powi(2) * bend / 8.0;
            (low.min(left.1.min(right.1) - sag), high.max(left.1.max(right.1) + sag))
        })
    }
}

/// Its numbers are finite, so it equals itself.
impl Eq for Curve {}

impl Hash for Curve {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.points.len().hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reproduces_a_cubic_from_uneven_points_in_any_order() {
        let cubic = |x: f64| x * x * x - 2.0 * x;
        for xs in [&[2.0, -1.0, 0.3, 0.0][..], &[0.5, 2.0, -1.0, 0.3, 0.0, 1.7]] {
            let curve =
                Curve::try_from(xs.iter().map(|x| (*x, cubic(*x))).collect::<Vec<_>>()).unwrap();
            for x in [-1.0, -0.4, 0.1, 1.9, 2.0] {
                for (order, exact) in (0..).zip([cubic(x), 3.0 * x * x - 2.0, 6.0 * x, 6.0]) {
                    assert!((curve.at(x, order) - exact).abs() < 1e-11);
                }
            }
            assert!(curve.at(2.001, 0).is_nan());
        }
    }
}
