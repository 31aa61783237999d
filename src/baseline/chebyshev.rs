//! Chebyshev collocation on an interval, with the nodes drawn toward one place by a sinh map.

use faer::Mat;
use std::f64::consts::PI;

pub struct Grid {
    /// In descending order.
    pub nodes: Vec<f64>,
    /// d/dx and d²/dx² on the nodes.
    pub first: Mat<f64>,
    pub second: Mat<f64>,
    unit_nodes: Vec<f64>,
    /// x = centre + width × sinh(middle + half × t).
    map: [f64; 4],
}

fn barycentric_weight(j: usize, count: usize) -> f64 {
    (if j.is_multiple_of(2) { 1.0 } else { -1.0 })
        * if j == 0 || j == count - 1 { 0.5 } else { 1.0 }
}

impl Grid {
    pub fn new(count: usize, (from, to): (f64, f64), centre: f64, width: f64) -> Self {
        let (low, high) = (((from - centre) / width).asinh(), ((to - centre) / width).asinh());
        let (middle, half) = (0.5 * (low + high), 0.5 * (high - low));
        let t: Vec<f64> = (0..count).map(|j| (PI * j as f64 / (count - 1) as f64).cos()).collect();
        let entry = |i: usize, j: usize| {
            barycentric_weight(j, count) / barycentric_weight(i, count) / (t[i] - t[j])
        };
        let first = Mat::from_fn(count, count, |i, j| {
            let by_t = if i == j {
                -(0..count).filter(|k| *k != i).map(|k| entry(i, k)).sum::<f64>()
            } else {
                entry(i, j)
            };
            by_t / (width * half * (middle + half * t[i]).cosh())
        });
        let nodes = t.iter().map(|t| centre + width * (middle + half * t).sinh()).collect();
        Self {
            nodes,
            second: &first * &first,
            first,
            unit_nodes: t,
            map: [centre, width, middle, half],
        }
    }

    /// Each node's share in the interpolated value at x.
    pub fn interpolation(&self, x: f64) -> Vec<f64> {
        let [centre, width, middle, half] = self.map;
        let (t, count) = ((((x - centre) / width).asinh() - middle) / half, self.nodes.len());
        let term = |(j, node): (usize, &f64)| {
            barycentric_weight(j, count) / if t == *node { 1e-100 } else { t - node }
        };
        let terms: Vec<f64> = self.unit_nodes.iter().enumerate().map(term).collect();
        let total: f64 = terms.iter().sum();
        terms.iter().map(|term| term / total).collect()
    }
}
