//! −Δu = λ f(u)

use crate::expression::Field;
use crate::math::Row;

/// The f of −Δu = λ f(u). It may depend on the point as well.
#[derive(Clone)]
pub struct Nonlinearity(pub Field);

impl Nonlinearity {
    /// Whether f depends on u alone, in a domain of `dim` dimensions.
    pub fn is_autonomous(&self, dim: usize) -> bool {
        (0..dim).all(|axis| !self.0.uses(axis))
    }

    /// f(u). Solutions are positive, so f need not be defined for the negative u of a trial step:
    /// there it is continued by reflection through f(0).
    pub fn value(&self, points: &[Row], u: Row) -> Row {
        let at = |u: Row| self.0.on(&[points, &[u]].concat());
        let value = at(u.map(f64::abs));
        if u.iter().all(|u| *u >= 0.0) {
            return value;
        }
        let origin = at(Row::default());
        Row::from_fn(|p| if u[p] < 0.0 { 2.0 * origin[p] - value[p] } else { value[p] })
    }

    /// f′(u), to about ten digits. It only steers the iteration, so the answer does not inherit that.
    pub fn derivative(&self, points: &[Row], u: Row) -> Row {
        const STEP: f64 = 1e-5;
        (self.value(points, u + STEP) - self.value(points, u - STEP)) / (2.0 * STEP)
    }

    /// f and f′ at one point.
    pub fn at(&self, point: &[f64], u: f64) -> (f64, f64) {
        let points: Vec<Row> = point.iter().map(|x| Row::splat(*x)).collect();
        (self.value(&points, Row::splat(u))[0], self.derivative(&points, Row::splat(u))[0])
    }
}
