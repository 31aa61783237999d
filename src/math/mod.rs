//! Arithmetic that every other folder uses. Imports nothing else from the crate.

pub mod dense;
pub mod elementary;
mod gaussian;
mod jet;
pub mod mixture;
pub mod product;
pub mod quadrature;
pub mod random;
mod real;
mod row;

pub use gaussian::{Gaussian, normal_quantile};
pub use jet::Jet;
pub use real::Real;
pub use row::{BLOCK, Row};

/// The largest value, or NaN if any is NaN. `f64::max` drops NaN, which would pass a check.
pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    let larger = |a: f64, b: f64| if a.is_nan() || a > b { a } else { b };
    values.into_iter().reduce(larger).unwrap_or(f64::NAN)
}

/// The middle value by size, of at least one. NaN sorts last, as the worst.
pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}

/// The number nearest to `value` that is written with so many decimal digits.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// `count` evenly spaced values, both ends included.
pub fn linspace(from: f64, to: f64, count: usize) -> Vec<f64> {
    let last = (count.max(2) - 1) as f64;
    (0..count).map(|i| from + (to - from) * i as f64 / last).collect()
}

/// The Euclidean distance between two points.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The scalar product.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Euclidean length.
pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// A zero of `f` between two points where its signs differ, to the last digit.
pub fn bisect(mut a: f64, mut b: f64, f: impl Fn(f64) -> f64) -> f64 {
    let negative_at_a = f(a) < 0.0;
    for _ in 0..64 {
        let middle = 0.5 * (a + b);
        if (f(middle) < 0.0) == negative_at_a {
            a = middle;
        } else {
            b = middle;
        }
    }
    0.5 * (a + b)
}

/// Runs `work` with the widest vectors that this processor has. That changes no result. It reaches only code that is
/// inlined, so the closure must be marked `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn worst_keeps_nan_wherever_it_stands() {
        assert_eq!(worst([1.0, 3.0, 2.0]), 3.0);
        assert!(worst([f64::NAN, 1.0]).is_nan());
        assert!(worst([1.0, f64::NAN, 2.0]).is_nan());
        assert!(worst([]).is_nan());
    }
}
