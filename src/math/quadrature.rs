//! Gauss–Legendre rules.

use std::array::from_fn;
use std::sync::LazyLock;

/// The first `count` Legendre polynomials at t, each with its derivative.
pub fn legendre(count: usize, t: f64) -> Vec<(f64, f64)> {
    let mut values = vec![(1.0, 0.0), (t, 1.0)];
    for n in 2..count {
        let ((last, slope), (before, _), n) = (values[n - 1], values[n - 2], n as f64);
        values.push((((2.0 * n - 1.0) * t * last - (n - 1.0) * before) / n, t * slope + n * last));
    }
    values.truncate(count);
    values
}

/// Nodes and weights on [from, to].
pub fn gauss_legendre(count: usize, from: f64, to: f64) -> Vec<(f64, f64)> {
    let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
    let node = |index: usize| {
        let mut t = -(std::f64::consts::PI * (index as f64 + 0.75) / (count as f64 + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..6 {
            let value;
            (value, slope) = legendre(count + 1, t)[count];
            t -= value / slope;
        }
        (middle + half * t, 2.0 * half / ((1.0 - t * t) * slope * slope))
    };
    (0..count).map(node).collect()
}

/// The nodes of a [`PanelRule`].
pub const NODES: usize = 16;

/// The Gauss rule on [0, 1] that long intervals are tiled with, and the polynomial through its nodes.
pub struct PanelRule {
    pub nodes: [f64; NODES],
    weights: [f64; NODES],
    barycentric: [f64; NODES],
}

impl PanelRule {
    pub fn get() -> &'static Self {
        static RULE: LazyLock<PanelRule> = LazyLock::new(|| {
            let rule = gauss_legendre(NODES, 0.0, 1.0);
            let nodes: [f64; NODES] = from_fn(|at| rule[at].0);
            let gaps = |at: usize| {
                (0..NODES)
                    .filter(move |other| *other != at)
                    .map(move |other| nodes[at] - nodes[other])
            };
            PanelRule {
                nodes,
                weights: from_fn(|at| rule[at].1),
                barycentric: from_fn(|at| gaps(at).product::<f64>().recip()),
            }
        });
        &RULE
    }

    /// Nodes and weights on [from, to].
    pub fn on(&self, from: f64, to: f64) -> [(f64, f64); NODES] {
        from_fn(|at| (from + self.nodes[at] * (to - from), self.weights[at] * (to - from)))
    }

    /// The polynomial that has these values at the nodes, at a place in [0, 1].
    pub fn interpolate(&self, values: &[f64], place: f64) -> f64 {
        if let Some(at) = self.nodes.iter().position(|node| *node == place) {
            return values[at];
        }
        let terms: [f64; NODES] = from_fn(|at| self.barycentric[at] / (place - self.nodes[at]));
        terms.iter().zip(values).map(|(term, value)| term * value).sum::<f64>()
            / terms.iter().sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn n_nodes_integrate_degree_2n_minus_1() {
        let integral: f64 =
            super::gauss_legendre(6, 0.0, 2.0).iter().map(|(x, w)| w * x.powi(11)).sum();
        assert!((integral - 4096.0 / 12.0).abs() < 1e-11);
    }
}
