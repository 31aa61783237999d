//! A potential that is a polynomial, read off its formula by differentiation.

use crate::problem::Field;
use faer::Mat;
use std::collections::BTreeMap;

/// The coefficient of each monomial. A monomial lists its axes in order, each as often as its power.
#[derive(Default)]
pub struct Polynomial(pub BTreeMap<Vec<usize>, f64>);

impl Polynomial {
    /// None unless the formula is a polynomial of at most this degree.
    pub fn of(field: &Field, dim: usize, degree: usize) -> Option<Self> {
        let mut polynomial = Self::default();
        let origin = vec![0.0; dim];
        // A derivative does not see a jump.
        field.switches().is_empty().then_some(())?;
        for term in field.terms() {
            polynomial.add_series(&term, &[], &origin, degree)?;
        }
        polynomial.0.retain(|_, coefficient| *coefficient != 0.0);
        polynomial.0.values().all(|coefficient| coefficient.is_finite()).then_some(polynomial)
    }

    /// Adds the Taylor terms that begin with `monomial`, given the `derivative` by its axes.
    fn add_series(
        &mut self,
        derivative: &Field,
        monomial: &[usize],
        origin: &[f64],
        degree: usize,
    ) -> Option<()> {
        if derivative.constant() == Some(0.0) {
            return Some(());
        }
        (monomial.len() <= degree).then_some(())?;
        let factorials: usize = powers(monomial).flat_map(|(_, power)| 1..=power).product();
        *self.0.entry(monomial.to_vec()).or_default() += derivative.at(origin) / factorials as f64;
        let mut onward = derivative.variables();
        onward.retain(|axis| monomial.last().is_none_or(|last| axis >= last));
        onward.into_iter().try_for_each(|axis| {
            let longer = [monomial, &[axis]].concat();
            self.add_series(&derivative.derivative(axis), &longer, origin, degree)
        })
    }

    pub fn coefficient(&self, monomial: &[usize]) -> f64 {
        self.0.get(monomial).copied().unwrap_or(0.0)
    }

    /// The second derivatives at the origin, along these axes.
    pub fn hessian(&self, axes: std::ops::Range<usize>) -> Mat<f64> {
        Mat::from_fn(axes.len(), axes.len(), |i, j| {
            let monomial = [i.min(j), i.max(j)].map(|place| axes.start + place);
            self.coefficient(&monomial) * if i == j { 2.0 } else { 1.0 }
        })
    }
}

/// Each axis of a monomial, and its power.
pub fn powers(monomial: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    monomial.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()))
}
